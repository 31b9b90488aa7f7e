#include "cli/camera_input.hpp"
#include "cli/frames.hpp"
#include "posefit/report/json.hpp"
#include "posefit/solvers/with_guess.hpp"

namespace posefit::cli {
namespace {

struct RelposeCommand : CameraArguments {
  std::string second_camera_path;

  ExitStatus run() const {
    check({table_path, camera_path, second_camera_path});
    const CameraPoseOptions options = pose_options();
    const Camera first_camera = load_camera(camera_path);
    const Camera second_camera =
        second_camera_path.empty() ? first_camera : load_camera(second_camera_path);
    const std::optional<Pose> start = initial_pose();
    const Table table = load_table(table_path, {"u1 v1 u2 v2"}, reading);
    warn_of_foreign_pixels(first_camera, table, "u1");
    if (!second_camera_path.empty()) warn_of_foreign_pixels(second_camera, table, "u2");
    const Frame frame = split_frames(table).front();
    const Points2d first = frame.vectors<2>("u1");
    const Points2d second = frame.vectors<2>("u2");

    const Stopwatch stopwatch;
    const RelativePose result = blaming(start ? init : table_path, [&] {
      return relative_pose_with_guess(first_camera, first, second_camera, second, start, options);
    });
    const double seconds = stopwatch.seconds();
    const NamedPose pose{"T_first_second", result.T_first_second};
    print_result(
        to_json(result, table),
        estimate_summary(result, pose, table, {"of the baseline across it", " px", "match"}),
        seconds);
    if (result.status != Status::too_few) save(result, pose.pose, pose.name);
    return exit_status(result);
  }
};

}  // namespace

Command relpose_command() {
  const auto self = std::make_shared<RelposeCommand>();
  return {"relpose", "Finds the pose between two views from matched pixels, some of them wrong",
          "posefit relpose data/matches.csv --camera data/camera.yml",
          self->arguments("u1 v1 u2 v2",
                          {{"--second-camera", "FILE", "The second view's camera, if it differs",
                            &self->second_camera_path}}),
          [self] { return self->run(); }};
}

}  // namespace posefit::cli
