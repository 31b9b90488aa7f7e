#include "cli/frames.hpp"
#include "posefit/report/hand_eye.hpp"

namespace posefit::cli {
namespace {

struct HandEyeCommand : SharedOptions {
  std::string hand_path;
  std::string camera_path;
  HandEyeOptions settings;

  static std::string summary(const HandEyeCalibration& result, const Records& camera) {
    const std::string unit = camera.unit.empty() ? "" : " " + camera.unit;
    std::string text = estimate_summary(result, {"T_hand_camera", result.T_hand_camera}, camera,
                                        {"at the camera", unit, "pose"});
    if (result.status == Status::too_few) return text;
    text +=
        summary_line("Turn residual",
                     short_text(degrees(std::sqrt(3.0) * result.rotation_noise)) + " degrees RMS");
    if (result.time_offset_sigma > 0) {
      text += summary_line("Clock offset", short_text(result.time_offset, 6) + " +- " +
                                               short_text(result.time_offset_sigma, 2) +
                                               "; add it to the camera's times");
    }
    return text + pose_summary({"T_base_pattern", result.T_base_pattern}) +
           uncertainty_summary(result.pattern_covariance, unit + " at the pattern");
  }

  ExitStatus run() const {
    check({hand_path, camera_path});
    const LogFile hand(hand_path, reading);
    LogFile camera(camera_path, reading);
    if (source_scale) camera.table.unit = hand.table.unit;
    require_unit(camera_path, camera.table.unit, hand.table.unit,
                 "; convert it with --source-scale");
    for (TimedPose& row : camera.rows) row.pose.translation() *= source_scale.value_or(1);
    const Stopwatch stopwatch;
    const HandEyeCalibration result =
        calibrate_hand_eye(hand.rows, camera.rows, {settings.time_offset, seed});
    const double seconds = stopwatch.seconds();
    print_result(to_json(result, camera.table), summary(result, camera.table), seconds);
    const ReportOptions page{file_name(camera_path) + " against " + file_name(hand_path),
                             camera.table};
    if (!report.empty()) write_file(report, html_report(result, hand.rows, camera.rows, page));
    if (result.status != Status::too_few) save(result, result.T_hand_camera, "T_hand_camera");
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
          {{"HAND", "FILE", "time x y z qx qy qz qw (T_base_hand)", &self->hand_path},
           {"CAMERA", "FILE", "time x y z qx qy qz qw (T_pattern_camera)", &self->camera_path},
           {"--time-offset", "T", "What to add to the camera's times; estimated if not given",
            &self->settings.time_offset}},
          {"--columns", "--source-scale", "--seed", "--threads", "--output", "--report", "--json"}),
      [self] { return self->run(); }};
}

}  // namespace posefit::cli
