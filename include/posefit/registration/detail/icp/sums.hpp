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
  NormalEquations<6> total =
      sum_over_pairs(state, [&](std::size_t i, const Eigen::Vector3d& arm,
                                const Eigen::Vector3d& offset, NormalEquations<6>& sums) {
        const Match& match = state.matches[i];
        const Eigen::Vector3d normal = rotation.lazyProduct(state.source.normals[i]);
        const double cosine = match.normal.dot(normal);
        const double of_sum = match.weight / (4 / kFlatness - 2 - 2 * cosine);
        const double of_difference = match.weight / (4 / kFlatness - 2 + 2 * cosine);
        // In scalars, since Eigen's vectors of three would go through memory.
        using Triple = std::array<double, 3>;
        const auto crossed = [&](const Triple& v) {
          return Triple{arm[1] * v[2] - arm[2] * v[1], arm[2] * v[0] - arm[0] * v[2],
                        arm[0] * v[1] - arm[1] * v[0]};
        };
        const auto weighed = [&](int k, int j) {
          return of_sum * (match.normal[k] + normal[k]) * (match.normal[j] + normal[j]) +
                 of_difference * (match.normal[k] - normal[k]) * (match.normal[j] - normal[j]) +
                 (k == j ? match.weight : 0);
        };
        const double xy = weighed(0, 1), xz = weighed(0, 2), yz = weighed(1, 2);
        const std::array<Triple, 3> w{
            {{weighed(0, 0), xy, xz}, {xy, weighed(1, 1), yz}, {xz, yz, weighed(2, 2)}}};
        // With A = [arm]×, the Hessian's blocks are A·W·Aᵀ, A·W and W.
        const std::array<Triple, 3> mixed{crossed(w[0]), crossed(w[1]), crossed(w[2])};
        Triple pull{};
#pragma GCC unroll 3
        for (int j = 0; j < 3; ++j) {
          const Triple turning = crossed({mixed[0][j], mixed[1][j], mixed[2][j]});
          pull[j] = w[j][0] * offset[0] + w[j][1] * offset[1] + w[j][2] * offset[2];
#pragma GCC unroll 3
          for (int k = 0; k < 3; ++k) {
            sums.hessian(k, j + 3) += mixed[j][k];
            if (k > j) continue;
            sums.hessian(k, j) += turning[k];
            sums.hessian(k + 3, j + 3) += w[j][k];
          }
        }
        const Triple torque = crossed(pull);
#pragma GCC unroll 3
        for (int k = 0; k < 3; ++k) {
          sums.gradient[k] += torque[k];
          sums.gradient[k + 3] += pull[k];
        }
      });
  for (int j = 0; j < 6; ++j) {
    for (int k = 0; k < j; ++k) total.hessian(j, k) = total.hessian(k, j);
  }
  return total;
}

}  // namespace posefit::detail
