#include "cli/live/tracker_arguments.hpp"
#include "cli/present.hpp"
#include "posefit/calibration/live_pivot.hpp"
#include "posefit/report/pivot.hpp"

namespace posefit::cli {
namespace {

struct PivotCommand : SharedOptions {
  std::string path;
  TrackerArguments tracker;
  std::optional<double> tolerance;

  ExitStatus run() {
    if (path.empty() == tracker.source.empty())
      refuse("calibrate pivot", "needs either POSES or --tracker");
    if (tracker.source.empty()) tracker.source = path;
    check({tracker.source});
    require_positive("--tolerance", tolerance);
    if (const std::optional<Address> server = tracker.address())
      return run_live(*tracker.connect(*server));
    if (tolerance) print_warning("--tolerance ends a server's stream; a recording is used whole");

    const PoseFile log = tracker.input.load(tracker.source, reading.columns);
    std::vector<Pose> poses;
    poses.reserve(log.poses.size());
    for (const TimedPose& row : log.poses) poses.push_back(row.pose);
    const Stopwatch stopwatch;
    const PivotCalibration result =
        blaming(tracker.source, [&] { return calibrate_pivot(poses, {seed}); });
    return present(result, poses, log, stopwatch.seconds());
  }

  ExitStatus run_live(PoseStream& stream) const {
    LivePivotOptions options;
    options.seed = seed;
    options.tolerance = tolerance.value_or(options.tolerance);
    options.has_reference = stream.has_reference();
    LivePivot live(options);
    double seconds = 0;
    Hindrances hindrances;
    catch_interrupts();
    follow(
        stream,
        [&](const StreamedPose& pose) {
          const Stopwatch stopwatch;
          if (!pose.give_to(live)) return true;
          seconds = stopwatch.seconds();
          return !live.is_enough();
        },
        [&] {
          hindrances.note(trouble_of(stream, live.visibility()));
          show_status(status_of(stream, live));
        });
    if (live.is_enough()) {
      ring_bell();
      if (!json)
        print(summary_line("Tolerance", short_text(options.tolerance) + ": the swing is enough"));
    } else {
      print_warning("it was stopped before the swing was enough");
    }
    return present(live.result(), live.poses(), {}, seconds);
  }

  static std::string status_of(const PoseStream& stream, const LivePivot& live) {
    const std::string trouble = trouble_of(stream, live.visibility());
    const std::string start = "Pointer: " + (trouble.empty() ? "in view" : trouble) + " | ";
    if (!live.result().ok()) return start + "rest its tip, and swing it in a wide cone";
    return start + "cone " + short_text(degrees(live.swing()), 2) + " deg | tip within " +
           short_text(live.tip_error().radius_95, 2) + " | go on";
  }

  ExitStatus present(const PivotCalibration& result, const std::vector<Pose>& poses,
                     const Records& log, double seconds) const {
    const UncertainPose T_tool_tip = result.uncertain_pose();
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
    if (result.status != Status::too_few)
      save(result, T_tool_tip.pose, "T_tool_tip", T_tool_tip.covariance);
    const ReportOptions page{"Pivot calibration of " + file_name(tracker.source), log};
    if (!report.empty()) write_file(report, html_report(result, poses, page));
    return exit_status(result);
  }
};

}  // namespace

Command calibrate_pivot_command() {
  const auto self = std::make_shared<PivotCommand>();
  return {"pivot", "Finds the tip of a tracked pointer that was swung about it",
          "posefit calibrate pivot data/pointer_poses.csv",
          self->with(
              self->tracker.with(
                  {{"[POSES]", "FILE", "T_tracker_tool, in any format of poses", &self->path},
                   {"--tolerance", "D",
                    "With a server, it stops once the tip's 95% radius is under this (default 1)",
                    &self->tolerance}}),
              {"--columns", "--seed", "--threads", "--output", "--report", "--json"}),
          [self] { return self->run(); }};
}

}  // namespace posefit::cli
