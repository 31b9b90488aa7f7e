#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "posefit/core/random.hpp"
#include "posefit/search/detail/surface_query.hpp"

namespace posefit::detail {

/// The mean squared distance of noisy points from a surface, over σ². It is 1 for a plane, and less
/// where noise carries a point nearer to another fold or wall. It is measured on each model.
class Closeness {
 public:
  Closeness(const SurfaceQuery& surface, PointsView samples, PointsView normals, double size)
      : least_sigma_(size / 512) {
    constexpr std::size_t kCount = 1024;
    for (std::size_t level = 0; level < ratios_.size(); ++level) {
      const double sigma = std::ldexp(least_sigma_, static_cast<int>(level));
      Random random;
      double found = 0;
      double expected = 0;
      for (std::size_t i = 0; i < std::min(kCount, samples.size()); ++i) {
        // Comparing with the same offset from the tangent plane cancels most of the sampling error.
        const Eigen::Vector3d offset = sigma * random.normal_vector();
        found += square(surface.closest(samples[i] + offset).distance);
        expected += square(offset.dot(normals[i]));
      }
      ratios_[level] = std::clamp(found / expected, 0.5, 1.0);
    }
  }

  double operator()(double sigma) const {
    const double place = std::clamp(std::log2(sigma / least_sigma_), 0.0,
                                    std::nextafter(static_cast<double>(ratios_.size()) - 1, 0));
    const auto below = static_cast<std::size_t>(place);
    return ratios_[below] + (place - std::floor(place)) * (ratios_[below + 1] - ratios_[below]);
  }

 private:
  double least_sigma_;
  std::array<double, 7> ratios_{};
};

}  // namespace posefit::detail
