#pragma once

#include <optional>
#include <stdexcept>
#include <string>
#include <tuple>
#include <vector>

#include "posefit/geometry/camera.hpp"
#include "posefit/io/detail/compiled.hpp"
#include "posefit/io/pixel_convention.hpp"

namespace posefit {

struct CameraReadOptions {
  /// Of several cameras in the file, such as "cam1", "2" or "right".
  std::string name = {};
  /// Four coefficients with no named model need it. It overrules the file, with a warning.
  std::optional<Camera::Lens> lens = {};
  /// The pixels are those of the rectified image, which has the projection matrix and no
  /// distortion.
  bool rectified = false;
  /// That of the pixels which the camera will be used with. By default, it is the file's own.
  std::optional<PixelConvention> pixels = {};
};

struct [[nodiscard]] CameraFile {
  Camera camera;
  /// Of the image as it is delivered, after any region and binning; 0 if the file does not say.
  double width = 0;
  double height = 0;
  std::vector<std::string> warnings = {};  ///< What the reader assumed or skipped. Show them.
  /// A depth image's value at one millimetre, for `points_from_depth`. Only BOP's files say.
  std::optional<double> depth_scale = {};

  /// Throws a FileError that names the image, if the camera is for another size.
  void require_size(const std::string& image_path, std::size_t columns, std::size_t rows) const {
    const auto differs = [](double stated, std::size_t own) {
      return stated > 0 && stated != static_cast<double>(own);
    };
    if (!differs(width, columns) && !differs(height, rows)) return;
    throw FileError(image_path, 0,
                    "it has " + std::to_string(columns) + "x" + std::to_string(rows) +
                        " pixels, but its camera is for " + exact_text(width) + "x" +
                        exact_text(height));
  }
};

namespace detail {

inline io::RawCamera chosen_camera(const std::string& path, const std::string& name) {
  const std::vector<io::RawCamera> cameras = io::read_raw_cameras(path);
  const auto is_as_first = [&](const io::RawCamera& one) {
    const io::RawCamera& first = cameras[0];
    return std::tie(one.matrix, one.distortion, one.is_fisheye, one.size, one.rectified,
                    one.depth_scale) == std::tie(first.matrix, first.distortion, first.is_fisheye,
                                                 first.size, first.rectified, first.depth_scale);
  };
  if (name.empty() && std::all_of(cameras.begin() + 1, cameras.end(), is_as_first))
    return cameras[0];
  constexpr std::size_t kMostNamed = 8;
  std::string names;
  for (std::size_t i = 0; i < std::min(cameras.size(), kMostNamed); ++i)
    names += (i == 0 ? "\"" : ", \"") + cameras[i].name + "\"";
  if (cameras.size() > kMostNamed) names += " and more";
  const std::string advice = "it holds the cameras " + names + "; choose with " +
                             flag_or("--camera-name", option_name("name"));
  for (io::RawCamera camera : cameras) {
    if (name.empty() ? !camera.is_usual : camera.name != name) continue;
    if (name.empty())
      camera.warnings.push_back(advice + ". The one taken is \"" + camera.name + "\"");
    return camera;
  }
  throw FileError(path, 0, (name.empty() ? "" : "it has no camera \"" + name + "\": ") + advice);
}

inline void rectify(const std::string& path, io::RawCamera& raw) {
  if (raw.has_rectified_region)
    throw FileError(
        path, 0,
        "a rectified region (do_rectify) is not supported; give the matrix of the image itself");
  if (!raw.rectified)
    raw.warnings.emplace_back(
        "it has no projection matrix, so the rectified image is taken to keep the camera matrix");
  if (raw.is_rectified_turned)
    raw.warnings.emplace_back(
        "poses are those of the rectified camera, which its rectification matrix turns from the "
        "real one");
  raw.matrix = raw.rectified.value_or(raw.matrix);
  raw.distortion.clear();
  raw.is_fisheye = false;
}

inline void move_centre(io::RawCamera& raw, std::optional<PixelConvention> pixels) {
  if (!pixels && raw.is_colmap)
    raw.warnings.push_back(
        "its centre suits COLMAP's pixels, which are half a pixel on from OpenCV's; say which "
        "yours are with " +
        option_name("pixels") + ": opencv or colmap");
  if (!pixels) return;
  const double shift = (pixels == PixelConvention::colmap ? 0.5 : 0) - (raw.is_colmap ? 0.5 : 0);
  raw.matrix[2] += shift;
  raw.matrix[5] += shift;
}

inline bool names_other_lens(const io::RawCamera& raw, std::optional<Camera::Lens> lens) {
  return raw.is_fisheye && lens && *raw.is_fisheye != (lens == Camera::Lens::fisheye);
}

inline Camera camera_of(const std::string& path, const io::RawCamera& raw,
                        std::optional<Camera::Lens> lens) {
  const std::string skipped = raw.warnings.empty() ? "" : " (" + raw.warnings.back() + ")";
  const bool is_distorted =
      std::any_of(raw.distortion.begin(), raw.distortion.end(), [](double k) { return k != 0; });
  if (!raw.is_fisheye && !lens && raw.distortion.size() == 4 && is_distorted) {
    throw FileError(path, 0,
                    "four coefficients could be of a fisheye or of a radial-tangential lens; say "
                    "which with " +
                        option_name("lens") +
                        ", or add \"distortion_model: equidistant\" or \"plumb_bob\"" + skipped);
  }
  try {
    const Eigen::Matrix3d matrix = Eigen::Matrix3d(raw.matrix.data()).transpose();
    if (!(lens ? lens == Camera::Lens::fisheye : raw.is_fisheye.value_or(false)))
      return Camera(matrix, raw.distortion);
    std::vector<double> k = raw.distortion;
    if (k.empty() || (k.size() == 5 && k[4] == 0)) k.resize(4);
    if (k.size() != 4)
      refuse("a fisheye", "has 4 coefficients, but this has " + std::to_string(k.size()));
    return Camera::fisheye(matrix, {k[0], k[1], k[2], k[3]});
  } catch (const std::invalid_argument& error) {
    throw FileError(path, 0, error.what() + skipped);
  }
}

}  // namespace detail

/// Reads a camera in any format of docs/reference/cameras.md.
inline CameraFile read_camera_file(const std::string& path, const CameraReadOptions& options = {}) {
  detail::io::RawCamera raw = detail::chosen_camera(path, options.name);
  if (options.rectified) {
    detail::rectify(path, raw);
  } else if (detail::names_other_lens(raw, options.lens)) {
    raw.warnings.emplace_back("it names another lens, and is overruled");
  }
  detail::move_centre(raw, options.pixels);
  return {detail::camera_of(path, raw, options.rectified ? std::nullopt : options.lens),
          raw.size[0], raw.size[1], raw.warnings, raw.depth_scale};
}

/// The camera alone. With no way to warn, it refuses a `lens` that the file contradicts.
inline Camera read_camera(const std::string& path, std::optional<Camera::Lens> lens = {}) {
  const detail::io::RawCamera raw = detail::chosen_camera(path, "");
  if (detail::names_other_lens(raw, lens))
    throw FileError(path, 0, "it names another lens than the one asked for");
  return detail::camera_of(path, raw, lens);
}

/// The names of a file's cameras, in its order.
[[nodiscard]] inline std::vector<std::string> camera_names(const std::string& path) {
  std::vector<std::string> names;
  for (const detail::io::RawCamera& camera : detail::io::read_raw_cameras(path))
    names.push_back(camera.name);
  return names;
}

}  // namespace posefit
