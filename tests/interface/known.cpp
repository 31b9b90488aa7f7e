// Locks, priors, the quality of points, checks, and poses that carry their covariance.
#include "interface/pins.hpp"
#include "posefit/report.hpp"

namespace pins {

TEST(Interface, LocksAndPriors) {
  const Lock lock("rx,ry,tz");
  EXPECT_TRUE(lock.holds(5) && lock.count() == 3 && !lock.empty() && lock.text() == "rx,ry,tz");
  are<Lock>(LocateOptions().lock, FitOptions().lock, AlignOptions().lock, Registration().lock);
  are<std::optional<UncertainPose>>(LocateOptions().prior, FitOptions().prior,
                                    AlignOptions().prior);
  are<Pose>(FitOptions().init);
  EXPECT_STREQ(to_string(Reason::wrong_lock), "wrong_lock");
  EXPECT_STREQ(to_string(Reason::failed_check), "failed_check");
}

TEST(Interface, UncertainPoses) {
  const UncertainPose known{Pose::Identity(), {Vector3d::Zero(), Matrix6d::Identity()}};
  EXPECT_GT((known * known.inverse()).error_at({0, 0, 0}).rms, 2);
  are<Pose>(known.pose);
  are<PoseCovariance>(known.covariance);
  are<UncertainPose>(UncertainPose::from_ros(known.pose, known.to_ros()),
                     UncertainPose::from_gtsam(known.pose, known.to_gtsam()),
                     UncertainPose::from_sophus(known.pose, known.to_sophus()),
                     UncertainPose::from_ceres(known.pose, known.to_ceres()));
  const HandEyeCalibration hand_eye;
  const FixedCameraCalibration fixed(hand_eye);
  are<UncertainPose>(Registration().uncertain_pose(), AbsolutePose().uncertain_pose(),
                     PivotCalibration().uncertain_pose(), hand_eye.uncertain_pose(),
                     hand_eye.uncertain_pattern(), fixed.uncertain_pose(),
                     fixed.uncertain_marker());
  are<Pose>(fixed.T_base_camera, fixed.T_hand_marker);
  are<PoseCovariance>(fixed.marker_covariance);
  are<double>(fixed.time_offset, fixed.scale);
  are<Json>(to_json(known), to_json(fixed));
  are<Eigen::Matrix3d>(PivotCalibration().tip_covariance());
  are<std::optional<Eigen::Matrix3d>>(LocateOptions().tip_covariance,
                                      TouchDetector().tool_rotation());
  EXPECT_THROW((void)read_uncertain_pose("no such file.json"), FileError);
  EXPECT_THROW(write_uncertain_pose("no such folder/pose.json", known), FileError);
}

TEST(Interface, QualityChecksAndDirectedTargets) {
  const Cloud touches = read_points(sample("casting_touches.csv"));
  const PointQuality& quality = touches.quality;
  const QualityColumns columns = Table().quality;
  are<std::vector<double>>(quality.noise, quality.standoffs, columns.noise, columns.standoffs,
                           Landmarks().noise, PointPairs().noise);
  are<std::vector<std::string>>(quality.groups, columns.groups);
  are<std::vector<Eigen::Matrix3d>>(quality.covariances, quality.tool_rotations);
  EXPECT_EQ(CloudView(touches).quality, &quality);
  are<PointQuality>(GeometryFile().quality);
  const Touch touch{touches.points[0]};
  are<std::optional<double>>(touch.noise, touch.standoff);
  are<std::optional<Eigen::Matrix3d>>(touch.covariance, touch.tool_rotation);
  are<std::optional<std::string>>(touch.group);

  const Model model(read_mesh(sample("casting.ply")));
  const Registration result = checked(model, locate(model, touches), touches);
  const Check& check = result.checks.at(0);
  EXPECT_TRUE(check.ok() == (std::abs(check.residual) <= check.limit) && !check.is_landmark);
  are<std::vector<GroupStandoff>>(result.group_standoffs);
  are<std::string>(GroupStandoff().group);
  are<double>(GroupStandoff().standoff);
  EXPECT_EQ(LiveRegistration(model).check(touch).status, Status::too_few);

  GuideOptions job{{{0, 0, 0}}, {}};
  job.directions = {{0, 0, 1}};
  job.angle_tolerance = job.depth_tolerance = 1;
  const Guidance guidance =
      ProbeGuide(model, job).advise(result, touches.points, touches.directions);
  EXPECT_TRUE(guidance.targets[0].angle && guidance.targets[0].depth);
  EXPECT_TRUE(guidance.angle_tolerance && guidance.depth_tolerance);
  EXPECT_EQ(ProbePlanner(model).plan(3, "rx,ry,tz").size(), 3U);
}

}  // namespace pins
