// A linear filter for a pose (Srivatsan and others, IJRR 2018). Differences of points give
// |a − R·b| = |H·q|, so under isotropic noise the likelihood of q is exactly Bingham, and the
// translation follows from the centroids. docs/methods/filters.md has the equations.
#pragma once

#include <optional>

#include "posefit/filters/bingham.hpp"
#include "posefit/filters/detail/corrections.hpp"
#include "posefit/filters/detail/pose_quadratic.hpp"
#include "posefit/filters/filter_options.hpp"
#include "posefit/solvers/detail/pair_stream.hpp"

namespace posefit {

/// How far an object may have moved unseen: σ per axis, about the centroid of the points so far.
struct ProcessNoise {
  double distance = 0;
  double angle = 0;
};

/// A pose from a stream of pairs. An update allocates nothing, and changes nothing if it throws.
class BinghamFilter {
 public:
  explicit BinghamFilter(const FilterOptions& options = {})
      : noise_(options), is_disjoint_(options.pairing == Pairing::disjoint) {}

  void update(const Eigen::Vector3d& target, const Eigen::Vector3d& source) {
    detail::require_pair(target, source);
    add_pair(target, source, noise_.usual_weight());
  }

  void update(const Eigen::Vector3d& target, const Eigen::Vector3d& source, double noise) {
    detail::require_pair(target, source);
    add_pair(target, source, noise_.weight_of(noise));
  }

  /// `covariance` is that of the source point, in the source's axes.
  void update(const Eigen::Vector3d& target, const Eigen::Vector3d& source,
              const Eigen::Matrix3d& covariance) {
    detail::require_pair(target, source);
    detail::require_covariance("covariance", covariance);
    if (is_disjoint_) detail::refuse("a 3x3 covariance", "needs Pairing::centroid");
    noise_.note_stated();
    // The Bingham part takes what holds in every direction, and the quadratic takes the rest.
    const double weight = 1 / detail::Spectrum<3>(covariance).values[2];
    add_pair(target, source, weight);
    has_only_pairs_ = false;
    excess_.add_pair(
        target, source,
        detail::Cholesky<3>(covariance).inverse() - weight * Eigen::Matrix3d::Identity());
  }

  void update_batch(PointsView target, PointsView source, std::optional<double> noise = {}) {
    detail::PairMoments batch = detail::pair_moments(target, source);
    const double weight = noise ? noise_.weight_of(*noise) : noise_.usual_weight();
    if (is_disjoint_) {
      for (std::size_t i = 0; i < source.size(); ++i) add_pair(target[i], source[i], weight);
      return;
    }
    batch.scale_weights(weight);
    points_.merge(batch);
    stream_.add_batch(batch, source.size());
    count_ += source.size();
  }

  /// A pair of normals, or of any directions. `noise` is in radians per axis.
  void update_normal(const Eigen::Vector3d& target, const Eigen::Vector3d& source, double noise) {
    const Eigen::Vector3d a = detail::unit_normal("target", target);
    const Eigen::Vector3d b = detail::unit_normal("source", source);
    const double weight = noise_.weight_of(noise);
    for (int j = 0; j < 3; ++j) directions_.col(j) += (weight * b[j]) * a;
    direction_squares_ += 2 * weight;
    other_numbers_ += 2;
    has_only_pairs_ = false;
  }

  void add_prior(const Bingham& rotation) {
    noise_.note_stated();
    const Eigen::Matrix3d correlation = detail::correlation_of(rotation.parameter());
    directions_ += correlation;
    direction_squares_ += 2 * correlation.cwiseProduct(rotation.mode().toRotationMatrix()).sum();
    other_numbers_ += 3;
  }

  void add_prior(const Pose& T_target_source, const PoseCovariance& covariance) {
    detail::require_rigid("T_target_source", T_target_source);
    detail::require_finite("covariance.pivot", covariance.pivot);
    detail::require_covariance("covariance.matrix", covariance.matrix);
    const Eigen::Matrix3d turning = covariance.matrix.topLeftCorner<3, 3>();
    add_prior(Bingham::around(Eigen::Quaterniond(T_target_source.linear()), turning));
    const double weight = 1 / detail::Spectrum<3>(covariance.at(covariance.pivot)).values[2];
    add_anchor(covariance.pivot, T_target_source.inverse() * covariance.pivot, weight);

    Matrix6d excess = detail::Cholesky<6>(covariance.matrix).inverse();
    excess.topLeftCorner<3, 3>() -= detail::Cholesky<3>(turning).inverse();
    for (int i = 3; i < 6; ++i) excess(i, i) -= weight;
    excess_.add_motion(T_target_source, covariance.pivot, excess);
  }

