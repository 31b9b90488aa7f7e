// The poses of a camera that sees three known points: up to four T_camera_world, each with all
// three in front. Collinear or repeated points give none. Nothing is allocated.
#pragma once

#include "posefit/core/solutions.hpp"
#include "posefit/kernels/minimal_solvers.hpp"
#include "posefit/solvers/detail/rays.hpp"

namespace posefit {

using ThreeVectors = std::array<Eigen::Vector3d, 3>;

/// By splitting a pencil of conics into two lines, which needs only one root of a cubic (Ding and
/// others, CVPR 2023).
[[nodiscard]] inline Solutions<Pose, 4> p3p(const ThreeVectors& world,
                                            const ThreeVectors& bearings);

namespace detail {

template <class Kernel>
Solutions<Pose, 4> p3p_by(const Kernel& kernel, const ThreeVectors& world,
                          const ThreeVectors& bearings) {
  static_assert(sizeof(Pose) == 16 * sizeof(double));
  Solutions<Pose, 4> poses;
  poses.count = kernel(world[0].data(), unit_bearings(bearings)[0].data(), poses.items[0].data());
  if (poses.empty()) require_finite("world", PointsView(world[0].data(), 3));
  return poses;
}

}  // namespace detail

inline Solutions<Pose, 4> p3p(const ThreeVectors& world, const ThreeVectors& bearings) {
  return detail::p3p_by(detail::kernels::solve_p3p, world, bearings);
}

/// By Grunert's quartic (Haralick and others, 1994): slower, and less accurate at close roots.
[[nodiscard]] inline Solutions<Pose, 4> p3p_grunert(const ThreeVectors& world,
                                                    const ThreeVectors& bearings) {
  return detail::p3p_by(detail::kernels::solve_p3p_by_quartic, world, bearings);
}

}  // namespace posefit
