#include "posefit/solvers/essential.hpp"
#include "posefit/solvers/p3p.hpp"
#include "posefit/solvers/pnp.hpp"
#include "posefit/solvers/triangulation.hpp"
#include "support/simd_targets.hpp"
#include "support/testing.hpp"
#include "support/views.hpp"

namespace posefit {

TEST(P3p, FindsTheTruthAndOnlyTruePosesOnEveryTarget) {
  Random random;
  sim::for_each_simd_target([&](const std::string& name) {
    std::array<int, 2> missed{};
    for (int i = 0; i < 20000; ++i) {
      const sim::MinimalProblem<3> problem(random);
      for (const int k : {0, 1}) {
        const auto poses = (k == 0 ? p3p : p3p_grunert)(problem.points, problem.bearings);
        missed[k] += sim::least_pose_error(poses, problem.pose) > 1e-6;
        for (const Pose& pose : poses) {
          ASSERT_LT(((pose * problem.points[i % 3]).normalized() - problem.bearings[i % 3]).norm(),
                    1e-6);
          ASSERT_TRUE(pose.linear().isUnitary(1e-5));
        }
      }
    }
    EXPECT_LE(missed[0], 1) << name;
    EXPECT_LE(missed[1], 20) << name;
  });
}

TEST(P3p, FindsTheDoubleRootsOfSymmetricLayouts) {
  const double h = std::sqrt(3.0);
  const std::vector<ThreeVectors> layouts{{{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}},
                                          {{{0, 0, 0}, {3, 0, 0}, {0, 4, 0}}},
                                          {{{-1, 0, 0}, {1, 0, 0}, {0, 3, 0}}},
                                          {{{-1, 0, 0}, {1, 0, 0}, {0, 0.5, 0}}},
                                          {{{-1, 0, 0}, {1, 0, 0}, {0, h, 0}}}};
  Random random;
  for (ThreeVectors world : layouts) {
    for (int order = 0; order < 6; ++order) {
      std::swap(world[0], world[1 + order % 2]);
      for (const Eigen::Vector3d& foot :
           {world[0], world[1], world[2], Eigen::Vector3d((world[0] + world[1]) / 2),
            Eigen::Vector3d((world[0] + world[1] + world[2]) / 3), Eigen::Vector3d(0, 0.2, 0)}) {
        for (const double height : {0.5, 1.0, 2.0, 5.0, 10.0}) {
          for (const Eigen::Matrix3d& rotation :
               {Eigen::Matrix3d(Eigen::Vector3d(1, -1, -1).asDiagonal()),
                random.rotation().toRotationMatrix()}) {
            const Pose truth =
                make_pose(rotation, -rotation * (foot + height * Eigen::Vector3d::UnitZ()));
            const ThreeVectors bearings{truth * world[0], truth * world[1], truth * world[2]};
            ASSERT_LT(sim::least_pose_error(p3p(world, bearings), truth), 1e-6)
                << world[2].transpose() << " from " << foot.transpose() << " " << height;
            ASSERT_LT(sim::least_pose_error(p3p_grunert(world, bearings), truth), 2e-3)
                << world[2].transpose() << " from " << foot.transpose() << " " << height;
          }
        }
      }
    }
  }
  const ThreeVectors line{{{0, 0, 1}, {1, 0, 1}, {2, 0, 1}}};
  EXPECT_TRUE(p3p(line, line).empty());
  EXPECT_TRUE(sim::throws(
      [&] {
        (void)p3p({{{0, 0, NAN}, {1, 0, 1}, {2, 1, 1}}}, line);
      },
      "world[0]"));
}

TEST(FivePoint, FindsTheTrueMatrixOnEveryTarget) {
  Random random;
  sim::for_each_simd_target([&](const std::string& name) {
    int missed = 0;
    for (int i = 0; i < 4000; ++i) {
      const sim::MinimalProblem<5> problem(random);
      const auto found = five_point(problem.bearings, problem.other_bearings);
      missed += sim::least_essential_error(found, problem.pose) > 1e-6;
      for (const Eigen::Matrix3d& e : found) {
        ASSERT_LT(std::abs(problem.bearings[i % 5].dot(e * problem.other_bearings[i % 5])), 1e-12);
        ASSERT_LT((e * e.transpose() * e - e).norm(), 1e-7);
      }
    }
    EXPECT_LE(missed, 20) << name;
  });
}

TEST(EightPoint, GivesThePoseByCheiralityAndRefusesAPlane) {
  Random random;
  sim::Scene scene{30, 0, 0};
  for (int i = 0; i < 20; ++i) {
    scene.is_planar = i % 4 == 0;
    const sim::Matches matches = sim::draw_matches(scene, random);
    const Points first = sim::bearings_of(scene.camera, matches.first);
    const Points second = sim::bearings_of(scene.camera, matches.second);
    const std::optional<Eigen::Matrix3d> essential = eight_point(first, second);
    ASSERT_EQ(essential.has_value(), !scene.is_planar);
    if (essential) {
      EXPECT_LT(
          sim::pose_gap(pose_from_essential(-3 * *essential, first, second).value(), matches.pose),
          1e-8);
    }
  }
}

TEST(Pnp, BothSolversAreExactAtHalfTurnsAndOnBoards) {
  Random random;
  for (int i = 0; i < 60; ++i) {
    const std::array rotations{random.rotation().toRotationMatrix(),
                               rotation_exp(kPi * random.direction()),
                               Eigen::Matrix3d(Eigen::Vector3d(1, -1, -1).asDiagonal())};
    const Pose truth = make_pose(rotations[i % 3], {0, 0, 5});
    Points world(4 + i % 5);
    for (Eigen::Vector3d& point : world)
      point = random.in_cube(1).cwiseProduct(Eigen::Vector3d(1, 1, i % 2));
    if (i % 12 == 2) world = {{-1, -1, 0}, {1, -1, 0}, {1, 1, 0}, {-1, 1, 0}};
    for (const auto solver : {sqpnp, dls}) {
      EXPECT_LT(sim::pose_gap(solver(world, transformed(truth, world)).at(0), truth), 1e-6) << i;
    }
  }
  EXPECT_TRUE(sqpnp(Points(5, {1, 2, 3}), Points(5, {0, 0, 1})).empty());
}

TEST(Pnp, SqpnpFindsTheMinimumThatDlsFindsAmongAllStationaryPoints) {
  Random random;
  for (std::size_t i = 0; i < 60; ++i) {
    sim::Scene scene{4 + i % 6, 0, 5};
    scene.is_planar = i % 2 == 0;
    const sim::Matches matches = sim::draw_matches(scene, random);
    const Points bearings = sim::bearings_of(scene.camera, matches.first);
    EXPECT_LT(
        sim::pose_gap(sqpnp(matches.world, bearings).at(0), dls(matches.world, bearings).at(0)),
        1e-3)
        << i;
  }
}

TEST(Triangulation, TheClosedFormsAreExactAndTheOptimalOneIsOptimal) {
  Random random;
  const Pose pose = make_pose(rotation_exp({0.1, -0.2, 0}), {1, 0.2, 0.1});
  const Eigen::Vector3d point(0.5, -1, 6);
  EXPECT_LT((*triangulate_on_first_ray(pose, point, pose.inverse() * point) - point).norm(), 1e-12);
  EXPECT_FALSE(triangulate_optimally(pose, -point, -(pose.inverse() * point)));
  const Points seen{point + 0.02 * random.normal_vector(),
                    pose.inverse() * point + 0.02 * random.normal_vector()};
  EXPECT_LT((*triangulate_optimally(pose, seen[0], seen[1]) -
             triangulate({Pose::Identity(), pose.inverse()}, seen).point)
                .norm(),
            1e-5);
  EXPECT_EQ(triangulate({pose, pose}, Points(2, point)).status, Status::degenerate);
}

TEST(Triangulation, ItsRegionHoldsTheTruth) {
  Random random;
  EXPECT_TRUE(sim::holds_95_percent([&] {
    const Eigen::Vector3d point = random.in_cube(1);
    std::vector<Pose> poses;
    Points bearings;
    for (int view = 0; view < 4; ++view) {
      poses.push_back(make_pose(random.rotation().toRotationMatrix(), {0, 0, 6}));
      bearings.emplace_back((poses.back() * point).normalized() + 0.002 * random.normal_vector());
    }
    const Triangulation result = triangulate(poses, bearings);
    return result.ok() &&
           (result.point - point).dot(result.covariance.inverse() * (result.point - point)) <
               kChiSquared3;
  }));
}

}  // namespace posefit
