#include "io/device_samples.hpp"
#include "posefit/core/angles.hpp"
#include "posefit/io.hpp"
#include "support/testing.hpp"

namespace posefit {
namespace {

CameraFile read_camera_text(const std::string& content, const CameraReadOptions& options = {}) {
  const sim::Scratch scratch;
  return read_camera_file(scratch.write("camera.txt", content), options);
}

const std::string kMatrixKey = "K: [600, 0, 322, 0, 602, 238, 0, 0, 1]\n";

}  // namespace

TEST(CameraFiles, EachFormatGivesTheSameCamera) {
  for (const sim::SampleFile& sample : sim::camera_samples()) {
    SCOPED_TRACE(sample.name);
    CameraReadOptions options;
    if (sample.name == "colmap.camera") options.pixels = PixelConvention::colmap;
    const CameraFile file = read_camera_text(sample.content, options);
    EXPECT_EQ(file.camera.matrix(), Camera::pinhole(600, 602, 322, 238).matrix());
    EXPECT_EQ(file.camera.distortion(), (std::array<double, 8>{-0.25, 0.125, 0.5}));
    EXPECT_EQ(file.camera.lens(), Camera::Lens::radial_tangential);
    EXPECT_TRUE(file.width == 0 || file.width == 640);
    EXPECT_EQ(file.warnings, std::vector<std::string>());
  }
}

TEST(CameraFiles, OneOfSeveralIsChosenByName) {
  const std::string stereo =
      "M1: [1,0,5,0,1,5,0,0,1]\nD1: [0.1,0,0,0,0]\nM2: [2,0,5,0,2,5,0,0,1]\nD2: [0.2,0,0,0,0]\n";
  EXPECT_EQ(read_camera_text(stereo, {"2"}).camera.distortion()[0], 0.2);
  EXPECT_EQ(read_camera_text(stereo).warnings.size(), 1U);
  const std::string chain =
      "cam0:\n  intrinsics: [1, 1, 5, 5]\ncam1:\n  intrinsics: [2, 2, 5, 5]\n  distortion_model: "
      "equidistant\n";
  EXPECT_EQ(read_camera_text(chain, {"cam1"}).camera.lens(), Camera::Lens::fisheye);
  EXPECT_TRUE(sim::throws<FileError>([&] { (void)read_camera_text(chain); }, "\"cam0\", \"cam1\""));
  EXPECT_EQ(
      read_camera_text("1 PINHOLE 9 9 1 1 5 5\n7 SIMPLE_RADIAL_FISHEYE 9 9 3 5 5 0.1\n", {"7"})
          .camera.lens(),
      Camera::Lens::fisheye);
}

TEST(CameraFiles, OptionsOverruleTheLensAndTakeTheRectifiedImage) {
  const std::string ros =
      kMatrixKey +
      "width: 640\nheight: 480\ndistortion_model: plumb_bob\nD: [0.1, 0.2, 0, 0, 0]\n"
      "P: [500, 0, 300, -40, 0, 510, 200, 0, 0, 0, 1, 0]\n";
  const CameraFile fisheye = read_camera_text(ros, {"", Camera::Lens::fisheye});
  EXPECT_EQ(fisheye.camera.lens(), Camera::Lens::fisheye);
  EXPECT_EQ(fisheye.warnings.size(), 1U);
  const CameraFile rectified = read_camera_text(ros, {"", {}, true});
  EXPECT_EQ(rectified.camera.matrix(), Camera::pinhole(500, 510, 300, 200).matrix());
  EXPECT_EQ(rectified.camera.lens(), Camera::Lens::pinhole);
  rectified.require_size("a.png", 640, 480);
  EXPECT_TRUE(
      sim::throws<FileError>([&] { rectified.require_size("a.png", 320, 240); }, "is for 640x480"));
}

TEST(CameraFiles, ColmapsHalfPixelIsNamedAndCanBeUndone) {
  const std::string colmap = "1 PINHOLE 640 480 600 602 322.5 238.5\n";
  EXPECT_TRUE(sim::contains(read_camera_text(colmap).warnings.at(0), "half a pixel"));
  CameraReadOptions options;
  options.pixels = PixelConvention::opencv;
  EXPECT_EQ(read_camera_text(colmap, options).camera.matrix(),
            read_camera_text(kMatrixKey, options).camera.matrix());
  EXPECT_TRUE(read_camera_text(colmap, options).warnings.empty());
  options.pixels = PixelConvention::colmap;
  EXPECT_EQ(read_camera_text(kMatrixKey, options).camera.matrix(),
            read_camera_text(colmap).camera.matrix());
}

TEST(CameraFiles, ColmapsPlainFisheyesAreEquidistant) {
  for (const char* line :
       {"1 SIMPLE_FISHEYE 640 480 500 320 240", "1 FISHEYE 640 480 500 500 320 240"})
    EXPECT_LT((*read_camera_text(line).camera.project({1, 0, 1}) -
               Eigen::Vector2d(320 + 500 * kPi / 4, 240))
                  .norm(),
              1e-9);
}

TEST(CameraFiles, ARectifiedCameraLeavesOutItsLeftOverTerms) {
  const CameraFile file = read_camera_text(
      "%YAML:1.0\nCamera.type: \"Rectified\"\nCamera1.fx: 5\nCamera1.fy: 5\nCamera1.cx: 3\n"
      "Camera1.cy: 2\nCamera1.k1: -0.2\nCamera1.p2: 0.001\n");
  EXPECT_EQ(file.camera.lens(), Camera::Lens::pinhole);
  EXPECT_EQ(file.warnings.size(), 1U);
}

TEST(CameraFiles, BopGivesItsDepthScaleAndACameraForEachImage) {
  const auto image = [](int focal) {
    return R"({"depth_scale": 0.1, "cam_K": [)" + std::to_string(focal) +
           ", 0, 3, 0, 6, 2, 0, 0, 1]}";
  };
  EXPECT_EQ(read_camera_text(image(5)).depth_scale, 10);
  std::string scene = "{";
  for (int i = 0; i < 300; ++i) scene += '"' + std::to_string(i) + "\": " + image(5) + ",\n";
  EXPECT_EQ(read_camera_text(scene + "\"300\": " + image(5) + "}").camera.matrix()(0, 0), 5);
  scene += "\"300\": " + image(7) + "}";
  EXPECT_EQ(read_camera_text(scene, {"300"}).camera.matrix()(0, 0), 7);
  EXPECT_TRUE(sim::throws<FileError>([&] { (void)read_camera_text(scene); }, "and more; choose"));
  EXPECT_FALSE(read_camera_text(kMatrixKey + "depth_scale: 1000\n").depth_scale);
}

TEST(CameraFiles, WhatWouldChangeTheMeaningIsRefusedByName) {
  std::string bomb = "a0: &a0 [1, 1, 1, 1]\n";
  for (int i = 1; i < 30; ++i) {
    const std::string last = "*a" + std::to_string(i - 1);
    bomb.append("a" + std::to_string(i))
        .append(": &a" + std::to_string(i))
        .append(" [")
        .append(last)
        .append(", ")
        .append(last)
        .append("]\n");
  }
  for (const auto& [content, part] : std::vector<std::pair<std::string, std::string>>{
           {"600 0 0\n0 602 0\n322 238 1\n", "transposed"},
           {kMatrixKey + "lens_terms: [-0.2, 0.1, 0, 0, 0]\n", "\"lens_terms\""},
           {kMatrixKey + "xi: 0.9\n", "\"xi\""},
           {kMatrixKey + "k1: 0.1\nk4: 0.1\n", "options.lens"},
           {"camera_model: omni\nintrinsics: [0.9, 1, 1, 5, 5]\n", "\"omni\""},
           {"1 FOV 640 480 600 602 322 238 0.9\n", "\"FOV\""},
           {bomb, "limit"}}) {
    EXPECT_TRUE(sim::throws<FileError>([&text = content] { (void)read_camera_text(text); }, part))
        << content;
  }
}

}  // namespace posefit
