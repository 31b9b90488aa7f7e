#include "posefit/report/fit.hpp"
#include "cli/present.hpp"
#include "cli/shared_options.hpp"
#include "posefit/filters/fit_by.hpp"
#include "posefit/report/json.hpp"

namespace posefit::cli {
namespace {

struct FitCommand : SharedOptions {
  std::string target_path;
  std::string source_path;
  std::string target_columns;
  std::string source_columns;
  std::string method = "kabsch";
  FitOptions settings;

  Fit solve(const PointPairs& pairs) const {
    FitOptions options = settings;
    options.weights = pairs.weights;
    options.noise = noise;
    options.seed = seed;
    options.lock = lock;
    options.init = initial_pose().value_or(options.init);
    options.prior = prior_pose();
    return fit_by(from_string<FitMethod>(method), pairs.target, pairs.source, options);
  }

  std::string summary(const Fit& result, const PointPairs& pairs,
                      const GeometryFile& places) const {
    std::string text = registration_summary(result, pairs) + space_summary();
    if (result.status == Status::too_few) return text;
    text += scale_summary(result);
    text += summary_list("Each pair", result.residuals.size(), [&](std::size_t i) {
      return pairs.name_of(i) + ": " +
             (pairs.weights[i] > 0 ? short_text(result.residuals[i]) : "missing");
    });
    return text +
           targets_summary(target_errors(result, places.mesh.vertices, target_directions(places)),
                           places);
  }

  ExitStatus run() const {
    check({target_path, source_path});
    if (settings.threshold && !settings.robust) refuse("--threshold", "needs --robust");
    if (!init.empty() && lock.empty()) refuse("--init", "needs --lock, since a fit needs no guess");
    require_positive("--threshold", settings.threshold);
    const auto naming = [&](const std::string& own) {
      return own.empty() ? reading : ReadOptions{own};
    };
    const PointPairs pairs = load_pairs(target_path, source_path, naming(target_columns),
                                        naming(source_columns), settings.scale);
    const GeometryFile places = load_targets(pairs.unit);
    const Stopwatch stopwatch;
    const Fit result = solve(pairs);
    const double seconds = stopwatch.seconds();
    const std::vector<TargetError> errors =
        target_errors(result, places.mesh.vertices, target_directions(places));
    print_result(with_space(to_json(result, pairs)).set("targets", to_json(errors, places)),
                 summary(result, pairs, places), seconds);
    if (result.status != Status::too_few) save_registration(result, {});
    if (!report.empty()) {
      const std::string title = file_name(source_path) + " on " + file_name(target_path);
      write_file(report,
                 html_report(result, pairs.target, pairs.source, errors, {title, pairs, places}));
    }
    return exit_status(result);
  }
};

}  // namespace

Command fit_command() {
  const auto self = std::make_shared<FitCommand>();
  return {
      "fit", "Finds the pose between two sets of points that pair up",
      "posefit fit data/landmarks_model.csv data/landmarks_touched.csv",
      self->with(
          {{"TARGET", "FILE", "Points in the target's frame", &self->target_path},
           {"SOURCE", "FILE", "The same points, by label, time or row, in the source's",
            &self->source_path},
           {"--target-columns", "NAMES", "Names the target's columns alone", &self->target_columns},
           {"--source-columns", "NAMES", "Names the source's columns alone", &self->source_columns},
           {"--method", "NAME", "The closed form (the default), or a filter", &self->method,
            names_of<FitMethod>()},
           {"--robust", "", "Leaves out wrong pairs", &self->settings.robust},
           {"--threshold", "DISTANCE",
            "With --robust, the largest residual of a right pair (default: from the noise)",
            &self->settings.threshold},
           {"--scale", "", "Fits a scale too", &self->settings.scale}},
          {"--init", "--lock", "--prior", "--noise", "--targets", "--columns", "--source-scale",
           "--assume-space", "--seed", "--threads", "--output", "--report", "--json"}),
      [self] { return self->run(); }};
}

}  // namespace posefit::cli
