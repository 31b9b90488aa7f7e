#include "cli/frames.hpp"
#include "posefit/report/positions.hpp"

namespace posefit::cli {
namespace {

template <class Vector>
std::string position_text(const Vector& position, double variance) {
  return vector_text(position, std::max(std::sqrt(variance) / 10, 1e-9 * position.norm()));
}

/// `unit` is what a residual is multiplied by for people, and `unit_name` what they call that.
template <class Fix>
std::string fix_summary(const Fix& fix, const Records& records, double unit,
                        const char* unit_name) {
  std::string text = verdict_summary(fix);
  if (fix.residuals.empty()) return text;
  const auto variances = fix.covariance.diagonal().head(fix.position.size()).eval();
  std::string deviations;
  for (Eigen::Index k = 0; k < variances.size(); ++k)
    deviations += (k == 0 ? "" : ", ") + short_text(std::sqrt(variances[k]), 2);
  text += summary_line(
      "Position", position_text(fix.position, variances.minCoeff()) + " +- (" + deviations + ")");
  text += summary_line("Residual", short_text(unit * fix.rms) + unit_name + " RMS");
  if (!fix.outliers.empty()) text += summary_line("Left out", outlier_list(fix.outliers, records));
  return text;
}

struct LocalizeCommand : SharedOptions {
  std::string path;
  std::string hint;
  bool keeps_all = false;

  template <int D>
  ExitStatus by_ranges(const Frame& frame) const {
    RangeOptions<D> options{{noise, !keeps_all, seed}, {}};
    const std::vector<double> numbers = comma_separated_numbers(hint);
    if (!hint.empty() && numbers.size() != D)
      refuse("--hint", std::string("must be ") + (D == 3 ? "X,Y,Z" : "X,Y") + ", but is " + hint);
    if (!hint.empty()) options.hint = Position<D>(numbers.data());
    const Stopwatch stopwatch;
    const RangeFix<D> fix = blaming(path, [&] {
      return localize_by_ranges(frame.vectors<D>("x"), frame.numbers("range"), options);
    });
    const double seconds = stopwatch.seconds();
    std::string text = fix_summary(fix, frame.as_records(), 1, "");
    const double variance = fix.covariance.diagonal().minCoeff();
    for (const auto& mirror : fix.alternatives)
      text += summary_line("Mirror", position_text(mirror.position, variance));
    return frame.print_result(*this, fix, text, seconds);
  }

  ExitStatus by_bearings(const Frame& frame) const {
    if (!hint.empty()) refuse("--hint", "is for ranges; bearings have no mirror position");
    const LocalizationOptions options{noise ? std::optional(radians(*noise)) : std::nullopt,
                                      !keeps_all, seed};
    const Stopwatch stopwatch;
    const BearingFix fix = blaming(path, [&] {
      return localize_by_bearings(frame.vectors<2>("x"), frame.numbers("bearing"), options);
    });
    const double seconds = stopwatch.seconds();
    std::string text = fix_summary(fix, frame.as_records(), degrees(1), " degrees");
    const std::string sigma = short_text(degrees(std::sqrt(fix.covariance(2, 2))), 2) + " degrees";
    if (!fix.residuals.empty())
      text += summary_line("Heading", short_text(degrees(fix.heading), 5) + " +- " + sigma);
    return frame.print_result(*this, fix, text, seconds);
  }

  ExitStatus run() const {
    check({path});
    const Table table = load_table(path,
                                   {"frame x y z range", "x y z range", "frame x y range",
                                    "frame x y bearing", "x y range", "x y bearing"},
                                   reading);
    for (std::size_t i = 0; i < table.size() && table.has("bearing"); ++i) {
      const double bearing = table.row(i)[table.column("bearing")];
      if (std::abs(bearing) < 4 * kPi) continue;
      throw FileError(path, 0,
                      "a bearing of " + short_text(bearing) +
                          " is hardly in radians; for degrees, name the column \"bearing [deg]\"");
    }
    ExitStatus worst = kAllOk;
    for (const Frame& frame : split_frames(table)) {
      try {
        worst = std::max(worst, table.has("bearing") ? by_bearings(frame)
                                : table.has("z")     ? by_ranges<3>(frame)
                                                     : by_ranges<2>(frame));
      } catch (const FileError& error) {
        print_error(error.what() +
                    (frame.number ? " in frame " + short_text(*frame.number, 15) : ""));
        worst = kBadInput;
      }
    }
    return worst;
  }
};

}  // namespace

Command localize_command() {
  const auto self = std::make_shared<LocalizeCommand>();
  return {
      "localize",
      "Finds a position from ranges, or a pose in the plane from bearings, to known landmarks",
      "posefit localize data/ranges.csv --hint 0,0,0",
      self->with({{"TABLE", "FILE",
                   "x y [z] range, or x y bearing; with a frame column, a result for each frame",
                   &self->path},
                  {"--hint", "X,Y[,Z]",
                   "Any point on the right side of anchors that lie in a plane", &self->hint},
                  {"--keep-all", "", "Leaves out no measurement", &self->keeps_all},
                  {"--noise", "SIGMA",
                   "Of a range, or of a bearing in degrees; estimated if not given", &self->noise}},
                 {"--columns", "--seed", "--threads", "--json"}),
      [self] { return self->run(); }};
}

}  // namespace posefit::cli
