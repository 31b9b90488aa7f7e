// A speck or a spike far from the rest of a model stretches every grid over empty space, and leaves
// the tree's floats too coarse to tell its triangles apart.
#pragma once

#include "posefit/core/statistics.hpp"
#include "posefit/search/detail/surface_query.hpp"

namespace posefit::detail {

/// A ball about the points' median.
struct Core {
  Eigen::Vector3d centre;
  double radius;

  /// It holds this share of them.
  Core(const Points& points, double share) {
    std::vector<double> values(points.size());
    for (int axis = 0; axis < 3; ++axis) {
      for (std::size_t i = 0; i < points.size(); ++i) values[i] = points[i][axis];
      centre[axis] = quantile(values, 0.5);
    }
    for (std::size_t i = 0; i < points.size(); ++i) values[i] = distance_to(points[i]);
    radius = quantile(values, share);
  }

  double distance_to(const Eigen::Vector3d& point) const { return (point - centre).norm(); }
};

/// Where all of a model lies but its specks.
class Bulk {
 public:
  explicit Bulk(const Points& samples) : core_(samples, kShare) {}

  bool holds(const Eigen::Vector3d& point) const {
    return core_.radius == 0 || core_.distance_to(point) <= kReach * core_.radius;
  }

 private:
  static constexpr double kShare = 0.98;
  static constexpr double kReach = 4;  // Times that share's radius. No limb thins out so far.

  Core core_;
};

/// Puts copies of other samples in place of those on specks. Touches may still lie there, but no
/// search starts from them.
inline Cloud without_specks(Cloud samples) {
  const Bulk bulk(samples.points);
  for (std::size_t i = 0; i < samples.points.size(); ++i) {
    for (std::size_t other = i; !bulk.holds(samples.points[i]);) {
      other = (other + 1) % samples.points.size();
      samples.points[i] = samples.points[other];
      samples.normals[i] = samples.normals[other];
    }
  }
  return samples;
}

/// `samples` are of the surface. A large plate with one fine detail passes, by its area.
inline void refuse_far_parts(const SurfaceQuery& surface, const Points& samples) {
  constexpr double kFarthest = 300;    // Times the core's radius. Beyond it, queries slow down.
  constexpr double kLeastFill = 0.01;  // Its area, over the square of its reach.
  constexpr std::size_t kMostTried = 1024;
  const kernels::MeshArrays& mesh = surface.mesh;
  const std::size_t count = surface.is_cloud() ? samples.size() : 3 * mesh.triangle_count;
  const auto point_at = [&](std::size_t i) {
    return surface.is_cloud()
               ? samples[i]
               : Eigen::Vector3d(mesh.vertices + std::ptrdiff_t{3} * mesh.corners[i]);
  };
  Points tried;
  for (std::size_t i = 0; i < count; i += 1 + count / kMostTried) tried.push_back(point_at(i));
  const Core core(tried, 0.5);
  const double limit = kFarthest * core.radius;
  if (!(limit > 0) || (!surface.is_cloud() && 2 * kernels::half_extent(*surface.tree) < limit))
    return;

  std::size_t farthest = 0;
  for (std::size_t i = 0; i < count; ++i) {
    if (core.distance_to(point_at(i)) > core.distance_to(point_at(farthest))) farthest = i;
  }
  const double reach = core.distance_to(point_at(farthest));
  if (reach < limit ||
      (!surface.is_cloud() && AreaSampler(mesh).area() > kLeastFill * reach * reach))
    return;
  refuse("the model",
         "has a part far from the rest: half of it lies within " + short_text(core.radius, 2) +
             " of " + vector_text(core.centre, core.radius / 100) + ", but it reaches to " +
             vector_text(point_at(farthest), core.radius / 100) + ". Remove that speck or spike");
}

/// A ball that dwarfs the model is as far from all its triangles alike.
inline void refuse_huge_tip(double tip_radius, const Points& samples) {
  constexpr double kLargest = 10;  // Times the model's RMS radius.
  const double size = moments(samples).spread();
  if (tip_radius > kLargest * size)
    refuse(option_name("tip_radius"), "is " + short_text(tip_radius) +
                                          ", but the model's radius is " + short_text(size, 2) +
                                          "; are they in one unit?");
}

}  // namespace posefit::detail
