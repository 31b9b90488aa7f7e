// The options that mean the same in every command.
#pragma once

#include "cli/command.hpp"
#include "cli/console.hpp"
#include "cli/inputs.hpp"
#include "posefit/core/registration.hpp"
#include "posefit/io/common_space.hpp"
#include "posefit/io/json.hpp"
#include "posefit/io/pairs.hpp"
#include "posefit/names.hpp"

namespace posefit::cli {

struct SharedOptions {
  std::string init;
  std::optional<double> noise;
  std::string targets;
  std::uint64_t seed = 0;
  int threads = 0;
  std::string output;
  std::vector<std::string> output_kinds{".txt", ".csv", ".json", ".tum", ".tfm"};
  std::string aligned;
  std::string map;
  std::string report;
  std::string touches;
  std::string deviations_path;
  ReadOptions reading;
  std::optional<double> source_scale;
  bool json = false;
  std::string assumed_space;
  std::string viewpoint;
  std::string lock;
  std::string prior;
  /// The source is a tracker's frame, which Slicer shows as if it were RAS.
  bool is_source_live = false;

  /// It learns the space from the files as a command reads them, so the target must come first.
  CommonSpace& spaces() const;
  /// Reads a file into that space, and warns of what was assumed or left out.
  GeometryFile load(const std::string& path, const ReadOptions& options = {}) const;
  void warn_of_space() const;
  /// From the frame of input with this marker to the run's space. It is its own inverse.
  Pose turn_from(std::optional<Space> stored_space) const;
  /// From the run's space to RAS, as Slicer turns a model when it loads it.
  Pose slicer_model_from_target() const;
  void warn_of_slicer_default() const;
  /// The points of --targets, if that was given. `unit` is the one that the target states.
  GeometryFile load_targets(const std::string& unit) const;

  /// Reads a source, scaled by --source-scale. It must not state another unit than the target's.
  GeometryFile load_source(const std::string& path, const std::string& target_unit,
                           const std::optional<ReadOptions>& options = {}) const;
  /// Reads two files and pairs their points. With a free scale, their units may differ. Landmarks
  /// use a column of noise.
  PointPairs load_pairs(const std::string& target_path, const std::string& source_path,
                        const ReadOptions& target_options, const ReadOptions& source_options,
                        bool is_scale_free, bool are_landmarks = false) const;

  /// Adds the result's space to its object, and gives its line of a summary, if there is one.
  Json with_space(Json object) const;
  std::string space_summary() const;

  /// Prints the object or the summary, with the time that it took.
  void print_result(Json object, const std::string& summary, double seconds) const;

  /// Appends the shared options of these names to a command's own arguments.
  std::vector<Argument> with(std::vector<Argument> own, const std::vector<std::string>& names);

  /// Refuses values out of range, and an output that cannot be written or would overwrite an input
  /// or another output.
  void check(std::vector<std::string> inputs) const;

  /// That of --viewpoint, scaled and turned as a source with this marker is.
  std::optional<Eigen::Vector3d> viewpoint_of(std::optional<Space> stored_space) const;

  std::optional<Pose> initial_pose() const;
  std::optional<UncertainPose> prior_pose() const;

  /// Writes the pose to `--output`, if that was given, with any covariance.
  void save(const Verdict& verdict, const Pose& pose, const std::string& name,
            const std::optional<PoseCovariance>& covariance = {}) const;

  /// Writes points or a mesh in the run's space, and warns if other programs will round them.
  void save_geometry(const std::string& path, const Mesh& mesh, const Points& normals = {},
                     const std::vector<std::string>& labels = {}) const;

  /// Writes the moved points to `--aligned`, if that was given.
  void save_aligned(const Pose& pose, const GeometryFile& source) const;

  /// Both of those, with any scale on the source first.
  void save_registration(const Registration& result, GeometryFile source) const;

 private:
  Pose tfm_source_from_source() const;

  mutable std::optional<bool> is_target_marked_;
  mutable bool has_warned_of_slicer_ = false;
  mutable std::optional<CommonSpace> spaces_;
  mutable bool has_warned_of_space_ = false;
};

/// A target's direction is its dx, dy and dz, or else its normal.
inline const Points& target_directions(const GeometryFile& targets) {
  return targets.directions.empty() && targets.format == "table" ? targets.normals
                                                                 : targets.directions;
}

/// The numbers of a flag's value such as "30,20"; none if it is anything else.
std::vector<double> comma_separated_numbers(const std::string& text);

/// Passes on a reader's warnings, and tells of the rows that it left out.
void warn_of_reading(const std::string& path, const Records& records);

/// For a solver that takes nothing of a point but its place, its normal and perhaps its noise.
void warn_of_unused_columns(const std::string& path, const GeometryFile& file,
                            bool uses_noise = false);

}  // namespace posefit::cli
