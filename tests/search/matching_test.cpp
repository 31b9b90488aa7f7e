#include <map>

#include "posefit/geometry/decimation.hpp"
#include "posefit/registration/icp/matching.hpp"
#include "posefit/search/surface.hpp"
#include "support/shapes.hpp"
#include "support/simd_targets.hpp"
#include "support/testing.hpp"
#include "support/walls.hpp"

namespace posefit {

TEST(MostLikelyPoint, EqualsBruteForceOnAMeshAndACloud) {
  const Mesh mesh = decimate(sim::protocol_mesh("bunny"), 1500);
  std::vector<SurfaceIndex> singles;
  for (std::size_t t = 0; t < mesh.triangles.size(); ++t) {
    singles.emplace_back(
        Mesh{{mesh.corner(t, 0), mesh.corner(t, 1), mesh.corner(t, 2)}, {{0, 1, 2}}});
  }
  Random random;
  const Surface surface(mesh);
  const Cloud samples = surface.draw(1500, random);
  const Surface cloud(samples);
  sim::for_each_simd_target([&](const std::string& name) {
    for (int trial = 0; trial < 100; ++trial) {
      const Eigen::Vector3d query = random.in_cube(60);
      const NormalPreference wanted{random.direction(), std::pow(10.0, trial % 7 - 1),
                                    trial % 2 == 0};
      const auto cost = [&](const Eigen::Vector3d& point, const Eigen::Vector3d& normal) {
        return (point - query).squaredNorm() + wanted.penalty(normal);
      };
      double on_mesh = INFINITY;
      double on_cloud = INFINITY;
      for (std::size_t i = 0; i < singles.size(); ++i) {
        on_mesh = std::min(on_mesh,
                           cost(singles[i].closest(query).point, mesh.area_vector(i).normalized()));
      }
      for (std::size_t i = 0; i < 1500; ++i)
        on_cloud = std::min(on_cloud, cost(samples.points[i], samples.normals[i]));
      const Contact first = surface.most_likely(query, wanted);
      const Contact second = cloud.most_likely(query, wanted);
      ASSERT_NEAR(cost(first.point, first.normal), on_mesh, 1e-8) << name;
      ASSERT_NEAR(cost(second.point, second.normal), on_cloud, 1e-8);
    }
  });
}

double least_distance(PointsView points, const Eigen::Vector3d& query) {
  double least = HUGE_VAL;
  for (std::size_t i = 0; i < points.size(); ++i)
    least = std::min(least, (points[i] - query).norm());
  return least;
}

TEST(NearestToEach, EqualsBruteForceForDenseSparseAndFarQueries) {
  Random random;
  const Surface sphere(sim::sphere(30, 20));
  for (const std::size_t size : {1, 5, 2000}) {
    const PointIndex index(sphere.draw(size, random).points);
    Points queries = sphere.draw(2000, random).points;
    for (std::size_t i = 0; i < 1000; ++i) queries[i] = random.in_cube(i < 300 ? 1 : 100);
    queries.push_back(index.points()[0]);
    sim::for_each_simd_target([&](const std::string& name) {
      const std::vector<Neighbour> found = index.nearest_to_each(queries, 2);
      for (std::size_t i = 0; i < queries.size(); ++i) {
        const double least = least_distance(index.points(), queries[i]);
        ASSERT_NEAR((index.points()[found[i].index] - queries[i]).norm(), least, 1e-12) << name;
        ASSERT_NEAR(std::sqrt(found[i].squared_distance), least, 1e-12);
      }
    });
  }
  EXPECT_TRUE(sim::throws(
      [] {
        PointIndex(Points()).nearest_to_each(Points{{0, 0, 0}});
      },
      "no nearest"));
}

TEST(ClosestMatching, EqualsBruteForceAsThePoseSlowsDownAndTheGateChanges) {
  Random random;
  const Surface sphere(sim::sphere(30, 20));
  const Surface cloud(sphere.draw(1500, random));
  IcpState state(cloud, sphere.draw(600, random).points, {});
  ClosestMatching match;
  for (int round = 0; round < 40; ++round) {
    const double gate = state.options.max_distance = round % 7 < 4 ? 1.5 : HUGE_VAL;
    state.pose.translation() += 3 * std::pow(0.7, round % 15) * random.direction();
    match(state);
    for (std::size_t i = 0; i < state.matches.size(); ++i) {
      const Eigen::Vector3d query = state.pose * state.source.points[i];
      const double least = least_distance(cloud.discs().points, query);
      ASSERT_NEAR(state.matches[i].distance, (state.matches[i].point - query).norm(), 1e-12);
      ASSERT_TRUE(state.matches[i].distance < least + 1e-12 || least > gate) << round;
    }
  }
}

TEST(DistinctRows, AreInTheOrderOfTheirCoordinatesAlsoBesideAFarPoint) {
  Random random;
  Points points;
  for (int i = 0; i < 3000; ++i) points.emplace_back(random.in_cube(6).array().round());
  for (const double far : {7.0, -1e300}) {
    points.emplace_back(far, 0, 0);
    std::map<std::array<double, 3>, std::size_t> firsts;
    for (std::size_t i = 0; i < points.size(); ++i)
      firsts.try_emplace({points[i].x(), points[i].y(), points[i].z()}, i);
    std::vector<std::size_t> rows;
    rows.reserve(firsts.size());
    for (const auto& entry : firsts) rows.push_back(entry.second);
    EXPECT_EQ(detail::DistinctRows(points).rows, rows);
  }
}

TEST(Decimate, KeepsBothSidesOfALargeThinShell) {
  const Mesh outer = sim::sphere(30, 360);
  const Mesh shell = sim::joined(outer, sim::backing_of(outer, 0.2));
  ASSERT_GT(shell.triangles.size(), 240000U);
  const Mesh coarse = decimate(shell, 20000);
  EXPECT_NEAR(coarse.triangles.size(), 20000, 1000);
  std::array<double, 2> areas{};
  for (std::size_t t = 0; t < coarse.triangles.size(); ++t) {
    const bool is_outer = coarse.corner(t, 0).norm() > 29.9;
    ASSERT_EQ(coarse.corner(t, 1).norm() > 29.9, is_outer);
    areas[is_outer ? 0 : 1] += coarse.area_vector(t).norm();
  }
  EXPECT_NEAR(areas[0] / (4 * kPi * 900), 1, 0.03);
  EXPECT_NEAR(areas[1] / (4 * kPi * 900), 1, 0.03);
}

TEST(Decimate, StaysCloseToTheSurfaceAlsoFromLooseTriangles) {
  const Mesh bunny = sim::protocol_mesh("bunny");
  Mesh loose;
  for (int corner = 0; corner < 3 * static_cast<int>(bunny.triangles.size()); ++corner) {
    loose.vertices.push_back(bunny.corner(corner / 3, corner % 3));
    if (corner % 3 == 2) loose.triangles.push_back({corner - 2, corner - 1, corner});
  }
  const Mesh coarse = decimate(loose, 500);
  EXPECT_NEAR(coarse.triangles.size(), 490, 10);
  EXPECT_LT(sim::residual(Surface(coarse), bunny.vertices, Pose::Identity()), 1);
}

}  // namespace posefit
