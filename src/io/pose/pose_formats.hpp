// One parser for each format of poses.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/limits.hpp"
#include "io/pose/rigid.hpp"
#include "io/text/input.hpp"

namespace posefit::detail::io {

/// Tells the format, and parses it.
RawPoses parse_poses(Input input, const PoseReadOptions& options);

/// A table of quaternions, angles or matrices, or NDI's export. `start` is its first piece,
/// decoded.
RawPoses parse_pose_table(Source start, Input& rest, const PoseReadOptions& options);

inline void refuse_long_log(const RawPoses& log, const Source& source) {
  if (log.poses.size() + log.dropped.size() > limits::kLogRows)
    source.fail(0, "it has more poses than the limit of 20 million; split it");
}

bool is_plus_recording(const Source& start);
RawPoses parse_plus(Input& input, const PoseReadOptions& options);

/// Matrices in OpenCV's YAML or XML.
RawPoses parse_opencv_poses(const Source& source, const PoseReadOptions& options);

RawPoses read_pose_folder(const std::string& path, const PoseReadOptions& options);

/// The pose of a JSON result, mended.
RawPose parse_json_pose(const Source& source);
RawUncertainPose parse_json_result(const Source& source);

/// The map that moves points of the space, mended.
RawPose parse_tfm(const Source& source, Space space);
std::string tfm_text(const RawPose& pose, Space space);

}  // namespace posefit::detail::io
