// What locate and probe share: their options, and all that they say about a result.
#pragma once

#include "cli/present.hpp"
#include "cli/touch/model_arguments.hpp"
#include "posefit/probing/checks.hpp"
#include "posefit/registration/locate.hpp"
#include "posefit/report/locate.hpp"

namespace posefit::cli {

struct TouchArguments : SharedOptions {
  ModelArguments model;
  std::string range;
  std::optional<double> tolerance;
  std::optional<double> angle_tolerance;  ///< In degrees.
  std::optional<double> depth_tolerance;
  std::pair<std::string, std::string> landmark_paths;
  std::string check_path;
  std::pair<std::string, std::string> check_landmark_paths;
  LocateOptions search;  ///< Those of its members that are flags as they stand.

  /// A command's own arguments, with all of these.
  std::vector<Argument> arguments(std::vector<Argument> own) {
    own.push_back({"--range", "DEGREES,DISTANCE", "How far off --init may be", &range});
    own.push_back(
        {"--tolerance", "D",
         "The largest error to accept at the targets, or else on the surface; says when to stop",
         &tolerance});
    own.push_back({"--angle-tolerance", "DEGREES",
                   "The same for the tilt of the targets that have a direction", &angle_tolerance});
    own.push_back(
        {"--depth-tolerance", "D", "The same for their error along it", &depth_tolerance});
    own.push_back(
        {"--check", "FILE", "Touches that take no part in the fit, and test it", &check_path});
    own.push_back({"--check-landmarks", "TARGET_FILE SOURCE_FILE", "Landmarks that do the same",
                   &check_landmark_paths});
    own.push_back({"--model-accuracy", "SIGMA",
                   "The least size per axis of errors that last, such as a CT model's; --noise "
                   "then leaves them out",
                   &search.model_accuracy});
    own.push_back({"--landmarks", "TARGET_FILE SOURCE_FILE",
                   "Known points of the model, and where they were touched; paired as by fit",
                   &landmark_paths});
    own.push_back({"--landmark-noise", "SIGMA",
                   "Per axis (default: about 2% of the model's radius)", &search.landmark_noise});
    own.push_back(
        {"--scale", "", "Finds a factor on the points too, from 0.8 to 1.25", &search.scale});
    own.push_back({"--up-to-symmetry", "",
                   "Counts poses that differ by a symmetry of the model as one",
                   &search.up_to_symmetry});
    own.push_back(
        {"--max-strays", "SHARE",
         "The largest share of the points that may be off the object, up to 0.7 (default: a third)",
         &search.max_strays});
    return with(model.with(std::move(own)),
                {"--init", "--lock", "--prior", "--noise", "--targets", "--columns",
                 "--source-scale", "--viewpoint", "--assume-space", "--seed", "--threads",
                 "--output", "--aligned", "--report", "--json"});
  }

  /// `inputs` are the files that it reads besides those named here.
  void check_with(std::vector<std::string> inputs) const {
    inputs.insert(inputs.end(),
                  {model.path, model.region, landmark_paths.first, landmark_paths.second,
                   check_path, check_landmark_paths.first, check_landmark_paths.second});
    check(inputs);
    require_positive("--tolerance", tolerance);
    require_positive("--angle-tolerance", angle_tolerance);
    require_positive("--depth-tolerance", depth_tolerance);
    if ((angle_tolerance || depth_tolerance) && targets.empty())
      refuse("--angle-tolerance and --depth-tolerance", "need --targets");
    validate(search);
    if (search.landmark_noise && (landmark_paths.first + check_landmark_paths.first).empty())
      refuse("--landmark-noise", "needs --landmarks");
  }

  /// `unit` is the model's. --columns is for the touched points alone.
  Landmarks load_landmarks(const std::pair<std::string, std::string>& paths,
                           const std::string& unit) const {
    const auto& [target_path, source_path] = paths;
    if (target_path.empty()) return {};
    const PointPairs pairs = load_pairs(target_path, source_path, {}, {}, false, true);
    require_unit(target_path, pairs.unit, unit);
    Landmarks landmarks = pairs.landmarks();
    if (landmarks.target.empty()) throw FileError(source_path, 0, "it has no landmark to pair");
    if (search.landmark_noise) {
      landmarks.noise.resize(landmarks.target.size());
      std::replace(landmarks.noise.begin(), landmarks.noise.end(), 0.0, *search.landmark_noise);
    }
    return landmarks;
  }

