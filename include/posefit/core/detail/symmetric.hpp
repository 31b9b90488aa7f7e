#pragma once

#include "posefit/core/types.hpp"
#include "posefit/kernels/factorizations.hpp"

namespace posefit::detail {

/// A = L·Lᵀ.
template <int N>
class Cholesky {
 public:
  using Matrix = Eigen::Matrix<double, N, N>;
  using Vector = Eigen::Matrix<double, N, 1>;

  explicit Cholesky(Matrix matrix)
      : lower_(std::move(matrix)), positive_(kernels::factor_cholesky(size(), lower_.data())) {}

  /// Whether A is positive definite. If it is not, the other members give NaN.
  bool positive() const { return positive_; }
  const Matrix& lower() const { return lower_; }

  /// L⁻¹·b, whose squared length is bᵀA⁻¹b.
  Vector solve_lower(Vector b) const {
    kernels::solve_lower(size(), lower_.data(), b.data());
    return b;
  }

  /// L⁻ᵀ·b, which has covariance A⁻¹ when b is standard normal.
  Vector solve_upper(Vector b) const {
    kernels::solve_upper(size(), lower_.data(), b.data());
    return b;
  }

  Vector solve(const Vector& b) const { return solve_upper(solve_lower(b)); }

  /// L⁻¹·B·L⁻ᵀ for a symmetric B. Its eigenvalues are those of B against A.
  Matrix whitened(Matrix b) const {
    for (int side = 0; side < 2; ++side) {
      for (int j = 0; j < size(); ++j) kernels::solve_lower(size(), lower_.data(), &b(0, j));
      b = Matrix(b.transpose());
    }
    return b;
  }

  /// Exactly symmetric.
  Matrix inverse() const {
    Matrix result = lower_;
    for (int j = 0; j < size(); ++j) {
      Vector column = Vector::Zero(size());
      column[j] = 1;
      column = solve(column);
      for (int i = j; i < size(); ++i) result(i, j) = result(j, i) = column[i];
    }
    return result;
  }

  double log_determinant() const {
    double sum = 0;
    for (int i = 0; i < size(); ++i) sum += 2 * std::log(lower_(i, i));
    return sum;
  }

 private:
  int size() const { return static_cast<int>(lower_.rows()); }

  Matrix lower_;
  bool positive_;
};

/// A = V·diag(values)·Vᵀ, with the values ascending.
template <int N>
struct Spectrum {
  Eigen::Matrix<double, N, 1> values;
  Eigen::Matrix<double, N, N> vectors;

  explicit Spectrum(const Eigen::Matrix<double, N, N>& matrix) {
    kernels::decompose_symmetric(N, matrix.data(), values.data(), vectors.data());
  }
};

}  // namespace posefit::detail
