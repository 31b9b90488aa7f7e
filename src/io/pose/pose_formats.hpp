#pragma once

#include <array>
#include <string>

#include "io/text/source.hpp"
#include "posefit/io/detail/compiled.hpp"

namespace posefit::detail::io {

/// Reads a pose of any format from a file's content, and mends its rounding.
RawPose parse_pose(Source source, Space space);

/// The map that moves points of the space, mended.
RawPose parse_tfm(const Source& source, Space space);
std::string tfm_text(const RawPose& pose, Space space);

/// The turn of the quaternion x y z w, whose length is near 1.
RawPose rotation_of(const double* quaternion);

/// Moves the rotation to the nearest true one, or fails if that is too far.
RawPose mended(RawPose pose, const Source& source);

}  // namespace posefit::detail::io
