#include "posefit/calibration/hand_eye.hpp"

#include "support/testing.hpp"

namespace posefit {
namespace {

Pose jittered(const Pose& pose, double angle, double distance, Random& random) {
  Vector6d error;
  error << angle * random.normal_vector(), distance * random.normal_vector();
  return moved(pose, error, pose.translation());
}

struct Rig {
  Pose x;
  Pose y;
  std::vector<Pose> hands;
  std::vector<Pose> cameras;

  /// `turn()` gives each of 15 stations' rotation vectors.
  template <class Turn>
  Rig(Random& random, double noise, const Turn& turn)
      : x(sim::random_pose(random, 100)), y(sim::random_pose(random)) {
    const Eigen::Matrix3d rest = random.rotation().toRotationMatrix();
    for (int i = 0; i < 15; ++i) {
      const Eigen::Matrix3d rotation =
          rest * rotation_exp(i == 0 ? Eigen::Vector3d(0, 0, 0) : turn());
      hands.push_back(make_pose(rotation, random.in_cube(200)));
      cameras.push_back(jittered(y.inverse() * hands.back() * x, 0.002 * noise, noise, random));
    }
  }

  HandEyeCalibration solve() const { return calibrate_hand_eye(hands, cameras); }
};

}  // namespace

TEST(HandEye, IsExactForTinyMotionsAndNearHalfTurns) {
  Random random;
  for (const double angle : {0.01, 30.0, 179.9}) {
    const Rig rig(random, 0,
                  [&]() -> Eigen::Vector3d { return radians(angle) * random.direction(); });
    const HandEyeCalibration result = rig.solve();
    EXPECT_TRUE(result.ok()) << angle << result.message;
    EXPECT_LT(
        sim::pose_gap(result.T_hand_camera, rig.x) + sim::pose_gap(result.T_base_pattern, rig.y),
        1e-4)
        << angle;
  }
}

TEST(HandEye, ItsRegionsHoldTheTruthWithOneCorruptPoseLeftOut) {
  Random random;
  std::array<int, 3> counts{};
  for (int i = 0; i < 300; ++i) {
    Rig rig(random, 1, [&] { return random.in_cube(0.6); });
    rig.cameras[6] = jittered(rig.cameras[6], 0.3, 100, random);
    const HandEyeCalibration result = rig.solve();
    counts[0] += result.ok() && result.outliers == std::vector<std::size_t>{6};
    counts[1] += result.covariance.squared_distance(result.T_hand_camera, rig.x) < kChiSquared6;
    counts[2] +=
        result.pattern_covariance.squared_distance(result.T_base_pattern, rig.y) < kChiSquared6;
  }
  EXPECT_GE(counts[0], 297);
  EXPECT_NEAR(counts[1], 285, 12);
  EXPECT_NEAR(counts[2], 285, 12);
}

TEST(HandEye, NamesTheUnseenOffsetAndAnInvertedTrack) {
  Random random;
  for (const double noise : {0.0, 0.5}) {
    const Rig flat(random, noise, [&] { return Eigen::Vector3d(0, random.uniform(-1, 1), 0); });
    const HandEyeCalibration result = flat.solve();
    ASSERT_EQ(result.status, Status::degenerate) << result.message;
    EXPECT_NEAR(result.free_motions.at(0).direction.y(), 1, 1e-3);

    for (const bool is_hand : {true, false}) {
      Rig rig(random, noise, [&] { return random.in_cube(0.5); });
      for (Pose& pose : is_hand ? rig.hands : rig.cameras) pose = pose.inverse();
      EXPECT_EQ(rig.solve().status, Status::poor_fit);
      EXPECT_TRUE(sim::contains(rig.solve().message, "inverse"));
    }
  }
  Rig in_metres(random, 0.5, [&] { return random.in_cube(0.5); });
  for (Pose& pose : in_metres.hands) pose.translation() /= 1000;
  EXPECT_EQ(in_metres.solve().status, Status::poor_fit);
  EXPECT_EQ(calibrate_hand_eye(std::vector<TimedPose>(), std::vector<TimedPose>(1)).status,
            Status::too_few);
}

TEST(HandEye, FindsTheOffsetOfTwoClocksFromShuffledLogs) {
  Random random;
  const Pose x = sim::random_pose(random, 100);
  const Pose y = sim::random_pose(random);
  const auto hand_at = [](double t) {
    const Eigen::Vector3d wave(std::sin(0.9 * t), std::sin(0.031 * t * t), std::cos(1.37 * t));
    return make_pose(rotation_exp(0.5 * wave), 200 * wave.reverse());
  };
  for (const double offset : {0.0, -0.237, 1.5e9}) {
    std::vector<TimedPose> hand;
    std::vector<TimedPose> camera;
    hand.reserve(1500);
    for (int i = 0; i < 1500; ++i) hand.push_back({0.02 * i + offset, hand_at(0.02 * i)});
    for (int i = 60; i < 800; ++i)
      camera.push_back({i / 30.0, jittered(y.inverse() * hand_at(i / 30.0) * x, 0.002, 1, random)});
    hand.push_back(hand[70]);
    detail::shuffle(hand, hand.size(), random);
    std::swap(camera[5], camera[90]);
    const HandEyeCalibration result = calibrate_hand_eye(hand, camera);
    EXPECT_TRUE(result.ok()) << result.message;
    EXPECT_NEAR(result.time_offset, offset, 5e-4);
    EXPECT_LT(sim::pose_gap(result.T_hand_camera, x), 0.5);
  }
}

}  // namespace posefit
