#include "posefit/registration/stitch.hpp"
#include "cli/scan_input.hpp"
#include "posefit/io/pose.hpp"

namespace posefit::cli {
namespace {

/// The numbers that name the files, if those all are numbers, as TUM's times are. Else their
/// places.
std::vector<double> times_of(const std::vector<std::string>& paths) {
  std::vector<double> times;
  for (const std::string& path : paths) {
    const std::vector<double> numbers =
        comma_separated_numbers(std::filesystem::path(path).stem().string());
    if (numbers.size() == 1) times.push_back(numbers[0]);
  }
  if (times.size() == paths.size()) return times;
  times.resize(paths.size());
  std::iota(times.begin(), times.end(), 0.0);
  return times;
}

struct StitchCommand : ScanArguments {
  std::vector<std::string> paths;

  ExitStatus run() const {
    std::vector<std::string> inputs = paths;
    inputs.push_back(camera_path);
    check(inputs);
    Stitcher stitcher(align_options());
    if (!camera_path.empty()) (void)camera_file();
    const std::vector<double> times = times_of(paths);

    std::vector<TimedPose> trajectory;
    StitchReport page(paths.size());
    ExitStatus worst = kAllOk;
    Progress progress("scan", paths.size());
    for (std::size_t i = 0; i < paths.size(); ++i) {
      progress.show(i);
      Scan scan;
      Alignment result;
      double seconds = 0;
      try {
        scan = load_scan(paths[i], "");
        const Stopwatch stopwatch;
        result = blaming(paths[i], [&] { return stitcher.add(scan.points()); });
        seconds = stopwatch.seconds();
        progress.clear();
      } catch (const FileError& error) {
        progress.clear();
        print_error(error.what());
        result.message = "It gave no points: " + error.cause();
        worst = kBadInput;
      }
      Json object = with_space(to_json(result, "T_first_scan")).set("file", paths[i]);
      print(json ? object.set("seconds", seconds).text() + "\n"
                 : paths[i] + (result.ok() ? ": " : " is left out, ") + verdict_summary(result));
      if (result.ok()) trajectory.push_back({times[i], result.T_target_source});
      page.add(file_name(paths[i]), scan.points(), result);
      worst = std::max(worst, exit_status(result));
    }

    if (!json) print(verdict_summary(page.verdict()) + space_summary());
    if (!output.empty()) write_trajectory(output, trajectory, "T_first_scan");
    if (!map.empty()) save_geometry(map, {stitcher.map(), {}});
    if (!report.empty()) write_file(report, page.html());
    return worst;
  }
};

}  // namespace

Command stitch_command() {
  const auto self = std::make_shared<StitchCommand>();
  self->output_kinds = {".tum", ".txt", ".csv"};
  return {
      "stitch", "Joins a sequence of scans, each aligned with the map of those before it",
      "posefit stitch data/bunny_scan_1.ply data/bunny_scan_2.ply --global --output poses.tum "
      "--map merged.ply",
      self->with_scans(
          {{"SCAN", "FILE", "Clouds, meshes or 16-bit depth PNGs, in order", &self->paths}},
          {{"--output", "FILE", "Writes the poses that are ok as a TUM trajectory", &self->output}},
          {"--map"}),
      [self] { return self->run(); }};
}

}  // namespace posefit::cli
