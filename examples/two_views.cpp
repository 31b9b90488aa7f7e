// The pose between two views, and a point of the scene. Run it from the project's root.
#include <iostream>
#include <posefit/io.hpp>
#include <posefit/solvers/relative_pose.hpp>
#include <posefit/solvers/triangulation.hpp>

int main() try {
  const posefit::Camera camera = posefit::read_camera("data/camera.yml");
  const posefit::Table table = posefit::read_table("data/matches.csv", {"u1 v1 u2 v2"});
  posefit::Points2d first;
  posefit::Points2d second;
  for (std::size_t i = 0; i < table.size(); ++i) {
    first.emplace_back(table.row(i));
    second.emplace_back(table.row(i) + 2);
  }

  const auto result = posefit::relative_pose(camera, first, camera, second);
  std::cout << result.message << '\n';
  if (!result.ok()) return 1;
  const auto point = posefit::triangulate_optimally(
      result.T_first_second, camera.bearing(first[1]).value(), camera.bearing(second[1]).value());
  std::cout << "Match 1 lies at " << point.value().transpose() << ", in baselines\n";
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
