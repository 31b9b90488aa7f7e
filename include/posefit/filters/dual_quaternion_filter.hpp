// The linear Kalman filter on a dual quaternion (Srivatsan and others, RSS 2016 and IJRR 2019): DQF
// pair by pair, bDQF by batches, bDQFN with normals. The real part q is Gaussian in four dimensions
// and a difference of points measures H·q = 0; the dual part then follows from the centroids.
// docs/methods/filters.md has the equations, and the two places where they depart from those.
#pragma once

#include <optional>
#include <vector>

#include "posefit/filters/detail/quaternion_algebra.hpp"
#include "posefit/filters/filter_options.hpp"
#include "posefit/geometry/cloud.hpp"
#include "posefit/solvers/detail/pair_stream.hpp"

namespace posefit {

/// A pose from a stream of pairs. An update allocates nothing, and changes nothing if it throws.
class DualQuaternionFilter {
 public:
  explicit DualQuaternionFilter(const FilterOptions& options = {})
      : noise_(options), is_disjoint_(options.pairing != Pairing::centroid) {}

  /// Starts at a guess that is good to `noise` radians per axis. Pass π or more for a mere start.
  DualQuaternionFilter(const Eigen::Quaterniond& guess, double noise,
                       const FilterOptions& options = {})
      : DualQuaternionFilter(options) {
    detail::require_positive("the length of guess", guess.norm());
    state_ = guess.normalized().coeffs();
    information_ -= state_ * state_.transpose() - Eigen::Matrix4d::Identity();
    information_ *= 4 * noise_.weight_of(noise);
    has_directions_ = has_guess_ = true;
  }

  void update(const Eigen::Vector3d& target, const Eigen::Vector3d& source) {
    detail::require_pair(target, source);
    correct(measure({target, source, isotropic(1 / noise_.usual_weight())}));
  }

  void update(const Eigen::Vector3d& target, const Eigen::Vector3d& source, double noise) {
    detail::require_pair(target, source);
    correct(measure({target, source, isotropic(1 / noise_.weight_of(noise))}));
  }

  /// `covariance` is that of the source point, in the source's axes.
  void update(const Eigen::Vector3d& target, const Eigen::Vector3d& source,
              const Eigen::Matrix3d& covariance) {
    detail::require_pair(target, source);
    detail::require_covariance("covariance", covariance);
    noise_.note_stated();
    correct(measure({target, source, covariance}));
  }

  /// One Kalman step for all the pairs (bDQF).
  void update_batch(PointsView target, PointsView source, std::optional<double> noise = {}) {
    correct(measure_all(target, source, noise));
  }

  /// One Kalman step for all the pairs and their normals (bDQFN), which are good to `normal_noise`
  /// radians per axis. `weights` is empty, or divides each pair's variances.
  void update_batch(const CloudView& target, const CloudView& source, double noise,
                    double normal_noise, const std::vector<double>& weights = {}) {
    detail::require_weights(weights, source.points.size());
    for (const double weight : weights) detail::require_positive("each weight", weight);
    detail::require_same_size("target.normals", target.normals.size(), "source.normals",
                              source.normals.size());
    detail::require_normals("target.normals", target.normals, target.points.size());
    detail::require_normals("source.normals", source.normals, source.points.size());
    detail::require_positive("normal_noise", normal_noise);
    Eigen::Matrix4d gained = measure_all(target.points, source.points, noise, weights);
    for (std::size_t i = 0; i < source.normals.size(); ++i) {
      gained += information_of(
          {target.normals[i].normalized(), source.normals[i].normalized(),
           isotropic(normal_noise * normal_noise / (weights.empty() ? 1 : weights[i]))});
      has_directions_ = true;
    }
    correct(gained);
  }

  std::size_t count() const { return count_; }

  /// The real part of the unit dual quaternion: the rotation.
  Eigen::Quaterniond real() const { return Eigen::Quaterniond(state_.normalized()); }

  /// The dual part, t·q / 2.
  Eigen::Quaterniond dual() const {
    const Eigen::Vector3d half = pose().translation() / 2;
    return Eigen::Quaterniond(0, half.x(), half.y(), half.z()) * real();
  }

  Pose pose() const { return points_.pose_with(real().toRotationMatrix()); }

  /// The pose with its covariance and a verdict.
  Registration estimate() const {
    detail::PairFit fit{pose(), points_.target.point()};
    const Eigen::Matrix3d rotation = fit.pose.linear();
    // On the unit sphere, q moves by ω·q / 2.
    const Eigen::Matrix4d local =
        detail::congruent(detail::right_product(real().conjugate().coeffs()), information_);
    fit.information.topLeftCorner<3, 3>() =
        (local.topLeftCorner<3, 3>() - isotropic(local(3, 3))) / 4;
    if (count_ > 0) {
      fit.information.bottomRightCorner<3, 3>() =
          rotation * detail::Cholesky<3>(centroid_covariance()).inverse() * rotation.transpose();
    }
    fit.squares = points_.squares_left(rotation);
    fit.rounding = points_.rounding();
    if (is_disjoint_ && !has_directions_) fit.avoidable = points_.avoidable_squares(rotation);
    fit.dof = 3 * static_cast<double>(count_) - (has_directions_ ? 3 : 6);
    fit.weight = points_.weight;
    fit.spread = points_.spread();
    fit.count = count_;
    fit.is_noise_stated = noise_.is_stated();
    fit.has_directions = has_directions_;
    Registration result = detail::conclude_pairs(fit);
    if (!result.ok() && result.status != Status::poor_fit) return result;
    if (const auto move = stream_.find_move(fit.is_noise_stated)) {
      detail::report_move(*move, result);
    } else if (has_guess_ && !result.ok() && stream_.contradicts_prior(fit.squares)) {
      static_cast<Verdict&>(result) = detail::wrong_prior_verdict();
    }
    return result;
  }

