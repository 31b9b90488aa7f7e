// Whether the 95% regions of `calibrate_pivot` hold under errors that last, and on a real log.
#include "studies/study.hpp"
#include "support/pivoting.hpp"

namespace posefit::study {
namespace {

using sim::Path;
using sim::Pivoting;

/// The tip by ordinary least squares.
Eigen::Vector3d plain_tip(const std::vector<Pose>& poses) {
  detail::pivot::Rows rows(poses.size());
  std::iota(rows.begin(), rows.end(), std::size_t{0});
  const detail::pivot::Estimator estimator{poses, rows};
  return detail::pivot::Estimator::solution_of(estimator.equations(rows)).head<3>();
}

void print_pivot_header(const std::string& title, std::vector<std::string> cells) {
  cells.insert(cells.end(), {"Correlation", "`ok`", "Coverage", "At the tip", "Width",
                             "Error over that of least squares"});
  print_header(title, cells);
}

/// `cells` name the setting.
void print_setting(const Arguments& arguments, std::vector<std::string> cells,
                   const Pivoting& setting, double lag, bool is_shuffled = false) {
  const auto [whole, tip, stated, real, plain] = run_trials(arguments, [&](Random& random) {
    sim::PivotLog log = sim::draw_pivoting(setting, random);
    if (is_shuffled) detail::shuffle(log.poses, log.poses.size(), random);
    const PivotCalibration result = calibrate_pivot(log.poses);
    if (!result.ok()) return std::array<double, 5>{NAN, NAN, NAN, NAN, NAN};
    const auto distances = log.distances(result);
    return std::array{distances[0], distances[1], result.covariance.topLeftCorner<3, 3>().trace(),
                      (result.tip - log.tip).squaredNorm(),
                      (plain_tip(log.poses) - log.tip).squaredNorm()};
  });
  cells.insert(
      cells.end(),
      {detail::short_text(lag),
       percent(static_cast<double>(whole.values.size()) / static_cast<double>(arguments.trials)),
       percent(whole.share_within(kChiSquared6)), percent(tip.share_within(kChiSquared3)),
       fixed(std::sqrt(stated.mean() / real.mean()), 1),
       fixed(std::sqrt(real.mean() / plain.mean()))});
  print_row(cells);
}

void print_correlated(const Arguments& arguments) {
  print_pivot_header("Errors that last", {"Swing", "Poses"});
  for (const auto& [name, path] : {std::pair("Circles", Path::circles),
                                   {"A spiral", Path::spiral},
                                   {"Wandering", Path::wandering}}) {
    for (const int count : {100, 400, 2000}) {
      for (const double lag : {0.0, 0.9, 0.98})
        print_setting(arguments, {name, std::to_string(count)}, {path, count, lag}, lag);
    }
  }
}

void print_other_errors(const Arguments& arguments) {
  print_pivot_header("Other errors, on a spiral of 400 poses", {"Errors"});
  const auto row = [&](const char* name, void (*change)(Pivoting&), bool is_shuffled = false) {
    for (const double lag : {0.0, 0.9, 0.98}) {
      Pivoting setting{Path::spiral, 400, lag};
      change(setting);
      print_setting(arguments, {name}, setting, lag, is_shuffled);
    }
  };
  row("In position only", [](Pivoting& setting) { setting.turn = 0; });
  row("In rotation only, 0.2°", [](Pivoting& setting) {
    setting.shift = 0;
    setting.turn = radians(0.2);
  });
  row("In rotation, lasting in the tracker's frame",
      [](Pivoting& setting) { setting.turns_in_tracker = true; });
  row("Four times as large in depth", [](Pivoting& setting) { setting.depth = 4; });
  row("With independent noise of 0.15 mm", [](Pivoting& setting) { setting.noise = 0.15; });
  row("Heavy tails", [](Pivoting& setting) { setting.has_tails = true; });
  row("Filtered twice, so smooth", [](Pivoting& setting) { setting.is_smooth = true; });
  row("With a drift of 1 mm", [](Pivoting& setting) { setting.drift = 1; });
  row("With a distortion of 0.5 mm", [](Pivoting& setting) { setting.distortion = 0.5; });
  row(
      "Shuffled rows", [](Pivoting&) {}, true);
}

void print_pivot(const Arguments& arguments) {
  print_correlated(arguments);
  print_other_errors(arguments);
  if (sim::public_data("").empty()) return;
  const std::vector<Pose> poses = sim::read_pointer_log(sim::public_data("pivot/optical.tum"));
  print_header("Stretches of a real log",
               {"Stretches", "Pairs", "Agree in 6-D", "Agree at the tip", "Width"});
  for (const int parts : {2, 3, 4, 6, 8}) {
    const sim::PivotAgreement found(poses, parts);
    print_row({std::to_string(parts), std::to_string(found.pairs), std::to_string(found.whole),
               std::to_string(found.tips), fixed(Sample{found.widths}.median(), 1)});
  }
}

}  // namespace
}  // namespace posefit::study

int main(int argc, char** argv) {
  return posefit::study::run(argc, argv, 1000, posefit::study::print_pivot);
}
