// The little algebra of poses that the readers need.
#pragma once

#include "io/text/source.hpp"

namespace posefit::detail::io {

RawPose product(const RawPose& a, const RawPose& b);
RawPose inverse_of(const RawPose& pose);

RawPose turn_about(std::size_t axis, double angle);

/// The turn of the quaternion x y z w, whose length is near 1.
RawPose rotation_of(const double* quaternion);

/// Moves the rotation to the nearest true one, or fails if that is too far.
RawPose mended(RawPose pose, const Source& source, std::size_t line = 0);

/// From 12 or 16 numbers, row by row, mended. None if one is not finite.
std::optional<RawPose> pose_of_matrix(const std::vector<double>& values, const Source& source,
                                      std::size_t line);

}  // namespace posefit::detail::io
