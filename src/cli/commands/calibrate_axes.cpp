#include "cli/pose_input.hpp"
#include "cli/present.hpp"
#include "posefit/logs.hpp"
#include "posefit/report/axes.hpp"

namespace posefit::cli {
namespace {

std::string axis_summary(std::size_t number, const AxisFit& axis) {
  const std::string label = "Sweep " + std::to_string(number);
  if (axis.angles.empty()) return summary_line(label, axis.message);
  const double direction_sigma = std::sqrt(axis.covariance.matrix.topLeftCorner<3, 3>().trace());
  const double point_sigma = std::sqrt(axis.covariance.at(axis.point).trace());
  return summary_line(label, "along " + vector_text(axis.direction, 1e-5) + " +- " +
                                 short_text(degrees(direction_sigma), 2) + " degrees") +
         summary_line("", "through " + point_text(axis.point, point_sigma)) +
         summary_line("", short_text(degrees(axis.span)) + " degrees in steps of " +
                              short_text(degrees(axis.step), 4) + "; " +
                              counted(axis.outliers.size(), "wild detection"));
}

struct AxesCommand : SharedOptions {
  std::vector<std::string> paths;
  PoseArguments input;
  std::string tilts;
  bool camera_on_robot = false;

  std::vector<double> commanded_tilts() const {
    std::vector<double> angles = comma_separated_numbers(tilts);
    if (!tilts.empty() && (angles.empty() || angles.size() + 1 != paths.size())) {
      refuse("--tilts",
             "needs an angle for each sweep after the first, such as 4,6, but is " + tilts);
    }
    for (double& angle : angles) angle = radians(angle);
    return angles;
  }

  ExitStatus run() const {
    check(paths);
    const std::vector<double> commanded = commanded_tilts();
    std::vector<PoseFile> logs;
    std::vector<Sweep> sweeps;
    ReportOptions page;
    for (const std::string& path : paths) {
      logs.push_back(input.load(path, reading.columns));
      sweeps.push_back(sweep_of(logs.back()));
      require_unit(path, logs.back().unit, logs.front().unit);
      page.rows.labels.push_back(file_name(path));
    }
    const Stopwatch stopwatch;
    std::vector<AxisFit> axes;
    for (std::size_t i = 0; i < paths.size(); ++i)
      axes.push_back(blaming(paths[i], [&] {
        return fit_axis(sweeps[i], {camera_on_robot, seed});
      }));
    const RobotFrame frame = robot_frame(axes, {commanded});
    const double seconds = stopwatch.seconds();

    const bool has_frame = frame.ok() || frame.status == Status::poor_fit;
    std::string text = verdict_summary(frame) +
                       (has_frame ? pose_summary({"T_camera_robot", frame.T_camera_robot}) : "\n");
    if (has_frame) text += uncertainty_summary(frame.covariance, " at its origin");
    Json axis_list = Json::array();
    for (std::size_t i = 0; i < axes.size(); ++i) {
      axis_list.push(to_json(axes[i], logs[i]).set("file", paths[i]));
      text += axis_summary(i, axes[i]);
    }
    for (const AxisPair& pair : frame.pairs) {
      text +=
          summary_line("Axes " + std::to_string(pair.first) + ", " + std::to_string(pair.second),
                       "pass " + short_text(pair.distance, 2) + " apart, at " +
                           short_text(degrees(pair.angle), 4) + " degrees");
    }
    print_result(to_json(frame).set("axes", axis_list), text, seconds);
    if (has_frame) save(frame, frame.T_camera_robot, "T_camera_robot", frame.covariance);
    if (!report.empty()) write_file(report, html_report(frame, axes, sweeps, page));
    return exit_status(frame);
  }
};

}  // namespace

Command calibrate_axes_command() {
  const auto self = std::make_shared<AxesCommand>();
  return {
      "axes", "Finds a robot's frame in a camera's, from turns about an axis at two or more tilts",
      "posefit calibrate axes data/sweep_upright.csv data/sweep_tilted.csv --camera-on-robot",
      self->with(self->input.with(
                     {{"SWEEP", "FILE",
                       "frame marker x y z qx qy qz qw (T_camera_marker); a file for each sweep",
                       &self->paths},
                      {"--camera-on-robot", "",
                       "The camera turns with the robot, which reverses the axes' directions",
                       &self->camera_on_robot},
                      {"--tilts", "DEGREES,...",
                       "The commanded angle of each later sweep from the first, as a check",
                       &self->tilts}}),
                 {"--columns", "--seed", "--threads", "--output", "--report", "--json"}),
      [self] { return self->run(); }};
}

}  // namespace posefit::cli
