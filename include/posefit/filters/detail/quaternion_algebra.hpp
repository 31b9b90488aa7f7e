// Quaternion products as matrices, on vectors in Eigen's order: x y z w.
#pragma once

#include "posefit/core/detail/symmetric.hpp"
#include "posefit/core/rotation.hpp"

namespace posefit::detail {

/// The matrix of q ↦ p·q for `side` = 1, and of q ↦ q·p for `side` = −1.
inline Eigen::Matrix4d product_matrix(const Eigen::Vector4d& p, double side) {
  Eigen::Matrix4d matrix;
  for (int i = 0; i < 3; ++i) {
    matrix((i + 2) % 3, (i + 1) % 3) = side * p[i];
    matrix((i + 1) % 3, (i + 2) % 3) = -side * p[i];
    matrix(i, i) = p[3];
    matrix(i, 3) = p[i];
    matrix(3, i) = -p[i];
  }
  matrix(3, 3) = p[3];
  return matrix;
}

inline Eigen::Matrix4d left_product(const Eigen::Vector4d& p) { return product_matrix(p, 1); }
inline Eigen::Matrix4d right_product(const Eigen::Vector4d& p) { return product_matrix(p, -1); }

/// H with H·q = a·q − q·b. For a unit q, its length is |a − R(q)·b|.
inline Eigen::Matrix4d measurement_matrix(const Eigen::Vector3d& a, const Eigen::Vector3d& b) {
  return left_product({a.x(), a.y(), a.z(), 0}) - right_product({b.x(), b.y(), b.z(), 0});
}

/// A·B·Aᵀ.
inline Eigen::Matrix4d congruent(const Eigen::Matrix4d& a, const Eigen::Matrix4d& b) {
  const Eigen::Matrix4d half = a.lazyProduct(b);
  return half.lazyProduct(a.transpose());
}

/// The covariance of H·q = −q·δb, for noise δb of this covariance and E[q·qᵀ] = `moment`.
inline Eigen::Matrix4d state_dependent_noise(const Eigen::Matrix4d& moment,
                                             const Eigen::Matrix3d& covariance) {
  const Cholesky<3> factor(covariance);
  Eigen::Matrix4d noise = Eigen::Matrix4d::Zero();
  for (int i = 0; i < 3; ++i) {
    const Eigen::Vector3d part = factor.lower().col(i);
    noise += congruent(right_product({part.x(), part.y(), part.z(), 0}), moment);
  }
  return noise;
}

}  // namespace posefit::detail
