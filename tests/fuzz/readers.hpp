// Feeds bytes to a reader. It may refuse them with a FileError; all else that goes wrong aborts.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <sstream>

#include "io/camera/parse_camera.hpp"
#include "io/depth_png.hpp"
#include "io/geometry/formats.hpp"
#include "io/pose/pose_formats.hpp"
#include "io/table/layout.hpp"
#include "posefit/io/line_reader.hpp"

namespace posefit::sim {

inline void require(bool holds, const char* what) {
  if (holds) return;
  std::fprintf(stderr, "it is not true that %s\n", what);
  std::abort();
}

template <class Numbers>
bool are_finite(const Numbers& numbers) {
  return std::all_of(numbers.begin(), numbers.end(),
                     [](double value) { return std::isfinite(value); });
}

inline void check_keys(const Records& records, std::size_t count) {
  for (const std::size_t size :
       {records.labels.size(), records.times.size(), records.numbers.size()})
    require(size == 0 || size == count, "each record has a label, a time or a number, or none has");
}

inline void check_geometry(const detail::io::RawGeometry& geometry) {
  const std::size_t count = geometry.points.size() / 3;
  require(geometry.points.size() % 3 == 0 && are_finite(geometry.points),
          "the points are whole and finite");
  require(geometry.normals.empty() || geometry.normals.size() == 3 * count,
          "each point has a normal, or none has");
  check_keys(geometry, count);
  const auto is_point = [&](int corner) {
    return corner >= 0 && static_cast<std::size_t>(corner) < count;
  };
  require(geometry.corners.size() % 3 == 0 &&
              std::all_of(geometry.corners.begin(), geometry.corners.end(), is_point),
          "the triangles are made of points");
}

inline void check_poses(const detail::io::RawPoses& log) {
  check_keys(log, log.poses.size());
  for (const detail::io::RawPose& pose : log.poses) require(are_finite(pose), "the pose is finite");
}

inline void check_table(detail::io::Source source) {
  try {
    decode_text(source);
    require(are_finite(parse_table(source, {"time x y z", "frame x y z", "x y z"}, {}).values),
            "the table is finite");
  } catch (const FileError&) {
    // It may still be a table of points.
  }
}

/// As `probe` reads them: a few together, and then one by one.
inline void check_lines(const std::string& bytes) {
  std::istringstream stream(bytes);
  LineReader reader({"x y z nx ny nz", "x y z"});
  std::string text;
  std::size_t count = 0;
  for (std::string line; LineReader::next_line(stream, line);) {
    text += line + '\n';
    if (++count < bytes.size() % 4) continue;
    try {
      const Table rows = reader.parse(std::exchange(text, ""));
      require(are_finite(rows.values), "the rows are finite");
      check_keys(rows, rows.size());
    } catch (const FileError&) {
      // It goes on with the next line.
    }
  }
}

/// The extension of `name` picks the reader. Returns whether it took the bytes.
inline bool try_reading(const std::string& name, const std::string& bytes) try {
  using namespace detail::io;
  Source source{name, bytes};
  const std::string extension = extension_of(name);
  if (extension == "pose" || extension == "log") {
    check_poses(parse_poses(Input(source), {}));
  } else if (extension == "camera") {
    require(!parse_cameras(source).empty(), "there is a camera");
  } else if (extension == "lines") {
    check_lines(bytes);
  } else if (extension == "png") {
    const RawDepth image = parse_depth_png(source);
    require(image.values.size() == image.width * image.height, "each pixel has a depth");
  } else {
    if (extension == "csv") check_table(source);
    check_geometry(parse_geometry(Input(source), {}));
  }
  return true;
} catch (const FileError&) {
  return false;
}

}  // namespace posefit::sim
