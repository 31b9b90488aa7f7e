#include "posefit/registration/align.hpp"
#include "cli/scan_input.hpp"

namespace posefit::cli {
namespace {

struct AlignCommand : ScanArguments {
  std::string target_path;
  std::string source_path;
  DeviationArguments inspection;

  static std::string summary(const Alignment& result) {
    if (std::isinf(result.rms)) return verdict_summary(result);
    return verdict_summary(result) + pose_summary({"T_target_source", result.T_target_source}) +
           uncertainty_summary(result.covariance, " amid the overlap",
                               result.ok() ? "" : ", if this is the right pose") +
           scale_summary(result) +
           summary_line("Residual", short_text(result.rms) + " RMS across the surface") +
           summary_line("Overlap", short_text(100 * result.overlap, 2) +
                                       "% of the source, in voxels of " +
                                       short_text(result.voxel, 2));
  }

  ExitStatus run() const {
    check_scans({target_path, source_path});
    inspection.check(*this);
    AlignOptions options = align_options();
    Progress progress("step", 3);
    const Scan target = load_scan(target_path, {});
    progress.show(1);
    const Scan source = cropped_scan(load_scan(source_path, target.unit), crop_region());
    options.init = initial_pose().value_or(options.init);
    options.lock = lock;
    options.prior = prior_pose();
    options.viewpoint = viewpoint_of(source.stored_space);
    if (!options.viewpoint && is_depth_image(source_path) && !target.mesh.triangles.empty())
      options.viewpoint = Eigen::Vector3d::Zero();
    progress.show(2);
    const Stopwatch stopwatch;
    const Alignment result = align(target.mesh, source.mesh, options);
    const double seconds = stopwatch.seconds();

    Json object = with_space(to_json(result));
    std::string text = summary(result);
    std::optional<Surface> surface;
    Deviations found;
    if (inspection.are_wanted(*this) && std::isfinite(result.rms)) {
      surface = surface_of(target, target_path, threads);
      found = deviations(*surface, source.points(), result);
      text += inspection.add_share(found, object);
    }
    print_result(object, text + space_summary(), seconds);
    if (result.status != Status::too_few) save_registration(result, source);
    if (surface && !deviations_path.empty())
      write_deviations(deviations_path, {found}, spaces().space());
    if (!report.empty()) {
      const ReportOptions page =
          inspection.report_options(file_name(source_path) + " on " + file_name(target_path));
      write_file(report, surface ? html_report(result, *surface, found, page)
                                 : html_report(result, target.points(), source.points(),
                                               options.init, page));
    }
    return exit_status(result);
  }
};

}  // namespace

Command align_command() {
  const auto self = std::make_shared<AlignCommand>();
  return {"align", "Finds the pose between two dense scans that overlap",
          "posefit align data/bunny_scan_1.ply data/bunny_scan_2.ply --global",
          self->with_scans(
              {{"TARGET", "FILE", "A cloud, a mesh or a 16-bit depth PNG", &self->target_path},
               {"SOURCE", "FILE", "The scan to bring onto it", &self->source_path}},
              self->inspection.with(
                  *self, {{"--scale", "", "Finds a factor on the source too, from 0.8 to 1.25",
                           &self->settings.scale}}),
              {"--init", "--lock", "--prior", "--viewpoint", "--output", "--aligned"}),
          [self] { return self->run(); }};
}

}  // namespace posefit::cli
