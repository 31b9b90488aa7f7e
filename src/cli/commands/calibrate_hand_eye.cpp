#include "cli/pose_input.hpp"
#include "cli/present.hpp"
#include "posefit/logs.hpp"
#include "posefit/report/hand_eye.hpp"

namespace posefit::cli {
namespace {

struct HandEyeCommand : SharedOptions {
  std::string hand_path;
  std::string camera_path;
  PoseArguments hand_input{"hand"};
  PoseArguments camera_input{"camera"};
  HandEyeOptions settings;
  bool is_camera_fixed = false;

  std::string summary(const HandEyeCalibration& result, const Records& camera) const {
    const std::string unit = camera.unit.empty() ? "" : " " + camera.unit;
    const FixedCameraCalibration fixed(result);
    const Wording wording{"at the camera", unit, "pose"};
    std::string text =
        is_camera_fixed
            ? estimate_summary(fixed, {"T_base_camera", fixed.T_base_camera}, camera, wording)
            : estimate_summary(result, {"T_hand_camera", result.T_hand_camera}, camera, wording);
    if (result.status == Status::too_few) return text;
    text +=
        summary_line("Turn residual",
                     short_text(degrees(std::sqrt(3.0) * result.rotation_noise)) + " degrees RMS");
    if (result.scale_sigma > 0) {
      text += summary_line("Scale", short_text(result.scale, 5) + " +- " +
                                        short_text(result.scale_sigma, 2) +
                                        ", on the camera's lengths");
    }
    if (result.time_offset_sigma > 0) {
      text += summary_line("Clock offset", short_text(result.time_offset, 6) + " +- " +
                                               short_text(result.time_offset_sigma, 2) +
                                               "; add it to the camera's times");
    }
    if (is_camera_fixed)
      return text + pose_summary({"T_hand_marker", fixed.T_hand_marker}) +
             uncertainty_summary(fixed.marker_covariance, unit + " at the marker");
    return text + pose_summary({"T_base_pattern", result.T_base_pattern}) +
           uncertainty_summary(result.pattern_covariance, unit + " at the pattern");
  }

  ExitStatus run() const {
    check({hand_path, camera_path});
    // One file may hold both tracks.
    const bool is_one_file = hand_path == camera_path;
    const auto place = [&](std::size_t i) { return is_one_file ? std::optional(i) : std::nullopt; };
    const PoseFile hand = hand_input.load(hand_path, reading.columns, place(0));
    PoseFile camera = camera_input.load(camera_path, reading.columns, place(1));
    if (source_scale) camera.unit = hand.unit;
    require_unit(camera_path, camera.unit, hand.unit, "; convert it with --source-scale");
    for (TimedPose& row : camera.poses) row.pose.translation() *= source_scale.value_or(1);
    const Stopwatch stopwatch;
    const HandEyeCalibration result =
        calibrate_hand_eye(hand, camera, {settings.time_offset, seed, false, settings.scale});
    const double seconds = stopwatch.seconds();
    print_result(
        is_camera_fixed ? to_json(FixedCameraCalibration(result), camera) : to_json(result, camera),
        summary(result, camera), seconds);
    const UncertainPose main =
        is_camera_fixed ? result.uncertain_pattern() : result.uncertain_pose();
    if (result.status != Status::too_few)
      save(result, main.pose, is_camera_fixed ? "T_base_camera" : "T_hand_camera", main.covariance);
    const ReportOptions page{file_name(camera_path) + " against " + file_name(hand_path), camera};
    if (!report.empty())
      write_file(report, html_report(result, hand.poses, camera.poses, page, is_camera_fixed));
    return exit_status(result);
  }
};

}  // namespace

Command calibrate_hand_eye_command() {
  const auto self = std::make_shared<HandEyeCommand>();
  return {
      "hand-eye", "Finds a camera's pose on a robot's hand, from a log of each",
      "posefit calibrate hand-eye data/hand_poses.csv data/camera_poses.csv",
      self->with(
          self->camera_input.with(self->hand_input.with(
              {{"HAND", "FILE", "T_base_hand, in any format of poses", &self->hand_path},
               {"CAMERA", "FILE", "T_pattern_camera, likewise", &self->camera_path},
               {"--fixed-camera", "",
                "The camera stands still, CAMERA holds T_camera_marker, and the result is "
                "T_base_camera",
                &self->is_camera_fixed},
               {"--time-offset", "T", "What to add to the camera's times; estimated if not given",
                &self->settings.time_offset},
               {"--scale", "",
                "Estimates a factor on the camera's lengths, as for a monocular track",
                &self->settings.scale}})),
          {"--columns", "--source-scale", "--seed", "--threads", "--output", "--report", "--json"}),
      [self] { return self->run(); }};
}

}  // namespace posefit::cli
