// Camera poses where a guess may be at hand. The search comes first. Only if that is not `ok` is
// the guess refined, and it is then preferred unless it fits poorly.
#pragma once

#include "posefit/solvers/absolute_pose.hpp"
#include "posefit/solvers/relative_pose.hpp"

namespace posefit {

[[nodiscard]] inline AbsolutePose absolute_pose_with_guess(
    const Camera& camera, PointsView world, const Points2d& pixels, const std::optional<Pose>& init,
    const AbsolutePoseOptions& options = {}) {
  AbsolutePose found = absolute_pose(camera, world, pixels, options);
  if (found.ok() || !init) return found;
  const AbsolutePose refined = refine_absolute_pose(camera, world, pixels, *init, options);
  return refined.status == Status::poor_fit ? found : refined;
}

[[nodiscard]] inline RelativePose relative_pose_with_guess(const Camera& first_camera,
                                                           const Points2d& first,
                                                           const Camera& second_camera,
                                                           const Points2d& second,
                                                           const std::optional<Pose>& init,
                                                           const CameraPoseOptions& options = {}) {
  RelativePose found = relative_pose(first_camera, first, second_camera, second, options);
  if (found.ok() || !init) return found;
  const RelativePose refined =
      refine_relative_pose(first_camera, first, second_camera, second, *init, options);
  return refined.status == Status::poor_fit ? found : refined;
}

}  // namespace posefit
