// What the updates of the ICP loop share.
#pragma once

#include "posefit/core/least_squares.hpp"
#include "posefit/registration/detail/icp/sums.hpp"
#include "posefit/registration/icp/state.hpp"
#include "posefit/solvers/detail/pair_moments.hpp"

namespace posefit::detail {

inline PairMoments moments_of_matches(const IcpState& state) {
  PairMoments moments;
  for (std::size_t i = state.begin; i < state.end; ++i) {
    const Match& match = state.matches[i];
    if (match.weight > 0) moments.add(match.point, state.source.points[i], match.weight);
  }
  return moments;
}

/// The match's normal; if signs mean nothing, on the side of the point's own.
inline Eigen::Vector3d matched_normal(const IcpState& state, std::size_t i) {
  const Eigen::Vector3d& normal = state.matches[i].normal;
  const bool flips = !state.are_normals_oriented() &&
                     normal.dot(state.pose.linear() * state.source.normals[i]) < 0;
  return flips ? Eigen::Vector3d(-normal) : normal;
}

/// IMLOP's noise model: Gaussian positions, and Fisher normals of concentration k.
struct OrientedNoise {
  double variance = 0;
  double concentration = 0;  ///< 0 without normals.

  /// Estimates both from the current matches, as they lie at the state's pose.
  explicit OrientedNoise(const IcpState& state) {
    const auto [rms, weight] = state.rms_and_weight();
    variance = std::max(rms * rms / 3, square(1e-7 * state.radius()));
    if (state.source.normals.empty() || weight == 0) return;

    const PairMoments moments = moments_of_matches(state);
    const Eigen::Matrix3d rotation = state.pose.linear();
    double cosines = 0;
    double lengths = 1e-300;
    for (std::size_t i = state.begin; i < state.end; ++i) {
      const Match& match = state.matches[i];
      cosines += match.weight * matched_normal(state, i).dot(rotation * state.source.normals[i]);
      lengths += match.weight * moments.target.to(match.point).norm() *
                 moments.source.to(state.source.points[i]).norm();
    }
    // Some normal nearby always agrees, so positions that do not must be able to lower the
    // estimate.
    const double of_normals = cosines / weight;
    const double blended = (of_normals + moments.agreement(rotation) / lengths) / 2;
    const double mean = std::clamp(std::min(of_normals, blended), 1e-3, 1 - 1e-4);
    concentration = mean * (3 - mean * mean) / (1 - mean * mean);
  }

  double normal_weight() const { return 2 * variance * concentration; }
};

/// Adds to a Hessian a trace of curvature, so that rounding cannot drive a free motion.
inline Matrix6d steadied(Matrix6d hessian, double radius) {
  const double floor = 1e-9 * hessian.bottomRightCorner<3, 3>().trace() + 1e-300;
  add_diagonal(hessian, floor * radius * radius, floor);
  return hessian;
}

inline Pose newton_step(const IcpState& state, const NormalEquations<6>& equations) {
  const Cholesky<6> factor(steadied(equations.hessian, state.radius()));
  return factor.positive()
             ? moved(state.pose, -factor.solve(equations.gradient), state.pose.translation())
             : state.pose;
}

}  // namespace posefit::detail
