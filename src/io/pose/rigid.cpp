#include "io/pose/rigid.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace posefit::detail::io {

// Rounding to three decimals leaves up to 0.002; a scale of 1.005 or more is no accident.
constexpr double kMostRounding = 0.005;

RawPose product(const RawPose& a, const RawPose& b) {
  RawPose result{};
  for (std::size_t i = 0; i < result.size(); ++i) {
    result[i] = i % 4 == 3 ? a[i] : 0;
    for (std::size_t k = 0; k < 3; ++k) result[i] += a[i / 4 * 4 + k] * b[4 * k + i % 4];
  }
  return result;
}

RawPose inverse_of(const RawPose& pose) {
  RawPose inverse{};
  for (std::size_t i = 0; i < 9; ++i) {
    inverse[i / 3 * 4 + i % 3] = pose[i % 3 * 4 + i / 3];
    inverse[i / 3 * 4 + 3] -= pose[i % 3 * 4 + i / 3] * pose[i % 3 * 4 + 3];
  }
  return inverse;
}

RawPose turn_about(std::size_t axis, double angle) {
  std::array<double, 4> quaternion{0, 0, 0, std::cos(angle / 2)};
  quaternion[axis] = std::sin(angle / 2);
  return rotation_of(quaternion.data());
}

RawPose rotation_of(const double* quaternion) {
  const double squared = std::inner_product(quaternion, quaternion + 4, quaternion, 0.0);
  const auto q = [&](int i, int j) { return 2 * quaternion[i] * quaternion[j] / squared; };
  return {1 - q(1, 1) - q(2, 2), q(0, 1) - q(2, 3),     q(0, 2) + q(1, 3),     0,
          q(0, 1) + q(2, 3),     1 - q(0, 0) - q(2, 2), q(1, 2) - q(0, 3),     0,
          q(0, 2) - q(1, 3),     q(1, 2) + q(0, 3),     1 - q(0, 0) - q(1, 1), 0};
}

// It averages the rotation with its inverse transpose.
RawPose mended(RawPose pose, const Source& source, std::size_t line) {
  if (!std::all_of(pose.begin(), pose.end(), [](double value) { return std::abs(value) < 1e100; }))
    source.fail(line, "a number of its pose is not finite, or far too large");
  const auto at = [&](std::size_t row, std::size_t column) {
    return pose[4 * (row % 3) + column % 3];
  };
  const auto cofactor = [&](std::size_t i, std::size_t j) {
    return at(i + 1, j + 1) * at(i + 2, j + 2) - at(i + 1, j + 2) * at(i + 2, j + 1);
  };
  for (int pass = 0; pass < 5; ++pass) {
    const double determinant =
        at(0, 0) * cofactor(0, 0) + at(0, 1) * cofactor(0, 1) + at(0, 2) * cofactor(0, 2);
    if (determinant < 0) source.fail(line, "this matrix mirrors, so it is not a rigid pose");
    RawPose next = pose;
    double change = 0;
    for (std::size_t i = 0; i < 9; ++i) {
      const double step = (cofactor(i / 3, i % 3) / determinant - at(i / 3, i % 3)) / 2;
      next[4 * (i / 3) + i % 3] += step;
      change = std::abs(step) <= change ? change : std::abs(step);
      if (!(change < kMostRounding)) {
        source.fail(line, "this matrix scales or shears (its determinant is " +
                              short_text(determinant, 4) + "), so it is not a rigid pose");
      }
    }
    if (change < 1e-14) break;  // An exact pose keeps its bits.
    pose = next;
  }
  return pose;
}

std::optional<RawPose> pose_of_matrix(const std::vector<double>& values, const Source& source,
                                      std::size_t line) {
  if (!std::all_of(values.begin(), values.end(), [](double value) { return std::isfinite(value); }))
    return std::nullopt;
  for (std::size_t i = 12; i < values.size(); ++i) {
    if (std::abs(values[i] - (i == 15 ? 1 : 0)) > 1e-6)
      source.fail(line, "the last row must be 0 0 0 1; the matrix may be transposed");
  }
  RawPose pose{};
  std::copy_n(values.begin(), pose.size(), pose.begin());
  return mended(pose, source, line);
}

}  // namespace posefit::detail::io
