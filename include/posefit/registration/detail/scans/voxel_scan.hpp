// One scan at two voxel sizes, with its normals and its index.
#pragma once

#include <functional>
#include <memory>

#include "posefit/geometry/normals.hpp"
#include "posefit/geometry/voxels.hpp"
#include "posefit/search/surface.hpp"

namespace posefit::detail {

class VoxelScan {
 public:
  enum class Role { target, source, either };
  using Tasks = std::vector<std::function<void()>>;
  static constexpr double kCoarseFactor = 2.5;

  struct Level {
    Patches patches;              ///< A target keeps only their points.
    std::vector<double> weights;  ///< Of a source's points.
    std::optional<PointIndex> index;
    std::optional<Surface> surface;  ///< Of a target.
    double cell = 0;                 ///< The voxel, or the points' spacing if that is wider.
  };

  /// The fine, then the coarse, which widens the reach from a guess or holds the shapes that are
  /// matched.
  std::array<Level, 2> levels;

  /// It only orders the points. Its tasks are then to be run, from any threads, and then `finish`.
  VoxelScan(const char* name, PointsView points, double voxel, Role role) : role_(role) {
    PointsView finer = points;
    try {
      for (Level& level : levels) {
        const bool is_fine = &level == levels.data();
        level.cell = is_fine ? voxel : kCoarseFactor * voxel;
        VoxelGrid grid(voxel > 0 ? level.cell : 1);
        grid.add(finer);
        Points means = grid.points();
        std::vector<double> counts = grid.counts();
        if (role != Role::target && is_fine) drop_far_strays(means, counts);
        level.patches = Patches(means);
        if (role != Role::target) level.weights = weights_of(std::move(counts), level.patches);
        finer = level.patches.points;
      }
    } catch (const std::invalid_argument&) {
      require_finite(name, points);
      throw;
    }
  }

  /// The indexes go first, so that the other threads fit patches meanwhile.
  void add_tasks(Tasks& tasks) {
    for (Level& level : levels) {
      if (role_ != Role::source)
        tasks.emplace_back([&level] { level.index.emplace(level.patches.points); });
    }
    for (Level& level : levels) {
      for (std::size_t block = 0; block < level.patches.block_count(); ++block)
        tasks.emplace_back([&level, block] { level.patches.fit_block(block); });
    }
  }

  void finish() {
    for (Level& level : levels) {
      Patches& patches = level.patches;
      patches.finish();
      if (patches.points.empty()) continue;
      level.cell = std::max(level.cell, spacing_of(patches));
      if (role_ == Role::target)
        level.surface.emplace(
            Discs{*level.index, std::move(patches.normals), std::move(patches.radii), false});
      else if (role_ == Role::either)
        level.surface.emplace(Discs{*level.index, patches.normals, patches.radii, false});
    }
  }

 private:
  /// A point far out, as a null return is at map coordinates, would drag the source's centre with
  /// it.
  static void drop_far_strays(Points& points, std::vector<double>& counts) {
    std::vector<std::size_t> some;
    for (std::size_t i = 0; i < points.size(); i += 1 + points.size() / 128) some.push_back(i);
    if (some.empty()) return;
    const Eigen::Vector3d middle = median_point(points, some);
    std::vector<double> distances(some.size());
    for (std::size_t k = 0; k < some.size(); ++k)
      distances[k] = (points[some[k]] - middle).squaredNorm();
    const double limit = square(30) * quantile(distances, 0.9);
    std::size_t kept = 0;
    for (std::size_t i = 0; i < points.size(); ++i) {
      points[kept] = points[i];
      counts[kept] = counts[i];
      kept += (points[i] - middle).squaredNorm() <= limit ? 1 : 0;
    }
    points.resize(kept);
    counts.resize(kept);
  }

  /// A voxel of many points was seen from near by, and its mean is better. The cap keeps a
  /// few dense ones, such as that of a lidar's null returns, from steering the pose.
  static std::vector<double> weights_of(std::vector<double> counts, const Patches& patches) {
    std::vector<double> weights;
    weights.reserve(counts.size());
    for (std::size_t i = 0; i < counts.size(); ++i) weights.push_back(counts[patches.row_of(i)]);
    const double most = counts.empty() ? 1 : quantile(counts, 0.98);
    for (double& weight : weights) weight = std::min(weight / most, 1.0);
    return weights;
  }

  /// On a square grid, the tenth point is two steps away.
  static double spacing_of(const Patches& patches) {
    std::vector<double> radii;
    for (std::size_t i = 0; i < patches.radii.size(); i += 1 + patches.radii.size() / 256)
      radii.push_back(patches.radii[i]);
    return quantile(radii, 0.5) / 2;
  }

  Role role_;
};

using SharedScan = std::shared_ptr<const VoxelScan>;

/// For a scan that is to be aligned with several others, on the calling thread.
inline SharedScan voxel_scan_of(PointsView points, double voxel) {
  auto scan = std::make_shared<VoxelScan>("scan", points, voxel, VoxelScan::Role::either);
  VoxelScan::Tasks tasks;
  scan->add_tasks(tasks);
  for (const auto& task : tasks) task();
  scan->finish();
  return scan;
}

}  // namespace posefit::detail
