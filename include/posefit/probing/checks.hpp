// Touches and landmarks that take no part in a fit, and test it.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "posefit/registration/model.hpp"

namespace posefit {
namespace detail {

/// How often a right pose fails any of one call's checks.
inline constexpr double kFalseCheckShare = 0.045;

/// How many σ a Gaussian passes with this probability, on either side.
inline double two_sided_limit(double probability) {
  double low = 0;
  double high = 10;
  for (int i = 0; i < 30; ++i) {
    const double middle = (low + high) / 2;
    (std::erfc(middle / std::sqrt(2.0)) > probability ? low : high) = middle;
  }
  return high;
}

class PoseChecker {
 public:
  PoseChecker(const Model& model, const Registration& result, std::size_t count)
      : model_(model),
        result_(result),
        deviations_(two_sided_limit(kFalseCheckShare / static_cast<double>(count))),
        inliers_(
            std::max(static_cast<double>(result.residuals.size() - result.outliers.size()), 1.0)) {}

  Check of_touch(const Eigen::Vector3d& point, const PointQuality& quality, std::size_t row) const {
    const Eigen::Vector3d place = result_.to_target(point);
    double height = 0;
    Eigen::Vector3d normal;
    kernels::heights_over(*static_cast<const PreparedModel&>(model_).search, place.data(), 1,
                          &height, normal.data());
    const double known = quality.standoffs.empty() ? 0 : quality.standoffs[row];
    const double variance =
        own_variance(quality, row, normal) + square(result_.noise) / inliers_ +
        normal.dot(Eigen::Vector3d(result_.covariance_at(place).lazyProduct(normal)));
    return {height - known - learned_standoff(quality, row), deviations_ * std::sqrt(variance)};
  }

  Check of_landmark(const Landmarks& landmarks, std::size_t row) const {
    const bool is_stated = !landmarks.noise.empty() && landmarks.noise[row] > 0;
    const double sigma = is_stated ? landmarks.noise[row] : kAssumedLandmarkSigma * model_.spread();
    const Eigen::Vector3d miss = result_.to_target(landmarks.source[row]) - landmarks.target[row];
    Eigen::Matrix3d covariance = result_.covariance_at(landmarks.target[row]);
    covariance.diagonal().array() += square(sigma);
    // The limit is where the region ends in the direction of the miss.
    const Eigen::Vector3d way = miss.norm() > 0 ? miss.normalized() : Eigen::Vector3d(1, 0, 0);
    return {miss.norm(),
            std::sqrt(chi_squared_limit(3, deviations_)) /
                Cholesky<3>(covariance).solve_lower(way).norm(),
            true};
  }

  /// Null if the fit has no such group.
  const GroupStandoff* group_of(const PointQuality& quality, std::size_t row) const {
    for (const GroupStandoff& one : result_.group_standoffs) {
      if (!quality.groups.empty() && one.group == quality.groups[row]) return &one;
    }
    return nullptr;
  }

 private:
  double own_variance(const PointQuality& quality, std::size_t row,
                      const Eigen::Vector3d& normal) const {
    const double lasting = square(result_.lasting_noise);
    if (!quality.noise.empty() && quality.noise[row] > 0)
      return square(quality.noise[row]) + lasting;
    if (quality.covariances.empty())
      return square(result_.noise) *
             widening_for_estimated_noise(1, inliers_ - 6 + result_.lock.count());
    const Eigen::Vector3d turned = transposed(result_.T_target_source.linear()) * normal;
    return turned.dot(Eigen::Vector3d(quality.covariances[row].lazyProduct(turned))) + lasting;
  }

  double learned_standoff(const PointQuality& quality, std::size_t row) const {
    const GroupStandoff* group = group_of(quality, row);
    return group != nullptr ? group->standoff : result_.standoff;
  }

  const Model& model_;
  const Registration& result_;
  double deviations_;
  double inliers_;
};

}  // namespace detail

/// The result with a `Check` added for each touch, and then for each landmark. If one fails, an
/// `ok` becomes `failed_check`. A touch sees only a motion along the surface's normal there.
inline Registration checked(const Model& model, Registration result, const CloudView& touches,
                            const Landmarks& landmarks = {}) {
  detail::require_touches(touches);
  detail::require_landmarks("landmarks", landmarks);
  const std::size_t count = touches.points.size() + landmarks.target.size();
  if (count == 0 || result.status == Status::too_few) return result;
  const detail::PoseChecker checker(model, result, count);
  const PointQuality quality = detail::quality_of(touches);
  for (std::size_t row = 0; row < touches.points.size(); ++row)
    result.checks.push_back(checker.of_touch(touches.points[row], quality, row));
  for (std::size_t row = 0; row < landmarks.target.size(); ++row)
    result.checks.push_back(checker.of_landmark(landmarks, row));

  const auto failed = std::find_if(result.checks.begin(), result.checks.end(),
                                   [](const Check& check) { return !check.ok(); });
  if (failed == result.checks.end() || !result.ok()) return result;
  const auto row = static_cast<std::size_t>(failed - result.checks.begin());
  const bool is_of_new_group = row < quality.groups.size() && !quality.groups[row].empty() &&
                               checker.group_of(quality, row) == nullptr;
  static_cast<Verdict&>(result) = {
      Status::poor_fit,
      "Check " + std::to_string(row) + " (from 0) is " +
          detail::short_text(std::abs(failed->residual), 2) + " off, where up to " +
          detail::short_text(failed->limit, 2) + " is expected. " +
          (is_of_new_group
               ? "No touch of the fit is of its group, \"" + quality.groups[row] + "\"."
               : "Touch it again; if it stays off, the object or its reference has moved."),
      Reason::failed_check};
  return result;
}

}  // namespace posefit
