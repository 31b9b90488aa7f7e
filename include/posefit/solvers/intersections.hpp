// Closed forms for ranges: the positions from the fewest, and the orientation from known moves
// (Atanasov's lecture notes).
#pragma once

#include <array>
#include <optional>

#include "posefit/core/solutions.hpp"
#include "posefit/solvers/landmarks.hpp"

namespace posefit {

/// Where two circles cross: first the point on the left of the line from the first anchor to the
/// second.
[[nodiscard]] inline Solutions<Eigen::Vector2d, 2> intersect_ranges(
    const std::array<Eigen::Vector2d, 2>& anchors, const std::array<double, 2>& ranges);

namespace detail {

/// `foot` ± `normal` times the root of `squared_height`, which rounding may have made negative.
template <class Vector>
Solutions<Vector, 2> either_side(const Vector& foot, const Vector& normal, double squared_height,
                                 double squared_range) {
  Solutions<Vector, 2> points;
  if (!(squared_height > -1e-12 * squared_range)) return points;
  const double height = std::sqrt(std::max(squared_height, 0.0));
  points.push_back(foot + height * normal);
  if (height > 0) points.push_back(foot - height * normal);
  return points;
}

}  // namespace detail

inline Solutions<Eigen::Vector2d, 2> intersect_ranges(const std::array<Eigen::Vector2d, 2>& anchors,
                                                      const std::array<double, 2>& ranges) {
  using detail::square;
  detail::require_finite("anchors", anchors);
  for (const double range : ranges) detail::require_non_negative("each range", range);
  const Eigen::Vector2d side = anchors[1] - anchors[0];
  const Eigen::Vector2d foot = (square(ranges[0]) - square(ranges[1]) + side.squaredNorm()) /
                               (2 * side.squaredNorm()) * side;
  return detail::either_side<Eigen::Vector2d>(
      anchors[0] + foot, Eigen::Vector2d(-side.y(), side.x()).normalized(),
      square(ranges[0]) - foot.squaredNorm(), square(ranges[0]));
}

/// Where three spheres cross: first the point from which the anchors run anticlockwise. Anchors on
/// a line give none.
[[nodiscard]] inline Solutions<Eigen::Vector3d, 2> intersect_ranges(
    const std::array<Eigen::Vector3d, 3>& anchors, const std::array<double, 3>& ranges) {
  using detail::square;
  detail::require_finite("anchors", PointsView(anchors[0].data(), 3));
  for (const double range : ranges) detail::require_non_negative("each range", range);
  const Eigen::Vector3d u = anchors[1] - anchors[0];
  const Eigen::Vector3d v = anchors[2] - anchors[0];
  const Eigen::Vector3d normal = u.cross(v);
  if (!(normal.squaredNorm() > 1e-20 * u.squaredNorm() * v.squaredNorm())) return {};
  const double along_u = (square(ranges[0]) - square(ranges[1]) + u.squaredNorm()) / 2;
  const double along_v = (square(ranges[0]) - square(ranges[2]) + v.squaredNorm()) / 2;
  const Eigen::Vector3d foot =
      (along_u * v.cross(normal) + along_v * normal.cross(u)) / normal.squaredNorm();
  return detail::either_side<Eigen::Vector3d>(anchors[0] + foot, normal.normalized(),
                                              square(ranges[0]) - foot.squaredNorm(),
                                              square(ranges[0]));
}

/// The robot's heading at the first of two positions, given the move between them in its own frame.
[[nodiscard]] inline std::optional<double> heading_from_move(
    const std::array<Eigen::Vector2d, 2>& positions, const Eigen::Vector2d& move) {
  const std::optional<Pose2d> pose =
      pose_from_two_landmarks(positions, {Eigen::Vector2d(0, 0), move});
  return pose ? std::optional(std::atan2((*pose)(1, 0), (*pose)(0, 0))) : std::nullopt;
}

/// The robot's orientation at the first of three positions. `first_move` is T_first_second, and
/// `second_move` is in the second frame. There is none if the positions lie on a line.
[[nodiscard]] inline std::optional<Eigen::Matrix3d> orientation_from_moves(
    const std::array<Eigen::Vector3d, 3>& positions, const Pose& first_move,
    const Eigen::Vector3d& second_move) {
  detail::require_rigid("first_move", first_move);
  const std::optional<Pose> pose = pose_from_three_landmarks(
      positions, {Eigen::Vector3d(0, 0, 0), first_move.translation(), first_move * second_move});
  return pose ? std::optional<Eigen::Matrix3d>(pose->linear()) : std::nullopt;
}

}  // namespace posefit
