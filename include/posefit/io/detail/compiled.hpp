// What the compiled part of posefit::io offers to its headers, in plain arrays.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "posefit/io/pose_options.hpp"
#include "posefit/io/table.hpp"
#include "posefit/io/text.hpp"
#include "posefit/kernels/namespace.hpp"

namespace posefit::detail::io {

struct RawGeometry : Records {
  std::vector<double> points;      ///< x y z for each.
  std::vector<double> normals;     ///< Empty, or as `points`.
  std::vector<double> directions;  ///< Likewise.
  std::vector<int> corners;        ///< Three point numbers for each triangle.
  std::string format;
  QualityColumns quality;
};

POSEFIT_SHARES_CONTAINERS RawGeometry read_raw_geometry(const std::string& path,
                                                        const ReadOptions& options);

struct RawOutput {
  const double* points = nullptr;       ///< x y z for each.
  const double* normals = nullptr;      ///< Null, or as `points`.
  const std::string* labels = nullptr;  ///< Null, or one for each.
  std::size_t count = 0;
  const int* corners = nullptr;
  std::size_t triangle_count = 0;
  std::optional<Space> space = {};
  const double* directions = nullptr;  ///< Null, or as `points`. Only CSV keeps them,
  const double* noise = nullptr;       ///< and these, each null or one for each.
  const double* standoffs = nullptr;
  const std::string* groups = nullptr;
};

/// Throws unless such data can be written in the format of the path's extension.
void require_geometry_extension(const std::string& path, bool is_mesh);
void write_raw_geometry(const std::string& path, const RawOutput& data);

/// The top three rows of a 4×4 pose, row by row.
using RawPose = std::array<double, 12>;

struct RawPoses : Records {
  std::vector<RawPose> poses;
  std::string format;

  /// A pose that was lost is counted.
  void add(const std::optional<RawPose>& pose) {
    if (pose) return poses.push_back(*pose);
    dropped.push_back(poses.size() + dropped.size());
  }
};

POSEFIT_SHARES_CONTAINERS RawPoses read_raw_poses(const std::string& path,
                                                  const PoseReadOptions& options);
/// A pivot, and then a 6×6 matrix.
using RawCovariance = std::array<double, 3 + 36>;

/// Only JSON keeps a covariance.
void write_raw_pose(const std::string& path, const RawPose& pose, const std::string& name,
                    Space space, const RawCovariance* covariance = nullptr);

struct RawUncertainPose {
  RawPose pose;
  std::optional<RawCovariance> covariance;
};

/// The main pose of a result. None unless the file is JSON.
std::optional<RawUncertainPose> read_raw_result(const std::string& path);
/// Each row is a time, a position and a quaternion.
void write_raw_trajectory(const std::string& path, const std::vector<double>& rows,
                          const std::string& name);

struct RawCamera {
  std::array<double, 9> matrix{};  ///< Row by row.
  std::vector<double> distortion;
  std::optional<bool> is_fisheye;                  ///< If the file says.
  std::array<double, 2> size{};                    ///< Of the image; 0 if the file does not say.
  std::optional<std::array<double, 9>> rectified;  ///< The matrix for a rectified image.
  bool is_rectified_turned = false;
  bool has_rectified_region = false;
  bool is_colmap = false;
  std::optional<double> depth_scale;  ///< A depth image's value at one millimetre.
  std::string name;
  bool is_usual = false;  ///< It stands for its file, even beside others.
  std::vector<std::string> warnings;
};

POSEFIT_SHARES_CONTAINERS std::vector<RawCamera> read_raw_cameras(const std::string& path);

struct RawDepth {
  std::size_t width = 0;
  std::size_t height = 0;
  std::vector<std::uint16_t> values;
};

POSEFIT_SHARES_CONTAINERS RawDepth read_raw_depth(const std::string& path);

void ask_for_huge_pages(void* start, std::size_t bytes);

/// Faulting in fresh memory a small page at a time would take longer than parsing a large file.
template <class Container>
void reserve_large(Container& items, std::size_t count) {
  items.reserve(count);
  ask_for_huge_pages(items.data(), count * sizeof(items[0]));
}

void release_pages(void* start, std::size_t bytes);

/// Calls `take` on every `each`-th item, and frees the items as it goes, so that a large array and
/// its copy are never both in memory.
template <class Item, class Take>
void drain(std::vector<Item>& items, std::size_t each, const Take& take) {
  const std::size_t slice = each * ((16 << 20) / (each * sizeof(Item)));
  for (std::size_t first = 0; first < items.size(); first += slice) {
    const std::size_t end = std::min(first + slice, items.size());
    for (std::size_t i = first; i < end; i += each) take(items[i]);
    release_pages(&items[first], (end - first) * sizeof(Item));
  }
  items = std::vector<Item>();
}

/// In lower case, without the dot.
std::string extension_of(const std::string& path);

struct CountedRecords {
  const Records& records;
  std::size_t count;
};

/// A record, or a place this share of the way from it to another.
struct Blend {
  std::size_t record;
  std::size_t other;
  double share;
};

using RecordOfRow = std::vector<std::optional<Blend>>;

/// For each row of the source's file, the record of either file, if it has one.
struct PairedRows {
  RecordOfRow target;
  RecordOfRow source;
  std::string warning;
};

POSEFIT_SHARES_CONTAINERS PairedRows pair_rows(const CountedRecords& target,
                                               const CountedRecords& source,
                                               const std::string& target_name);

/// A number for each of the second file's records, or none if the files do not pair by name or by
/// frame. By name, it is the record of the first file, or else negative.
POSEFIT_SHARES_CONTAINERS std::vector<double> shared_numbers(const Records& first,
                                                             const Records& second,
                                                             bool& are_names);

}  // namespace posefit::detail::io
