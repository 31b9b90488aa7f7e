// The Rao-Blackwellised particle filter: a pose and its rate for each particle, drawn from the
// FastSLAM 2.0 proposal (Montemerlo and others, 2003), and a Kalman filter for each feature.
#pragma once

#include "posefit/core/random.hpp"
#include "posefit/solvers/translation.hpp"
#include "posefit/tracking/detail/matches.hpp"

namespace posefit::detail {

/// A pose with its angular and linear velocity, in the camera's axes.
struct Motion {
  Pose pose = Pose::Identity();
  Vector6d rate = Vector6d::Zero();

  Pose after(double time) const { return moved(pose, time * rate, pose.translation()); }

  void change_camera(const Pose& T_new_old) {
    pose = T_new_old * pose;
    rate.head<3>() = T_new_old.linear() * Eigen::Vector3d(rate.head<3>());
    rate.tail<3>() = T_new_old.linear() * Eigen::Vector3d(rate.tail<3>());
  }
};

/// What the process model makes of the time from the last tracked frame to this one.
struct ProcessStep {
  double time;
  Vector6d variances;  ///< Of the predicted pose.
  double rate_gain;    ///< The share of the pose's innovation that is put down to the rate.
};

class Particles {
 public:
  Motion mean;
  Matrix6d covariance = Matrix6d::Zero();  ///< Of the pose, about its translation.

  Particles(const Motion& start, const TrackerOptions& options)
      : mean(start),
        particles_(static_cast<std::size_t>(options.particles), start),
        weights_(particles_.size()),
        is_hybrid_(options.method == TrackerOptions::Method::hybrid),
        random_(options.seed) {}

  void change_camera(const Pose& T_new_old) {
    mean.change_camera(T_new_old);
    for (Motion& particle : particles_) particle.change_camera(T_new_old);
  }

  /// Moves all the particles alike, so that their mean has this pose.
  void move_to(const Pose& pose) {
    const Pose change = mean.pose.inverse() * pose;
    for (Motion& particle : particles_) particle.pose = particle.pose * change;
    mean.pose = pose;
  }

  /// Draws each particle's pose, weighs it, and updates its features.
  void update(const ProcessStep& step, const FeatureMatches& inliers, double noise,
              FeatureMap& map) {
    std::vector<Proposal> proposals;
    proposals.reserve(particles_.size());
    views_.clear();
    for (std::size_t i = 0; i < particles_.size(); ++i) {
      Motion& particle = particles_[i];
      const Pose predicted = particle.after(step.time);
      const Proposal& proposal =
          proposals.emplace_back(propose(i, predicted, step, inliers, noise));
      const Pose drawn =
          moved(proposal.pose, proposal.factor.solve_upper(random_.normal_vector<6>()),
                proposal.pose.translation());
      particle.pose = make_pose(Eigen::Quaterniond(drawn.linear()).normalized().toRotationMatrix(),
                                drawn.translation());
      particle.rate +=
          step.rate_gain / step.time * motion_between(predicted, drawn, predicted.translation());
      views_.emplace_back(particle.pose);
    }
    weigh(proposals);
    for (const FeatureMatch& match : inliers) {
      Feature& feature = *map.find(match.seen->id);
      map.assign(match.seen->id, feature, weights_, [&](std::size_t i) {
        return sighted(feature.of(i), views_[i], feature.anchor, match.seen->ray,
                       match.variance(noise));
      });
    }
  }

  /// Starts a feature in every particle's map, in place of any with its id.
  Feature& add(const Seen& seen, double inverse_depth, double noise, FeatureMap& map) const {
    Feature& feature =
        map.features[seen.id] = {Anchor::along(View(mean.pose), seen.ray), inverse_depth, {}};
    map.assign(seen.id, feature, weights_, [&](std::size_t i) {
      return first_sighting(views_[i], feature.anchor, seen.ray, inverse_depth, square(noise));
    });
    return feature;
  }

  /// Systematic resampling, which leaves particles of equal weight as they are.
  void resample(FeatureMap& map) {
    const std::vector<Motion> before = particles_;
    std::vector<std::size_t> parents(before.size());
    const double offset = random_.uniform();
    double reached = weights_[0];
    for (std::size_t i = 0, parent = 0; i < parents.size(); ++i) {
      while (parent + 1 < before.size() && reached < (double(i) + offset) / double(before.size()))
        reached += weights_[++parent];
      parents[i] = parent;
      particles_[i] = before[parent];
    }
    map.resample(parents);
  }

