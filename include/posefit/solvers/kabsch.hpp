// The pose that minimises Σ w·|target − T·source|² over paired points, in closed form (Kabsch,
// 1976), by way of a quaternion (Horn, 1987).
#pragma once

#include <vector>

#include "posefit/solvers/detail/pair_moments.hpp"

namespace posefit {

/// The bare pose; `fit` adds a scale, a covariance and a verdict. `weights` is empty, or has one
/// for each pair. The rotation is proper, also for mirrored or coplanar points.
[[nodiscard]] inline Pose kabsch(PointsView target, PointsView source,
                                 const std::vector<double>& weights = {}) {
  const detail::PairMoments moments = detail::pair_moments(target, source, weights);
  detail::require_positive("the total weight of the pairs", moments.weight);
  return moments.pose_with(moments.rotation());
}

}  // namespace posefit
