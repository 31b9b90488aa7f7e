#include "posefit/calibration/live_pivot.hpp"
#include "posefit/io/pose.hpp"
#include "posefit/probing/live.hpp"
#include "registration/fixtures.hpp"
#include "support/data.hpp"
#include "support/pointing.hpp"
#include "support/testing.hpp"

namespace posefit {

TEST(Touches, EachRestIsOneAveragedTouchAtAnyRateWhileThePointerPivots) {
  for (const double rate : {10.0, 60.0, 1000.0}) {
    Random random;
    sim::Hand hand(rate, random);
    hand.tip = {5, 0, -150};
    hand.jitter = 0.25;
    Points places;
    for (int i = 0; i < 40; ++i) {
      hand.touch(random.in_cube(100), 0.7);
      hand.touch(places.emplace_back(random.in_cube(100)), i % 2 == 0 ? 1.2 : 6);
    }
    const Points touches = sim::touches_in(hand.poses, {hand.tip});
    ASSERT_EQ(touches.size(), places.size()) << rate;
    for (std::size_t i = 0; i < places.size(); ++i)
      EXPECT_LT((touches[i] - places[i]).norm(), 5 * hand.jitter / std::sqrt(0.7 * rate));
    EXPECT_TRUE(sim::touches_in(hand.poses).empty()) << "the tool's origin does not stay put";
  }
}

TEST(Touches, AStalePoseAHiddenToolACreepAndAGlitchMakeNone) {
  Random random;
  sim::Hand hand(50, random);
  hand.touch({0, 0, 0}, 0.3);
  hand.freeze(5);
  hand.touch({50, 0, 0}, 0.6);
  hand.hide(1);
  hand.rest(0.6);
  hand.move_to({60, 0, 0}, 0.1);
  hand.move_to({80, 0, 0}, 8);
  EXPECT_TRUE(sim::touches_in(hand.poses).empty());

  hand.touch({0, 50, 0}, 2);
  hand.poses.back().pose(0, 3) += 30;
  hand.rest(2);
  hand.hide(-100);
  hand.rest(2);
  EXPECT_EQ(sim::touches_in(hand.poses).size(), 1U);
  hand.touch({0, 50, 0});
  EXPECT_EQ(sim::touches_in(hand.poses).size(), 2U);
  EXPECT_THROW(TouchDetector().add(NAN, Pose::Identity()), std::invalid_argument);
  EXPECT_THROW(TouchDetector({{0, 0, 0}, 0}), std::invalid_argument);
}

TEST(Touches, APointerThatLayThereFromTheStartMakesNoneUntilItIsTilted) {
  Random random;
  sim::Hand hand(50, random);
  hand.cone = 0;
  hand.rest(3);
  EXPECT_TRUE(sim::touches_in(hand.poses).empty());
  hand.cone = radians(5);
  hand.rest(1);
  EXPECT_EQ(sim::touches_in(hand.poses).size(), 1U);
  hand.cone = 0;
  for (int i = 0; i < 5; ++i) hand.touch(random.in_cube(100));
  EXPECT_EQ(sim::touches_in(hand.poses).size(), 6U) << "a steady hand's touches count";
}

TEST(Touches, FollowAMovingReferenceInEitherOrderAndNeedItFresh) {
  Random random;
  sim::Hand hand(40, random);
  for (int i = 0; i < 4; ++i) hand.touch({20.0 * i, 0, 0});
  const Points alone = sim::touches_in(hand.poses);
  const auto touches_with = [&](bool is_reference_first, std::size_t frozen_from) {
    TouchOptions options;
    options.has_reference = true;
    TouchDetector detector(options);
    Points touches;
    const auto keep = [&](const auto& touch) {
      touches.insert(touches.end(), touch ? 1 : 0, touch.value_or(options.tip));
    };
    for (std::size_t i = 0; i < hand.poses.size(); ++i) {
      const auto step = static_cast<double>(std::min(i, frozen_from));
      const Pose reference = make_pose(rotation_exp({0.01 * step, 0, 0}), {step, 0, -1500});
      const auto& [time, pose] = hand.poses[i];
      if (is_reference_first) keep(detector.add_reference(time, reference));
      keep(detector.add(time, reference * pose));
      if (!is_reference_first) keep(detector.add_reference(time, reference));
    }
    return touches;
  };
  for (const bool order : {true, false}) {
    const Points touches = touches_with(order, SIZE_MAX);
    ASSERT_EQ(touches.size(), 4U);
    EXPECT_LT((touches[3] - alone[3]).norm(), 1e-9);
    EXPECT_EQ(touches_with(order, hand.poses.size() / 2).size(), 2U);
  }
}

TEST(Touches, AnIdentityIsALostFrameAndRestartsNoDwell) {
  Random random;
  sim::Hand hand(30, random);
  for (int i = 0; i < 4; ++i) hand.touch({20.0 * i, 0, 0});
  TouchOptions options;
  options.has_reference = true;
  TouchDetector detector(options);
  Points touches;
  for (std::size_t i = 0; i < hand.poses.size(); ++i) {
    const auto& [time, pose] = hand.poses[i];
    const Pose reference =
        make_pose(Eigen::Matrix3d::Identity(), {0, 0, -1200 + 1e-3 * std::sin(i)});
    const bool is_hidden = 4 * i >= 3 * hand.poses.size();
    detector.add_reference(time, is_hidden || i % 15 == 7 ? Pose::Identity() : reference);
    if (const auto touch = detector.add(time, i % 15 == 0 ? Pose::Identity() : reference * pose))
      touches.push_back(*touch);
  }
  ASSERT_EQ(touches.size(), 3U);
  EXPECT_LT((touches[2] - Eigen::Vector3d(40, 0, 0)).norm(), 0.2);
  EXPECT_EQ(detector.visibility(), Visibility::reference_hidden);
}

TEST(Touches, ATraceRunsFromOneRestToTheNextOrToAQuickLift) {
  Random random;
  sim::Hand hand(100, random);
  for (const bool rests : {true, false}) {
    hand.touch({0, 0, 0});
    hand.move_to({52, 0, 0}, 2);
    if (rests) hand.rest(1.5);
    hand.move_to({52, 0, 100}, rests ? 2 : 0.2);
  }
  TouchOptions options;
  options.trace_spacing = 5;
  const Points points = sim::touches_in(hand.poses, options);
  EXPECT_NEAR(static_cast<double>(points.size()), 24, 3);
  EXPECT_LE(std::count_if(points.begin(), points.end(),
                          [](const Eigen::Vector3d& point) { return point.z() > 1; }),
            2);
}

TEST(Touches, APauseInTheAirBecomesAStray) {
  Random random;
  const Model model(read_mesh(sim::bundled("bunny.ply")));
  const Pose truth = read_pose(sim::bundled("bunny_probes_pose.txt"));
  sim::Hand hand(30, random);
  const Points places = read_points(sim::bundled("bunny_probes.csv")).points;
  for (std::size_t i = 0; i < places.size(); ++i) {
    if (i == 2) hand.touch(truth.inverse() * Eigen::Vector3d(0, 0, 70));
    hand.touch(places[i]);
  }
  LiveRegistration live(model);
  for (const Eigen::Vector3d& touch : sim::touches_in(hand.poses)) {
    const Registration& result = live.add(touch);
    EXPECT_TRUE(!result.ok() || moments(places).distance(result.T_target_source, truth) < 2);
  }
  EXPECT_TRUE(live.result().ok());
  EXPECT_EQ(live.result().outliers, std::vector<std::size_t>{2});
}

TEST(LiveRegistration, GoesOnAfterAPointThatThrows) {
  LiveRegistration live(sim::bunny());
  const Points places = read_points(sim::bundled("bunny_probes.csv")).points;
  for (std::size_t i = 0; i < places.size(); ++i) {
    // It is finite, but no longer so once it is turned.
    if (i == 10) {
      EXPECT_THROW(live.add(Eigen::Vector3d::Constant(9.9e99)), std::invalid_argument);
    }
    live.add(places[i]);
  }
  EXPECT_EQ(live.source().points, places);
  EXPECT_TRUE(live.result().ok());
}

TEST(LivePivot, ForgetsTheWayToTheHollowAndWaitsForAWideSwing) {
  Random random;
  sim::Hand hand(60, random);
  hand.tip = {5, 0, -150};
  for (int i = 0; i < 20; ++i) hand.move_to(random.in_cube(200), 1);
  hand.rest(6);
  const std::size_t narrow = hand.poses.size();
  hand.cone = radians(25);
  hand.rest(15);
  LivePivot live;
  std::size_t count = 0;
  for (; count < hand.poses.size() && !live.is_enough(); ++count)
    live.add(hand.poses[count].time, hand.poses[count].pose);
  EXPECT_GT(count, narrow);
  ASSERT_TRUE(live.is_enough()) << live.result().message;
  EXPECT_LT((live.result().tip - hand.tip).norm(), 0.3);
}

}  // namespace posefit
