// The pose of a camera from three or more matches, none of them wrong, with no initial guess. Each
// solver returns the minima of the object-space error that it met, as T_camera_world, the best
// first. `absolute_pose` adds robustness, the reprojection error, a covariance and a verdict.
#pragma once

#include <vector>

#include "posefit/core/wahba.hpp"
#include "posefit/kernels/minimal_solvers.hpp"
#include "posefit/solvers/detail/object_space.hpp"

namespace posefit {

/// SQPnP (Terzakis and Lourakis, ECCV 2020): descents from the rotations nearest to Ω's least
/// eigenvectors. A rotation has |r|² = 3, so those of eigenvalues over a third of the best cost are
/// skipped.
[[nodiscard]] inline std::vector<Pose> sqpnp(PointsView world, PointsView bearings) {
  using detail::Matrix9d;
  detail::ObjectSpaceCost cost(world, bearings);
  if (!cost.is_proper()) return {};
  const auto descend_along = [&](const detail::Vector9d& vector) {
    cost.descend_from(best_rotation(Eigen::Matrix3d(vector.data())));
  };

  // Mostly one eigenvector is enough, and two factorisations find it and prove that.
  const detail::Cholesky<9> factor(cost.omega() + 1e-13 * Matrix9d::Identity());
  if (factor.positive()) {
    detail::Vector9d least = factor.solve_upper(detail::Vector9d::Unit(8));
    for (int iteration = 0; iteration < 2; ++iteration) least = factor.solve(least).normalized();
    descend_along(std::copysign(1.0, Eigen::Matrix3d(least.data()).determinant()) * least);
    Matrix9d rest = cost.omega() + least.lazyProduct(least.transpose());
    rest.diagonal().array() -= std::min(cost.least_cost(), 1.0) + 1e-9;
    if (detail::Cholesky<9>(rest).positive()) return cost.minima();
  }

  const detail::Spectrum<9> spectrum(cost.omega());
  for (int i = 0; i < 9 && (i == 0 || spectrum.values[i] < cost.least_cost() + 1e-9); ++i) {
    descend_along(spectrum.vectors.col(i));
    descend_along(-spectrum.vectors.col(i));
  }
  return cost.minima();
}

/// DLS (Hesch and Roumeliotis, ICCV 2011): every stationary point, from a Macaulay matrix. Cayley
/// parameters cannot express a half turn, so it solves from four frames that lie half turns apart.
[[nodiscard]] inline std::vector<Pose> dls(PointsView world, PointsView bearings) {
  detail::ObjectSpaceCost cost(world, bearings);
  for (int frame = 0; frame < 4 && cost.is_proper(); ++frame) {
    // The further turn keeps a board that lies along the axes from making the matrix singular.
    const Eigen::Matrix3d before =
        (Eigen::Quaterniond(Eigen::Vector4d::Unit(frame)) * quaternion_exp({0.31, -0.47, 0.22}))
            .toRotationMatrix();
    // vec(R·before) = map·vec R, for the Kronecker product map = beforeᵀ ⊗ I.
    detail::Matrix9d map = detail::Matrix9d::Zero();
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j) {
        for (int k = 0; k < 3; ++k) map(3 * i + k, 3 * j + k) = before(j, i);
      }
    }
    const detail::Matrix9d half = cost.omega().lazyProduct(map);
    const detail::Matrix9d turned = map.transpose().lazyProduct(half);
    for (const auto& s : detail::kernels::cayley_stationary_points(turned.data())) {
      const Eigen::Quaterniond root(1, s[0], s[1], s[2]);
      cost.descend_from(root.normalized().toRotationMatrix() * before);
    }
  }
  return cost.minima();
}

}  // namespace posefit
