// Locates the bunny from 20 touched points. Run it from the project's root.
#include <iostream>
#include <posefit/io.hpp>
#include <posefit/registration/locate.hpp>

int main() try {
  const posefit::Model bunny(posefit::read_mesh("data/bunny.ply"));  // Prepare once.
  const auto result = posefit::locate(bunny, posefit::read_points("data/bunny_probes.csv"));
  std::cout << result.message << '\n';
  if (!result.ok()) return 1;

  const Eigen::Vector3d planned(-48, 15, 20);  // A point of the model, in mm.
  std::cout << "It lies at " << (result.T_target_source.inverse() * planned).transpose()
            << ", give or take " << std::sqrt(result.covariance.at(planned).trace()) << " mm\n";
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