 private:
  struct Proposal {
    Pose pose;
    Cholesky<6> factor;  ///< Of its information.
    double log_weight;
  };

  /// The hybrid filter's measurement inversion, with each feature weighted by its sightings.
  static Pose with_solved_translation(std::size_t particle, Pose pose,
                                      const FeatureMatches& inliers) {
    const Eigen::Matrix3d rotation = pose.linear();
    TranslationSums sums;
    for (const FeatureMatch& match : inliers) {
      const Eigen::Vector3d& place = match.feature->of(particle).mean;
      if (match.feature->is_firm())
        sums.add(match.seen->ray, rotation * match.feature->anchor.scaled(place), place.z(),
                 match.feature->hits);
    }
    pose.translation() = sums.solve().value_or(pose.translation());
    return pose;
  }

  /// The Gaussian posterior of one particle's pose, and the likelihood of the frame under its map.
  Proposal propose(std::size_t particle, const Pose& predicted, const ProcessStep& step,
                   const FeatureMatches& inliers, double noise) const {
    Vector6d information = step.variances.cwiseInverse();
    if (is_hybrid_) information.tail<3>() *= 1e-12;
    Pose pose = is_hybrid_ ? with_solved_translation(particle, predicted, inliers) : predicted;
    for (int round = 0;; ++round) {
      const Vector6d innovation = motion_between(predicted, pose, predicted.translation());
      NormalEquations<6> equations{information.asDiagonal(), information.cwiseProduct(innovation)};
      double squares = innovation.dot(equations.gradient);
      double determinants = 1;
      const View view(pose);
      for (const FeatureMatch& match : inliers) {
        const Landmark& landmark = match.feature->of(particle);
        Projection seen(view, match.feature->anchor, landmark.mean, match.seen->ray);
        determinants *=
            seen.whiten(landmark.covariance, match.variance(noise)) / square(noise * noise);
        if (determinants > 1e100) squares += std::log(std::exchange(determinants, 1));
        equations.add(seen.by_pose[0], seen.miss[0], 1);
        equations.add(seen.by_pose[1], seen.miss[1], 1);
        squares += seen.miss.squaredNorm();
      }
      const Cholesky<6> factor(equations.hessian);
      if (!factor.positive())
        return {predicted, Cholesky<6>(Matrix6d(step.variances.cwiseInverse().asDiagonal())),
                -1e300};
      const Vector6d change = -factor.solve(equations.gradient);
      pose = moved(pose, change, pose.translation());
      // One linear step leaves a small part of a pixel, unless the prediction was far off.
      const double decrease = -change.dot(equations.gradient);
      if (round < 8 && decrease > 100 * double(inliers.size())) continue;
      return {pose, factor,
              -(squares - decrease + std::log(determinants) + factor.log_determinant()) / 2};
    }
  }

  /// The mean is over the proposals, not the draws from them, which would only add noise.
  void weigh(const std::vector<Proposal>& proposals) {
    const Proposal& best = *std::max_element(
        proposals.begin(), proposals.end(),
        [](const Proposal& a, const Proposal& b) { return a.log_weight < b.log_weight; });
    for (std::size_t i = 0; i < proposals.size(); ++i)
      weights_[i] = std::exp(proposals[i].log_weight - best.log_weight);
    const double total = std::accumulate(weights_.begin(), weights_.end(), 0.0);
    Vector6d offset = Vector6d::Zero();
    mean.rate.setZero();
    covariance = best.factor.inverse();
    for (std::size_t i = 0; i < proposals.size(); ++i) {
      const Vector6d own = motion_between(best.pose, proposals[i].pose, best.pose.translation());
      weights_[i] /= total;
      offset += weights_[i] * own;
      mean.rate += weights_[i] * particles_[i].rate;
      covariance.noalias() += weights_[i] * own * own.transpose();
    }
    covariance.noalias() -= offset * offset.transpose();
    mean.pose = moved(best.pose, offset, best.pose.translation());
  }

  std::vector<Motion> particles_;
  std::vector<double> weights_;
  std::vector<View> views_;  ///< Of the particles, until they are resampled.
  bool is_hybrid_;
  Random random_;
};

}  // namespace posefit::detail
