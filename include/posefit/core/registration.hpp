#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "posefit/core/assessment.hpp"
#include "posefit/core/lock.hpp"
#include "posefit/core/uncertain_pose.hpp"

namespace posefit {

/// A rival to the pose of a result.
struct Alternative {
  Pose pose = Pose::Identity();
  double probability = 0;
};

/// All that a solver says about its pose. Each result adds the pose, under a name that gives its
/// frames.
struct [[nodiscard]] Estimate : Assessment {
  PoseCovariance covariance = detail::unknown_pose_covariance();
  std::vector<Alternative> alternatives;  ///< If ambiguous; the likeliest first.
};

/// How an object moved while it was measured.
struct ObjectMove {
  /// The first after a jump. None for a drift, or where rows are not kept.
  std::optional<std::size_t> row = {};
  double distance = 0;  ///< The RMS over the points.
  double angle = 0;
};

/// The test of a pose by one touch or landmark that took no part in the fit.
struct Check {
  double residual = 0;  ///< A touch's signed distance from the surface, or a landmark's distance.
  double limit = 0;     ///< The largest that the noise and the pose's error explain.
  bool is_landmark = false;

  bool ok() const { return std::abs(residual) <= limit; }
};

/// The stand-off that was learned for the points of one group.
struct GroupStandoff {
  std::string group;
  double standoff = 0;
};

/// The result of every solver that brings source points onto a target.
struct [[nodiscard]] Registration : Estimate {
  Pose T_target_source = Pose::Identity();

  // The rest is from the solvers that put points on a surface; see docs/trust.md.
  double standoff = 0;        ///< How far outside the surface the points lie as a whole.
  double lasting_noise = 0;   ///< σ per axis of the errors that neighbours share; part of `noise`.
  double lasting_length = 0;  ///< About how far those reach.
  std::vector<double> signed_residuals = {};    ///< As `residuals`, and negative inside.
  std::vector<double> landmark_residuals = {};  ///< A distance for each landmark.
  std::vector<std::size_t> landmark_outliers = {};

  // From `locate` up to symmetry.
  std::vector<Pose> symmetries = {};  ///< The other poses that are the same answer.
  std::vector<FreeMotion> symmetry_axes =
      {};  ///< So is any turn about these, in the target's frame.

  /// If it was fitted: `target = T_target_source * (scale * source)`.
  double scale = 1;
  /// Its standard deviation, about the covariance's pivot; 0 if it was not fitted.
  double scale_sigma = 0;
  /// With the reason `object_moved`, and in a live result that has gone on from the rows after one.
  std::optional<ObjectMove> move = {};

  Lock lock = {};                                   ///< The one that it was fitted under.
  std::vector<GroupStandoff> group_standoffs = {};  ///< If the points have groups.
  std::vector<Check> checks = {};                   ///< From `checked`.

  /// Without any scale.
  UncertainPose uncertain_pose() const { return {T_target_source, covariance}; }

  Eigen::Vector3d to_target(const Eigen::Vector3d& point) const {
    return T_target_source * Eigen::Vector3d(scale * point);
  }

  /// The 3×3 covariance of the error at a point of the target frame, the scale's share included.
  Eigen::Matrix3d covariance_at(const Eigen::Vector3d& point) const {
    const Eigen::Vector3d stretch = scale_sigma / scale * Eigen::Vector3d(point - covariance.pivot);
    Eigen::Matrix3d sum = covariance.at(point);
    for (int k = 0; k < 9; ++k) sum(k) += stretch[k % 3] * stretch[k / 3];
    return sum;
  }
};

namespace detail {

inline Verdict moved_verdict(const ObjectMove& move) {
  const std::string amount = "by about " + short_text(move.distance, 2) +
                             " at the points, turning " + short_text(degrees(move.angle), 2) +
                             " degrees";
  return {Status::poor_fit,
          move.row ? "The object seems to have moved before row " + std::to_string(*move.row) +
                         " (from 0), " + amount + ". Check its reference, and go on from that row."
                   : "The object seems to have moved while it was measured, " + amount +
                         ". Fix it, and measure again.",
          Reason::object_moved};
}

/// Takes odds against the result's own pose, and keeps them as probabilities if they matter.
inline bool settle_rivals(std::vector<Alternative>& rivals) {
  double total = 1;
  for (const Alternative& rival : rivals) total += rival.probability;
  const auto is_negligible = [&](const Alternative& rival) {
    return total < 1.01 || rival.probability < 1e-3;
  };
  rivals.erase(std::remove_if(rivals.begin(), rivals.end(), is_negligible), rivals.end());
  for (Alternative& rival : rivals) rival.probability /= total;
  for (auto next = rivals.begin(); next != rivals.end(); ++next) {
    std::iter_swap(
        next, std::max_element(next, rivals.end(), [](const Alternative& a, const Alternative& b) {
          return a.probability < b.probability;
        }));
  }
  return !rivals.empty();
}

}  // namespace detail
}  // namespace posefit
