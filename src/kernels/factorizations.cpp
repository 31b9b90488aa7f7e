#include "posefit/kernels/factorizations.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

namespace posefit_kernels {
namespace {

using Eigen::Map;
using Eigen::MatrixXd;

template <int Triangle, int N>
void solve_triangular(int size, const double* lower, double* b) {
  const Map<const Eigen::Matrix<double, N, N>> factor(lower, size, size);
  Map<Eigen::Matrix<double, N, 1>> vector(b, size);
  if constexpr (Triangle == Eigen::Lower) {
    factor.template triangularView<Triangle>().solveInPlace(vector);
  } else {
    factor.transpose().template triangularView<Triangle>().solveInPlace(vector);
  }
}

/// Points and poses are nearly all of the work, and Eigen unrolls their sizes.
template <int Triangle>
void solve_any_size(int size, const double* lower, double* b) {
  if (size == 3) return solve_triangular<Triangle, 3>(size, lower, b);
  if (size == 6) return solve_triangular<Triangle, 6>(size, lower, b);
  solve_triangular<Triangle, Eigen::Dynamic>(size, lower, b);
}

}  // namespace

bool factor_cholesky(int size, double* matrix) {
  Map<MatrixXd> lower(matrix, size, size);
  const Eigen::LLT<Eigen::Ref<MatrixXd>> in_place(lower);
  // Eigen takes a pivot that is NaN for positive.
  const bool is_positive = in_place.info() == Eigen::Success && !lower.diagonal().hasNaN();
  lower.triangularView<Eigen::StrictlyUpper>().setZero();
  if (!is_positive) lower.setConstant(NAN);
  return is_positive;
}

void solve_lower(int size, const double* lower, double* b) {
  solve_any_size<Eigen::Lower>(size, lower, b);
}

void solve_upper(int size, const double* lower, double* b) {
  solve_any_size<Eigen::Upper>(size, lower, b);
}

void decompose_symmetric(int size, const double* matrix, double* values, double* vectors) {
  const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(
      MatrixXd(Map<const MatrixXd>(matrix, size, size)));
  Map<Eigen::VectorXd> eigenvalues(values, size);
  Map<MatrixXd> eigenvectors(vectors, size, size);
  eigenvalues = solver.eigenvalues();
  eigenvectors = solver.eigenvectors();
  if (solver.info() == Eigen::Success && eigenvectors.allFinite()) return;
  eigenvalues.setConstant(NAN);
  eigenvectors.setIdentity();
}

}  // namespace posefit_kernels
