// The pose from the fewest paired points that fix it: two in the plane, three in space. With known
// landmarks as the target and their measured positions as the source, it is the robot's pose
// (Atanasov's lecture notes).
#pragma once

#include <array>
#include <optional>

#include "posefit/core/detail/checks.hpp"
#include "posefit/core/detail/planar.hpp"
#include "posefit/core/pose.hpp"
#include "posefit/core/wahba.hpp"

namespace posefit {

/// Turns the one difference onto the other. There is no pose if either pair of points coincides.
[[nodiscard]] inline std::optional<Pose2d> pose_from_two_landmarks(
    const std::array<Eigen::Vector2d, 2>& target, const std::array<Eigen::Vector2d, 2>& source) {
  detail::require_finite("target", target);
  detail::require_finite("source", source);
  const Eigen::Vector2d a = target[0] - target[1];
  const Eigen::Vector2d b = source[0] - source[1];
  if (a.squaredNorm() == 0 || b.squaredNorm() == 0) return std::nullopt;
  return detail::pose_2d_taking(std::atan2(detail::cross_2d(b, a), a.dot(b)),
                                (source[0] + source[1]) / 2, (target[0] + target[1]) / 2);
}

/// R = [a₁ a₂ a₁×a₂]·[b₁ b₂ b₁×b₂]⁻¹ over two sides of each triangle. Under noise that is no
/// rotation, so the nearest one is taken. There is no pose if either triangle is a line.
[[nodiscard]] inline std::optional<Pose> pose_from_three_landmarks(
    const std::array<Eigen::Vector3d, 3>& target, const std::array<Eigen::Vector3d, 3>& source) {
  detail::require_finite("target", PointsView(target[0].data(), 3));
  detail::require_finite("source", PointsView(source[0].data(), 3));
  const auto sides = [](const std::array<Eigen::Vector3d, 3>& points) {
    const Eigen::Vector3d first = points[0] - points[1];
    const Eigen::Vector3d second = points[0] - points[2];
    const double length = std::max({first.norm(), second.norm(), 1e-300});
    Eigen::Matrix3d matrix;
    matrix.col(0) = first / length;
    matrix.col(1) = second / length;
    matrix.col(2) = matrix.col(0).cross(matrix.col(1));
    return matrix;
  };
  const Eigen::Matrix3d a = sides(target);
  const Eigen::Matrix3d b = sides(source);
  if (std::min(a.col(2).norm(), b.col(2).norm()) < 1e-7) return std::nullopt;
  const Eigen::Matrix3d rotation = best_rotation(a * detail::cofactors(b).transpose());
  const Eigen::Vector3d centre = (source[0] + source[1] + source[2]) / 3;
  return make_pose(rotation, (target[0] + target[1] + target[2]) / 3 - rotation * centre);
}

}  // namespace posefit
