// Three numbers that are a rotation: a rotation vector, or Euler angles.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "posefit/io/detail/compiled.hpp"

namespace posefit::detail::io {

struct AngleConvention {
  /// Empty for a rotation vector. "ZYX" turns about the moving axes, and "xyz" about fixed ones.
  std::string axes;
  std::optional<bool> is_in_degrees;

  /// As PoseReadOptions::rotation has it. Throws std::invalid_argument for any other.
  static AngleConvention named(const std::string& name);

  /// The angles are in radians, and in the order of `axes` unless they are those about x, y and z.
  RawPose turn(const std::array<double, 3>& angles, bool are_by_axis) const;
};

}  // namespace posefit::detail::io
