// Horn's 4×4 matrix, and its top eigenvector from the characteristic polynomial.
#pragma once

#include <algorithm>
#include <cmath>

#include "posefit/core/detail/symmetric.hpp"

namespace posefit::detail {

/// The traceless matrix K with qᵀ·K·q = tr(Bᵀ·R(q)).
inline Eigen::Matrix4d quaternion_form(const Eigen::Matrix3d& b) {
  const double trace = b(0, 0) + b(1, 1) + b(2, 2);
  Eigen::Matrix4d form;
  for (int i = 0; i < 3; ++i) {
    const int j = (i + 1) % 3;
    const int k = (i + 2) % 3;
    form(i, i) = 2 * b(i, i) - trace;
    form(i, j) = form(j, i) = b(i, j) + b(j, i);
    form(i, 3) = form(3, i) = b(k, j) - b(j, k);
  }
  form(3, 3) = trace;
  return form;
}

/// The B whose form is this symmetric matrix, up to a multiple of the identity.
inline Eigen::Matrix3d correlation_of(const Eigen::Matrix4d& form) {
  Eigen::Matrix3d b;
  for (int i = 0; i < 3; ++i) {
    const int j = (i + 1) % 3;
    const int k = (i + 2) % 3;
    b(i, i) = (form(i, i) + form(3, 3) - form(j, j) - form(k, k)) / 4;
    b(k, j) = (form(j, k) + form(i, 3)) / 2;
    b(j, k) = (form(j, k) - form(i, 3)) / 2;
  }
  return b;
}

/// The longest column of the adjugate of K − λI, which lies along the eigenvector of λ.
inline Eigen::Vector4d adjugate_column(const Eigen::Matrix4d& k, double lambda) {
  const double a = k(0, 0) - lambda, b = k(0, 1), c = k(0, 2), d = k(0, 3);
  const double e = k(1, 1) - lambda, f = k(1, 2), g = k(1, 3);
  const double h = k(2, 2) - lambda, i = k(2, 3), j = k(3, 3) - lambda;
  // The 2×2 minors of the upper two rows, and of the lower two.
  const double u01 = a * e - b * b, u02 = a * f - b * c, u03 = a * g - b * d;
  const double u12 = b * f - e * c, u13 = b * g - e * d;
  const double l02 = c * i - d * h, l03 = c * j - d * i;
  const double l12 = f * i - g * h, l13 = f * j - g * i, l23 = h * j - i * i;
  Eigen::Matrix4d adjugate;
  adjugate(0, 0) = e * l23 - f * l13 + g * l12;
  adjugate(1, 1) = a * l23 - c * l03 + d * l02;
  adjugate(2, 2) = d * u13 - g * u03 + j * u01;
  adjugate(3, 3) = c * u12 - f * u02 + h * u01;
  adjugate(0, 1) = adjugate(1, 0) = c * l13 - b * l23 - d * l12;
  adjugate(0, 2) = adjugate(2, 0) = g * (c * g - d * f) - i * u13 + j * u12;
  adjugate(0, 3) = adjugate(3, 0) = h * u13 - f * (c * g - d * f) - i * u12;
  adjugate(1, 2) = adjugate(2, 1) = i * u03 - d * (c * g - d * f) - j * u02;
  adjugate(1, 3) = adjugate(3, 1) = c * (c * g - d * f) - h * u03 + i * u02;
  adjugate(2, 3) = adjugate(3, 2) = f * u03 - c * u13 - i * u01;
  const auto larger = [&](int p, int q) {
    return std::abs(adjugate(p, p)) > std::abs(adjugate(q, q)) ? p : q;
  };
  return adjugate.col(larger(larger(0, 1), larger(2, 3)));
}

/// The cofactors of a matrix: its determinant times its inverse's transpose.
inline Eigen::Matrix3d cofactors(const Eigen::Matrix3d& m) {
  Eigen::Matrix3d result;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) {
      result(i, j) = m((i + 1) % 3, (j + 1) % 3) * m((i + 2) % 3, (j + 2) % 3) -
                     m((i + 1) % 3, (j + 2) % 3) * m((i + 2) % 3, (j + 1) % 3);
    }
  }
  return result;
}

/// For top eigenvalues that tie, or nearly: the polynomial cannot tell those apart.
inline Eigen::Quaterniond best_quaternion_by_eigensolver(const Eigen::Matrix3d& correlation) {
  return Eigen::Quaterniond(Spectrum<4>(quaternion_form(correlation)).vectors.col(3));
}

