// A pose with all that is fitted along with it.
#pragma once

#include <vector>

#include "registration/errors/sites.hpp"
#include "registration/locate/noise_model.hpp"

namespace posefit::detail {

/// A pose, and where it puts the first so many points against a layer of the surface.
struct Placement {
  Pose pose;
  const Layer* layer = nullptr;
  double standoff = 0;             ///< The contacts are with the surface that lies this far out.
  std::vector<double> lifts = {};  ///< How much further out each group lies; empty if none does.
  std::vector<Contact> contacts = {};  ///< Their lengths are divided by their points' widths.

  Height height(std::size_t i) const { return layer->sides.height(contacts[i]); }

  /// The same at another pose, without contacts.
  Placement at(const Pose& other) const { return {other, layer, standoff, lifts}; }
};

/// What sets a row of the source apart from the others, where the surface has this normal.
inline OwnError own_error(const Problem& problem, const Placement& at, std::size_t row,
                          const Vector3d& normal) {
  const PointErrors& errors = problem.errors;
  if (errors.are_alike()) return {};
  const Measurements& measured = problem.measured;
  const Matrix3d to_source = times(measured.T_source_measured.linear(),
                                   transposed(times(at.pose.linear(), measured.distortion)));
  const std::size_t group = errors.group(row);
  return {errors.width(row, to_source * normal), errors.known_standoff(row), group,
          at.lifts.empty() ? 0 : at.lifts[group]};
}

/// That of the i-th measurement. `at` needs no contacts.
inline Contact contact_of(const Problem& problem, const Placement& at, std::size_t i) {
  Contact contact = at.layer->surface.closest(at.pose * problem.measured.points[i]);
  if (at.standoff == 0 && problem.errors.are_alike()) return contact;
  const OwnError own = own_error(problem, at, problem.measured.rows[i], contact.away);
  const Height height = at.layer->sides.height(contact);
  const double miss = height.value - at.standoff - own.offset();
  contact.away = std::copysign(1 / own.width, miss) * height.gradient;
  contact.distance = std::abs(miss) / own.width;
  return contact;
}

inline Placement place_points(const Problem& problem, const Placement& at, std::size_t count) {
  Placement placement = at.at(at.pose);
  placement.contacts.resize(count);
  parallel_blocks(count, kQueryBlock, problem.options.threads,
                  [&](std::size_t begin, std::size_t end) {
                    for (std::size_t i = begin; i < end; ++i)
                      placement.contacts[i] = contact_of(problem, at, i);
                  });
  return placement;
}

/// For the model of the errors.
inline Residual residual_of(const Problem& problem, const Placement& at, std::size_t i,
                            const Contact& contact, double weight) {
  return {at.pose.linear() * problem.measured.points[i], at.layer->sides.height(contact), weight,
          own_error(problem, at, problem.measured.rows[i], contact.away)};
}

/// A local best fit.
struct Hypothesis : Placement {
  Noise noise;
  double inliers = 0;                       ///< Their expected number.
  Matrix6d information = Matrix6d::Zero();  ///< About the pose's translation.
  double log_evidence = 0;  ///< Of the posterior's mass around here, up to a constant.

  /// σ and the evidence as they come out when the noise is estimated, even if it was given.
  double estimated_sigma = 0;
  double estimated_log_evidence = 0;

  double sigma() const { return noise.points.sigma(); }
  double count() const { return static_cast<double>(contacts.size()); }
  double outliers() const { return count() - inliers; }
  double inlier_probability(std::size_t i) const {
    return noise.points.inlier_probability(contacts[i].distance);
  }
  /// Whether the expected number of inliers rounds to less than `number`.
  bool has_fewer_inliers_than(std::size_t number) const {
    return inliers < static_cast<double>(number) - 0.5;
  }
};

/// Points from all over the model have a wide basin: about one blind seed in a hundred ends there.
inline bool are_spread(const Problem& problem) {
  constexpr double kSpreadRadius = 0.6;  // In sizes.
  return problem.measured.points.size() >= kFewPoints && !problem.allows_many_outliers() &&
         problem.radius() > kSpreadRadius * problem.size();
}

/// Whether the pose is so loose that its posterior bends, and has many minima. More spread points
/// than usual hold it as less noise would.
inline bool is_wide(const Problem& problem, const Hypothesis& fit, double effective_share = 1) {
  const double points =
      are_spread(problem) ? std::max(effective_share * fit.inliers, kUsualCount) : kUsualCount;
  return fit.sigma() * std::sqrt(kUsualCount / points) > kWideSigma * problem.size();
}

inline bool is_blurred(const Problem& problem, const Hypothesis& fit) {
  return fit.sigma() > kBlurringSigma * problem.size();
}

/// Among many outliers, a fit whose noise would be larger still is no fit.
inline bool is_noise_at_limit(const Problem& problem, const Hypothesis& fit) {
  return !problem.noise && fit.sigma() >= problem.outlier_prior().largest_sigma;
}

/// `limit` is a squared Mahalanobis distance.
inline bool is_in_basin(const Problem& problem, const Hypothesis& fit, const Placement& other,
                        double limit) {
  if (other.layer != fit.layer) return false;
  const Pose& pose = other.pose;
  const double longest = kLongestBasin * problem.size();
  if ((fit.pose.translation() - pose.translation()).squaredNorm() > square(longest) ||
      problem.shape().distance(fit.pose, pose) > longest)
    return false;
  const Vector6d motion = motion_between(fit.pose, pose, fit.pose.translation());
  return motion.dot(fit.information.lazyProduct(motion)) < limit;
}

}  // namespace posefit::detail
