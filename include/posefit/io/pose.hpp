#pragma once

#include <string>
#include <vector>

#include "posefit/core/detail/checks.hpp"
#include "posefit/core/uncertain_pose.hpp"
#include "posefit/io/detail/compiled.hpp"

namespace posefit {

/// The poses of a robot, a tracker or a camera. Those that were lost are listed in `dropped`.
struct [[nodiscard]] PoseFile : Records {
  std::vector<TimedPose> poses;  ///< With no times, the frames' numbers or the rows stand in.
  std::string format;

  /// The only pose. Throws a FileError that names `path` if there are more, or none.
  const Pose& single(const std::string& path) const {
    if (poses.size() == 1 && dropped.empty()) return poses[0].pose;
    throw FileError(path, 0,
                    poses.empty() ? "a value is missing or is not a number"
                                  : "it holds " + counted(poses.size() + dropped.size(), "pose") +
                                        ", where one is needed");
  }
};

/// Reads poses in any format of docs/pose-files.md, from a file or from a folder with a file for
/// each. A rotation that was rounded is mended; one that scales or mirrors is refused.
inline PoseFile read_poses(const std::string& path, const PoseReadOptions& options = {}) {
  detail::io::RawPoses raw = detail::io::read_raw_poses(path, options);
  PoseFile file;
  file.format = std::move(raw.format);
  static_cast<Records&>(file) = std::move(static_cast<Records&>(raw));
  const std::vector<double>& keys = file.times.empty() ? file.numbers : file.times;
  detail::io::reserve_large(file.poses, raw.poses.size());
  detail::io::drain(raw.poses, 1, [&](const detail::io::RawPose& rows) {
    const std::size_t i = file.poses.size();
    file.poses.push_back(
        {keys.empty() ? static_cast<double>(file.file_row(i)) : keys[i], Pose::Identity()});
    file.poses.back().pose.affine() = Eigen::Matrix<double, 3, 4, Eigen::RowMajor>(rows.data());
  });
  return file;
}

/// Reads a file of one pose. `space` matters to an ITK transform alone: the result moves points of
/// that space.
inline Pose read_pose(const std::string& path, Space space = Space::lps) {
  PoseReadOptions options;
  options.space = space;
  return read_poses(path, options).single(path);
}

/// Reads the main pose of a result's JSON, with its covariance. That of any other file of one pose
/// is zero.
inline UncertainPose read_uncertain_pose(const std::string& path, Space space = Space::lps) {
  const std::optional<detail::io::RawUncertainPose> raw = detail::io::read_raw_result(path);
  if (!raw) return {read_pose(path, space)};
  UncertainPose known;
  known.pose.affine() = Eigen::Matrix<double, 3, 4, Eigen::RowMajor>(raw->pose.data());
  if (const std::optional<detail::io::RawCovariance>& numbers = raw->covariance)
    known.covariance = {Eigen::Vector3d(numbers->data()), Matrix6d(numbers->data() + 3)};
  return known;
}

/// Two logs in which the same station has the same number, in place of a time.
struct NumberedPoses {
  std::vector<TimedPose> first;
  std::vector<TimedPose> second;
  bool are_named = false;  ///< Or else they go by their frames.
};

/// Pairs stations by name, or by frame unless both logs have times. None if they share too few.
[[nodiscard]] inline std::optional<NumberedPoses> pair_stations(const PoseFile& first,
                                                                const PoseFile& second) {
  NumberedPoses pairs;
  // Rows stand in for the frames of two logs that have neither those nor times, but lost some
  // poses.
  const auto is_bare = [](const PoseFile& file) {
    return file.times.empty() && file.numbers.empty() && file.labels.empty();
  };
  if (is_bare(first) && is_bare(second) && first.dropped != second.dropped)
    return NumberedPoses{first.poses, second.poses};
  const std::vector<double> numbers = detail::io::shared_numbers(first, second, pairs.are_named);
  if (numbers.empty()) return std::nullopt;
  for (std::size_t i = 0; i < first.poses.size(); ++i)
    pairs.first.push_back(
        {pairs.are_named ? static_cast<double>(i) : first.numbers[i], first.poses[i].pose});
  for (std::size_t i = 0; i < numbers.size(); ++i)
    pairs.second.push_back({numbers[i], second.poses[i].pose});
  return pairs;
}

/// Writes TUM rows, `time x y z qx qy qz qw`, under a comment that has the poses' `name`.
inline void write_trajectory(const std::string& path, const std::vector<TimedPose>& poses,
                             const std::string& name) {
  std::vector<double> rows;
  for (const auto& [time, pose] : poses) {
    detail::require_rigid("each pose", pose);
    if (!std::isfinite(time)) detail::refuse("each time", "must be finite");
    const Eigen::Quaterniond q(pose.linear());
    rows.insert(rows.end(), {time, pose(0, 3), pose(1, 3), pose(2, 3), q.x(), q.y(), q.z(), q.w()});
  }
  detail::io::write_raw_trajectory(path, rows, name);
}

namespace detail {

inline void write_any_pose(const std::string& path, const Pose& pose, const std::string& name,
                           Space space, const io::RawCovariance* covariance) {
  require_rigid("pose", pose);
  if (io::extension_of(path) == "tum") return write_trajectory(path, {{0, pose}}, name);
  io::RawPose raw{};
  Eigen::Map<Eigen::Matrix<double, 3, 4, Eigen::RowMajor>>(raw.data()) = pose.affine();
  io::write_raw_pose(path, raw, name, space, covariance);
}

}  // namespace detail

/// Writes a pose in the format of the path's extension. JSON stores it under the key `name`,
/// and .tfm needs the `space` of the points that it moves.
inline void write_pose(const std::string& path, const Pose& pose,
                       const std::string& name = "T_target_source", Space space = Space::lps) {
  detail::write_any_pose(path, pose, name, space, nullptr);
}

/// The same, and JSON keeps the covariance too.
inline void write_uncertain_pose(const std::string& path, const UncertainPose& known,
                                 const std::string& name = "T_target_source",
                                 Space space = Space::lps) {
  detail::io::RawCovariance numbers{};
  std::copy_n(known.covariance.pivot.data(), 3, numbers.begin());
  std::copy_n(known.covariance.matrix.data(), 36, numbers.begin() + 3);
  const bool is_finite = known.covariance.matrix.allFinite() && known.covariance.pivot.allFinite();
  detail::write_any_pose(path, known.pose, name, space, is_finite ? &numbers : nullptr);
}

}  // namespace posefit
