// Joins a sequence of scans, each aligned with the map of those before it.
#pragma once

#include "posefit/registration/detail/scans/moving_part.hpp"

namespace posefit {

class Stitcher {
 public:
  /// The voxel, if not given, is chosen for the first scan, and grows only for one that is too
  /// noisy for it. `options.init` is not used.
  explicit Stitcher(const AlignOptions& options = {})
      : options_(options), may_grow_(!options.voxel) {
    detail::require_valid_for_stitching(options);
  }

  /// The result's pose is T_first_scan. A scan joins the map only if that is `ok`. Without `init`,
  /// it starts from the motion of the scans before it.
  Alignment add(PointsView scan, const std::optional<Pose>& init = {}) {
    if (!map_) return start_with(scan);
    AlignOptions options = options_;
    options.global = false;
    options.init = init.value_or(last_ * step_);
    const Points near = map_near(scan, options.init);
    Alignment result =
        options_.global && !init ? Alignment() : detail::align_at(near, scan, options, may_grow_);
    if (!result.ok() && !options_.global && !init && !step_.isApprox(Pose::Identity())) {
      options.init = last_;
      result = detail::align_at(near, scan, options, may_grow_);
    }
    if (!result.ok() && options_.global)
      result = detail::align_at(map_->points(), scan, options_, may_grow_);
    if (!result.ok()) return result;

    const Points placed = transformed(result.T_target_source, scan);
    Points voxels = voxel_downsample(placed, result.voxel);
    options.voxel = result.voxel;
    result.message += detail::moving_part_warning(last_voxels_, voxels, options);

    // Nothing has changed up to here, so an interrupted call leaves the map as it was.
    step_ = last_.inverse() * result.T_target_source;
    last_ = result.T_target_source;
    map_->add(placed);
    last_voxels_ = std::move(voxels);
    return result;
  }

  /// A mesh counts as its `scan_points`.
  template <class = void>
  Alignment add(const Mesh& scan, const std::optional<Pose>& init = {}) {
    return add(scan_points(scan, options_.seed), init);
  }

  /// The scans merged at half the voxel, in the frame of the first.
  Points map() const { return map_ ? map_->points() : Points(); }

 private:
  Alignment start_with(PointsView scan) {
    detail::require_finite("scan", scan);
    Alignment result;
    result.voxel = options_.voxel ? *options_.voxel : detail::voxel_for("scan", scan);
    if (result.voxel > 0) last_voxels_ = voxel_downsample(scan, result.voxel);
    if (result.voxel == 0 || last_voxels_.size() < detail::Pyramid::kLeastPoints) {
      result.message = "It has too few points to start a map.";
      return result;
    }
    options_.voxel = result.voxel;
    map_.emplace(result.voxel / 2).add(scan);
    static_cast<Verdict&>(result) = {Status::ok, "It starts the map."};
    result.covariance = {};  // Its pose is the identity by definition.
    result.overlap = 1;
    result.rms = 0;
    return result;
  }

  /// Only the part that the scan can reach is prepared, so that a large map costs little more.
  Points map_near(PointsView scan, const Pose& init) const {
    Eigen::AlignedBox3d box = bounding_box(scan);
    if (box.isEmpty()) return {};
    const Eigen::Vector3d margin = Eigen::Vector3d::Constant(0.15 * box.sizes().maxCoeff());
    box = {box.min() - margin, box.max() + margin};
    const Pose T_scan_first = init.inverse();
    Points near = map_->points();
    near.erase(std::remove_if(near.begin(), near.end(),
                              [&](const Eigen::Vector3d& point) {
                                return !box.contains(T_scan_first * point);
                              }),
               near.end());
    return near;
  }

  AlignOptions options_;
  bool may_grow_;
  std::optional<VoxelGrid> map_;
  Points last_voxels_;  ///< Of the last scan that joined, in the frame of the first.
  Pose last_ = Pose::Identity();
  Pose step_ = Pose::Identity();
};

}  // namespace posefit
