// Passes each struct that holds Eigen's types to the compiled search, or takes it back.
#include <iostream>

#include "posefit/io/geometry.hpp"
#include "posefit/io/pose.hpp"
#include "posefit/registration/locate.hpp"

int main() try {
  using namespace posefit;
  const std::string data = POSEFIT_SOURCE_DIR "/data/";
  const Mesh mesh = read_mesh(data + "bunny.ply");
  const Points points = read_points(data + "bunny_probes.csv").points;
  const Pose truth = read_pose(data + "bunny_probes_pose.txt");
  const Model model(CloudView(mesh.vertices), {0, Region::near(Surface(mesh), 5), 0});

  LocateOptions options;
  options.init = truth;
  options.range = PoseRange{0.5, 10};
  const Registration sure = locate(model, points, options);
  const Registration unsure = locate(model, PointsView(points[0].data(), 7));
  std::cout << sure.message << '\n' << unsure.message << '\n';
  const bool is_right =
      sure.ok() && moments(points).distance(sure.T_target_source, truth) < 1 &&
      sure.covariance.squared_distance(sure.T_target_source, truth) < 2 * kChiSquared6;
  const bool has_rivals =
      unsure.alternatives.size() > 1 && unsure.alternatives[1].pose.linear().isUnitary();
  return is_right && has_rivals ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
