#include "posefit/io.hpp"
#include "registration/fixtures.hpp"
#include "support/testing.hpp"

namespace posefit {
namespace {

Mesh bunny_with_triangle(const Eigen::Vector3d& corner, double side) {
  Mesh mesh = read_mesh(sim::bundled("bunny.ply"));
  const auto first = static_cast<int>(mesh.vertices.size());
  mesh.vertices.insert(mesh.vertices.end(), {corner, corner + Eigen::Vector3d(side, 0, 0),
                                             corner + Eigen::Vector3d(0, side, 0)});
  mesh.triangles.push_back({first, first + 1, first + 2});
  return mesh;
}

}  // namespace

TEST(FarParts, ASpeckIsSolvedAroundOrRefusedByItsPlace) {
  const Points touches = read_points(sim::bundled("bunny_probes.csv")).points;
  const Pose truth = read_pose(sim::bundled("bunny_probes_pose.txt"));
  Mesh cloud = bunny_with_triangle({1e6, 0, 0}, 10);
  cloud.triangles.clear();
  for (const Mesh& mesh : {bunny_with_triangle({1e4, 0, 0}, 10), cloud}) {
    const Model model(mesh);
    EXPECT_LT(model.spread(), 1.1 * sim::bunny().spread());
    const Registration result = locate(model, touches);
    EXPECT_TRUE(result.ok());
    EXPECT_LT(moments(touches).distance(result.T_target_source, truth), 2);
  }
  for (const double distance : {1e5, 1e9})
    EXPECT_TRUE(sim::throws(
        [&] {
          return Model(bunny_with_triangle({0, distance, 0}, 1));
        },
        "far from the rest"));
}

TEST(FarParts, ASpikeAndAHugeBallAreRefusedButAWideFloorIsNot) {
  Mesh spiked = read_mesh(sim::bundled("bunny.ply"));
  spiked.vertices[100].x() = 1e5;
  EXPECT_TRUE(sim::throws([&] { return Model(spiked); }, "reaches to (100000, "));
  EXPECT_TRUE(sim::throws(
      [&] {
        return Model(sim::bunny().surface(), {1e9, {}});
      },
      "tip_radius is 1e+09"));
  EXPECT_GT(Model(bunny_with_triangle({-100, -100, -60}, 2e4)).spread(), 1e3);
}

}  // namespace posefit
