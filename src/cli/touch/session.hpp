// What locate and probe share: their options, and all that they say about a result.
#pragma once

#include "cli/present.hpp"
#include "cli/touch/model_arguments.hpp"
#include "posefit/registration/locate_options.hpp"
#include "posefit/report/locate.hpp"

namespace posefit::cli {

struct TouchOptions : SharedOptions {
  ModelArguments model;
  std::string range;
  std::optional<double> tolerance;

  /// A command's own arguments, with all of these.
  std::vector<Argument> arguments(std::vector<Argument> own) {
    own.push_back({"--range", "DEGREES,DISTANCE", "How far off --init may be", &range});
    own.push_back(
        {"--tolerance", "D",
         "The largest error to accept at the targets, or else on the surface; says when to stop",
         &tolerance});
    return with(model.with(std::move(own)),
                {"--init", "--noise", "--targets", "--columns", "--source-scale", "--assume-space",
                 "--seed", "--threads", "--output", "--aligned", "--report", "--json"});
  }

  /// `inputs` are the files that it reads besides those named here.
  void check_with(std::vector<std::string> inputs) const {
    inputs.insert(inputs.end(), {model.path, model.region});
    check(inputs);
    require_positive("--tolerance", tolerance);
  }

  LocateOptions locate_options() const {
    LocateOptions options{noise, initial_pose(), {}, seed, threads};
    if (range.empty()) return options;
    if (init.empty()) refuse("--range", "needs --init");
    const std::vector<double> numbers = comma_separated_numbers(range);
    if (numbers.size() != 2 || numbers[0] < 0 || numbers[1] < 0) {
      refuse("--range", "must be DEGREES,DISTANCE such as 30,20, but is " + range);
    }
    options.range = PoseRange{radians(numbers[0]), numbers[1]};
    return options;
  }
};

struct TouchSession {
  const TouchOptions& options;
  std::string unit;  ///< The model's.
  Model model;
  GeometryFile targets;
  ProbeGuide guide;

  explicit TouchSession(const TouchOptions& given)
      : options(given),
        model(given.model.load(given, unit)),
        targets(given.load_targets(unit)),
        guide(blaming(given.targets, [&] {
          return ProbeGuide(model, {targets.mesh.vertices, given.tolerance});
        })) {}

  Json json(const Guidance& guidance, const Records& source) const {
    return options.with_space(to_json(guidance, source, targets));
  }

  std::string summary(const Guidance& guidance, const Records& source) const {
    std::string text = registration_summary(guidance.result, source) + options.space_summary();
    if (guidance.has_pose()) {
      text += summary_line("Surface error", error_text(guidance.surface_error) + " at its worst");
      text += targets_summary(guidance.targets, targets);
    }
    return text + advice(guidance);
  }

  /// The lines on the tolerance and the next probe.
  std::string advice(const Guidance& guidance) const {
    std::string text;
    if (guidance.enough) {
      text = summary_line("Tolerance", short_text(*options.tolerance) +
                                           (*guidance.enough ? ": enough" : ": keep probing"));
      if (*guidance.enough) return text;
    }
    const auto place = [&](const Eigen::Vector3d& point, const Eigen::Vector3d& direction) {
      return vector_text(point, model.spread() / 100) + " along " + vector_text(direction, 0.01);
    };
    const NextProbe& next = guidance.next_probe;
    text += summary_line("Next probe", place(next.point, next.direction) + " on the model");
    if (!guidance.has_pose()) return text;
    return text + summary_line("", place(next.source_point, next.source_direction) +
                                       " in the points' frame" +
                                       (guidance.result.ok() ? "" : ", if this pose is right"));
  }

  /// Writes each of --output, --aligned and --report that was asked for.
  void save(const Guidance& guidance, const GeometryFile& source, const std::string& name) const {
    if (!options.report.empty()) {
      const std::string title = file_name(name) + " on " + file_name(options.model.path);
      write_file(options.report,
                 html_report(guidance, model, source.mesh.vertices, {title, source, targets}));
    }
    if (guidance.result.status == Status::too_few) return;
    options.save(guidance.result, guidance.result.T_target_source, "T_target_source");
    options.save_aligned(guidance.result.T_target_source, source);
  }
};

}  // namespace posefit::cli