/// For a matrix of nearly rank one, as from points along a line. The rotation takes the one axis to
/// the other, and the turn about that is a problem in a plane.
inline Eigen::Quaterniond best_quaternion_of_slender(const Eigen::Matrix3d& b) {
  Eigen::Index row = 0;
  b.rowwise().squaredNorm().maxCoeff(&row);
  // Each product gains four digits or more.
  const Eigen::Vector3d rough = b.lazyProduct(Eigen::Vector3d(b.row(row)));
  Eigen::Vector3d from = b.transpose().lazyProduct(rough);
  Eigen::Vector3d to = b.lazyProduct(from);
  from *= 1 / from.norm();
  to *= 1 / to.norm();
  const Eigen::Vector3d from_x = from.unitOrthogonal();
  const Eigen::Vector3d from_y = from.cross(from_x);
  const Eigen::Vector3d pull_x = b.lazyProduct(from_x);
  const Eigen::Vector3d pull_y = b.lazyProduct(from_y);
  const Eigen::Vector3d across = to.unitOrthogonal();
  const Eigen::Vector3d along = to.cross(across);
  const double cosine = across.dot(pull_x) + along.dot(pull_y);
  const double sine = along.dot(pull_x) - across.dot(pull_y);
  const double length = std::sqrt(cosine * cosine + sine * sine);
  const Eigen::Vector3d to_x =
      length > 1e-150 ? Eigen::Vector3d((cosine * across + sine * along) * (1 / length)) : across;
  const Eigen::Vector3d to_y = to.cross(to_x);
  Eigen::Matrix3d rotation;
  for (int j = 0; j < 3; ++j) rotation.col(j) = from[j] * to + from_x[j] * to_x + from_y[j] * to_y;
  return Eigen::Quaterniond(rotation);
}

/// A tight `bound` on the maximum saves time; 0 is none.
inline Eigen::Quaterniond bounded_best_quaternion(const Eigen::Matrix3d& b, double bound) {
  const double f = b.squaredNorm();
  if (!(f > 1e-30 && f < 1e30)) {
    const double largest = b.cwiseAbs().maxCoeff();
    if (!(largest > 1e-300 && largest < 1e300)) return Eigen::Quaterniond::Identity();
    return bounded_best_quaternion(b / largest, 0);
  }

  // The characteristic polynomial is (λ² − F)² − 8Dλ − 4G. Its roots are real, so Halley's steps
  // from an upper bound fall straight to the top one.
  const Eigen::Matrix3d minors = cofactors(b);
  const double g = minors.squaredNorm();
  constexpr double kSlender = 1e-4;  // The second singular value over the first.
  if (g < square(kSlender * f)) return best_quaternion_of_slender(b);
  const double d = b(0, 0) * minors(0, 0) + b(1, 0) * minors(1, 0) + b(2, 0) * minors(2, 0);
  double lambda = bound > 0 && bound * bound < 4 * f ? bound : std::sqrt(f + 2 * std::sqrt(3 * g));
  for (int iteration = 0; iteration < 20; ++iteration) {
    const double squared = lambda * lambda;
    const double value = square(squared - f) - (8 * d * lambda + 4 * g);
    const double slope = 4 * lambda * (squared - f) - 8 * d;
    const double bend = 6 * squared - 2 * f;  // Half the second derivative.
    // The slope at the root is the product of the gaps to the other eigenvalues.
    if (!(slope > 1e-4 * squared * lambda)) break;
    const double step = value * slope / (slope * slope - value * bend);
    lambda -= step;
    if (std::abs(step) * bend > 1e-5 * slope) continue;

    const Eigen::Matrix4d form = quaternion_form(b);
    Eigen::Vector4d top = adjugate_column(form, lambda);
    // A narrow gap magnifies the root's rounding; the Rayleigh quotient does not suffer from that.
    if (slope < 0.1 * squared * lambda) {
      top = adjugate_column(form, top.dot(form.lazyProduct(top)) / top.squaredNorm());
    }
    return Eigen::Quaterniond(Eigen::Vector4d(top * (1 / top.norm())));
  }
  return best_quaternion_by_eigensolver(b);
}

/// The Hessian of −tr(Bᵀ·exp(ω)·R) over ω, at ω = 0.
inline Eigen::Matrix3d rotation_information(const Eigen::Matrix3d& correlation,
                                            const Eigen::Matrix3d& rotation) {
  const Eigen::Matrix3d turned = correlation * rotation.transpose();
  return turned.trace() * Eigen::Matrix3d::Identity() - 0.5 * (turned + turned.transpose());
}

}  // namespace posefit::detail