  GuideOptions guide_options(const GeometryFile& places) const {
    return {places.mesh.vertices, tolerance, target_directions(places),
            angle_tolerance ? std::optional(radians(*angle_tolerance)) : std::nullopt,
            depth_tolerance};
  }

  LocateOptions locate_options(const Landmarks& landmarks) const {
    LocateOptions options = search;
    options.noise = noise;
    options.init = initial_pose();
    options.lock = lock;
    options.prior = prior_pose();
    options.seed = seed;
    options.threads = threads;
    options.landmarks = landmarks;
    options.viewpoint = viewpoint_of({});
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
  const TouchArguments& options;
  std::string unit;  ///< The model's.
  Model model;
  GeometryFile targets;
  Landmarks landmarks;
  GeometryFile check_touches;
  Landmarks check_landmarks;
  ProbeGuide guide;

  explicit TouchSession(const TouchArguments& given)
      : options(given),
        model(given.model.load(given, unit)),
        targets(given.load_targets(unit)),
        landmarks(given.load_landmarks(given.landmark_paths, unit)),
        check_touches(given.check_path.empty()
                          ? GeometryFile()
                          : given.load_source(given.check_path, unit, with_mended_normals())),
        check_landmarks(given.load_landmarks(given.check_landmark_paths, unit)),
        guide(blaming(given.targets,
                      [&] { return ProbeGuide(model, given.guide_options(targets)); })) {}

  Guidance advise(const Registration& result, const CloudView& touched) const {
    return guide.advise(checked(model, result, check_touches.cloud(), check_landmarks),
                        touched.points, touched.directions);
  }

  Json json(const Guidance& guidance, const Records& source) const {
    return options.with_space(to_json(guidance, source, targets));
  }

  std::string summary(const Guidance& guidance, const Records& source) const {
    std::string text = registration_summary(guidance.result, source) + options.space_summary();
    if (guidance.has_pose()) {
      text += errors_summary(guidance.result);
      text += summary_line("Surface error", error_text(guidance.surface_error) + " at its worst");
      text += targets_summary(guidance.targets, targets);
    }
    return text + advice(guidance);
  }

  std::string errors_summary(const Registration& result) const {
    std::string text = summary_line(
        "Noise", short_text(result.noise, 2) + " per axis" +
                     (result.lasting_noise > 0
                          ? "; neighbours share " + short_text(result.lasting_noise, 2) +
                                ", over about " + short_text(result.lasting_length, 2)
                          : ""));
    text += scale_summary(result);
    // Less than this is lost in the noise of a few points.
    if (std::abs(result.standoff) > result.noise / 4 && result.group_standoffs.empty())
      text += summary_line("Stand-off", short_text(std::abs(result.standoff), 2) +
                                            (result.standoff > 0 ? " outside" : " inside") +
                                            " the model");
    text += summary_list("Stand-offs", result.group_standoffs.size(), [&](std::size_t i) {
      const GroupStandoff& one = result.group_standoffs[i];
      return (one.group.empty() ? "no group" : one.group) + ": " + short_text(one.standoff, 2);
    });
    return text + summary_list("Landmarks", result.landmark_residuals.size(), [&](std::size_t i) {
             return landmarks.labels[i] + ": " + short_text(result.landmark_residuals[i], 2);
           });
  }

  /// "2, 1 in angle, 0.5 in depth", as the flags have them.
  std::string tolerances() const {
    std::string text;
    for (const auto& [limit, kind] : {std::pair(options.tolerance, ""),
                                      {options.angle_tolerance, " in angle"},
                                      {options.depth_tolerance, " in depth"}}) {
      if (limit) text += (text.empty() ? "" : ", ") + short_text(*limit) + kind;
    }
    return text;
  }

  /// The lines on the checks, the tolerance and the next probe.
  std::string advice(const Guidance& guidance) const {
    std::string text = checks_summary(guidance.result.checks);
    if (guidance.enough) {
      text += summary_line("Tolerance",
                           tolerances() + (*guidance.enough ? ": enough" : ": keep probing"));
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

  /// Writes each of --output, --aligned and --report that was asked for, the pose first.
  void save(const Guidance& guidance, const GeometryFile& source, const std::string& name) const {
    if (guidance.result.status != Status::too_few)
      options.save_registration(guidance.result, source);
    if (options.report.empty()) return;
    const std::string title = file_name(name) + " on " + file_name(options.model.path);
    write_file(options.report, html_report(guidance, model, source.mesh.vertices,
                                           {title, source, targets, landmarks}));
  }
};

}  // namespace posefit::cli
