// Wahba's problem: the rotation R that maximises tr(Bᵀ·R), for a correlation B = Σ w·a·bᵀ. Its
// quaternion is the top eigenvector of a 4×4 matrix (Horn, JOSA A 1987), so it is always proper.
// Quaternions are vectors in Eigen's order: x y z w.
#pragma once

#include "posefit/core/detail/quaternion_form.hpp"

namespace posefit {

/// The unit quaternion whose rotation maximises tr(Bᵀ·R). Of several that do, it is any one; for
/// B = 0 it is the identity.
inline Eigen::Quaterniond best_quaternion(const Eigen::Matrix3d& correlation) {
  return detail::bounded_best_quaternion(correlation, 0);
}

/// The rotation that maximises tr(Bᵀ·R), which is also the rotation nearest to the matrix B.
inline Eigen::Matrix3d best_rotation(const Eigen::Matrix3d& correlation) {
  return best_quaternion(correlation).toRotationMatrix();
}

}  // namespace posefit
