// Downsampling to the mean of the points in each cube of a grid.
#pragma once

#include <cstdint>
#include <map>
#include <numeric>

#include "posefit/core/detail/checks.hpp"
#include "posefit/core/points.hpp"

namespace posefit {

/// It keeps only the cubes that hold a point, so neither the extent nor the offset of the data
/// matters.
class VoxelGrid {
 public:
  explicit VoxelGrid(double voxel) : voxel_(voxel) { detail::require_positive("voxel", voxel); }

  void add(PointsView points) {
    if (points.empty()) return;
    const Eigen::AlignedBox3d box = checked_box(points);
    if (cells_.empty()) {
      place_corner(points, box);
      // Room for the usual result at once, since growing costs as much as filling.
      cells_.reserve(std::min<std::size_t>(points.size(), 1 << 15));
      slots_.resize(points.size() > 1 << 12 ? 1 << 16 : 1 << 10);
    }
    const double inverse = 1 / voxel_;
    const Eigen::Vector3d corner = corner_;
    const Eigen::Vector3d bias = bias_;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const double* point = points.data() + 3 * i;
      const double x = point[0] - corner.x(), y = point[1] - corner.y(), z = point[2] - corner.z();
      Cell& cell =
          cell_of(key_of(x * inverse + bias.x(), y * inverse + bias.y(), z * inverse + bias.z()));
      cell.sums[0] += x;
      cell.sums[1] += y;
      cell.sums[2] += z;
      cell.sums[3] += 1;
    }
  }

  /// One for each cube, in the order in which they were first hit.
  Points points() const {
    Points means;
    means.reserve(cells_.size());
    for (const Cell& cell : cells_)
      means.emplace_back(corner_ + Eigen::Vector3d(cell.sums.data()) * (1 / cell.sums[3]));
    return means;
  }

  /// How many points each of those stands for.
  std::vector<double> counts() const {
    std::vector<double> all;
    all.reserve(cells_.size());
    for (const Cell& cell : cells_) all.push_back(cell.sums[3]);
    return all;
  }

 private:
  struct Cell {
    std::uint64_t key;
    std::array<double, 4> sums;  ///< Of the offsets from the corner, and of ones.
  };
  static constexpr int kAxisBits = 21;
  static constexpr double kKeyedCubes = 1 << kAxisBits;

  static Eigen::AlignedBox3d checked_box(PointsView points) {
    std::array<double, 3> low{HUGE_VAL, HUGE_VAL, HUGE_VAL};
    std::array<double, 3> high{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
    double sum = 0;  // NaN slips through a minimum, but not through this.
    for (const double* point = points.data(); point != points.data() + 3 * points.size();
         point += 3) {
      low = {std::min(low[0], point[0]), std::min(low[1], point[1]), std::min(low[2], point[2])};
      high = {std::max(high[0], point[0]), std::max(high[1], point[1]),
              std::max(high[2], point[2])};
      sum += point[0] + point[1] + point[2];
    }
    const Eigen::AlignedBox3d box(Eigen::Vector3d(low.data()), Eigen::Vector3d(high.data()));
    if (std::isnan(sum) || !detail::is_usable(box.min()) || !detail::is_usable(box.max()))
      detail::require_finite("points", points);
    return box;
  }

  /// The grid moves with the data. It is set off by odd shares of a voxel, so that rounded
  /// coordinates do not fall on its walls.
  void place_corner(PointsView points, const Eigen::AlignedBox3d& box) {
    corner_ = box.min();
    if (box.sizes().maxCoeff() > 1e9 * voxel_) {
      // Some point lies so far out that offsets from it would have no digits left.
      std::vector<std::size_t> rows(points.size());
      std::iota(rows.begin(), rows.end(), std::size_t{0});
      corner_ = detail::median_point(points, rows);
    }
    corner_ -= voxel_ * Eigen::Vector3d(0.3183099, 0.4142136, 0.5772157);
    std::vector<std::size_t> some;
    for (std::size_t i = 0; i < points.size(); i += 1 + points.size() / 16) some.push_back(i);
    bias_ =
        kKeyedCubes / 2 - ((detail::median_point(points, some) - corner_) / voxel_).array().floor();
    if (!(bias_.norm() < 1e10)) bias_.setZero();
  }

  /// The cubes around the bulk of the points have their coordinates in their key. The others are
  /// numbered as they come.
  std::uint64_t key_of(double x, double y, double z) {
    if (!(std::min({x, y, z}) >= 0 && std::max({x, y, z}) < kKeyedCubes))
      return far_key_of(x, y, z);
    const auto whole = [](double value) {
      return static_cast<std::uint64_t>(static_cast<std::int64_t>(value));
    };
    return whole(x) | whole(y) << kAxisBits | whole(z) << 2 * kAxisBits;
  }

  std::uint64_t far_key_of(double x, double y, double z) {
    const std::array cube{std::floor(x), std::floor(y), std::floor(z)};
    return far_keys_.try_emplace(cube, ~std::uint64_t{far_keys_.size()}).first->second;
  }

  std::uint32_t& slot_of(std::uint64_t key) {
    for (std::uint64_t at = (key ^ key >> 29) * 0x9e3779b97f4a7c15 >> 32;; ++at) {
      std::uint32_t& slot = slots_[at & (slots_.size() - 1)];
      if (slot == 0 || cells_[slot - 1].key == key) return slot;
    }
  }

  Cell& cell_of(std::uint64_t key) {
    const std::uint32_t slot = slot_of(key);
    return slot == 0 ? add_cell(key) : cells_[slot - 1];
  }

  Cell& add_cell(std::uint64_t key) {
    if (3 * cells_.size() >= slots_.size()) {
      slots_.assign(4 * slots_.size(), 0);
      for (std::size_t i = 0; i < cells_.size(); ++i)
        slot_of(cells_[i].key) = static_cast<std::uint32_t>(i + 1);
    }
    slot_of(key) = static_cast<std::uint32_t>(cells_.size() + 1);
    return cells_.emplace_back(Cell{key, {}});
  }

  double voxel_;
  Eigen::Vector3d corner_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d bias_ =
      Eigen::Vector3d::Zero();  ///< In whole cubes; it centres the keys on the points.
  std::map<std::array<double, 3>, std::uint64_t> far_keys_;
  std::vector<Cell> cells_;
  std::vector<std::uint32_t> slots_;  ///< One more than a cell's number; 0 is empty.
};

inline Points voxel_downsample(PointsView points, double voxel) {
  VoxelGrid grid(voxel);
  grid.add(points);
  return grid.points();
}

}  // namespace posefit
