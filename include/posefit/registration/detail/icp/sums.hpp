// The normal equations of the ICP family's Gauss-Newton updates, about the pose's translation.
#pragma once

#include "posefit/core/least_squares.hpp"
#include "posefit/registration/icp/state.hpp"

namespace posefit::detail {

/// Calls `add(i, arm, offset, sums)` for each pair that has a weight, and adds up in an order that
/// does not depend on the threads. The arm is the source's point, turned; the offset leads from its
/// match to where it lies.
template <class Add>
NormalEquations<6> sum_over_pairs(const IcpState& state, const Add& add) {
  constexpr std::size_t kBlock = 512;
  const std::size_t count = state.end - state.begin;
  std::vector<NormalEquations<6>> parts((count + kBlock - 1) / kBlock);
  parallel_blocks(count, kBlock, state.options.threads, [&](std::size_t first, std::size_t last) {
    NormalEquations<6> sums;
    const Eigen::Matrix3d rotation = state.pose.linear();
    const Eigen::Vector3d translation = state.pose.translation();
    for (std::size_t i = state.begin + first; i < state.begin + last; ++i) {
      if (state.matches[i].weight == 0) continue;
      const Eigen::Vector3d arm = rotation.lazyProduct(state.source.points[i]);
      add(i, arm, arm + (translation - state.matches[i].point), sums);
    }
    parts[first / kBlock] = sums;
  });
  NormalEquations<6> total;
  for (const NormalEquations<6>& part : parts) {
    total.hessian += part.hessian;
    total.gradient += part.gradient;
    total.cost += part.cost;
  }
  return total;
}

/// For the distances to the matches' tangent planes. Past an edge of a mesh a distance grows along
/// the offset, and not along either face's normal.
inline NormalEquations<6> plane_equations(const IcpState& state) {
  const double least_offset =
      state.target.triangles() != nullptr ? 1e-6 * state.radius() : HUGE_VAL;
  return sum_over_pairs(state, [&](std::size_t i, const Eigen::Vector3d& arm,
                                   const Eigen::Vector3d& offset, NormalEquations<6>& sums) {
    const Match& match = state.matches[i];
    const Eigen::Vector3d direction =
        match.distance > least_offset ? offset.normalized() : match.normal;
    const double height = direction.dot(offset);
    sums.add(plane_jacobian(arm, direction), height, match.weight);
    sums.cost += match.weight * height * height / 2;
  });
}

/// For GICP, with no cost. A disc's covariance is I − c·n·nᵀ. Two of them share the eigenvectors
/// a ± b, which gives the inverse W of their sum with no solving.
inline NormalEquations<6> disc_equations(const IcpState& state) {
  constexpr double kFlatness = 1 - 1e-3;  // The c of Segal and others.
  const Eigen::Matrix3d rotation = state.pose.linear();
  NormalEquations<6> total = sum_over_pairs(state, [&](std::size_t i, const Eigen::Vector3d& arm,
                                                       const Eigen::Vector3d& offset,
                                                       NormalEquations<6>& sums) {
    const Match& match = state.matches[i];
    const Eigen::Vector3d normal = rotation.lazyProduct(state.source.normals[i]);
    const Eigen::Vector3d sum = match.normal + normal;
    const Eigen::Vector3d difference = match.normal - normal;
    const Eigen::Vector3d weighted_sum = match.weight / (4 / kFlatness - sum.squaredNorm()) * sum;
    const Eigen::Vector3d weighted_difference =
        match.weight / (4 / kFlatness - difference.squaredNorm()) * difference;
    // With A = [arm]×, the Hessian's blocks are A·W·Aᵀ, A·W and W.
    std::array<Eigen::Vector3d, 3> mixed;
#pragma GCC unroll 3
    for (int j = 0; j < 3; ++j) {
      Eigen::Vector3d column = sum[j] * weighted_sum + difference[j] * weighted_difference;
      column[j] += match.weight;
      mixed[j] = arm.cross(column);
      sums.hessian.col(j + 3) += joined(mixed[j], column);
      sums.gradient += offset[j] * joined(mixed[j], column);
    }
#pragma GCC unroll 3
    for (int j = 0; j < 3; ++j)
      sums.hessian.col(j).head<3>() +=
          arm.cross(Eigen::Vector3d(mixed[0][j], mixed[1][j], mixed[2][j]));
  });
  total.hessian.block<3, 3>(3, 0) = Eigen::Matrix3d(total.hessian.block<3, 3>(0, 3)).transpose();
  return total;
}

}  // namespace posefit::detail
