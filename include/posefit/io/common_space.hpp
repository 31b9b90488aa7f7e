// Makes the files of one job agree on their patient space and their unit.
#pragma once

#include "posefit/io/geometry.hpp"

namespace posefit {

/// Reads files into the space of the first that has one, so read the target first.
class CommonSpace {
 public:
  /// `assumed` is the space of files with no marker; by default, that of the marked ones.
  explicit CommonSpace(std::optional<Space> assumed = {}) : assumed_(assumed) {}

  /// `read_geometry`, with the spaces of `options` replaced.
  [[nodiscard]] GeometryFile read(const std::string& path, ReadOptions options = {}) {
    options.space = space_;
    options.unmarked_space = assumed_;
    GeometryFile file = read_geometry(path, options);
    if (!space_) space_ = file.stored_space ? file.stored_space : assumed_;
    std::string& first = file.stored_space ? first_marked_ : first_unmarked_;
    if (first.empty()) first = path;
    return file;
  }

  /// Counts input that has no file, such as a stream, among the unmarked.
  void note_unmarked(const std::string& name) {
    if (first_unmarked_.empty()) first_unmarked_ = name;
  }

  /// A point or a normal of such input, in the common space.
  [[nodiscard]] Eigen::Vector3d from_unmarked(const Eigen::Vector3d& vector) const {
    const double sign = assumed_ && assumed_ != space() ? -1 : 1;
    return {sign * vector.x(), sign * vector.y(), vector.z()};
  }

  /// None while no file has had a marker, and none is assumed.
  [[nodiscard]] std::optional<Space> space() const { return space_ ? space_ : assumed_; }

  /// Empty until unmarked input meets a marked file with no space assumed.
  [[nodiscard]] std::string warning() const {
    if (assumed_ || !space_ || first_unmarked_.empty()) return "";
    return first_unmarked_ + " does not say whether it is in LPS or RAS. It is taken to be in " +
           to_string(*space_) + ", as " + first_marked_ + " is";
  }

 private:
  std::optional<Space> assumed_;
  std::optional<Space> space_;
  std::string first_marked_;
  std::string first_unmarked_;
};

/// Throws FileError, ending in `advice`, if the file and its target state different units.
inline void require_unit(const std::string& path, const std::string& unit,
                         const std::string& target_unit, const std::string& advice = "") {
  if (!unit.empty() && !target_unit.empty() && unit != target_unit)
    throw FileError(path, 0, "it is in " + unit + ", but the target is in " + target_unit + advice);
}

}  // namespace posefit
