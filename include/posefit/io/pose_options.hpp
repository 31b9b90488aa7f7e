#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "posefit/io/space.hpp"

namespace posefit {

struct PoseReadOptions {
  /// Names a table's columns in order, where its own header does not: "time,x,y,z,qw,qx,qy,qz".
  std::string columns = {};
  /// What three angles mean: "vector", "kuka", "fanuc", "yaskawa", "ndi", "rpy", or axes such as
  /// "ZYX" (moving) and "xyz" (fixed). "-deg" or "-rad" may follow.
  std::string rotation = {};
  /// Of several in the file: a name, a part of one, or a place from 1.
  std::string tool = {};
  /// The tool in whose frame the poses are wanted; by default, the tracker's.
  std::string reference = {};
  bool invert = false;
  /// An ITK transform then moves points of this space.
  Space space = Space::lps;
  /// With no `tool`, which of exactly two to take: 0 or 1.
  std::optional<std::size_t> default_tool = {};
};

}  // namespace posefit
