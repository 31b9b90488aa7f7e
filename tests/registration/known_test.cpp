// Locks, priors, each point's own error, and checks.
#include "support/known.hpp"

#include "posefit/io/pose.hpp"
#include "posefit/registration/align.hpp"
#include "registration/fixtures.hpp"
#include "support/testing.hpp"

namespace posefit {
namespace {

const Model& resting_bunny() {
  static const Model model(sim::resting(sim::protocol_mesh("bunny")));
  return model;
}

/// In how many of so many trials `trial(random)` is true.
template <class Trial>
int count_of(int trials, const Trial& trial) {
  int count = 0;
  for (int i = 0; i < trials; ++i) {
    Random random(29, static_cast<std::uint64_t>(i));
    count += trial(random) ? 1 : 0;
  }
  return count;
}

sim::Trial bare_trial(Random& random, std::size_t count = 20, double amplitude = 0.5) {
  sim::Trial trial = sim::trial_on(sim::bunny(), {count, amplitude}, random);
  trial.source.normals.clear();
  return trial;
}

const sim::Knee& made_up_knee() {
  static const sim::Knee knee(read_mesh(sim::bundled("femur.ply")));
  return knee;
}

}  // namespace

TEST(Known, FourTouchesFindAPartOnATable) {
  EXPECT_GE(count_of(60,
                     [](Random& random) {
                       const sim::TableRobot robot(resting_bunny(), random);
                       const Registration result =
                           locate(resting_bunny(), robot.touches(4, random), sim::on_table());
                       const double error = sim::error_over(resting_bunny(), result.T_target_source,
                                                            robot.T_target_source);
                       EXPECT_NEAR(result.T_target_source(2, 2), 1, 1e-12);
                       EXPECT_NEAR(result.T_target_source(2, 3), 0, 1e-9);
                       EXPECT_FALSE(result.ok() && error > 10);
                       return result.ok() && error < 3;
                     }),
            45);
}

TEST(Known, TooLittleInformationIsNeverOk) {
  Random random;
  const Points points = sim::TableRobot(resting_bunny(), random).touches(3, random).points;
  const Status three = locate(resting_bunny(), points, sim::on_table()).status;
  EXPECT_TRUE(three == Status::ambiguous || three == Status::degenerate);
  const Registration two =
      locate(resting_bunny(), PointsView(points[0].data(), 2), sim::on_table());
  EXPECT_EQ(two.status, Status::too_few);
  EXPECT_TRUE(sim::contains(two.message, "needs 3")) << two.message;
}

TEST(Known, EachLockIsKeptAndItsRegionHolds) {
  for (const char* lock : {"rx,rz", "rx,ry,rz", "rx,ry,tx", "ty"}) {
    EXPECT_GE(count_of(40,
                       [&](Random& random) {
                         const sim::Trial trial = bare_trial(random);
                         LocateOptions options;
                         options.lock = lock;
                         options.init = trial.T_target_source;
                         const Registration result = locate(sim::bunny(), trial.source, options);
                         const Vector6d gap = motion_between(*options.init, result.T_target_source,
                                                             options.init->translation());
                         for (int axis = 0; axis < 6; ++axis)
                           EXPECT_EQ(std::abs(gap[axis]) < 1e-8, options.lock.holds(axis));
                         return result.ok() && sim::holds(result, trial.T_target_source);
                       }),
              35)
        << lock;
  }
}

TEST(Known, AWrongLockOrPriorIsNamed) {
  for (const double angle : {8, 50}) {
    EXPECT_GE(
        count_of(10,
                 [&](Random& random) {
                   const sim::Trial trial = bare_trial(random, 30);
                   const Pose tilted =
                       moved(trial.T_target_source, radians(angle) * Vector6d::Unit(0), {0, 0, 0});
                   LocateOptions locked;
                   locked.lock = "rx,ry";
                   locked.init = tilted;
                   LocateOptions believed;
                   believed.prior = {tilted, {{0, 0, 0}, 1e-4 * Matrix6d::Identity()}};
                   return locate(sim::bunny(), trial.source, locked).reason == Reason::wrong_lock &&
                          locate(sim::bunny(), trial.source, believed).reason ==
                              Reason::wrong_prior;
                 }),
        9)
        << angle;
  }
}

TEST(Known, AnEarlierResultAsThePriorIsNearlyAsGoodAsItsPoints) {
  double apart = 0;
  double alone = 0;
  EXPECT_GE(count_of(30,
                     [&](Random& random) {
                       const sim::Trial trial = bare_trial(random, 40);
                       const Points& points = trial.source.points;
                       LocateOptions options;
                       options.prior =
                           locate(sim::bunny(), PointsView(points[0].data(), 20)).uncertain_pose();
                       const Registration result =
                           locate(sim::bunny(), PointsView(points[20].data(), 20), options);
                       apart += trial.error(result.T_target_source);
                       alone += trial.error(options.prior->pose);
                       return result.ok() && sim::holds(result, trial.T_target_source);
                     }),
            27);
  EXPECT_LT(apart, 0.8 * alone);
}

TEST(Known, OnlyTheSymmetriesThatKeepALockCount) {
  const Model block(sim::resting(read_mesh(sim::bundled("block.stl"))));
  Random random;
  const Cloud touches = sim::TableRobot(block, random).touches(30, random);
  const Registration result = locate(block, touches, sim::on_table());
  EXPECT_EQ(block.symmetry().motions.size(), 3U);
  EXPECT_EQ(result.reason, Reason::symmetric_model) << result.message;
  ASSERT_EQ(result.alternatives.size(), 1U);
  EXPECT_NEAR(result.alternatives[0].pose(2, 2), 1, 1e-4);
}

TEST(Known, ThePlannerKeepsClearOfTheTable) {
  const ProbePlanner planner(resting_bunny());
  const auto is_clear = [](const Probe& probe) {
    return probe.point.z() > 1 && probe.direction.z() <= 0;
  };
  const std::vector<Probe> free = planner.plan(40);
  const std::vector<Probe> locked = planner.plan(40, "rx,ry,tz");
  EXPECT_FALSE(std::all_of(free.begin(), free.end(), is_clear));
  EXPECT_TRUE(std::all_of(locked.begin(), locked.end(), is_clear));
  Random random;
  const sim::TableRobot robot(resting_bunny(), random);
  LiveRegistration live(resting_bunny(), sim::on_table());
  for (int i = 0; i < 25; ++i) {
    EXPECT_TRUE(
        is_clear(planner.next(live.result(), live.source().points, live.source().directions)))
        << i;
    live.add_touch(robot.touch_at_random(random));
  }
}

TEST(Known, EachPointCountsByItsOwnNoise) {
  for (const bool as_matrices : {false, true}) {
    double weighted = 0;
    double plain = 0;
    EXPECT_GE(
        count_of(40,
                 [&](Random& random) {
                   sim::Trial trial = bare_trial(random, 40, 0);
                   PointQuality& quality = trial.source.quality;
                   for (std::size_t i = 0; i < 40; ++i) {
                     const double sigma = i % 2 == 0 ? 0.1 : 0.8;
                     const Eigen::Vector3d sigmas = as_matrices ? Eigen::Vector3d(0.05, 0.05, 1)
                                                                : Eigen::Vector3d::Constant(sigma);
                     trial.source.points[i] += sigmas.cwiseProduct(random.normal_vector());
                     if (as_matrices)
                       quality.covariances.emplace_back(sigmas.cwiseAbs2().asDiagonal());
                     if (!as_matrices) quality.noise.push_back(sigma);
                   }
                   const Registration result = locate(sim::bunny(), trial.source);
                   weighted += trial.error(result.T_target_source);
                   plain += trial.error(locate(sim::bunny(), trial.source.points).T_target_source);
                   return result.ok() && sim::holds(result, trial.T_target_source);
                 }),
        33)
        << as_matrices;
    EXPECT_LT(weighted, 0.75 * plain) << as_matrices;
  }
}

TEST(Known, KnownAndLearnedStandoffsAreTakenOff) {
  Random random;
  sim::Trial trial = sim::trial_on(sim::bunny(), {60, 0.1}, random);
  PointQuality quality;
  for (std::size_t i = 0; i < 60; ++i) {
    quality.standoffs.push_back(0.8 * static_cast<double>(i % 3));
    quality.groups.push_back(std::to_string(i % 3));
    trial.source.points[i] += quality.standoffs[i] * trial.source.normals[i];
  }
  Cloud known{trial.source.points, {}, {}, {{}, {}, quality.standoffs}};
  const Registration stated = locate(sim::bunny(), known);
  EXPECT_TRUE(stated.ok() && trial.error(stated.T_target_source) < 0.1 && stated.rms < 0.1)
      << stated.message;

  known.quality = {{}, {}, {}, quality.groups};
  const Registration learned = locate(sim::bunny(), known);
  EXPECT_TRUE(learned.ok() && trial.error(learned.T_target_source) < 0.2) << learned.message;
  ASSERT_EQ(learned.group_standoffs.size(), 3U);
  for (const auto& [group, standoff] : learned.group_standoffs)
    EXPECT_NEAR(standoff, 0.8 * std::stod(group), 0.1);

  known.quality.noise = {1};
  EXPECT_TRUE(sim::throws([&] { return locate(sim::bunny(), known); }, "noise"));
}

TEST(Known, AStatedHipCentreIsBelievedOnAWornKnee) {
  const sim::Knee& knee = made_up_knee();
  for (const auto& [bare, has_groups] : {std::pair(0U, false), {10U, true}, {10U, false}}) {
    EXPECT_GE(count_of(20,
                       [&, bare = bare, has_groups = has_groups](Random& random) {
                         sim::Trial trial = knee.touch(30, bare, random);
                         if (!has_groups) trial.source.quality = {};
                         const Registration result =
                             locate(knee.model, trial.source, knee.with_hip(trial, random));
                         const auto [varus, depth] = knee.errors(trial, result.T_target_source);
                         return result.ok() && std::abs(varus) < 0.6 &&
                                (!has_groups || std::abs(depth) < 0.7) &&
                                sim::holds(result, trial.T_target_source);
                       }),
              16)
        << bare << has_groups;
  }
}

TEST(Known, AnglesAndDepthsHoldAndAreWhatThePlannerLowers) {
  const Points target{{0, 40, 0}};
  const Points direction{{0, 2, 0}};
  int depths = 0;
  const int angles = count_of(100, [&](Random& random) {
    const sim::Trial trial = bare_trial(random, 60);
    const Registration result = locate(sim::bunny(), trial.source);
    const TargetError error = target_errors(result, target, direction)[0];
    const Pose miss = trial.T_target_source * result.T_target_source.inverse();
    depths += std::abs((miss * target[0] - target[0]).y()) <
                      error.depth.value_or(PredictedError()).radius_95
                  ? 1
                  : 0;
    return std::acos(std::min(miss(1, 1), 1.0)) < error.angle.value_or(PredictedError()).radius_95;
  });
  EXPECT_TRUE(angles >= 90 && angles < 100 && depths >= 90) << angles << ' ' << depths;

  // For each tolerance, the variances of the depth and of the angle after ten guided touches.
  const auto variances = [&](const GuideOptions& job) {
    const ProbeGuide guide(sim::bunny(), job);
    Registration result;
    static_cast<Verdict&>(result) = {Status::ok, ""};
    result.noise = 1;
    result.covariance = {target[0], Matrix6d::Identity()};
    Matrix6d& covariance = result.covariance.matrix;
    NormalEquations<6> equations;
    equations.hessian = Matrix6d::Identity();
    for (Points touched; touched.size() < 10;) {
      const Probe probe = guide.advise(result, touched).next_probe;
      touched.push_back(probe.point);
      equations.add(detail::plane_jacobian(probe.point - target[0], probe.direction), 0, 1);
      covariance = detail::Cholesky<6>(equations.hessian).inverse();
    }
    return std::array{covariance(4, 4), covariance(0, 0) + covariance(2, 2)};
  };
  const auto for_angle = variances({target, {}, direction, 0.01, {}});
  const auto for_depth = variances({target, {}, direction, {}, 0.5});
  EXPECT_LT(for_depth[0], for_angle[0]);
  EXPECT_LT(for_angle[1], for_depth[1]);
}

TEST(Known, ACheckSeesAShiftAndSeldomCriesWolf) {
  for (const double shift : {0, 2}) {
    const int failed = count_of(100, [&](Random& random) {
      const sim::Trial trial = sim::trial_on(sim::bunny(), {21}, random);
      const Points& points = trial.source.points;
      const Registration result = locate(sim::bunny(), PointsView(points[0].data(), 20));
      const Points touch{points[20] + shift * trial.source.normals[20]};
      return checked(sim::bunny(), result, touch).reason == Reason::failed_check;
    });
    EXPECT_TRUE(shift == 0 ? failed <= 5 : failed >= 92) << failed;
  }
}

TEST(Known, ALiveCheckLeavesThePointsAlone) {
  Random random;
  const sim::Trial trial = sim::trial_on(sim::bunny(), {21}, random);
  LiveRegistration live(sim::bunny());
  for (std::size_t i = 0; i < 20; ++i) live.add(trial.source.points[i]);
  EXPECT_TRUE(live.check({trial.source.points[20]}).ok());
  EXPECT_EQ(live.check({trial.source.points[20] + 4 * trial.source.normals[20]}).reason,
            Reason::failed_check);
  EXPECT_TRUE(live.undo().ok() && live.result().checks.empty());
  EXPECT_EQ(live.source().points.size(), 20U);

  const Landmarks landmarks{{{0, 0, 0}, {0, 0, 5}},
                            Points(2, trial.T_target_source.inverse().translation()),
                            {},
                            {0.3, 0.3}};
  const std::vector<Check> checks =
      checked(sim::bunny(), live.result(), Points(), landmarks).checks;
  EXPECT_TRUE(checks.size() == 2 && checks[0].ok() && !checks[1].ok());
}

TEST(Known, TheTipsErrorReachesTheErrorBar) {
  LocateOptions options;
  options.tip_covariance = Eigen::Vector3d(0.01, 0.01, 0.25).asDiagonal();
  int without = 0;
  const int with = count_of(60, [&](Random& random) {
    sim::Trial trial = bare_trial(random, 40, 0.2);
    const Eigen::Vector3d miss =
        Eigen::Vector3d(0.1, 0.1, 0.5).cwiseProduct(random.normal_vector());
    for (Eigen::Vector3d& point : trial.source.points) {
      trial.source.quality.tool_rotations.push_back(rotation_exp(random.in_ball(0.4)));
      point += trial.source.quality.tool_rotations.back() * miss;
    }
    without += sim::holds(locate(sim::bunny(), trial.source), trial.T_target_source) ? 1 : 0;
    return sim::holds(locate(sim::bunny(), trial.source, options), trial.T_target_source);
  });
  EXPECT_GE(with, 54);
  EXPECT_LE(without, 40);
}

TEST(Known, AlignKeepsTestsAndUsesALock) {
  const Points first = read_points(sim::bundled("bunny_scan_1.ply")).points;
  const Points second = read_points(sim::bundled("bunny_scan_2.ply")).points;
  const Pose truth = read_pose(sim::bundled("bunny_scan_pose.txt"));
  AlignOptions options;
  options.global = true;
  options.lock = "rx,ry,tz";
  options.init = make_pose(rotation_exp({0, 0, 2}), {40, 0, 0}) * truth;
  const Alignment result = align(first, second, options);
  EXPECT_TRUE(result.ok()) << result.message;
  EXPECT_LT(moments(second).distance(result.T_target_source, truth), 0.1);
  EXPECT_LT((result.T_target_source.matrix() - truth.matrix()).row(2).norm(), 1e-8);
  options.init = make_pose(rotation_exp({radians(5), 0, 0}), {0, 0, 0}) * truth;
  EXPECT_EQ(align(first, second, options).reason, Reason::wrong_lock);

  // A floor fixes the height and the tilt, and the lock or the prior does the rest.
  Random random;
  Points floor(4000);
  Points lifted(4000);
  for (std::size_t i = 0; i < floor.size(); ++i) {
    floor[i] = random.in_cube(50).cwiseProduct(Eigen::Vector3d(1, 1, 1e-3));
    lifted[i] =
        random.in_cube(50).cwiseProduct(Eigen::Vector3d(1, 1, 1e-3)) + Eigen::Vector3d(0, 0, 1);
  }
  options = {};
  options.lock = "tx,ty";
  EXPECT_EQ(align(floor, lifted, options).free_motions.size(), 1U);
  options.lock = "rx,ry,rz,tx,ty";
  const Alignment dropped = align(floor, lifted, options);
  EXPECT_TRUE(dropped.ok()) << dropped.message;
  EXPECT_NEAR(dropped.T_target_source(2, 3), -1, 0.01);
}

TEST(Known, TheNextProbeLeavesTwoFacesThatCannotTellAStandoffFromAShift) {
  const Model block(read_mesh(sim::bundled("block.stl")));
  Cloud touches;
  for (int i = 1; i <= 6; ++i) {
    touches.points.insert(touches.points.end(), {{0, 7.0 * i, -10}, {11.0 * i, 50, -10}});
    touches.directions.insert(touches.directions.end(), {{1, 0, 0}, {0, -1, 0}});
  }
  LocateOptions options = sim::on_table();
  options.noise = 0.1;
  options.init = Pose::Identity();
  options.range = {radians(20), 20};
  const Registration result = locate(block, touches, options);
  ASSERT_TRUE(result.ok()) << result.message;
  const Eigen::Vector3d next =
      ProbePlanner(block).next(result, touches.points, touches.directions).point;
  EXPECT_TRUE(next.x() > 0.01 && next.y() < 49.99) << next.transpose();
}

}  // namespace posefit
