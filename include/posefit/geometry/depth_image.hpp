#pragma once

#include <cstdint>

#include "posefit/geometry/camera.hpp"

namespace posefit {

/// Depths along the camera's z, row by row. 0 and 65535 mean that there is none.
struct DepthImage {
  std::size_t width = 0;
  std::size_t height = 0;
  std::vector<std::uint16_t> values;
};

/// A point in the camera's frame for each pixel that has a depth. `depth_scale` is the value of a
/// depth of one unit: 1000 gives metres from millimetres, and the TUM data sets have 5000.
inline Points points_from_depth(const DepthImage& image, const Camera& camera, double depth_scale) {
  detail::require_positive("depth_scale", depth_scale);
  detail::require_same_size("image.values", image.values.size(), "its pixels",
                            image.width * image.height);
  const Eigen::Matrix3d& matrix = camera.matrix();
  Points points;
  points.reserve(image.values.size());
  for (std::size_t row = 0; row < image.height; ++row) {
    for (std::size_t column = 0; column < image.width; ++column) {
      const std::uint16_t value = image.values[row * image.width + column];
      if (value == 0 || value == 65535) continue;
      if (camera.lens() == Camera::Lens::pinhole) {
        const double depth = value / depth_scale;
        const double y = (double(row) - matrix(1, 2)) / matrix(1, 1);
        const double x = (double(column) - matrix(0, 2) - matrix(0, 1) * y) / matrix(0, 0);
        if (x * x + y * y < 1e6) points.emplace_back(depth * x, depth * y, depth);
        continue;
      }
      const std::optional<Eigen::Vector3d> ray =
          camera.bearing({double(column), double(row)}, 1e-4);
      if (ray && ray->z() > 1e-3) points.emplace_back(value / (depth_scale * ray->z()) * *ray);
    }
  }
  return points;
}

}  // namespace posefit
