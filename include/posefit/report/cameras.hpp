// A camera's pose as a page, with the residuals drawn in the image.
#pragma once

#include "posefit/geometry/camera.hpp"
#include "posefit/report/detail/scene.hpp"
#include "posefit/solvers/camera_pose.hpp"

namespace posefit {
namespace detail {

/// `fitted(row)` is where the pose puts a match in this image, if anywhere.
template <class Fitted>
std::string image_report(const std::string& title, const Estimate& result,
                         std::vector<PageTable> tables, const Camera& camera,
                         const Points2d& pixels, const Fitted& fitted,
                         const ReportOptions& options) {
  constexpr std::size_t kMostShown = 3000;
  const auto flat = [](const Eigen::Vector2d& pixel) {
    return Eigen::Vector3d(pixel.x(), pixel.y(), 0);
  };
  const double width = 2 * camera.matrix()(0, 2), height = 2 * camera.matrix()(1, 2);
  const Points corners{{0, 0, 0}, {width, 0, 0}, {width, height, 0}, {0, height, 0}};
  Layer border{Layer::Kind::lines, "The image's likely border", "#64748b", {}};
  for (std::size_t i = 0; i < 8; ++i) border.points.push_back(corners[(i + 1) / 2 % 4]);
  Layer extent{Layer::Kind::marks, "", "#000000", pixels.size() < 2 ? corners : Points()};
  for (const Eigen::Vector2d& pixel : pixels) extent.points.push_back(flat(pixel));

  const double zoom = residual_zoom(result.rms, moments(extent.points).spread());
  Layer kept{Layer::Kind::marks, "Pixels", "#0072b2", {}};
  Layer wrong{Layer::Kind::marks, "Left out", "#dc2626", {}};
  Layer misses{Layer::Kind::lines, "Residuals", "#d55e00", {}};
  if (zoom > 1) misses.name += ", " + short_text(zoom) + " times as long";
  for (std::size_t row = 0; row < pixels.size(); row += 1 + pixels.size() / kMostShown) {
    const bool is_wrong = std::binary_search(result.outliers.begin(), result.outliers.end(), row);
    (is_wrong ? wrong : kept).points.push_back(flat(pixels[row]));
    if (is_wrong || !std::isfinite(result.residuals.at(row))) continue;
    if (const std::optional<Eigen::Vector2d> place = fitted(row))
      misses.points.insert(misses.points.end(),
                           {flat(pixels[row]), flat(pixels[row] + zoom * (*place - pixels[row]))});
  }
  Report page{title, result, {extent, border, misses, kept, wrong}};
  page.view_from = -Eigen::Vector3d::UnitZ();
  page.up = -Eigen::Vector3d::UnitY();
  page.tables = std::move(tables);
  page.tables.push_back(io::largest_residuals({"Match", "Pixels"}, options.rows, {result.residuals},
                                              result.outliers));
  return page.html(options);
}

}  // namespace detail

[[nodiscard]] inline std::string html_report(const AbsolutePose& result, const Camera& camera,
                                             PointsView world, const Points2d& pixels,
                                             const ReportOptions& options = {}) {
  detail::require_same_size("world", world.size(), "pixels", pixels.size());
  const auto fitted = [&](std::size_t row) {
    return camera.project(result.T_camera_world * world[row]);
  };
  return detail::image_report("A camera's pose", result,
                              {detail::pose_table("T_camera_world", result.T_camera_world),
                               detail::error_bar_table(result.covariance, "amid the points")},
                              camera, pixels, fitted, options);
}

/// It shows the first image. A residual leads to the nearest point of the match's epipolar line.
[[nodiscard]] inline std::string html_report(const RelativePose& result, const Camera& first_camera,
                                             const Points2d& first, const Camera& second_camera,
                                             const Points2d& second,
                                             const ReportOptions& options = {}) {
  detail::require_same_size("first", first.size(), "second", second.size());
  const Pose& pose = result.T_first_second;
  const auto fitted = [&](std::size_t row) -> std::optional<Eigen::Vector2d> {
    const std::optional<Eigen::Vector3d> own = first_camera.bearing(first[row]);
    const std::optional<Eigen::Vector3d> other = second_camera.bearing(second[row]);
    if (!own || !other) return std::nullopt;
    const Eigen::Vector3d turned = pose.linear() * *other;
    if (pose.translation().norm() == 0) return first_camera.project(turned);
    const Eigen::Vector3d normal = Eigen::Vector3d(pose.translation()).cross(turned).normalized();
    return first_camera.project(*own - own->dot(normal) * normal);
  };
  return detail::image_report("The pose between two views", result,
                              {detail::pose_table("T_first_second", pose),
                               detail::error_bar_table(result.covariance, "in baselines")},
                              first_camera, first, fitted, options);
}

}  // namespace posefit
