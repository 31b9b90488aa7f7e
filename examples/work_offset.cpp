// From a touch probe's log and the part's STL to the work offset and rotation for LinuxCNC.
#include <cstdio>
#include <posefit/io.hpp>
#include <posefit/registration/locate.hpp>

int main() try {
  posefit::ModelOptions ball;
  ball.tip_radius = 1.5;
  const posefit::Model part(posefit::read_mesh("data/block.stl"), ball);
  posefit::LocateOptions options;
  options.up_to_symmetry = true;
  const posefit::Registration result =
      posefit::locate(part, posefit::read_points("data/block_probe_log.txt").points, options);
  std::printf("(%s)\n", result.message.c_str());
  if (!result.ok()) return 1;

  const posefit::Pose T_machine_part = result.T_target_source.inverse();
  const Eigen::Vector3d origin = T_machine_part.translation();
  const double turn = std::atan2(T_machine_part(1, 0), T_machine_part(0, 0));
  const double tilt =
      std::atan2(T_machine_part.linear().col(2).head<2>().norm(), T_machine_part(2, 2));
  std::printf("(A tilt of %.3f degrees is left)\n", posefit::degrees(tilt));
  std::printf("G10 L2 P1 X%.3f Y%.3f Z%.3f R%.3f\n", origin.x(), origin.y(), origin.z(),
              posefit::degrees(turn));
  return 0;
} catch (const std::exception& error) {
  std::puts(error.what());
  return 2;
}
