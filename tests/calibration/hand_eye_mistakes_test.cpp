#include "support/mistakes.hpp"
#include "support/testing.hpp"

namespace posefit {

TEST(HandEyeMistakes, AMisprintedPatternIsNamedAndCanBeMeasured) {
  Random random;
  int held = 0;
  for (int i = 0; i < 60; ++i) {
    const sim::Stations stations(15, i % 2 == 0 ? 1.04 : 0.75, random);
    const HandEyeCalibration plain = calibrate_hand_eye(stations.hands, stations.cameras);
    EXPECT_EQ(plain.status, Status::poor_fit);
    EXPECT_TRUE(sim::contains(plain.message, i % 2 == 0 ? "% too long" : "% too short"))
        << plain.message;
    HandEyeOptions options;
    options.scale = true;
    const HandEyeCalibration freed = calibrate_hand_eye(stations.hands, stations.cameras, options);
    EXPECT_NEAR(freed.scale, i % 2 == 0 ? 1 / 1.04 : 1 / 0.75, 4 * freed.scale_sigma);
    EXPECT_LT(freed.scale_sigma, 0.01);
    held += freed.ok() && stations.holds(freed) ? 1 : 0;
  }
  EXPECT_GE(held, 53);
}

TEST(HandEyeMistakes, ThreeStationsCannotTellAnInvertedTrackAndFiveCan) {
  Random random;
  for (int i = 0; i < 40; ++i) {
    sim::Stations stations(i % 2 == 0 ? 3 : 5, 1, random);
    const Status right = calibrate_hand_eye(stations.hands, stations.cameras).status;
    stations.invert_camera();
    EXPECT_EQ(right == Status::ok, i % 2 == 1);
    EXPECT_FALSE(calibrate_hand_eye(stations.hands, stations.cameras).ok());
  }
}

TEST(HandEyeMistakes, HalfTurnedPatternsAndAStillHandAreNamed) {
  Random random;
  sim::Stations stations(15, 1, random);
  for (const int i : {0, 3, 4, 8, 11, 13})
    stations.cameras[i] = make_pose(rotation_exp({0, 0, kPi}), {0.2, 0.1, 0}) * stations.cameras[i];
  const HandEyeCalibration result = calibrate_hand_eye(stations.hands, stations.cameras);
  EXPECT_TRUE(result.ok() && sim::contains(result.message, "In 6 of 15")) << result.message;
  EXPECT_LT(sim::pose_gap(result.T_hand_camera, stations.T_hand_camera), 0.01);
  const std::vector<Pose> still(15, stations.hands[0]);
  EXPECT_TRUE(sim::contains(calibrate_hand_eye(still, stations.cameras).message, "never turned"));
}

}  // namespace posefit
