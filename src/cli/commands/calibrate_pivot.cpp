#include "cli/pose_input.hpp"
#include "cli/present.hpp"
#include "posefit/report/pivot.hpp"

namespace posefit::cli {
namespace {

struct PivotCommand : SharedOptions {
  std::string path;
  PoseArguments input;

  ExitStatus run() const {
    check({path});
    const PoseFile log = input.load(path, reading.columns);
    std::vector<Pose> poses;
    poses.reserve(log.poses.size());
    for (const TimedPose& row : log.poses) poses.push_back(row.pose);
    const Stopwatch stopwatch;
    const PivotCalibration result = blaming(path, [&] { return calibrate_pivot(poses, {seed}); });
    const double seconds = stopwatch.seconds();

    const Pose T_tool_tip = make_pose(Eigen::Matrix3d::Identity(), result.tip);
    const auto sigma = [&](int first) {
      return std::sqrt(result.covariance.block<3, 3>(first, first).trace());
    };
    std::string text = verdict_summary(result);
    if (result.status != Status::too_few) {
      text += summary_line("Tip", point_text(result.tip, sigma(0)) + " in the tool's frame") +
              summary_line("Pivot", point_text(result.pivot, sigma(3)) + " in the tracker's");
      text += summary_line("Residual", short_text(result.rms) + " RMS");
    }
    if (!result.outliers.empty())
      text += summary_line("Left out", outlier_list(result.outliers, log));
    print_result(to_json(result, log), text, seconds);
    const ReportOptions page{"Pivot calibration of " + file_name(path), log};
    if (!report.empty()) write_file(report, html_report(result, poses, page));
    if (result.status != Status::too_few) save(result, T_tool_tip, "T_tool_tip");
    return exit_status(result);
  }
};

}  // namespace

Command calibrate_pivot_command() {
  const auto self = std::make_shared<PivotCommand>();
  return {"pivot", "Finds the tip of a tracked pointer that was swung about it",
          "posefit calibrate pivot data/pointer_poses.csv",
          self->with(self->input.with({{"POSES", "FILE", "T_tracker_tool, in any format of poses",
                                        &self->path}}),
                     {"--columns", "--seed", "--threads", "--output", "--report", "--json"}),
          [self] { return self->run(); }};
}

}  // namespace posefit::cli
