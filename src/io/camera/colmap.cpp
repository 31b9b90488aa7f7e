// COLMAP's cameras.txt: on each line an id, a model, the image's size and the parameters.
#include <algorithm>

#include "io/camera/parse_camera.hpp"
#include "io/text/scanner.hpp"

namespace posefit::detail::io {
namespace {

struct ColmapModel {
  std::string_view name;
  std::size_t focal_lengths;
  std::size_t coefficients;  ///< They follow the centre, in OpenCV's order.
};

constexpr std::array<ColmapModel, 11> kColmapModels{{{"SIMPLE_PINHOLE", 1, 0},
                                                     {"PINHOLE", 2, 0},
                                                     {"SIMPLE_RADIAL", 1, 1},
                                                     {"RADIAL", 1, 2},
                                                     {"OPENCV", 2, 4},
                                                     {"FULL_OPENCV", 2, 8},
                                                     {"SIMPLE_FISHEYE", 1, 0},
                                                     {"FISHEYE", 2, 0},
                                                     {"SIMPLE_RADIAL_FISHEYE", 1, 1},
                                                     {"RADIAL_FISHEYE", 1, 2},
                                                     {"OPENCV_FISHEYE", 2, 4}}};

RawCamera read_colmap_line(Scanner& scanner) {
  const std::string_view name = scanner.word();
  const auto* model =
      std::find_if(kColmapModels.data(), kColmapModels.data() + kColmapModels.size(),
                   [&](const ColmapModel& one) { return one.name == name; });
  if (model == kColmapModels.data() + kColmapModels.size())
    scanner.fail(
        "the camera model " + shown(name) +
        " is not supported; undistort the images, or calibrate with OPENCV or OPENCV_FISHEYE");
  const auto next = [&] { return scanner.number(scanner.word(), "a parameter of the camera"); };
  RawCamera camera;
  camera.is_colmap = true;
  camera.size = {next(), next()};
  const double fx = next();
  const double fy = model->focal_lengths == 2 ? next() : fx;
  camera.matrix = {fx, 0, next(), 0, fy, next(), 0, 0, 1};
  camera.distortion.resize(std::max<std::size_t>(model->coefficients, 4));
  std::generate_n(camera.distortion.begin(), model->coefficients, next);
  camera.is_fisheye = ends_with(name, "FISHEYE");
  if (!scanner.word().empty())
    scanner.fail("this line has more parameters than " + shown(name) + " takes");
  return camera;
}

}  // namespace

bool is_colmap_cameras(const Source& source) {
  Scanner scanner(source);
  if (!parse_integer(scanner.any_word())) return false;
  const std::string_view model = scanner.word();
  return !model.empty() && !parse_number(model) && parse_integer(scanner.word()) &&
         parse_integer(scanner.word()) && !scanner.word().empty();
}

std::vector<RawCamera> parse_colmap_cameras(const Source& source) {
  std::vector<RawCamera> cameras;
  Scanner scanner(source);
  for (std::string_view id; !(id = scanner.any_word()).empty();) {
    cameras.push_back(read_colmap_line(scanner));
    cameras.back().name = id;
  }
  return cameras;
}

}  // namespace posefit::detail::io
