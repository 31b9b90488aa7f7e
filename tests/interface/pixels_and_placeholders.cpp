#include "interface/pins.hpp"

namespace pins {

TEST(Interface, PixelConventionsAndPlaceholders) {
  CameraReadOptions options;
  options.pixels = PixelConvention::colmap;
  are<std::optional<double>>(read_camera_file(sample("camera.yml"), options).depth_scale);
  EXPECT_EQ(from_string<PixelConvention>("opencv"), PixelConvention::opencv);
  EXPECT_TRUE(is_placeholder(Pose::Identity()));
}

}  // namespace pins
