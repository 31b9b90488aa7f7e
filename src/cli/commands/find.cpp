#include "posefit/registration/find.hpp"
#include "cli/scan_input.hpp"

namespace posefit::cli {
namespace {

struct FindCommand : ScanFiles {
  std::string model_path;
  std::string scene_path;
  std::optional<int> count;
  bool up_to_symmetry = false;
  DeviationArguments inspection;

  static std::string summary(const Finding& copy) {
    if (copy.reason == Reason::not_found || std::isinf(copy.rms)) return verdict_summary(copy);
    return verdict_summary(copy) + pose_summary({"T_target_source", copy.T_target_source}) +
           summary_line("Origin",
                        vector_text(copy.T_target_source.inverse().translation(), copy.rms) +
                            " in the scene") +
           uncertainty_summary(copy.covariance, " amid the model",
                               copy.ok() ? "" : ", if this is the right pose") +
           summary_line("Residual", short_text(copy.rms) + " RMS across the surface, of " +
                                        counted(copy.rows.size(), "point"));
  }

  FindOptions find_options(const Scan& scene) const {
    FindOptions options;
    if (count) options.count = static_cast<std::size_t>(*count);
    options.viewpoint = viewpoint_of(scene.stored_space);
    if (!options.viewpoint && is_depth_image(scene_path))
      options.viewpoint = Eigen::Vector3d::Zero();
    options.crop = crop_region();
    options.up_to_symmetry = up_to_symmetry;
    options.lock = lock;
    options.init = initial_pose().value_or(options.init);
    options.seed = seed;
    options.threads = threads;
    return options;
  }

  ExitStatus run() const {
    check_scans({model_path, scene_path});
    inspection.check(*this);
    require_positive("--count", count);
    GeometryFile file = load(model_path, with_mended_normals());
    const std::string unit = file.unit;
    const Surface surface = surface_of(std::move(file), model_path, threads);
    const Model model = blaming(model_path, [&] { return Model(surface, {0, {}, threads}); });
    const Scan scene = load_scan(scene_path, unit);
    const FindOptions options = find_options(scene);
    const Stopwatch stopwatch;
    const std::vector<Finding> copies = find(model, scene.points(), options);
    const double seconds = stopwatch.seconds();

    std::vector<Deviations> all(copies.size());
    for (std::size_t k = 0; k < copies.size(); ++k) {
      Json object = with_space(to_json(copies[k]));
      std::string text =
          (copies.size() > 1 ? "Copy " + std::to_string(k) + ": " : "") + summary(copies[k]);
      if (inspection.are_wanted(*this) && copies[k].reason != Reason::not_found) {
        all[k] = deviations(surface, scene.points(), copies[k]);
        text += inspection.add_share(all[k], object);
      }
      print(json ? object.set("seconds", seconds).text() + "\n" : (k > 0 ? "\n" : "") + text);
    }
    if (!json) print(space_summary() + time_summary(seconds));
    const Finding& best = copies[0];
    if (best.reason != Reason::not_found && best.status != Status::too_few)
      save(best, best.T_target_source, "T_target_source", best.covariance);
    if (!deviations_path.empty()) write_deviations(deviations_path, all, spaces().space());
    if (!report.empty())
      write_file(report, html_report(copies, surface, scene.points(),
                                     inspection.report_options(file_name(model_path) + " in " +
                                                               file_name(scene_path))));
    return std::any_of(copies.begin(), copies.end(), [](const Finding& copy) { return copy.ok(); })
               ? kAllOk
               : kNotOk;
  }
};

}  // namespace

Command find_command() {
  const auto self = std::make_shared<FindCommand>();
  return {"find", "Finds each copy of a known part in a cluttered scan",
          "posefit find data/casting.ply data/bench.png --camera data/bench_camera.txt "
          "--depth-scale 20",
          self->with_files(
              {{"MODEL", "FILE", "A mesh or a cloud", &self->model_path},
               {"SCENE", "FILE", "One view: a cloud or a 16-bit depth PNG", &self->scene_path}},
              self->inspection.with(
                  *self, {{"--count", "N",
                           "The most copies to give; doubtful ones fill up the list", &self->count},
                          {"--up-to-symmetry", "",
                           "Counts poses that differ by a symmetry of the model as one",
                           &self->up_to_symmetry}}),
              {"--init", "--lock", "--viewpoint", "--output"}),
          [self] { return self->run(); }};
}

}  // namespace posefit::cli
