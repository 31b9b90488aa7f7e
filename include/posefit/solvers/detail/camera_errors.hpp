// The errors that a camera may have, and the test for them. They are of the focal length, as a
// share of it; of the centre, in focal lengths; and of the first term of distortion.
#pragma once

#include <string>

#include "posefit/core/detail/assumption.hpp"
#include "posefit/geometry/camera.hpp"

namespace posefit::detail {

/// More matches would cost time, and only sharpen the test against the tolerances.
inline constexpr std::size_t kMostTestedMatches = 128;

/// How a pixel moves with each error.
inline Eigen::Matrix<double, 2, 4> camera_error_slopes(const Camera& camera,
                                                       const Eigen::Vector2d& pixel) {
  const Eigen::Matrix3d& matrix = camera.matrix();
  const double u = pixel.x() - matrix(0, 2), v = pixel.y() - matrix(1, 2);
  const double squared_radius = square(u / matrix(0, 0)) + square(v / matrix(1, 1));
  Eigen::Matrix<double, 2, 4> slopes;
  slopes << u, matrix(0, 0), 0, u * squared_radius, v, 0, matrix(1, 1), v * squared_radius;
  return slopes;
}

/// What is wrong with the camera; empty if nothing shows. The errors are the last four parameters.
template <int N>
std::string camera_doubt(const Camera& camera, const NormalEquations<N>& freed, double dof) {
  // A fair calibration is off by this much; a wrong file, by that.
  const Eigen::Vector4d tolerance(0.005, 0.005, 0.005, 0.01);
  const Eigen::Vector4d mistake(0.3, 0.3, 0.3, 0.3);
  // Real trackers' errors have patterns of their own, of which a camera can explain a small part.
  constexpr double kLeastExplained = 0.2;
  constexpr double kExact = 1e-3;  // In pixels. Rounding has patterns too.
  if (dof < 1 || 2 * freed.cost < dof * square(kExact)) return {};
  const AssumptionTest<N, 4> test(freed, Eigen::Vector4d::Zero(), dof, tolerance, mistake);
  if (!test.is_refuted() || test.explained() < kLeastExplained) return {};
  const Eigen::Vector4d errors = test.likely_errors();
  const Eigen::Matrix3d& matrix = camera.matrix();
  const Eigen::Vector2d centre(matrix(0, 2) + errors[1] * matrix(0, 0),
                               matrix(1, 2) + errors[2] * matrix(1, 1));
  constexpr double kMostLinear = 0.1;  // A larger error is shown, but not measured, by one step.
  const std::string likely = errors.head<3>().norm() > kMostLinear
                                 ? ""
                                 : ": about f = " + short_text(matrix(0, 0) * (1 + errors[0]), 3) +
                                       " at " + vector_text(centre, 10) + ", with k1 changed by " +
                                       short_text(errors[3], 1);
  return "Another focal length or centre, or another lens, would fit far better" + likely +
         ". Check the camera and the images' resolution, or pass --lens or --rectified.";
}

}  // namespace posefit::detail
