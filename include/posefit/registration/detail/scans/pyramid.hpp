// Two scans, level by level.
#pragma once

#include "posefit/registration/align_options.hpp"
#include "posefit/registration/detail/scans/even_sample.hpp"
#include "posefit/registration/detail/scans/voxel_scan.hpp"

namespace posefit::detail {

/// The voxel that leaves about 10,000 points, from the density of a sample; 0 if all points are
/// one.
inline double voxel_for(const char* name, PointsView points) {
  constexpr std::size_t kSample = 1024;
  const Points sample = even_sample(points, kSample);
  if (!std::all_of(sample.begin(), sample.end(),
                   [](const Eigen::Vector3d& point) { return is_usable(point); }))
    require_finite(name, points);
  Patches patches(sample);
  patches.fit(1);
  std::vector<double>& radii = patches.radii;
  radii.erase(std::remove(radii.begin(), radii.end(), 0.0), radii.end());
  if (radii.empty()) return 0;
  // The sparse parts hold most of the area, and a surface crosses one and a half voxels per voxel².
  const double area = double(radii.size()) * kPi * square(quantile(radii, 0.7)) / 9;
  return std::sqrt(1.5 * area / 10000);
}

struct ScanLevel {
  Surface target;
  const Patches& source;
  const std::vector<double>& weights;  ///< Of the source's points.
  double cell;                         ///< The voxel, or the points' spacing if that is wider.

  std::size_t target_size() const { return target.discs().points.size(); }
};

class Pyramid {
 public:
  static constexpr std::size_t kLeastPoints = 20;
  static constexpr double kCoarseFactor = VoxelScan::kCoarseFactor;

  double voxel = 0;
  /// The fine, then the coarse. One with too few points is left out.
  std::vector<ScanLevel> levels;

  Pyramid(PointsView target, PointsView source, const AlignOptions& options) {
    const std::array<PointsView, 2> scans{target, source};
    const std::array names{"target", "source"};
    std::array<double, 2> own{};
    if (!options.voxel)
      parallel_for(2, options.threads,
                   [&](std::size_t scan) { own[scan] = voxel_for(names[scan], scans[scan]); });
    // The smaller scan needs its detail, but the larger must stay in bounds.
    voxel =
        options.voxel.value_or(std::max(std::min(own[0], own[1]), std::max(own[0], own[1]) / 5));

    std::array<std::shared_ptr<VoxelScan>, 2> prepared;
    parallel_for(2, options.threads, [&](std::size_t scan) {
      prepared[scan] = std::make_shared<VoxelScan>(
          names[scan], scans[scan], voxel,
          scan == 0 ? VoxelScan::Role::target : VoxelScan::Role::source);
    });
    VoxelScan::Tasks tasks;
    for (const auto& scan : prepared) scan->add_tasks(tasks);
    parallel_for(tasks.size(), options.threads, [&](std::size_t i) { tasks[i](); });
    for (const auto& scan : prepared) scan->finish();
    pair_up(*prepared[0], prepared[1]);
  }

  Pyramid(const VoxelScan& target, SharedScan source, double their_voxel) : voxel(their_voxel) {
    pair_up(target, std::move(source));
  }

 private:
  void pair_up(const VoxelScan& target, SharedScan source) {
    source_ = std::move(source);
    for (std::size_t level = 0; level < 2; ++level) {
      const VoxelScan::Level& fixed = target.levels[level];
      const VoxelScan::Level& moving = source_->levels[level];
      if (std::min(fixed.patches.points.size(), moving.patches.points.size()) <
          (level == 0 ? kLeastPoints : 4 * kLeastPoints))
        break;
      levels.push_back(
          {*fixed.surface, moving.patches, moving.weights, std::max(fixed.cell, moving.cell)});
    }
  }

  SharedScan source_;  ///< The levels refer to it.
};

}  // namespace posefit::detail
