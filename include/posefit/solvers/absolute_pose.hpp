// A camera's pose from world points and where it sees them, some of them wrongly: P3P (Ding and
// others, CVPR 2023) in LO-RANSAC (Chum and others, 2003).
#pragma once

#include "posefit/solvers/detail/absolute_solver.hpp"

namespace posefit {

/// The pose with the least reprojection error over the right matches. The points may be coplanar.
inline AbsolutePose absolute_pose(const Camera& camera, PointsView world, const Points2d& pixels,
                                  const AbsolutePoseOptions& options = {}) {
  return detail::AbsoluteSolver(detail::pixel_sightings(camera, world, pixels), options, 1).solve();
}

/// The same from bearings, for a lens of any kind.
inline AbsolutePose absolute_pose(PointsView world, PointsView bearings,
                                  const AbsolutePoseOptions& options = {}) {
  return detail::AbsoluteSolver({world, detail::rays_of(bearings)}, options,
                                detail::kUsualPixelAngle)
      .solve();
}

/// The minimum of the reprojection error over all the matches that `T_camera_world` leads to.
inline AbsolutePose refine_absolute_pose(const Camera& camera, PointsView world,
                                         const Points2d& pixels, const Pose& T_camera_world,
                                         const AbsolutePoseOptions& options = {}) {
  detail::require_rigid("T_camera_world", T_camera_world);
  return detail::AbsoluteSolver(detail::pixel_sightings(camera, world, pixels), options, 1)
      .solve(T_camera_world);
}

}  // namespace posefit
