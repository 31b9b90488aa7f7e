#include "posefit/probing/predicted_error.hpp"
#include "registration/fixtures.hpp"
#include "support/guided.hpp"
#include "support/pairs.hpp"

namespace posefit {

TEST(Trust, TheRegionAndTheRadiusHoldTheTruth) {
  Random random;
  const Eigen::Vector3d target(60, -20, 10);
  for (const bool is_given : {true, false}) {
    LocateOptions options;
    options.threads = 1;
    if (is_given) options.noise = sim::Protocol().sigma();
    std::array<int, 3> counts{};
    double squares = 0;
    double predicted_squares = 0;
    for (int i = 0; i < 200; ++i) {
      const sim::Trial trial = sim::trial_on(sim::bunny(), {}, random);
      const Registration result = locate(sim::bunny(), trial.source.points, options);
      const double error =
          (result.T_target_source * (trial.T_target_source.inverse() * target) - target).norm();
      counts[0] += result.ok();
      counts[1] += sim::covers(result, trial.T_target_source);
      counts[2] += error <= predicted_error(result, target).radius_95;
      squares += detail::square(sim::surface_error(sim::bunny(), trial, result.T_target_source));
      predicted_squares +=
          detail::square(predicted_error(result, sim::bunny().samples().points).rms);
    }
    EXPECT_GE(counts[0], 196);
    EXPECT_NEAR(counts[1], 188, 10);
    EXPECT_NEAR(counts[2], 190, 9);
    // With the noise unknown it allows for lasting errors, which this simulator lacks.
    EXPECT_NEAR(std::sqrt(predicted_squares / squares), is_given ? 1.05 : 1.2, 0.15);
  }
}

TEST(Trust, TheSurfaceErrorEqualsBruteForceAndCountsRivals) {
  const Points& surface = sim::bunny().samples().points;
  for (const std::size_t count : {7, 20}) {
    const Registration result =
        locate(sim::bunny(), sim::trial_on(sim::bunny(), {count}).source.points);
    double squares = 0;
    double worst = 0;
    for (const Eigen::Vector3d& point : surface) {
      const PredictedError error = predicted_error(result, point);
      squares += error.rms * error.rms / static_cast<double>(surface.size());
      worst = std::max(worst, error.radius_95);
    }
    const PredictedError whole = predicted_error(result, surface);
    EXPECT_NEAR(whole.rms / std::sqrt(squares), 1, 1e-9);
    EXPECT_NEAR(whole.radius_95 / worst, 1, count == 7 ? 0.3 : 0.01);
    EXPECT_EQ(whole.rms > 10, count == 7);
  }
}

TEST(Trust, WithFewPointsTheTruthIsAmongTheRivals) {
  Random random;
  int listed = 0;
  for (std::size_t i = 0; i < 40; ++i) {
    const sim::Trial trial = sim::trial_on(sim::bunny(), {7 + i % 2}, random);
    const Registration result = locate(sim::bunny(), trial.source.points);
    double best = trial.error(result.T_target_source);
    EXPECT_FALSE(result.ok() && best > 10);
    for (const Alternative& rival : result.alternatives)
      best = std::min(best, trial.error(rival.pose));
    listed += best < 5 ? 1 : 0;
  }
  EXPECT_GE(listed, 37);
}

TEST(BallTip, IsAsAccurateAsASharpOneWhicheverWayTheMeshIsWound) {
  const Mesh mesh = sim::protocol_mesh("bunny");
  Mesh inverted = mesh;
  for (Triangle& triangle : inverted.triangles) std::swap(triangle[0], triangle[1]);
  for (const double radius : {0.5, 3.0}) {
    const Model model(radius == 3 ? mesh : inverted, {radius, {}, 0});
    Random random;
    double errors = 0;
    for (int i = 0; i < 50; ++i) {
      const sim::Trial trial =
          sim::draw_ball_trial(sim::bunny().surface(), SurfaceSampler(mesh), {}, radius, random);
      errors += trial.error(locate(model, trial.source.points).T_target_source) / 50;
    }
    EXPECT_LT(errors, 0.42) << radius;
  }
}

TEST(Region, DecidesBetweenSymmetricPosesAndHoldsTheProbes) {
  const Mesh box = sim::box({20, 40, 60});
  const Region corner = Region::box({Eigen::Vector3d(-8, -15, 5), Eigen::Vector3d(11, 21, 31)});
  const Model reachable(box, {0, corner, 0});
  Random random;
  const Pose truth = sim::random_pose(random);
  Points touched;
  for (const Eigen::Vector3d& point : reachable.samples().points) {
    if (touched.size() < 25 && corner.contains(point)) touched.push_back(truth.inverse() * point);
  }
  EXPECT_EQ(locate(Model(box), touched).status, Status::ambiguous);
  const Registration result = locate(reachable, touched);
  EXPECT_TRUE(result.ok()) << result.message;
  EXPECT_LT(moments(touched).distance(result.T_target_source, truth), 1e-3);

  for (const Probe& probe : ProbePlanner(reachable).plan(12)) {
    EXPECT_TRUE(corner.contains(probe.point));
    const Eigen::Vector3d to_faces = Eigen::Vector3d(10, 20, 30) - probe.point.cwiseAbs();
    EXPECT_EQ((to_faces.array() < 0.3).count(), 1) << "it is on an edge";
    EXPECT_LT(probe.direction.dot(probe.point), -9);
  }
  EXPECT_TRUE(sim::throws([&] { Model(box, {0, Region::ball({0, 0, 500}, 5), 0}); }, "hardly any"));
}

TEST(ProbePlanner, PlannedPointsBeatRandomOnesMostOfAllAtTheTarget) {
  const Points target{{45, 45, 0}};
  const auto error_with = [&](const Points& points) {
    constexpr int kTrials = 60;
    Random random;
    double squares = 0;
    for (int trial = 0; trial < kTrials; ++trial) {
      Points touched = points;
      for (Eigen::Vector3d& point : touched) point += random.in_cube(0.5);
      squares +=
          (locate(sim::bunny(), touched).T_target_source * target[0] - target[0]).squaredNorm();
    }
    return std::sqrt(squares / kTrials);
  };
  const auto planned = [&](PointsView targets) {
    Points points;
    for (const Probe& probe : ProbePlanner(sim::bunny(), targets).plan(16))
      points.push_back(probe.point);
    return points;
  };
  const double general = error_with(planned({}));
  EXPECT_LT(general,
            0.85 * error_with(PointsView(sim::bunny().samples().points[0].data(), 16).copy()));
  EXPECT_LT(error_with(planned(target)), 0.9 * general);
}

TEST(ProbePlanner, FindsTheOneFeatureThatTellsRivalsApart) {
  Mesh mesh = sim::box({20, 40, 60});
  const Mesh boss = sim::box({12, 12, 12});
  for (const Triangle& t : boss.triangles) mesh.triangles.push_back({t[0] + 8, t[1] + 8, t[2] + 8});
  for (const Eigen::Vector3d& vertex : boss.vertices)
    mesh.vertices.emplace_back(vertex + Eigen::Vector3d(12, 10, 15));
  const Model model(mesh);
  Points touched;
  Random random;
  for (const Eigen::Vector3d& point : Surface(sim::box({20, 40, 60})).draw(30, random).points) {
    if (std::abs(point.x()) < 9.9 || std::abs(std::abs(point.y()) - 10) > 8 ||
        std::abs(std::abs(point.z()) - 15) > 8)
      touched.push_back(point);
  }
  const Registration result = locate(model, touched);
  ASSERT_EQ(result.status, Status::ambiguous);
  const NextProbe next = ProbePlanner(model).next(result, touched);
  EXPECT_TRUE(next.separates_rivals);
  EXPECT_GT(next.point.x(), 12);
  EXPECT_LT((result.T_target_source * next.source_point - next.point).norm(), 1e-9);
}

TEST(LiveRegistration, GuidedTouchesReachThePose) {
  Random random;
  const ProbePlanner planner(sim::bunny());
  int right = 0;
  for (int i = 0; i < 20; ++i) {
    const sim::Trial trial = sim::trial_on(sim::bunny(), {6}, random);
    const sim::User user = i % 2 == 0 ? sim::User::person : sim::User::robot;
    const Registration result =
        sim::probe_guided(sim::bunny(), planner, trial, 8, user, 0.5, random);
    right += result.ok() && sim::surface_error(sim::bunny(), trial, result.T_target_source) < 0.8;
  }
  EXPECT_GE(right, 18);
}

TEST(LiveRegistration, AmongManyPointsStaysWithinItsErrorBarAndSeesAStrayAtOnce) {
  const sim::Trial trial = sim::trial_on(sim::bunny(), {300});
  const Points& points = trial.source.points;
  LiveRegistration live(sim::bunny());
  EXPECT_TRUE(live.add_all(PointsView(points[0].data(), 60)).ok());
  for (std::size_t i = 60; i < points.size(); ++i) {
    const Registration& result = live.add(points[i]);
    ASSERT_EQ(result.residuals.size(), i + 1);
    ASSERT_NEAR(result.residuals[i],
                sim::bunny().surface().closest(result.to_target(points[i])).distance, 0.05);
  }
  const Registration batch = locate(sim::bunny(), points);
  EXPECT_TRUE(live.result().ok());
  EXPECT_LT(live.result().covariance.squared_distance(live.result().T_target_source,
                                                      batch.T_target_source),
            3);
  const Eigen::Vector3d stray = trial.T_target_source.inverse() * Eigen::Vector3d(70, 70, 70);
  EXPECT_EQ(live.add(stray).outliers, std::vector<std::size_t>{300});
  EXPECT_TRUE(live.undo().outliers.empty());
}

TEST(LiveRegistration, UndoesAndRefusesWithoutLosingAnything) {
  const sim::Trial trial = sim::trial_on(sim::bunny());
  LiveRegistration live(sim::bunny());
  EXPECT_EQ(live.undo().status, Status::too_few);
  for (const Eigen::Vector3d& point : trial.source.points) live.add(point);
  const Registration before = live.result();
  EXPECT_LT(trial.error(before.T_target_source), 1);

  EXPECT_EQ(live.add(trial.T_target_source.inverse() * Eigen::Vector3d(0, 0, 70)).outliers,
            std::vector<std::size_t>{20});
  live.undo();
  EXPECT_TRUE(sim::throws([&] { live.add({0, NAN, 0}); }, "point must be finite"));
  EXPECT_TRUE(sim::throws([&] { live.add({1, 2, 3}, {0, 0, 1}); }, "every point or with none"));
  EXPECT_EQ(live.source().points.size(), 20U);
  EXPECT_EQ(live.result().T_target_source.matrix(), before.T_target_source.matrix());
}

}  // namespace posefit
