// Poses and cameras as their owners save them.
#include "interface/pins.hpp"

namespace pins {

TEST(Interface, PoseFiles) {
  PoseReadOptions options;
  options.columns = "time,x,y,z,qx,qy,qz,qw";
  options.rotation = "kuka";
  options.tool = options.reference = "";
  options.invert = false;
  options.space = Space::ras;
  options.default_tool = 0;
  const PoseFile hand = read_poses(sample("hand_poses.csv"), options);
  EXPECT_EQ(hand.format, "table");
  EXPECT_EQ(hand.times.size(), hand.poses.size());
  EXPECT_TRUE(hand.numbers.empty() && hand.warnings.empty());
  EXPECT_THROW(hand.single("hand_poses.csv"), FileError);

  PoseFile stations = hand;
  stations.numbers = std::exchange(stations.times, {});
  const NumberedPoses pairs = pair_stations(stations, stations).value();
  EXPECT_FALSE(pairs.are_named);
  HandEyeOptions numbered;
  numbered.are_numbered = true;
  EXPECT_EQ(calibrate_hand_eye(std::vector{pairs.first[0]}, std::vector{pairs.second[0]}, numbered)
                .status,
            Status::too_few);
}

TEST(Interface, CameraFiles) {
  CameraReadOptions options;
  options.name = camera_names(sample("camera.yml")).at(0);
  options.lens = Camera::Lens::radial_tangential;
  options.rectified = true;
  const CameraFile file = read_camera_file(sample("camera.yml"), options);
  EXPECT_EQ(file.camera.lens(), Camera::Lens::pinhole);
  EXPECT_EQ(file.warnings.size(), 1U);
  EXPECT_NO_THROW(file.require_size("a.png", static_cast<std::size_t>(file.width),
                                    static_cast<std::size_t>(file.height)));
}

TEST(Interface, PointsForSolversAndForOtherPrograms) {
  ReadOptions options;
  options.mend_normals = true;
  EXPECT_EQ(float_rounding_warning(read_points(sample("bunny_probes.csv"), options).points), "");
}

}  // namespace pins
