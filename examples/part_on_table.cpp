// A robot finds a casting on its table from a few touches, each with a normal and its path.
#include <cstdio>
#include <posefit/io.hpp>
#include <posefit/probing/guide.hpp>
#include <posefit/probing/live.hpp>

int main() try {
  const posefit::Model casting(posefit::read_mesh("data/casting.ply"));
  posefit::LocateOptions options;
  options.lock = "rx,ry,tz";  // The model's base and the robot's table are both at z = 0.
  posefit::LiveRegistration live(casting, options);
  const posefit::ProbeGuide guide(casting);

  // A real robot would go to each `next_probe`, with a guarded move. This one replays a file.
  const posefit::Cloud log = posefit::read_points("data/casting_touches.csv");
  for (std::size_t i = 0; i < log.points.size() && !live.result().ok(); ++i) {
    live.add_touch({log.points[i], log.normals[i], log.directions[i]});
    const posefit::Guidance advice =
        guide.advise(live.result(), live.source().points, live.source().directions);
    const Eigen::Vector3d& next = advice.next_probe.source_point;
    std::printf("Touch %zu: %s\n", i + 1, advice.result.message.c_str());
    if (advice.has_pose()) std::printf("  next: %.0f %.0f %.0f\n", next.x(), next.y(), next.z());
  }
  if (!live.result().ok()) return 1;

  const posefit::UncertainPose T_robot_part = live.result().uncertain_pose().inverse();
  const Eigen::Vector3d origin = T_robot_part.pose.translation();
  std::printf("The part is at %.1f %.1f, to within %.1f mm.\n", origin.x(), origin.y(),
              T_robot_part.error_at({0, 0, 0}).radius_95);
  return 0;
} catch (const std::exception& error) {
  std::puts(error.what());
  return 2;
}
