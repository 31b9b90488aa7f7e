// Damped least squares (Levenberg-Marquardt) over any state that a step of N numbers can move.
#pragma once

#include <algorithm>

#include "posefit/core/detail/symmetric.hpp"
#include "posefit/core/least_squares_options.hpp"
#include "posefit/kernels/runtime.hpp"

namespace posefit {

/// The quadratic model `cost + gradientᵀ·step + ½ stepᵀ·hessian·step` of an objective.
template <int N>
struct NormalEquations {
  using Vector = Eigen::Matrix<double, N, 1>;
  using Matrix = Eigen::Matrix<double, N, N>;

  // With N = Eigen::Dynamic they start empty.
  Matrix hessian = Matrix::Zero(std::max(N, 0), std::max(N, 0));
  Vector gradient = Vector::Zero(std::max(N, 0));
  double cost = 0;

  /// Adds the slope and curvature of ½·weight·residual². The caller adds the cost, since under a
  /// robust loss it is not that product.
  void add(const Vector& jacobian, double residual, double weight) {
    const Vector weighted = weight * jacobian;
    // Eigen's outer product is a call that the compiler neither inlines nor unrolls.
    const Eigen::Index size = hessian.rows();
    for (Eigen::Index j = 0; j < size; ++j) {
      for (Eigen::Index i = 0; i < size; ++i)
        hessian.data()[j * size + i] += weighted.data()[i] * jacobian.data()[j];
    }
    gradient += residual * weighted;
  }
};

template <int N>
struct LeastSquaresResult {
  NormalEquations<N> equations;  ///< At the final state.
  int iterations = 0;
  bool converged = false;
};

/// Lowers an objective by moving `state`. `linearize(state)` returns its NormalEquations<N>, and
/// `advance(state, step)` returns the moved state. A parameter with no curvature stays put.
template <int N, class State, class Linearize, class Advance>
LeastSquaresResult<N> minimize(State& state, const Linearize& linearize, const Advance& advance,
                               const LeastSquaresOptions& options = {}) {
  LeastSquaresResult<N> result{linearize(state)};
  NormalEquations<N>& now = result.equations;
  double damping = 1e-4;
  for (;; ++result.iterations) {
    detail::kernels::check_interrupt();
    auto damped = now.hessian;
    for (Eigen::Index i = 0; i < damped.rows(); ++i)
      damped(i, i) = damped(i, i) > 0 ? damped(i, i) * (1 + damping) : 1;
    const detail::Cholesky<N> factor(std::move(damped));
    if (!factor.positive()) return result;

    using Vector = typename NormalEquations<N>::Vector;
    const Vector step = -factor.solve(now.gradient);
    const Vector curvature = now.hessian.lazyProduct(step);
    const double promised = -step.dot(now.gradient) - 0.5 * step.dot(curvature);
    result.converged =
        promised <= options.tolerance + options.relative_tolerance * std::abs(now.cost);
    if (result.converged || result.iterations >= options.max_iterations) return result;

    State trial = advance(state, step);
    NormalEquations<N> next = linearize(trial);
    const double gain = (now.cost - next.cost) / promised;
    if (gain > 0) {
      state = std::move(trial);
      now = std::move(next);
    }
    // Damping below 1e-2 barely shortens a step, so a failed one jumps straight there.
    damping = gain > 0.25 ? std::max(damping / 5, 1e-10) : std::max(damping * 8, 1e-2);
  }
}

}  // namespace posefit
