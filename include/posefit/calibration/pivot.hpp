// The tip of a tracked pointer, from poses recorded while it swings about that tip: T·tip = pivot.
// It is the algebraic one-step form of Yaniv (2015), in RANSAC.
#pragma once

#include <vector>

#include "posefit/calibration/detail/scatter.hpp"
#include "posefit/core/assessment.hpp"
#include "posefit/core/least_squares.hpp"
#include "posefit/core/ransac.hpp"

namespace posefit {

struct PivotOptions {
  std::uint64_t seed = 0;
};

/// A residual is how far from the pivot a pose puts the tip. Free motions are the tip's, in the
/// tool's frame.
struct PivotCalibration : Assessment {
  Eigen::Vector3d tip = Eigen::Vector3d::Zero();    ///< In the tool's frame.
  Eigen::Vector3d pivot = Eigen::Vector3d::Zero();  ///< In the tracker's.
  Matrix6d covariance = Matrix6d::Zero();           ///< Over the tip, then the pivot.
};

namespace detail {

/// Its model is the tip, then the pivot less the first pose's position.
struct PivotEstimator {
  using Model = Vector6d;
  static constexpr std::size_t kSampleSize = 3;

  const std::vector<Pose>& poses;
  std::vector<std::size_t> order;
  double threshold = 0;

  std::size_t size() const { return order.size(); }

  template <class Places>
  NormalEquations<6> equations(const Places& places) const {
    NormalEquations<6> sums;
    for (const std::size_t place : places) {
      const Pose& pose = poses[order[place]];
      for (int k = 0; k < 3; ++k) {
        Vector6d slope;
        slope << pose(k, 0), pose(k, 1), pose(k, 2), -Eigen::Vector3d::Unit(k);
        sums.add(slope, pose(k, 3) - poses[0](k, 3), 1);
      }
    }
    sums.hessian.diagonal() *= 1 + 1e-14;
    return sums;
  }

  static Model solution_of(const NormalEquations<6>& sums) {
    return -Cholesky<6>(sums.hessian).solve(sums.gradient);
  }

  template <class Consider>
  void solve(const std::array<std::size_t, 3>& sample, const Consider& consider) const {
    if (const Model model = solution_of(equations(sample)); model.allFinite()) consider(model);
  }

  double miss(const Model& model, std::size_t row) const {
    return (poses[row] * Eigen::Vector3d(model.head<3>()) - poses[0].translation() -
            model.tail<3>())
        .norm();
  }

  RansacScore score(const Model& model, std::size_t begin, std::size_t end) const {
    RansacScore total;
    for (std::size_t i = begin; i < end; ++i)
      total.add(square(miss(model, order[i])), square(threshold));
    return total;
  }

  std::vector<std::size_t> inliers(const Model& model) const {
    std::vector<std::size_t> places;
    for (std::size_t i = 0; i < size(); ++i) {
      if (miss(model, order[i]) <= threshold) places.push_back(i);
    }
    return places;
  }

  Model polish(const Model& model) const {
    const Model better = solution_of(equations(inliers(model)));
    return better.allFinite() ? better : model;
  }
};

}  // namespace detail

/// Poses in which the tip slipped are left out, up to nearly half of them.
inline PivotCalibration calibrate_pivot(const std::vector<Pose>& T_tracker_tool,
                                        const PivotOptions& options = {}) {
  Points positions;
  for (const Pose& pose : T_tracker_tool) {
    detail::require_rigid("each T_tracker_tool", pose);
    positions.emplace_back(pose.translation());
  }
  PivotCalibration result;
  const std::size_t count = positions.size();
  result.message = "A tip needs 4 poses or more; this has " + std::to_string(count) +
                   ". Swing the pointer in a wide cone.";
  if (count < 4) return result;

  Random random(options.seed);
  const double reach = moments(positions).spread();
  const double floor = 1e-9 * reach + 1e-14 * positions[0].norm() + 1e-100;
  detail::PivotEstimator estimator{T_tracker_tool, shuffled_rows(count, random),
                                   0.03 * reach + floor};
  Vector6d model = ransac(estimator, {0.9999, 500, options.seed}).model.value_or(Vector6d::Zero());
  for (int round = 0; round < 4; ++round) {
    result.residuals.clear();
    for (std::size_t row = 0; row < count; ++row)
      result.residuals.push_back(estimator.miss(model, row));
    estimator.threshold = detail::Scatter(result.residuals, 6, floor).limit;
    if (round < 3) model = estimator.polish(model);
  }
  double squares = 0;
  for (std::size_t row = 0; row < count; ++row) {
    if (result.residuals[row] > estimator.threshold) result.outliers.push_back(row);
    squares +=
        result.residuals[row] > estimator.threshold ? 0 : detail::square(result.residuals[row]);
  }
  const auto kept = static_cast<double>(count - result.outliers.size());
  result.tip = model.head<3>();
  result.pivot = positions[0] + model.tail<3>();
  result.rms = std::sqrt(squares / kept);
  result.noise = std::max(std::sqrt(squares / (3 * kept - 6)), floor);
  const Matrix6d information = estimator.equations(estimator.inliers(model)).hessian;
  result.covariance =
      detail::square(result.noise) * detail::widening_for_estimated_noise(6, 3 * kept - 6) *
      detail::Cholesky<6>(information + 1e-12 * kept * Matrix6d::Identity()).inverse();

  // A direction of the tool that the mean rotation does not shorten was never swung.
  const Eigen::Matrix3d mean = information.topRightCorner<3, 3>() / kept;
  const detail::Spectrum<3> swing(Eigen::Matrix3d::Identity() - mean * mean.transpose());
  const double least =
      std::max(radians(1), std::min(3 * result.noise / (result.tip.norm() + floor), radians(3)));
  for (int k = 0; k < 3 && swing.values[k] < least * least; ++k)
    result.free_motions.push_back(detail::free_slide(swing.vectors.col(k)));
  Verdict& verdict = result;
  if (!result.free_motions.empty()) {
    verdict = {Status::degenerate,
               std::string(result.free_motions.size() == 1 ? "The pointer swung in one plane only"
                                                           : "The pointer hardly swung") +
                   ", so its tip " + detail::described(result.free_motions) +
                   ". Swing it in a cone of 30 degrees or more."};
  } else if (result.rms > 0.1 * reach + 100 * floor && result.rms > 0.01 * result.tip.norm()) {
    verdict = {Status::poor_fit,
               "No point of the tool stays put. Keep the tip in its hollow, and check that the "
               "poses are T_tracker_tool, with w last."};
  } else {
    verdict = {Status::ok, "One tip fits " + detail::short_text(kept, 9) + " of " +
                               detail::counted(count, "pose") + "."};
  }
  return result;
}

}  // namespace posefit
