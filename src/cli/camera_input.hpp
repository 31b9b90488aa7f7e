// The arguments of the commands that work on pixels.
#pragma once

#include "cli/present.hpp"
#include "cli/shared_options.hpp"
#include "posefit/geometry/foreign_image.hpp"
#include "posefit/io/camera.hpp"

namespace posefit::cli {

/// `column` names the first of the pixels' two.
inline void warn_of_foreign_pixels(const Camera& camera, const Table& table,
                                   const std::string& column) {
  const std::size_t first = table.column(column);
  Points2d pixels(table.size());
  for (std::size_t i = 0; i < pixels.size(); ++i) pixels[i] = Eigen::Vector2d(table.row(i) + first);
  const std::string warning = foreign_pixels_warning(camera, pixels);
  if (!warning.empty()) print_warning(warning);
}

struct CameraArguments : SharedOptions {
  std::string table_path;
  std::string camera_path;
  std::string camera_name;
  std::string lens;
  bool rectified = false;
  std::string pixels;
  std::optional<double> threshold;
  bool estimate_focal = false;
  std::string image_size;

  /// A command's own arguments, after its inputs and the camera's, and before the shared ones
  /// named.
  std::vector<Argument> with_camera(std::vector<Argument> inputs, const std::vector<Argument>& own,
                                    const std::vector<std::string>& shared) {
    inputs.push_back({"--camera", "FILE",
                      "From OpenCV, ROS, Kalibr, COLMAP, ORB-SLAM, Open3D or BOP, or a 3x3 matrix",
                      &camera_path});
    inputs.push_back(
        {"--camera-name", "NAME", "Of several cameras in the file, the one to use", &camera_name});
    inputs.push_back(
        {"--rectified", "", "The pixels are those of the rectified image", &rectified});
    inputs.push_back({"--lens",
                      "NAME",
                      "The kind of lens, where the file does not say or is wrong",
                      &lens,
                      {"radial-tangential", "fisheye"}});
    inputs.push_back({"--pixels", "NAME",
                      "Whose convention the pixels follow; COLMAP's are half a pixel on from "
                      "OpenCV's (default: the camera's own)",
                      &pixels, names_of<PixelConvention>()});
    inputs.insert(inputs.end(), own.begin(), own.end());
    return with(std::move(inputs), shared);
  }

  /// Those of a command that finds one pose from matches. `columns` describes its table.
  std::vector<Argument> arguments(const std::string& columns, std::vector<Argument> own) {
    own.push_back({"--threshold", "PIXELS",
                   "The largest residual of a right match (default: from the noise)", &threshold});
    own.push_back({"--estimate-focal", "",
                   "Finds the focal length too, and keeps the rest of the camera",
                   &estimate_focal});
    own.push_back(
        {"--image-size", "W,H",
         "In place of --camera: finds the focal length of a pinhole centred in this image",
         &image_size});
    return with_camera({{"TABLE", "FILE", columns, &table_path}}, own,
                       {"--init", "--noise", "--columns", "--seed", "--threads", "--output",
                        "--report", "--json"});
  }

  CameraFile load_camera(const std::string& path, const std::string& name) const {
    if (path.empty()) refuse("--camera", "is required");
    CameraReadOptions options{name, {}, rectified};
    if (!lens.empty()) options.lens = from_string<Camera::Lens>(lens);
    if (!pixels.empty()) options.pixels = from_string<PixelConvention>(pixels);
    CameraFile file = read_camera_file(path, options);
    for (const std::string& warning : file.warnings)
      print_warning(std::string(path).append(": ").append(warning));
    return file;
  }

  /// That of --camera, which is read once.
  const CameraFile& camera_file() const {
    if (!camera_file_) camera_file_ = load_camera(camera_path, camera_name);
    return *camera_file_;
  }

  bool is_focal_unknown() const { return estimate_focal || !image_size.empty(); }

  /// That of --camera, or the guess that --image-size stands for.
  Camera camera_or_guess() const {
    if (is_focal_unknown() && !init.empty()) refuse("--init", "needs a known focal length");
    if (image_size.empty() && camera_path.empty())
      refuse("--camera", "is required, or --image-size W,H if the camera is unknown");
    if (image_size.empty()) return camera_file().camera;
    if (!camera_path.empty() || !camera_name.empty() || !(lens + pixels).empty() || rectified)
      refuse("--image-size",
             "stands in place of --camera and its flags; with those, pass --estimate-focal");
    const std::vector<double> sides = comma_separated_numbers(image_size);
    if (sides.size() != 2 ||
        !(sides[0] >= 1 && sides[1] >= 1 && std::isfinite(sides[0] + sides[1])))
      refuse("--image-size", "must be a width and a height in pixels, as in 1920,1080");
    return Camera::of_image(sides[0], sides[1]);
  }

  /// A summary's line on the focal length, if that was estimated.
  template <class Result>
  std::string focal_summary(const Result& result) const {
    if (!is_focal_unknown()) return "";
    return summary_line("Focal length", short_text(result.focal, 5) + " px, with a σ of " +
                                            short_text(result.focal_sigma, 2));
  }

  CameraPoseOptions pose_options() const {
    require_positive("--threshold", threshold);
    CameraPoseOptions options{{}, noise, threshold};
    options.seed = seed;
    return options;
  }

 private:
  mutable std::optional<CameraFile> camera_file_;
};

}  // namespace posefit::cli
