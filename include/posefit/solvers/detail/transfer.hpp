// The two scenes that an essential matrix cannot pin down. In both, one matrix H takes each second
// bearing to its first: a pure rotation, H = R, and a plane mᵀx = 1 of the second camera, H = R +
// t·mᵀ.
#pragma once

#include <optional>

#include "posefit/solvers/detail/epipolar.hpp"

namespace posefit::detail {

/// The pixels' squared distance from a match that fits H, to first order.
inline double transfer_error(const Eigen::Matrix3d& h, const RayPair& pair) {
  const std::array<Eigen::Vector3d, 2>& gauges = pair.first.gauges;
  const Scalars3 moved = product_of(h, pair.second.bearing);
  const double depth = moved.dot(pair.first.bearing);
  if (!(depth > 0)) return HUGE_VAL;
  // The miss, and its covariance from both pixels' noise, with lengths times the depth.
  const double u = moved.dot(gauges[0]), v = moved.dot(gauges[1]);
  double xx = depth * depth, xy = 0, yy = xx;
  for (const Eigen::Vector3d& slope : pair.second_slopes) {
    const Scalars3 carried = product_of(h, slope);
    const double x = carried.dot(gauges[0]), y = carried.dot(gauges[1]);
    xx += x * x;
    xy += x * y;
    yy += y * y;
  }
  return (yy * u * u - 2 * xy * u * v + xx * v * v) / (xx * yy - xy * xy);
}

class TransferEstimator {
 public:
  enum class Kind { rotation, plane };
  using Model = Eigen::Matrix3d;
  static constexpr std::size_t kSampleSize = 4;

  TransferEstimator(const RayPairs& pairs, double threshold, Kind kind)
      : pairs_(pairs), limit_(threshold * threshold), kind_(kind) {}

  std::size_t size() const { return pairs_.size(); }

  template <class Consider>
  void solve(const std::array<std::size_t, 4>& sample, const Consider& consider) const {
    const Eigen::Matrix3d h =
        fit({pairs_[sample[0]], pairs_[sample[1]], pairs_[sample[2]], pairs_[sample[3]]});
    const auto fits = [&](std::size_t i) { return transfer_error(h, *pairs_[i]) <= limit_; };
    if (std::all_of(sample.begin(), sample.end(), fits)) consider(h);
  }

  RansacScore score(const Eigen::Matrix3d& h, std::size_t begin, std::size_t end) const {
    RansacScore total;
    for (std::size_t i = begin; i < end; ++i) total.add(transfer_error(h, *pairs_[i]), limit_);
    return total;
  }

  RayPairs inliers(const Eigen::Matrix3d& h) const {
    RayPairs found;
    for (const RayPair* pair : pairs_) {
      if (transfer_error(h, *pair) <= limit_) found.push_back(pair);
    }
    return found;
  }

  Eigen::Matrix3d polish(const Eigen::Matrix3d& h) const { return fit(inliers(fit(inliers(h)))); }

 private:
  Eigen::Matrix3d fit(const RayPairs& pairs) const {
    Eigen::Matrix3d correlation = Eigen::Matrix3d::Zero();
    for (const RayPair* pair : pairs)
      correlation.noalias() += pair->first.bearing * pair->second.bearing.transpose();
    Eigen::Matrix3d rotation = best_rotation(correlation);
    if (kind_ == Kind::rotation) return rotation;

    // H·second has no part across the first bearing. Inverse iteration finds the least eigenvector.
    using Vector = NormalEquations<9>::Vector;
    NormalEquations<9> sums;
    for (const RayPair* pair : pairs) {
      for (const Eigen::Vector3d& gauge : pair->first.gauges)
        sums.add(Vector(Eigen::Matrix3d(gauge * pair->second.bearing.transpose()).data()), 0, 1);
    }
    sums.hessian.diagonal().array() += 1e-14 * sums.hessian.trace();
    const Cholesky<9> factor(sums.hessian);
    if (!factor.positive()) return rotation;
    return Eigen::Matrix3d(
        Vector(factor.solve(factor.solve(Vector(rotation.data()))).normalized()).data());
  }

  const RayPairs& pairs_;
  double limit_;
  Kind kind_;
};

/// The two poses of a plane's H, each up to the sign of its translation. Scaled to a middle
/// singular value of one, H keeps the lengths of the vectors in two planes, and either may be the
/// scene's.
inline Solutions<Pose, 2> poses_of_homography(Eigen::Matrix3d h) {
  const Spectrum<3> stretch(h.transpose() * h);
  const double shrunk = std::sqrt(std::max(1 - stretch.values[0] / stretch.values[1], 0.0));
  const double grown = std::sqrt(std::max(stretch.values[2] / stretch.values[1] - 1, 0.0));
  h /= std::sqrt(stretch.values[1]);
  Solutions<Pose, 2> poses;
  for (const double sign : {1.0, -1.0}) {
    const Eigen::Vector3d normal =
        (grown * stretch.vectors.col(2) + sign * shrunk * stretch.vectors.col(0)).normalized();
    const Eigen::Matrix3d rotation = best_rotation(h - h * normal * normal.transpose());
    const Eigen::Vector3d shift = (h - rotation) * normal;
    if (shift.norm() > 0) poses.push_back(make_pose(rotation, shift.normalized()));
  }
  return poses;
}

/// Whether H leaves no more of the inliers' parallax than noise would. `false_inliers` is how many
/// of them may be wrong matches that happen to lie on their epipolar lines.
inline bool explains_parallax(const Eigen::Matrix3d& h, const Eigen::Matrix3d& essential,
                              const RayPairs& inliers, double variance, double variance_dof,
                              double false_inliers) {
  constexpr double kClip = 12;
  double sum = 0;
  double far_off = 0;
  for (const RayPair* pair : inliers) {
    const double parallax =
        (transfer_error(h, *pair) - square(pair->sampson(essential))) / variance;
    sum += std::min(parallax, kClip);
    far_off += parallax > square(6 + 30 / variance_dof) ? 1 : 0;
  }
  const auto count = static_cast<double>(inliers.size());
  // The epipole can be put where any two such matches fit, but a third confirms it.
  if (far_off > std::max(2 * false_inliers, 2.0) + 0.02 * count) return false;
  // A free epipole follows the noise a little, which shifts some of it from across the lines to
  // along them.
  const double standard_error = std::sqrt(2 / count + 2 / variance_dof);
  return sum / count <
         std::min(std::exp(4.5 * standard_error) + kClip * false_inliers / count, 0.9 * kClip);
}

}  // namespace posefit::detail
