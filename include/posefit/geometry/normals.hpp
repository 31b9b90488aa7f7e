// The local shape of a cloud, from each point's nearest neighbours.
#pragma once

#include <optional>

#include "posefit/core/detail/checks.hpp"
#include "posefit/core/detail/parallel.hpp"
#include "posefit/kernels/patch_tree.hpp"

namespace posefit {

struct NormalOptions {
  int neighbours = 10;  ///< From 3 to 64, the point itself included. Ties are all taken.
  /// Where the scanner stood. The normals face it; without it, their signs mean nothing.
  std::optional<Eigen::Vector3d> viewpoint;
  int threads = 0;
};

namespace detail {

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

inline void require_valid(const NormalOptions& options, PointsView points) {
  require_finite("points", points);
  require_non_negative("options.threads", options.threads);
  if (options.viewpoint) require_finite("options.viewpoint", *options.viewpoint);
  if (options.neighbours < 3 ||
      options.neighbours > static_cast<int>(kernels::PatchTree::kMostNeighbours)) {
    refuse("options.neighbours",
           "must be from 3 to 64, but is " + std::to_string(options.neighbours));
  }
}

}  // namespace detail

/// A unit normal for each point: that of the plane which fits its neighbours best.
inline Points estimate_normals(PointsView points, const NormalOptions& options = {}) {
  detail::require_valid(options, points);
  detail::Patches patches(points);
  patches.fit(options.threads, options.neighbours);
  for (std::size_t i = 0; i < points.size() && options.viewpoint; ++i) {
    const Eigen::Vector3d sight = *options.viewpoint - patches.points[i];
    if (patches.normals[i].dot(sight) < 0) patches.normals[i] = -patches.normals[i];
  }
  return patches.by_row(patches.normals);
}

/// The covariance of each point's neighbours, to six digits.
inline std::vector<Eigen::Matrix3d> estimate_covariances(PointsView points,
                                                         const NormalOptions& options = {}) {
  detail::require_valid(options, points);
  detail::Patches patches(points);
  std::vector<Eigen::Matrix3d> covariances(points.size());
  patches.fit(options.threads, options.neighbours, covariances.data());
  return patches.by_row(covariances);
}

}  // namespace posefit
