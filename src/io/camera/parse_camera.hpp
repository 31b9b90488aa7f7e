// One parser for each kind of camera file.
#pragma once

#include "io/text/source.hpp"

namespace posefit::detail::io {

/// All the cameras of a file, in its order. There is one at least.
std::vector<RawCamera> parse_cameras(Source source);

/// OpenCV, ROS, Kalibr, EuRoC, ORB-SLAM, Open3D, and the YAML or JSON of people's own scripts.
std::vector<RawCamera> parse_keyed_cameras(const Source& source);

bool is_colmap_cameras(const Source& source);
std::vector<RawCamera> parse_colmap_cameras(const Source& source);

}  // namespace posefit::detail::io
