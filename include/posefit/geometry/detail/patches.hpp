// The planes through nearest neighbours, in the order in which the kernel fits them.
#pragma once

#include <optional>

#include "posefit/core/detail/checks.hpp"
#include "posefit/core/detail/parallel.hpp"
#include "posefit/kernels/patch_tree.hpp"

namespace posefit::detail {

/// Finite points in an order that keeps neighbours together, with the plane at each.
class Patches {
 public:
  Points points;
  Points normals;
  std::vector<double> radii;      ///< Of the neighbourhoods.
  std::vector<double> roughness;  ///< Their RMS distance from their plane.

  Patches() = default;
  /// It only orders the points. Each block is then to be fitted, from any thread.
  explicit Patches(PointsView given) : tree_(given.data(), given.size()) {
    points.reserve(given.size());
    for (const std::uint32_t row : tree_.order) points.push_back(given[row]);
    normals.resize(points.size());
    radii.resize(points.size());
    roughness.resize(points.size());
  }

  std::size_t row_of(std::size_t point) const { return tree_.order[point]; }
  std::size_t block_count() const { return (tree_.leaves.size() + kBlock - 1) / kBlock; }

  void fit_block(std::size_t block, int neighbours = 10, Eigen::Matrix3d* covariances = nullptr) {
    kernels::fit_patches(tree_, block * kBlock, std::min((block + 1) * kBlock, tree_.leaves.size()),
                         static_cast<std::size_t>(neighbours),
                         {normals[0].data(), radii.data(), roughness.data(),
                          covariances != nullptr ? covariances->data() : nullptr});
  }
  void fit(int threads, int neighbours = 10, Eigen::Matrix3d* covariances = nullptr) {
    parallel_for(block_count(), threads,
                 [&](std::size_t block) { fit_block(block, neighbours, covariances); });
  }

  /// Frees what only the fitting needs.
  void finish() { tree_ = {}; }

  template <class Item>
  std::vector<Item> by_row(const std::vector<Item>& items) const {
    std::vector<Item> sorted(items.size());
    for (std::size_t i = 0; i < items.size(); ++i) sorted[row_of(i)] = items[i];
    return sorted;
  }

 private:
  static constexpr std::size_t kBlock = 32;  // In leaves.

  kernels::PatchTree tree_;
};

}  // namespace posefit::detail
