// A knee, from the calibration of the pointer's tip to the error of the distal cut.
#include <cstdio>
#include <posefit/calibration/pivot.hpp>
#include <posefit/io.hpp>
#include <posefit/probing/checks.hpp>
#include <posefit/probing/guide.hpp>
#include <posefit/registration/locate.hpp>

int main() try {
  std::vector<posefit::Pose> swing;
  for (const posefit::TimedPose& row : posefit::read_poses("data/pointer_poses.csv").poses)
    swing.push_back(row.pose);
  const posefit::PivotCalibration pointer = posefit::calibrate_pivot(swing);
  if (!pointer.ok()) return 1;

  // Each pose is a touch, and its label says whether that was on bone or on cartilage.
  const posefit::PoseFile log = posefit::read_poses("data/knee_pointer.csv");
  posefit::Cloud touches;
  touches.quality.groups = log.labels;
  for (const posefit::TimedPose& row : log.poses) {
    touches.points.push_back(row.pose * pointer.tip);
    touches.quality.tool_rotations.emplace_back(row.pose.linear());
  }

  posefit::ModelOptions exposed;
  exposed.region = posefit::Region::ball({10, 0, 0}, 55);
  const posefit::Model femur(posefit::read_mesh("data/femur.ply"), exposed);
  posefit::LocateOptions options;
  options.tip_covariance = pointer.tip_covariance();
  options.landmarks = posefit::pair_points(posefit::read_geometry("data/knee_hip_model.csv"),
                                           posefit::read_geometry("data/knee_hip_measured.csv"))
                          .landmarks();
  const posefit::Registration result = posefit::checked(
      femur, posefit::locate(femur, touches, options), posefit::read_points("data/knee_check.csv"));
  std::puts(result.message.c_str());
  if (!result.ok()) return 1;

  const posefit::Cloud cuts = posefit::read_points("data/knee_cuts.csv");
  const posefit::GuideOptions job{cuts.points, {}, cuts.directions, posefit::radians(1), 1.5};
  const posefit::Guidance advice = posefit::ProbeGuide(femur, job).advise(result, touches.points);
  const posefit::PredictedError unknown{HUGE_VAL, HUGE_VAL};
  std::printf("The cut is within %.2f degrees and %.2f mm: %s.\n",
              posefit::degrees(advice.targets[0].angle.value_or(unknown).radius_95),
              advice.targets[0].depth.value_or(unknown).radius_95,
              advice.enough == true ? "enough" : "keep probing");
  return 0;
} catch (const std::exception& error) {
  std::puts(error.what());
  return 2;
}
