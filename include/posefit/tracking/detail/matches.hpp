// A frame's observations against the map: the pose that most of them agree on, and which those are.
#pragma once

#include "posefit/core/least_squares.hpp"
#include "posefit/core/loss.hpp"
#include "posefit/tracking/detail/feature_map.hpp"
#include "posefit/tracking/tracked_pose.hpp"

namespace posefit::detail {

struct Seen {
  std::size_t row;
  std::int64_t id;
  Ray ray;
};

/// In order of their ids. Rows are added to `left_out` if they have no ray, or if they put one id
/// at two places.
inline std::vector<Seen> usable_observations(const Camera& camera,
                                             const std::vector<Observation>& observations,
                                             std::vector<std::size_t>& left_out) {
  std::vector<std::size_t> rows(observations.size());
  std::iota(rows.begin(), rows.end(), std::size_t{0});
  std::sort(rows.begin(), rows.end(), [&](std::size_t a, std::size_t b) {
    return std::pair(observations[a].id, a) < std::pair(observations[b].id, b);
  });
  std::vector<Seen> usable;
  for (std::size_t begin = 0, end = 0; begin < rows.size(); begin = end) {
    const Observation& first = observations[rows[begin]];
    std::optional<Ray> ray = ray_of(camera, first.pixel);
    for (end = begin + 1; end < rows.size() && observations[rows[end]].id == first.id; ++end) {
      const Eigen::Vector2d& pixel = observations[rows[end]].pixel;
      if (!ray_of(camera, pixel) || pixel != first.pixel) ray.reset();
    }
    if (ray) usable.push_back({rows[begin], first.id, *ray});
    for (std::size_t i = begin; i < end && !ray; ++i) left_out.push_back(rows[i]);
  }
  return usable;
}

/// The floor of an estimated σ, in pixels.
inline double least_noise_of(const Ray& ray) {
  return tracking::kLeastNoise * ray.gauges[0].norm();
}

struct FeatureMatch {
  const Seen* seen;
  const Feature* feature;
  double distance = 0;  ///< In standard deviations.

  bool is_within_gate() const {
    return distance < (feature->has_returned ? tracking::kReturnGate : tracking::kGate);
  }
  /// Real trackers have heavy tails, so a far match counts as a noisier one.
  double variance(double noise) const {
    return square(noise * std::max(1.0, distance / tracking::kClose));
  }
};

using FeatureMatches = std::vector<FeatureMatch>;

/// A robust fit to the features' summaries, from a start near by.
struct PoseConsensus {
  Pose pose;
  Matrix6d covariance = Matrix6d::Identity();
  FeatureMatches matches;
  std::size_t firm = 0;
  std::size_t firm_inliers = 0;
  double cost = 0;

  PoseConsensus(const Pose& start, FeatureMatches all, double noise)
      : pose(start), matches(std::move(all)) {
    if (matches.empty()) return;
    std::vector<Projection> seen;
    std::vector<double> squares;
    for (int round = 0, last = 15; round <= last; ++round) {
      const View view(pose);
      seen.clear();
      squares.clear();
      for (FeatureMatch& match : matches) {
        const Landmark& landmark = match.feature->summary;
        seen.emplace_back(view, match.feature->anchor, landmark.mean, match.seen->ray);
        seen.back().whiten(landmark.covariance, square(noise));
        match.distance = seen.back().miss.norm();
        squares.push_back(square(match.distance));
      }
      if (round == last) break;
      // The loss tightens as the bulk of the matches comes closer.
      const Loss loss{Loss::Kind::cauchy,
                      std::max(tracking::kClose, std::sqrt(quantile(squares, 0.5)))};
      NormalEquations<6> equations;
      for (const Projection& one : seen) {
        const double weight = square(loss.weight(one.miss.squaredNorm() / 2));
        equations.add(one.by_pose[0], one.miss[0], weight);
        equations.add(one.by_pose[1], one.miss[1], weight);
      }
      const Cholesky<6> factor(equations.hessian);
      if (!factor.positive()) break;
      const Vector6d step = -factor.solve(equations.gradient);
      if (!step.allFinite() || step.head<3>().norm() > 1) break;
      pose = moved(pose, step, pose.translation());
      if (-step.dot(equations.gradient) < 0.3) last = round + 1;  // χ² has all but stopped falling.
      if (last == round + 1) covariance = factor.inverse();
    }
    for (const FeatureMatch& match : matches) {
      firm += match.feature->is_firm() ? 1 : 0;
      firm_inliers += match.feature->is_firm() && match.is_within_gate() ? 1 : 0;
      cost += square(std::min(match.distance, tracking::kGate));
    }
  }

  /// The median over the firm inliers, of which there must be one.
  template <class Figure>
  double median(const Figure& figure) const {
    std::vector<double> values;
    for (const FeatureMatch& match : matches) {
      if (match.feature->is_firm() && match.is_within_gate()) values.push_back(figure(match));
    }
    return quantile(values, 0.5);
  }

  /// Over the features, from this pose's camera.
  double median_inverse_depth() const {
    const View view(pose);
    return median([&](const FeatureMatch& match) {
      const Eigen::Vector3d& place = match.feature->summary.mean;
      return std::max(place.z(), 0.05 * match.feature->prior_inverse_depth) /
             (match.feature->anchor.scaled(place) - place.z() * view.centre).norm();
    });
  }
};

}  // namespace posefit::detail
