// Turns the fits that a search found into an answer: a pose, its uncertainty and a verdict.
#pragma once

#include <string>
#include <vector>

#include "registration/locate/misfit.hpp"
#include "registration/locate/posterior.hpp"

namespace posefit::detail {

/// Fills in the pose, and what follows from it for each row.
inline void place_result(const Problem& problem, const Pose& pose, const PointNoise& noise,
                         Registration& result) {
  const Placement placement = place_probes(problem, pose, problem.probes.points.size());
  result.T_target_source = problem.to_source(pose);
  result.covariance.pivot = pose.translation();
  for (const std::size_t probe : problem.probes.probe_of_row) {
    if (noise.is_stray(placement.contacts[probe].distance))
      result.outliers.push_back(result.residuals.size());
    result.residuals.push_back(placement.contacts[probe].distance);
  }
  double sum = 0;
  double count = 0;
  for (const Contact& contact : placement.contacts) {
    if (noise.is_stray(contact.distance)) continue;
    sum += square(contact.distance);
    ++count;
  }
  if (count > 0) result.rms = std::sqrt(sum / count);
}

/// For many points. Where noise carries points to other folds of the surface, the cost rises more
/// slowly than its tangent planes say, so its true curvature is measured along each axis.
inline Matrix6d sandwich_covariance(const Problem& problem, const Hypothesis& fit) {
  const Cholesky<6> factor(fit.information);
  const Refiner refiner(problem, std::min<std::size_t>(fit.contacts.size(), 1024));
  const auto cost_at = [&](const Vector6d& motion) {
    return refiner.linearize(refiner.place(moved(fit.pose, motion, fit.pose.translation())),
                             fit.noise, fit.normal_noise);
  };
  const NormalEquations<6> centre = cost_at(Vector6d::Zero());
  Matrix6d covariance = Matrix6d::Zero();
  for (int axis = 0; axis < 6; ++axis) {
    const Vector6d deviation = factor.solve_upper(Vector6d::Unit(axis));
    const Vector6d step =
        0.5 * std::sqrt(fit.inliers) * deviation;  // It moves the points by σ / 2.
    const double rise = cost_at(step).cost + cost_at(-step).cost - 2 * centre.cost;
    const double share =
        std::clamp(rise / step.dot(centre.hessian * step), kLeastCurvatureShare, 1.0);
    covariance += deviation * deviation.transpose() / square(share);
  }
  return covariance;
}

inline Posterior posterior_of(const Problem& problem, const Cluster& cluster) {
  const Hypothesis& fit = cluster.leader();
  if (fit.contacts.size() <= kMostSampledPoints && fit.noise.sigma() > 2 * problem.least_sigma()) {
    return PosteriorSampler(problem, cluster).run();
  }
  const bool is_exact = fit.noise.sigma() <= 2 * problem.least_sigma();
  return {fit.pose,
          is_exact ? Cholesky<6>(fit.information).inverse() : sandwich_covariance(problem, fit),
          fit.noise.sigma()};
}

inline std::string percent_text(double probability) {
  return short_text(100 * probability, probability > kSure ? 3 : 2) + "%";
}

/// Lists the rivals, down to the last thousandth of the probability.
inline void list_rivals(const Problem& problem, const std::vector<Cluster>& clusters,
                        Registration& result) {
  double left = 1 - clusters.front().probability;
  for (std::size_t i = 1; i < clusters.size() && left > kUnlistedShare; ++i) {
    result.alternatives.push_back(
        {problem.to_source(clusters[i].leader().pose), clusters[i].probability});
    left -= clusters[i].probability;
  }
}

inline Verdict judge(const Problem& problem, const SearchOutcome& search, const Cluster& best,
                     const Registration& result) {
  const Hypothesis& fit = best.leader();
  const std::string units = unit_advice(problem.probes.moments.spread() / problem.size());
  if (const std::string cause = misfit(problem, search, fit); !cause.empty())
    return {Status::poor_fit, cause + units};
  if (problem.options.range &&
      problem.beyond_range(fit.pose) > rival_distance(problem, fit.noise.sigma())) {
    return {Status::poor_fit,
            "The pose that fits is outside the given range: it is turned " +
                short_text(degrees(angle_between(fit.pose.linear(), problem.init->linear()))) +
                " degrees and moved " +
                short_text((fit.pose.translation() - problem.init->translation()).norm()) +
                " from the guess."};
  }
  if (!result.free_motions.empty()) {
    return {Status::degenerate, free_motion_message(result.free_motions) + units};
  }
  if (best.probability < kSure || fit.inliers < 7 - 0.5) {
    const std::string rivals = result.alternatives.empty()
                                   ? "Other poses may fit as well."
                                   : counted(result.alternatives.size() + 1, "pose") +
                                         " fit; this one has a probability of " +
                                         percent_text(best.probability) + ".";
    return {Status::ambiguous, rivals + " Touch more points, far from the others." + units};
  }
  if (!fit.converged && fit.contacts.size() > kMostSampledPoints) {
    return {Status::not_converged, "The fit was still moving at its iteration limit."};
  }
  const std::size_t strays = result.outliers.size();
  return {Status::ok, "One pose fits" +
                          (strays == 0 ? "" : ", leaving out " + counted(strays, "stray point")) +
                          "."};
}

inline Registration conclude(const Problem& problem, const SearchOutcome& search) {
  const std::vector<Cluster> clusters = cluster_fits(problem, search.fits);
  const Hypothesis& fit = clusters.front().leader();
  Touches touches{problem.model.surface, {}, {}, fit.noise.sigma(), problem.radius()};
  for (std::size_t i = 0; i < std::min(fit.contacts.size(), Touches::kMostPoints); ++i) {
    touches.points.push_back(problem.probes.points[i]);
    touches.weights.push_back(fit.noise.inlier_probability(fit.contacts[i].distance));
  }

  Registration result;
  Posterior posterior{fit.pose, Cholesky<6>(fit.information).inverse(), fit.noise.sigma()};
  const std::vector<MotionMode> modes = find_free_modes(touches, posterior.mean, problem.init);
  if (modes.empty()) {
    posterior = posterior_of(problem, clusters.front());
    list_rivals(problem, clusters, result);
  }
  // Sliding over facets lifts the probes a little, which must not make strays of them.
  const double slack = modes.empty() || !problem.init ? 0 : kFacetSlack * problem.radius();
  const PointNoise noise(std::max(posterior.sigma, slack), fit.noise.stray_share(), problem.size());
  place_result(problem, posterior.mean, noise, result);
  result.covariance.matrix = posterior.covariance;
  result.free_motions = add_free_motions(modes, problem.radius(), result.covariance);
  result.noise = posterior.sigma;
  static_cast<Verdict&>(result) = judge(problem, search, clusters.front(), result);
  if (result.status != Status::ambiguous) result.alternatives.clear();
  if (result.status != Status::degenerate) result.free_motions.clear();
  return result;
}

/// The answer for under six points: the guess or, without one, the points at the model's centre.
inline Registration too_few_points(const Problem& problem) {
  const Pose unturned =
      make_pose(problem.probes.T_source_probes.linear(), problem.model.moments.centroid);
  Registration result;
  place_result(problem, problem.init.value_or(unturned),
               PointNoise(problem.size(), kUsualStrayShare, problem.size()), result);
  add_diagonal(result.covariance.matrix, 1, square(problem.size()));
  result.noise = problem.options.noise.value_or(0);
  result.message = "A pose needs 6 distinct points or more, and about 20 to be sure; this has " +
                   std::to_string(problem.probes.points.size()) + ".";
  return result;
}

}  // namespace posefit::detail
