// nanoflann's kd-tree, compiled. Its layout changes with its version, so only the library sees it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "posefit/kernels/namespace.hpp"

namespace posefit_kernels {

struct PointTree;

struct PointHit {
  std::size_t row;
  double squared_distance;
};

/// What a search has met: all the points within a ball, unless they were too many.
struct SearchedBall {
  static constexpr std::size_t kCapacity = 118;

  std::array<double, 3> centre{};
  double squared_radius = -1;
  std::size_t count = 0;
  std::array<std::uint32_t, kCapacity> rows;
};

/// Points are x y z for each, and must outlive the tree.
std::shared_ptr<const PointTree> build_point_tree(const double* points, std::size_t count);

/// The same, but it throws for a point that is not finite.
std::shared_ptr<const PointTree> index_points(const double* points, std::size_t count);

/// Up to `count` points under the squared distance `bound`, nearest first. Gives their number.
std::size_t find_nearest(const PointTree& tree, const double* query, double bound, PointHit* hits,
                         std::size_t count);

/// The nearest point to each query; where that is not under the squared distance `bound`, any point
/// that is not. Each hit comes with a row that may be near. Queries that follow each other closely
/// share one search. While they stay within the `balls` of their last call on this tree, they need
/// none; it may be null.
void find_nearest_to_each(const PointTree& tree, const double* queries, std::size_t count,
                          double bound, PointHit* hits, std::vector<SearchedBall>* balls);

/// Calls `visit` for points under the squared distance `bound`, in no order. It gives the new
/// bound.
void visit_near(const PointTree& tree, const double* query, double bound,
                double (*visit)(const void* context, PointHit hit), const void* context);

}  // namespace posefit_kernels
