#include "posefit/registration/stitch.hpp"
#include "cli/scan_input.hpp"
#include "platform.hpp"
#include "posefit/io/pose.hpp"
#include "posefit/registration/scan_graph.hpp"

namespace posefit::cli {
namespace {

/// The numbers that name the files, if those all are numbers, as TUM's times are. Else their
/// places.
std::vector<double> times_of(const std::vector<std::string>& paths) {
  std::vector<double> times;
  for (const std::string& path : paths) {
    const std::vector<double> numbers =
        comma_separated_numbers(platform::to_text(platform::to_path(path).stem()));
    if (numbers.size() == 1) times.push_back(numbers[0]);
  }
  if (times.size() == paths.size()) return times;
  times.resize(paths.size());
  std::iota(times.begin(), times.end(), 0.0);
  return times;
}

struct StitchCommand : ScanArguments {
  std::vector<std::string> paths;
  bool is_unordered = false;
  bool closes_loops = false;

  /// What is gathered for the outputs as the scans' results come.
  struct Outcome {
    std::vector<double> times;
    StitchReport page;
    std::vector<TimedPose> trajectory = {};
    Points merged = {};
    ExitStatus worst = kAllOk;
  };

  static Alignment refusal(const FileError& error, Outcome& outcome) {
    print_error(error.what());
    outcome.worst = kBadInput;
    Alignment result;
    result.message = "It gave no points: " + error.cause();
    return result;
  }

  void show(std::size_t i, PointsView points, const Alignment& result, double seconds,
            Outcome& outcome) const {
    Json object = with_space(to_json(result, "T_first_scan")).set("file", paths[i]);
    print(json ? object.set("seconds", seconds).text() + "\n"
               : paths[i] + (result.ok() ? ": " : " is left out, ") + verdict_summary(result));
    if (result.ok()) outcome.trajectory.push_back({outcome.times[i], result.T_target_source});
    outcome.page.add(file_name(paths[i]), points, result);
    outcome.worst = std::max(outcome.worst, exit_status(result));
  }

  void stitch_in_turn(const AlignOptions& options, Outcome& outcome) const {
    Stitcher stitcher(options);
    const std::optional<Region> region = crop_region();
    Progress progress("scan", paths.size());
    for (std::size_t i = 0; i < paths.size(); ++i) {
      progress.show(i);
      Scan scan;
      Alignment result;
      double seconds = 0;
      try {
        scan = cropped_scan(load_scan(paths[i], ""), region);
        const Stopwatch stopwatch;
        result = blaming(paths[i], [&] { return stitcher.add(scan.points()); });
        seconds = stopwatch.seconds();
      } catch (const FileError& error) {
        result = refusal(error, outcome);
      }
      show(i, scan.points(), result, seconds, outcome);
    }
    if (!map.empty()) outcome.merged = stitcher.map();
  }

  void stitch_at_once(const AlignOptions& options, Outcome& outcome) const {
    ScanGraph graph(options);
    std::map<std::size_t, Alignment> unread;
    const std::optional<Region> region = crop_region();
    Progress progress("reading scan", paths.size());
    for (std::size_t i = 0; i < paths.size(); ++i) {
      progress.show(i);
      try {
        const Scan scan = cropped_scan(load_scan(paths[i], ""), region);
        blaming(paths[i], [&] { graph.add(scan.points()); });
      } catch (const FileError& error) {
        unread[i] = refusal(error, outcome);
        graph.add({});
      }
    }
    const auto show_progress = [&](const std::string& stage, std::size_t done, std::size_t count) {
      progress.show(stage + ":", done, count);
    };
    const Stopwatch stopwatch;
    Stitching stitching =
        is_unordered ? graph.join_unordered(show_progress) : graph.close_loops(show_progress);
    const double seconds = stopwatch.seconds() / static_cast<double>(paths.size());
    for (std::size_t i = 0; i < paths.size(); ++i)
      show(i, graph.scan(i), unread.count(i) > 0 ? unread[i] : stitching.scans[i], seconds,
           outcome);
    outcome.merged = std::move(stitching.map);
  }

  ExitStatus run() const {
    check_scans(paths);
    const AlignOptions options = align_options();
    if (!camera_path.empty()) (void)camera_file();
    Outcome outcome{times_of(paths), StitchReport(paths.size())};
    if (is_unordered || closes_loops) {
      stitch_at_once(options, outcome);
    } else {
      stitch_in_turn(options, outcome);
    }
    if (!json) print(verdict_summary(outcome.page.verdict()) + space_summary());
    if (!output.empty()) write_trajectory(output, outcome.trajectory, "T_first_scan");
    if (!map.empty()) save_geometry(map, {outcome.merged, {}});
    if (!report.empty()) write_file(report, outcome.page.html());
    return outcome.worst;
  }
};

}  // namespace

Command stitch_command() {
  const auto self = std::make_shared<StitchCommand>();
  self->output_kinds = {".tum", ".txt", ".csv"};
  return {
      "stitch", "Joins scans: each with the map of those before it, or all at once",
      "posefit stitch data/bunny_scan_1.ply data/bunny_scan_2.ply --global --output poses.tum "
      "--map merged.ply",
      self->with_scans(
          {{"SCAN", "FILE", "Clouds, meshes or 16-bit depth PNGs", &self->paths}},
          {{"--output", "FILE", "Writes the poses that are ok as a TUM trajectory", &self->output},
           {"--unordered", "", "The scans come in any order, and need no guess",
            &self->is_unordered},
           {"--close-loops", "", "Takes out the drift where a sequence returns to a place",
            &self->closes_loops}},
          {"--map"}),
      [self] { return self->run(); }};
}

}  // namespace posefit::cli