  /// Takes in all that another filter has seen, its prior included.
  void merge(BinghamFilter other) {
    if (is_disjoint_ != other.is_disjoint_) detail::refuse("other", "has another pairing");
    noise_.merge(other.noise_);
    points_.merge(other.points_);
    excess_.merge(other.excess_);
    stream_.append(other.stream_);
    has_only_pairs_ = has_only_pairs_ && other.has_only_pairs_;
    directions_ += other.directions_;
    direction_squares_ += other.direction_squares_;
    differences_ += other.differences_;
    other_numbers_ += other.other_numbers_;
    count_ += other.count_;
    if (other.waiting_) pair_up(*other.waiting_);
  }

  /// Lets time pass: the pose becomes `motion * pose`, and less certain. The verdict's test of the
  /// residuals starts afresh.
  void predict(const ProcessNoise& process, const Pose& motion = Pose::Identity()) {
    detail::require_non_negative("process.distance", process.distance);
    detail::require_non_negative("process.angle", process.angle);
    detail::require_finite("process", Eigen::Vector3d(process.distance, process.angle, 0));
    detail::require_rigid("motion", motion);
    const Registration now = detail::conclude_pairs(best_fit());
    BinghamFilter next = *this;
    next.noise_.note_stated();
    next.forget();
    if (excess_.empty() || !next.take_as_gaussian(now, process, motion)) {
      const Bingham turned(detail::quaternion_form(motion.linear() * correlation()));
      const Eigen::Matrix3d spread = detail::square(process.angle) * Eigen::Matrix3d::Identity();
      next.add_prior(
          process.angle < 1e-12
              ? turned
              : compose(Bingham::around(Eigen::Quaterniond::Identity(), spread), turned));
      next.add_anchor(motion * points_.target.point(), points_.source.point(),
                      points_.weight / (1 + points_.weight * detail::square(process.distance)));
    }
    next.corrections_ = corrections_;
    next.corrections_.advance(now, motion, detail::conclude_pairs(next.best_fit()));
    next.has_predicted_ = true;
    *this = next;
  }

  /// Keeps this share of the weight of all that it has seen: exponential forgetting.
  void fade(double share) {
    if (share == 0) return forget();
    detail::require_share("share", share);
    points_.scale_weights(share);
    stream_.scale_weights(share);
    corrections_ = {};
    excess_.scale(share);
    directions_ *= share;
    direction_squares_ *= share;
    differences_ *= share;
  }

  /// The pairs of points since the start, or since the last prediction.
  std::size_t count() const { return count_; }

  /// The distribution of the rotation. With full 3×3 noise it is an upper bound on the uncertainty.
  Bingham rotation() const {
    return Bingham(detail::quaternion_form(correlation() / best_fit().unit_variance()));
  }

  /// The likeliest pose. It is quick, and allocates nothing.
  Pose pose() const {
    if (!excess_.empty()) return best_fit().pose;
    const bool has_points_only = !is_disjoint_ && other_numbers_ == 0;
    return points_.pose_with(has_points_only ? points_.rotation() : best_rotation(correlation()));
  }

  /// The pose with its covariance and a verdict. That tests whether the object has moved more than
  /// `predict` was told, and whether a prior agrees with the pairs.
  Registration estimate() const {
    const detail::PairFit fit = best_fit();
    Registration result = detail::conclude_pairs(fit);
    if (!result.ok() && result.status != Status::poor_fit) return result;
    std::optional<ObjectMove> move = stream_.find_move(fit.is_noise_stated);
    if (!move) move = corrections_.find_excess(result);
    if (move) {
      detail::report_move(*move, result);
    } else if (has_only_pairs_ && other_numbers_ > 0 && !has_predicted_ &&
               stream_.contradicts_prior(fit.squares - fit.avoidable - fit.rounding)) {
      static_cast<Verdict&>(result) = detail::wrong_prior_verdict();
    }
    return result;
  }

  /// Whether the estimate is `ok` and within the tolerance: the time to stop measuring.
  bool converged(const PoseTolerance& tolerance) const {
    return detail::is_within(estimate(), tolerance);
  }

 private:
  struct Pair {
    Eigen::Vector3d target;
    Eigen::Vector3d source;
    double weight;
  };

  void add_pair(const Eigen::Vector3d& target, const Eigen::Vector3d& source, double weight) {
    points_.add(target, source, weight);
    stream_.add(target, source, weight);
    ++count_;
    if (is_disjoint_) pair_up({target, source, weight});
  }

  void pair_up(const Pair& pair) {
    if (!waiting_) {
      waiting_ = pair;
      return;
    }
    const Eigen::Vector3d a =
        (pair.target - waiting_->target) / (1 / pair.weight + 1 / waiting_->weight);
    for (int j = 0; j < 3; ++j) differences_.col(j) += (pair.source[j] - waiting_->source[j]) * a;
    waiting_.reset();
  }

