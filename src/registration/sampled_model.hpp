#pragma once

#include "posefit/search/region.hpp"
#include "registration/far_parts.hpp"
#include "search/draw.hpp"

namespace posefit::detail {

/// A model's surface and region, with random points on them.
struct SampledModel {
  SurfaceQuery surface;  ///< With a ball tip, that of the ball's centre.
  std::optional<RegionQuery> region;
  Cloud whole;    ///< All over the object itself.
  Cloud samples;  ///< Where measured points can lie.

  SampledModel(const SurfaceQuery& touched, std::optional<RegionQuery> reachable)
      : surface(touched),
        region(std::move(reachable)),
        whole(draw_whole(surface)),
        samples(region                   ? draw_in_region()
                : surface.tip_radius > 0 ? draw(surface)
                                         : whole) {}

 private:
  static constexpr std::size_t kCount = 4096;
  static constexpr std::size_t kLeastCount = 64;  // Fewer show no shape.
  static constexpr int kMostRounds = 32;          // Enough for a region of 0.01% of the area.

  static Cloud draw(const SurfaceQuery& from) {
    Random random;
    return without_specks(draw_on(from, kCount, random));
  }

  static Cloud draw_whole(const SurfaceQuery& touched) {
    Cloud drawn = draw(touched.without_tip());
    refuse_far_parts(touched, drawn.points);
    refuse_huge_tip(touched.tip_radius, drawn.points);
    return drawn;
  }

  Cloud draw_in_region() const {
    Random random;
    Cloud kept;
    for (int round = 0; round < kMostRounds && kept.points.size() < kCount; ++round) {
      const Cloud drawn = draw_on(surface, 4 * kCount, random);
      for (std::size_t i = 0; i < drawn.points.size() && kept.points.size() < kCount; ++i) {
        if (region->distance(drawn.points[i]) > surface.tip_radius) continue;
        kept.points.push_back(drawn.points[i]);
        kept.normals.push_back(drawn.normals[i]);
      }
    }
    if (kept.points.size() < kLeastCount || moments(kept.points).spread() == 0)
      refuse("the region", "holds hardly any of the model; is it in the model's frame and unit?");
    return kept;
  }
};

}  // namespace posefit::detail
