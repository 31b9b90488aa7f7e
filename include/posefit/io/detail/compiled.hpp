// What the compiled part of posefit::io offers to its headers, in plain arrays.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "posefit/io/table.hpp"
#include "posefit/io/text.hpp"

namespace posefit::detail::io {

struct RawGeometry : Records {
  std::vector<double> points;   ///< x y z for each.
  std::vector<double> normals;  ///< Empty, or as `points`.
  std::vector<int> corners;     ///< Three point numbers for each triangle.
  std::string format;
};

RawGeometry read_raw_geometry(const std::string& path, const ReadOptions& options);

struct RawOutput {
  const double* points = nullptr;       ///< x y z for each.
  const double* normals = nullptr;      ///< Null, or as `points`.
  const std::string* labels = nullptr;  ///< Null, or one for each.
  std::size_t count = 0;
  const int* corners = nullptr;
  std::size_t triangle_count = 0;
  std::optional<Space> space = {};
};

/// Throws unless such data can be written in the format of the path's extension.
void require_geometry_extension(const std::string& path, bool is_mesh);
void write_raw_geometry(const std::string& path, const RawOutput& data);

/// The top three rows of a 4×4 pose, row by row.
using RawPose = std::array<double, 12>;

RawPose read_raw_pose(const std::string& path, Space space);
void write_raw_pose(const std::string& path, const RawPose& pose, const std::string& name,
                    Space space);
/// Each row is a time, a position and a quaternion.
void write_raw_trajectory(const std::string& path, const std::vector<double>& rows,
                          const std::string& name);

struct RawCamera {
  std::array<double, 9> matrix{};  ///< Row by row.
  std::vector<double> distortion;
  std::optional<bool> is_fisheye;  ///< If the file says.
};

RawCamera read_raw_camera(const std::string& path);

struct RawDepth {
  std::size_t width = 0;
  std::size_t height = 0;
  std::vector<std::uint16_t> values;
};

RawDepth read_raw_depth(const std::string& path);

void ask_for_huge_pages(void* start, std::size_t bytes);

/// Faulting in fresh memory a small page at a time would take longer than parsing a large file.
template <class Container>
void reserve_large(Container& items, std::size_t count) {
  items.reserve(count);
  ask_for_huge_pages(items.data(), count * sizeof(items[0]));
}

/// In lower case, without the dot.
std::string extension_of(const std::string& path);

struct CountedRecords {
  const Records& records;
  std::size_t count;
};

using RecordOfRow = std::vector<std::optional<std::size_t>>;

/// For each row of the source's file, the record of either file, if it has one.
struct PairedRows {
  RecordOfRow target;
  RecordOfRow source;
  std::string warning;
};

PairedRows pair_rows(const CountedRecords& target, const CountedRecords& source,
                     const std::string& target_name);

}  // namespace posefit::detail::io