  /// What is known of the translation beforehand, as a pair that was not measured.
  void add_anchor(const Eigen::Vector3d& target, const Eigen::Vector3d& source, double weight) {
    if (weight == 0) return;
    points_.add(target, source, weight);
    other_numbers_ += 3;
  }

  void forget() {
    points_ = {};
    excess_ = {};
    stream_.clear();
    corrections_ = {};
    has_only_pairs_ = true;
    has_predicted_ = false;
    directions_ = differences_ = Eigen::Matrix3d::Zero();
    direction_squares_ = other_numbers_ = 0;
    count_ = 0;
    waiting_.reset();
  }

  /// Starts from an estimate, if that is sharp enough to pass for a Gaussian.
  bool take_as_gaussian(const Registration& estimate, const ProcessNoise& process,
                        const Pose& motion) {
    PoseCovariance covariance = estimate.covariance.moved_by(motion);
    if (covariance.matrix.topLeftCorner<3, 3>().trace() > 0.1) return false;
    for (int i = 0; i < 6; ++i) {
      covariance.matrix(i, i) += detail::square(i < 3 ? process.angle : process.distance);
    }
    add_prior(motion * estimate.T_target_source, covariance);
    return true;
  }

  /// B, for the log density tr(Bᵀ·R).
  Eigen::Matrix3d correlation() const {
    return (is_disjoint_ ? differences_ : points_.correlation) + directions_;
  }

  detail::PairFit best_fit() const {
    const Eigen::Matrix3d b = correlation();
    const Eigen::Matrix3d mode = best_rotation(b);
    detail::PairFit fit{points_.pose_with(mode), points_.target.point()};
    fit.information.topLeftCorner<3, 3>() = detail::rotation_information(b, mode);
    fit.information.diagonal().tail<3>().setConstant(points_.weight);
    fit.squares = points_.squares_left(mode) +
                  std::max(direction_squares_ - 2 * directions_.cwiseProduct(mode).sum(), 0.0);
    fit.rounding = points_.rounding() + 1e-14 * direction_squares_ + excess_.rounding();
    if (is_disjoint_) fit.avoidable = points_.avoidable_squares(mode);
    fit.dof = 3 * static_cast<double>(count_) + other_numbers_ - 6;
    fit.weight = points_.weight;
    fit.spread = points_.spread();
    fit.count = count_;
    fit.is_noise_stated = noise_.is_stated();
    fit.has_directions = other_numbers_ > 0;
    if (!excess_.empty()) take_in_excess(b, fit);
    return fit;
  }

  /// Goes on from the Bingham part's mode to the minimum of the whole cost.
  void take_in_excess(const Eigen::Matrix3d& b, detail::PairFit& fit) const {
    const detail::PairFit start = fit;
    const double top = b.cwiseProduct(start.pose.linear()).sum();
    const auto linearize = [&](const Pose& pose) {
      const Eigen::Matrix3d turned = b * pose.linear().transpose();
      const Eigen::Vector3d miss = pose * points_.source.point() - start.pivot;
      NormalEquations<6> equations;
      equations.hessian = start.information;
      equations.gradient << turned(1, 2) - turned(2, 1), turned(2, 0) - turned(0, 2),
          turned(0, 1) - turned(1, 0), points_.weight * miss;
      equations.cost = top - turned.trace() + points_.weight * miss.squaredNorm() / 2;
      excess_.linearize(pose, start.pivot, equations);
      return equations;
    };
    const auto advance = [&](const Pose& pose, const Vector6d& step) {
      return moved(pose, step, start.pivot);
    };
    const auto found = minimize<6>(fit.pose, linearize, advance, {50, 1e-10 + fit.rounding, 0});
    fit.information = found.equations.hessian;
    fit.squares = std::max(fit.squares + 2 * found.equations.cost, 0.0);
  }

  detail::NoiseKnowledge noise_;
  bool is_disjoint_;
  std::size_t count_ = 0;
  detail::PairMoments points_;
  detail::PairStream stream_;  ///< The measured pairs alone.
  detail::Corrections corrections_;
  bool has_only_pairs_ = true;  ///< Besides priors: no normals, and no 3×3 noise.
  bool has_predicted_ = false;
  detail::PoseQuadratic excess_;  ///< What anisotropic noise adds to the cost.

  // Normals and priors cost `direction_squares_ − 2·tr(directions_ᵀ·R)`.
  Eigen::Matrix3d directions_ = Eigen::Matrix3d::Zero();
  double direction_squares_ = 0;
  double other_numbers_ = 0;  ///< How many numbers those have measured.

  Eigen::Matrix3d differences_ = Eigen::Matrix3d::Zero();  ///< The correlation of disjoint pairs.
  std::optional<Pair> waiting_;
};

}  // namespace posefit
