// The local shape of a cloud, from each point's nearest neighbours.
#pragma once

#include "posefit/geometry/detail/patches.hpp"

namespace posefit {

struct NormalOptions {
  int neighbours = 10;  ///< From 3 to 64, the point itself included. Ties are all taken.
  /// Where the scanner stood. The normals face it; without it, their signs mean nothing.
  std::optional<Eigen::Vector3d> viewpoint;
  int threads = 0;
};

namespace detail {

inline void require_valid(const NormalOptions& options, PointsView points) {
  require_finite("points", points);
  require_non_negative("options.threads", options.threads);
  if (options.viewpoint) require_finite("options.viewpoint", *options.viewpoint);
  if (options.neighbours < 3 ||
      options.neighbours > static_cast<int>(kernels::PatchTree::kMostNeighbours)) {
    refuse("options.neighbours",
           "must be from 3 to 64, but is " + std::to_string(options.neighbours));
  }
}

}  // namespace detail

/// A unit normal for each point: that of the plane which fits its neighbours best.
inline Points estimate_normals(PointsView points, const NormalOptions& options = {}) {
  detail::require_valid(options, points);
  detail::Patches patches(points);
  patches.fit(options.threads, options.neighbours);
  for (std::size_t i = 0; i < points.size() && options.viewpoint; ++i) {
    const Eigen::Vector3d sight = *options.viewpoint - patches.points[i];
    if (patches.normals[i].dot(sight) < 0) patches.normals[i] = -patches.normals[i];
  }
  return patches.by_row(patches.normals);
}

/// The covariance of each point's neighbours, to six digits.
inline std::vector<Eigen::Matrix3d> estimate_covariances(PointsView points,
                                                         const NormalOptions& options = {}) {
  detail::require_valid(options, points);
  detail::Patches patches(points);
  std::vector<Eigen::Matrix3d> covariances(points.size());
  patches.fit(options.threads, options.neighbours, covariances.data());
  return patches.by_row(covariances);
}

}  // namespace posefit
