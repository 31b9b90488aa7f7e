// The `update` and `stop` parts of the ICP loop.
#pragma once

#include "posefit/registration/detail/icp/steps.hpp"

namespace posefit {

/// Weighted Kabsch. With a `normal_weight`, the normals take part too.
inline Pose point_to_point_update(const IcpState& state) {
  const detail::PairMoments moments = detail::moments_of_matches(state);
  // A touch of the present rotation decides where the matches do not, as when all are one point.
  Eigen::Matrix3d correlation =
      moments.correlation + 1e-10 * moments.source_squares * state.pose.linear();
  for (std::size_t i = state.begin; i < state.end && state.normal_weight > 0; ++i) {
    const Eigen::Vector3d normal =
        state.matches[i].weight * state.normal_weight / 2 * detail::matched_normal(state, i);
    for (int j = 0; j < 3; ++j) correlation.col(j) += state.source.normals[i][j] * normal;
  }
  return moments.pose_with(best_rotation(correlation));
}

/// One Gauss-Newton step on the distances to the matches' tangent planes.
inline Pose point_to_plane_update(const IcpState& state) {
  return detail::newton_step(state, detail::plane_equations(state));
}

/// The usual `stop`: see `IcpOptions::step_tolerance`.
inline bool is_step_negligible(const IcpState& state, double distance) {
  const auto [rms, weight] = state.rms_and_weight();
  const double rounding = 1e-9 * state.radius() + 1e-15 * state.pose.translation().norm();
  return distance <=
         std::max(state.options.step_tolerance * rms / std::sqrt(std::max(weight, 1.0)), rounding);
}

}  // namespace posefit
