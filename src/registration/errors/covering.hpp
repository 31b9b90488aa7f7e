// Users read a covariance as a Gaussian's, and a posterior's tails are heavier. So it is widened
// until its 95% ellipsoid holds 95% of the samples. A doubtful σ widens all motions in proportion,
// and a doubtful field all by about as much: of several mixes of the two, the smallest is taken.
#pragma once

#include "posefit/core/covariance.hpp"
#include "posefit/core/least_squares.hpp"

namespace posefit::detail {

/// The samples are about the estimate. `radius` is that of the points that they move. Of their
/// six axes, the `locked` with the least spread do not count.
inline Matrix6d covering_covariance(std::vector<Vector6d> motions, double radius, int locked = 0) {
  constexpr std::array kLimits{kChiSquared6, 11.0705, 9.4877, kChiSquared3, 5.9915, 3.8415};
  // In these units each axis of a motion moves the points about equally far.
  const Vector6d units = joined(Eigen::Vector3d::Constant(std::sqrt(2.0 / 3) * radius), {1, 1, 1});
  NormalEquations<6> scatter;
  for (Vector6d& motion : motions) {
    motion = motion.cwiseProduct(units);
    scatter.add(motion, 0, 1);
  }
  const Spectrum<6> spectrum(scatter.hessian / static_cast<double>(motions.size()));
  for (Vector6d& motion : motions)
    motion = Vector6d(spectrum.vectors.transpose().lazyProduct(motion)).cwiseAbs2();

  Vector6d best = Vector6d::Zero();
  std::vector<double> distances(motions.size());
  for (const double floor : {0.0, 0.25, 1.0}) {
    const Vector6d variances =
        spectrum.values.cwiseMax(1e-300).array() + floor * spectrum.values[(5 + locked) / 2];
    Vector6d precisions = variances.cwiseInverse();
    std::fill_n(precisions.data(), locked, 0.0);
    for (std::size_t i = 0; i < motions.size(); ++i) distances[i] = motions[i].dot(precisions);
    const Vector6d covering =
        std::max(1.0, quantile(distances, 0.95) / kLimits[locked]) * variances;
    if (floor == 0 || covering.sum() < best.sum()) best = covering;
  }
  Matrix6d covariance = Matrix6d::Zero();
  for (int k = 0; k < 6; ++k) {
    const Vector6d axis = std::sqrt(best[k]) * spectrum.vectors.col(k).cwiseQuotient(units);
    covariance.noalias() += axis * axis.transpose();
  }
  return covariance;
}

}  // namespace posefit::detail
