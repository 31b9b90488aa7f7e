#pragma once

#include <cmath>
#include <cstddef>
#include <numeric>
#include <vector>

#include "posefit/core/pose.hpp"
#include "posefit/core/statistics.hpp"
#include "posefit/kernels/ordering.hpp"

// Lets a compiler warn of a view that outlives what it was made from.
#if __has_cpp_attribute(clang::lifetimebound)
#define POSEFIT_LIFETIME_BOUND [[clang::lifetimebound]]
#elif __has_cpp_attribute(msvc::lifetimebound)
#define POSEFIT_LIFETIME_BOUND [[msvc::lifetimebound]]
#else
#define POSEFIT_LIFETIME_BOUND
#endif

namespace posefit {

using Points = std::vector<Eigen::Vector3d>;
using Points2d = std::vector<Eigen::Vector2d>;

/// Points that someone else owns, stored as x y z x y z …. Making a view copies nothing, so it must
/// not outlive them: a view of a temporary is good as an argument, but not as a variable.
class PointsView {
 public:
  PointsView() = default;
  PointsView(const double* coordinates, std::size_t count) : data_(coordinates), size_(count) {}
  PointsView(const Points& points POSEFIT_LIFETIME_BOUND)
      : PointsView(points.empty() ? nullptr : points.front().data(), points.size()) {}
  PointsView(const Eigen::Matrix3Xd& columns POSEFIT_LIFETIME_BOUND)
      : PointsView(columns.data(), static_cast<std::size_t>(columns.cols())) {}

  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  const double* data() const { return data_; }

  Eigen::Vector3d operator[](std::size_t i) const {
    return {data_[3 * i], data_[3 * i + 1], data_[3 * i + 2]};
  }

  Points copy() const {
    Points points(size_);
    for (std::size_t i = 0; i < size_; ++i) points[i] = (*this)[i];
    return points;
  }

 private:
  const double* data_ = nullptr;
  std::size_t size_ = 0;
};

inline Points transformed(const Pose& pose, PointsView points) {
  Points result(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) result[i] = pose * points[i];
  return result;
}

inline Eigen::AlignedBox3d bounding_box(PointsView points) {
  Eigen::AlignedBox3d box;
  for (std::size_t i = 0; i < points.size(); ++i) box.extend(points[i]);
  return box;
}

/// Where a set of points lies and how far it reaches.
struct Moments {
  Eigen::Vector3d centroid = Eigen::Vector3d::Zero();
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();

  /// The RMS distance of the points from their centroid.
  double spread() const { return std::sqrt(covariance.trace()); }

  /// The RMS distance between where two poses put the points.
  double distance(const Pose& a, const Pose& b) const {
    const Eigen::Matrix3d change = a.linear() - b.linear();
    return std::sqrt(std::abs(detail::inner_product(detail::times(change, covariance), change)) +
                     Eigen::Vector3d(a * centroid - b * centroid).squaredNorm());
  }
};

inline Moments moments(PointsView points) {
  Moments result;
  if (points.empty()) return result;
  const auto count = static_cast<double>(points.size());
  // Summing offsets from one point keeps the digits that map coordinates would use up.
  for (std::size_t i = 0; i < points.size(); ++i) result.centroid += points[i] - points[0];
  result.centroid = points[0] + result.centroid / count;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Eigen::Vector3d offset = points[i] - result.centroid;
    for (int j = 0; j < 3; ++j) {
      for (int k = 0; k < 3; ++k) result.covariance(k, j) += offset[k] * offset[j];
    }
  }
  result.covariance /= count;
  return result;
}

namespace detail {

/// Axis by axis, over some of the rows.
inline Eigen::Vector3d median_point(PointsView points, const std::vector<std::size_t>& rows) {
  Eigen::Vector3d median;
  std::vector<double> values(rows.size());
  for (int axis = 0; axis < 3; ++axis) {
    for (std::size_t i = 0; i < rows.size(); ++i) values[i] = points[rows[i]][axis];
    median[axis] = quantile(values, 0.5);
  }
  return median;
}

/// Which rows of a set of finite points repeat others.
struct DistinctRows {
  /// The first row of each distinct point. They are in order of the coordinates, so their order
  /// does not depend on that of the set.
  std::vector<std::size_t> rows;
  std::vector<std::size_t> first_of;  ///< For every row, the first row with the same point.

  explicit DistinctRows(PointsView points) : first_of(points.size()) {
    const auto coordinates = [&](std::size_t row) {
      const double* xyz = points.data() + 3 * row;
      return std::array{xyz[0], xyz[1], xyz[2]};
    };
    std::vector<std::size_t> sorted(points.size());
    kernels::order_by_coordinates(points.data(), points.size(), sorted.data());
    rows.reserve(sorted.size());
    for (const std::size_t row : sorted) {
      if (rows.empty() || coordinates(row) != coordinates(rows.back())) rows.push_back(row);
      first_of[row] = rows.back();
    }
  }
};

/// Queries in this order find a tree's nodes still in the cache, and can share a search.
inline std::vector<std::size_t> spatial_order(PointsView points) {
  std::vector<std::size_t> rows(points.size());
  std::iota(rows.begin(), rows.end(), std::size_t{0});
  kernels::order_along_curve(points.data(), rows.data(), rows.size());
  return rows;
}

}  // namespace detail
}  // namespace posefit
