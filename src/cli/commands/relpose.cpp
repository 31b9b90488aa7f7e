#include "cli/camera_input.hpp"
#include "cli/frames.hpp"
#include "platform.hpp"
#include "posefit/report/cameras.hpp"
#include "posefit/report/json.hpp"
#include "posefit/solvers/unknown_focal.hpp"
#include "posefit/solvers/with_guess.hpp"

namespace posefit::cli {
namespace {

struct RelposeCommand : CameraArguments {
  std::string second_camera_path;
  std::string second_camera_name;

  std::array<Camera, 2> load_cameras() const {
    if (is_focal_unknown() || camera_path.empty()) {
      const Camera guess = camera_or_guess();
      if (!second_camera_path.empty() || !second_camera_name.empty())
        refuse("--second-camera",
               "needs known focal lengths: an unknown one is shared by both views");
      return {guess, guess};
    }
    const std::string& second_path = second_camera_path.empty() ? camera_path : second_camera_path;
    std::error_code unknown;
    if (camera_name.empty() && second_camera_name.empty() &&
        std::filesystem::is_regular_file(platform::to_path(camera_path), unknown) &&
        std::filesystem::equivalent(platform::to_path(camera_path), platform::to_path(second_path),
                                    unknown)) {
      if (const std::vector<std::string> names = camera_names(camera_path); names.size() == 2) {
        if (second_camera_path.empty())
          print_warning(camera_path +
                        ": its two cameras are taken for the two views; if one took both, choose "
                        "it with --camera-name");
        return {load_camera(camera_path, names[0]).camera,
                load_camera(camera_path, names[1]).camera};
      }
    }
    const Camera& first = camera_file().camera;
    if (second_camera_path.empty() && second_camera_name.empty()) return {first, first};
    return {first, load_camera(second_path, second_camera_name).camera};
  }

  ExitStatus run() const {
    check({table_path, camera_path, second_camera_path});
    const CameraPoseOptions options = pose_options();
    const std::array<Camera, 2> cameras = load_cameras();
    const Camera& first_camera = cameras[0];
    const Camera& second_camera = cameras[1];
    const std::optional<Pose> start = initial_pose();
    const Table table = load_table(table_path, {"u1 v1 u2 v2"}, reading);
    warn_of_foreign_pixels(first_camera, table, "u1");
    if (!second_camera_path.empty()) warn_of_foreign_pixels(second_camera, table, "u2");
    const Frame frame = split_frames(table).front();
    const Points2d first = frame.vectors<2>("u1");
    const Points2d second = frame.vectors<2>("u2");

    const Stopwatch stopwatch;
    const RelativePose result = blaming(start ? init : table_path, [&] {
      return is_focal_unknown() ? relative_pose_and_focal(first_camera, first, second, options)
                                : relative_pose_with_guess(first_camera, first, second_camera,
                                                           second, start, options);
    });
    const double seconds = stopwatch.seconds();
    const NamedPose pose{"T_first_second", result.T_first_second};
    print_result(
        to_json(result, table),
        estimate_summary(result, pose, table, {"of the baseline across it", " px", "match"}) +
            focal_summary(result),
        seconds);
    if (result.status != Status::too_few) save(result, pose.pose, pose.name);
    const Camera found = first_camera.with_focal(result.focal);
    if (!report.empty())
      write_file(report,
                 html_report(result, found, first, is_focal_unknown() ? found : second_camera,
                             second, {"The first view of " + file_name(table_path), table}));
    return exit_status(result);
  }
};

}  // namespace

Command relpose_command() {
  const auto self = std::make_shared<RelposeCommand>();
  return {"relpose", "Finds the pose between two views from matched pixels, some of them wrong",
          "posefit relpose data/matches.csv --camera data/camera.yml",
          self->arguments(
              "u1 v1 u2 v2",
              {{"--second-camera", "FILE", "The second view's camera, if it differs",
                &self->second_camera_path},
               {"--second-camera-name", "NAME", "Of several in its file, the second view's camera",
                &self->second_camera_name}}),
          [self] { return self->run(); }};
}

}  // namespace posefit::cli
