// The pose between two views of an unknown scene, from matches of which some are wrong: five
// points (Nistér, 2004) in LO-RANSAC (Chum and others, 2003).
#pragma once

#include "posefit/solvers/detail/relative_solver.hpp"

namespace posefit {

/// The pose with the least Sampson error over the right matches.
inline RelativePose relative_pose(const Camera& first_camera, const Points2d& first,
                                  const Camera& second_camera, const Points2d& second,
                                  const CameraPoseOptions& options = {}) {
  return detail::RelativeSolver(first_camera, first, second_camera, second, options).solve();
}

/// The same from bearings, for lenses of any kind.
inline RelativePose relative_pose(PointsView first, PointsView second,
                                  const CameraPoseOptions& options = {}) {
  return detail::RelativeSolver(detail::rays_of(first), detail::rays_of(second), options,
                                detail::kUsualPixelAngle)
      .solve();
}

/// The minimum of the Sampson error over all the matches that `T_first_second` leads to.
inline RelativePose refine_relative_pose(const Camera& first_camera, const Points2d& first,
                                         const Camera& second_camera, const Points2d& second,
                                         Pose T_first_second,
                                         const CameraPoseOptions& options = {}) {
  detail::require_rigid("T_first_second", T_first_second);
  detail::require_positive("the length of the translation", T_first_second.translation().norm());
  T_first_second.translation().normalize();
  return detail::RelativeSolver(first_camera, first, second_camera, second, options)
      .solve(T_first_second);
}

}  // namespace posefit
