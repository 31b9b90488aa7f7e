#include "cli/camera_input.hpp"
#include "cli/frames.hpp"
#include "posefit/report/cameras.hpp"
#include "posefit/report/json.hpp"
#include "posefit/solvers/unknown_focal.hpp"
#include "posefit/solvers/with_guess.hpp"

namespace posefit::cli {
namespace {

struct PnpCommand : CameraArguments {
  std::string method = "p3p";

  ExitStatus run() const {
    check({table_path, camera_path});
    const AbsolutePoseOptions options{pose_options(),
                                      from_string<AbsolutePoseOptions::Method>(method)};
    if (is_focal_unknown() && method != "p3p") refuse("--method", "needs a known focal length");
    const Camera camera = camera_or_guess();
    const std::optional<Pose> start = initial_pose();
    const Table table = load_table(table_path, {"frame x y z u v", "x y z u v"}, reading);
    warn_of_foreign_pixels(camera, table, "u");
    const std::vector<Frame> frames = split_frames(table);
    if (frames.size() > 1 && !output.empty())
      refuse("--output", "holds one pose, so it takes one frame");
    if (frames.size() > 1 && !report.empty())
      refuse("--report", "shows one image, so it takes one frame");

    ExitStatus worst = kAllOk;
    for (const Frame& frame : frames) {
      const Points world = frame.vectors<3>("x");
      const Points2d pixels = frame.vectors<2>("u");
      const Stopwatch stopwatch;
      const AbsolutePose result = blaming(table_path, [&] {
        return is_focal_unknown() ? absolute_pose_and_focal(camera, world, pixels, options)
                                  : absolute_pose_with_guess(camera, world, pixels, start, options);
      });
      const double seconds = stopwatch.seconds();
      const NamedPose pose{"T_camera_world", result.T_camera_world};
      const std::string text = estimate_summary(result, pose, frame.as_records(),
                                                {"at the centre of the points", " px", "match"}) +
                               focal_summary(result);
      worst = std::max(worst, frame.print_result(*this, result, text, seconds));
      if (result.status != Status::too_few) save(result, pose.pose, pose.name, result.covariance);
      if (!report.empty())
        write_file(report,
                   html_report(result, camera.with_focal(result.focal), world, pixels,
                               {"The pose from " + file_name(table_path), frame.as_records()}));
    }
    return worst;
  }
};

}  // namespace

Command pnp_command() {
  const auto self = std::make_shared<PnpCommand>();
  return {"pnp", "Finds a camera's pose from world points and their pixels, some of them wrong",
          "posefit pnp data/sightings.csv --camera data/camera.yml",
          self->arguments("x y z u v; with a frame column, a result for each frame",
                          {{"--method", "NAME",
                            "RANSAC on p3p (the default) or grunert; or sqpnp or dls, which take "
                            "every match for right",
                            &self->method, names_of<AbsolutePoseOptions::Method>()}}),
          [self] { return self->run(); }};
}

}  // namespace posefit::cli