  /// Whether the estimate is `ok` and within the tolerance: the time to stop measuring.
  bool converged(const PoseTolerance& tolerance) const {
    return detail::is_within(estimate(), tolerance);
  }

 private:
  struct Measurement {
    Eigen::Vector3d target;
    Eigen::Vector3d source;
    Eigen::Matrix3d covariance;
  };

  static Eigen::Matrix3d isotropic(double variance) {
    return variance * Eigen::Matrix3d::Identity();
  }

  Eigen::Matrix3d centroid_covariance() const {
    return centroid_noise_ / detail::square(points_.weight);
  }

  /// Takes a pair into the centroids, and returns what it says of the rotation.
  Eigen::Matrix4d measure(const Measurement& pair) {
    Eigen::Matrix4d gained = Eigen::Matrix4d::Zero();
    if (!is_disjoint_ && count_ > 0) {
      gained = information_of({points_.target.to(pair.target), points_.source.to(pair.source),
                               pair.covariance + centroid_covariance()});
    } else if (is_disjoint_ && count_ % 2 == 1) {
      gained = information_of({pair.target - previous_.target, pair.source - previous_.source,
                               pair.covariance + previous_.covariance});
    }
    previous_ = pair;
    const double weight = 3 / pair.covariance.trace();
    points_.add(pair.target, pair.source, weight);
    // No direction of a 3×3 noise has more variance than its trace.
    const bool is_isotropic = pair.covariance == isotropic(pair.covariance(0, 0));
    stream_.add(pair.target, pair.source, is_isotropic ? weight : weight / 3);
    centroid_noise_ += weight * weight * pair.covariance;
    ++count_;
    return gained;
  }

  Eigen::Matrix4d measure_all(PointsView target, PointsView source, std::optional<double> noise,
                              const std::vector<double>& weights = {}) {
    detail::require_same_size("target", target.size(), "source", source.size());
    detail::require_finite("target", target);
    detail::require_finite("source", source);
    const Eigen::Matrix3d covariance =
        isotropic(1 / (noise ? noise_.weight_of(*noise) : noise_.usual_weight()));
    Eigen::Matrix4d gained = Eigen::Matrix4d::Zero();
    for (std::size_t i = 0; i < source.size(); ++i) {
      gained += measure({target[i], source[i], covariance / (weights.empty() ? 1 : weights[i])});
    }
    return gained;
  }

  /// Hᵀ·Q⁻¹·H for a pair of vectors.
  Eigen::Matrix4d information_of(const Measurement& vectors) const {
    const Eigen::Matrix4d h = detail::measurement_matrix(vectors.target, vectors.source);
    const double variance = vectors.covariance(0, 0);
    // Q is then σ²·I, whatever the state.
    if (vectors.covariance == isotropic(variance)) return h.lazyProduct(h) / -variance;

    const Eigen::Matrix4d moment = second_moment();
    // The noise has no part along q. Left singular there, Q would claim certainty from nothing.
    const Eigen::Matrix4d noise = detail::state_dependent_noise(moment, vectors.covariance) +
                                  vectors.covariance.trace() * moment;
    return detail::congruent(h, detail::Cholesky<4>(noise).inverse());
  }

  /// E[q·qᵀ] on the unit sphere: a quarter of the identity at first, and the estimate's in the end.
  Eigen::Matrix4d second_moment() const {
    const detail::Spectrum<4> spectrum(information_);
    const Eigen::Vector4d shares = 1 / (1 + spectrum.values.array() - spectrum.values[0]);
    return detail::congruent(spectrum.vectors, (shares / shares.sum()).asDiagonal());
  }

  /// The Kalman update for the measurement 0, in information form: q ← P′·P⁻¹·q.
  void correct(const Eigen::Matrix4d& gained) {
    const Eigen::Vector4d weighted = information_.lazyProduct(state_);
    information_ += gained;
    const detail::Cholesky<4> factor(information_);
    // Measuring zero drags the state towards zero, and all the way there from a half turn off.
    // Before that costs accuracy, it restarts at the covariance's longest axis. So it does while
    // the data are so exact that the update is mostly rounding.
    const bool is_sound = factor.positive() && weighted.dot(state_) > 1e-9 * information_.trace();
    if (is_sound) state_ = factor.solve(weighted);
    if (!is_sound || state_.squaredNorm() < 0.5) {
      state_ = best_quaternion(-detail::correlation_of(information_)).coeffs();
    }
  }

  detail::NoiseKnowledge noise_;
  bool is_disjoint_;
  bool has_directions_ = false;
  bool has_guess_ = false;
  std::size_t count_ = 0;
  Eigen::Vector4d state_ = Eigen::Vector4d::UnitW();
  Eigen::Matrix4d information_ = Eigen::Matrix4d::Zero();  ///< P⁻¹.
  detail::PairMoments points_;
  detail::PairStream stream_;
  Eigen::Matrix3d centroid_noise_ = Eigen::Matrix3d::Zero();  ///< Σ w²·Σᵢ.
  Measurement previous_{Eigen::Vector3d::Zero(), Eigen::Vector3d::Zero(), Eigen::Matrix3d::Zero()};
};

}  // namespace posefit
