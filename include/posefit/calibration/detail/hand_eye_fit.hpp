// A·X = Y·B, for A = T_base_hand, X = T_hand_camera, Y = T_base_pattern and B = T_pattern_camera:
// a closed form, and the robust refinement of X, Y and the clocks' offset.
#pragma once

#include <vector>

#include "posefit/calibration/detail/pose_log.hpp"
#include "posefit/calibration/detail/scatter.hpp"
#include "posefit/core/least_squares.hpp"
#include "posefit/core/loss.hpp"
#include "posefit/core/random.hpp"
#include "posefit/core/wahba.hpp"

namespace posefit::detail {

struct HandEyeSample {
  std::size_t row;  ///< Of the camera's log.
  double time;      ///< By the camera's clock.
  Pose hand;
  Pose camera;
};

using HandEyeSamples = std::vector<HandEyeSample>;

struct HandEyeState {
  Pose x = Pose::Identity();
  Pose y = Pose::Identity();
  double offset = 0;
  double scale = 1;  ///< On the camera's lengths.

  /// From the camera's pose by way of the pattern to that by way of the hand, in the base's axes.
  Vector6d miss(const Pose& hand, const Pose& camera) const {
    const Pose by_pattern = y * make_pose(camera.linear(), scale * camera.translation());
    return motion_between(by_pattern, hand * x, by_pattern.translation());
  }
};

/// Σ a·bᵀ over the axes of the motions between samples, each as long as the sine of its half angle.
/// They obey a = X·b. Near a half turn their signs cannot be trusted, so those count for less.
inline Eigen::Matrix3d motion_correlation(const HandEyeSamples& samples) {
  Eigen::Matrix3d correlation = Eigen::Matrix3d::Zero();
  const std::size_t count = samples.size();
  for (const std::size_t lag : {std::size_t{1}, 1 + count / 7, 1 + count / 3}) {
    for (std::size_t i = 0; i < count; ++i) {
      const HandEyeSample& to = samples[(i + lag) % count];
      const Eigen::Quaterniond a(
          Eigen::Matrix3d(samples[i].hand.linear().transpose() * to.hand.linear()));
      const Eigen::Quaterniond b(
          Eigen::Matrix3d(samples[i].camera.linear().transpose() * to.camera.linear()));
      correlation.noalias() +=
          (a.w() * b.w() / (3 * static_cast<double>(count))) * a.vec() * b.vec().transpose();
    }
  }
  return correlation;
}

/// Given X's rotation, Y's is a mean, and both translations and the scale are linear.
inline HandEyeState complete_hand_eye(const HandEyeSamples& samples,
                                      const Eigen::Matrix3d& x_rotation, bool frees_scale = false) {
  Eigen::Matrix3d sum = Eigen::Matrix3d::Zero();
  for (const HandEyeSample& sample : samples)
    sum += Eigen::Matrix3d(sample.hand.linear()) * x_rotation * sample.camera.linear().transpose();
  const Eigen::Matrix3d y_rotation = best_rotation(sum);
  const auto gap = [&](const HandEyeSample& sample) -> Eigen::Vector3d {
    return sample.hand.translation() - y_rotation * sample.camera.translation();
  };
  // Working from the first sample keeps the digits that tiny motions need.
  const Eigen::Matrix3d first = samples[0].hand.linear();
  Eigen::Matrix3d mean_turn = Eigen::Matrix3d::Zero();
  Eigen::Vector3d mean_gap = Eigen::Vector3d::Zero();
  Eigen::Vector3d mean_camera = Eigen::Vector3d::Zero();
  for (const HandEyeSample& sample : samples) {
    mean_camera += sample.camera.translation() / static_cast<double>(samples.size());
    mean_turn += (sample.hand.linear() - first) / static_cast<double>(samples.size());
    mean_gap += (gap(sample) - gap(samples[0])) / static_cast<double>(samples.size());
  }
  NormalEquations<4> equations;
  for (const HandEyeSample& sample : samples) {
    const Eigen::Matrix3d turn = sample.hand.linear() - first - mean_turn;
    const Eigen::Vector3d rest = gap(sample) - gap(samples[0]) - mean_gap;
    const Eigen::Vector3d stretch = y_rotation * (mean_camera - sample.camera.translation());
    for (int k = 0; k < 3; ++k)
      equations.add({turn(k, 0), turn(k, 1), turn(k, 2), frees_scale ? stretch[k] : 0}, rest[k], 1);
  }
  const double ridge = 1e-13 * equations.hessian.topLeftCorner<3, 3>().trace();
  for (int k = 0; k < 4; ++k)
    equations.hessian(k, k) += (k < 3 ? ridge : 1e-9 * equations.hessian(3, 3)) + 1e-24;
  const Eigen::Vector4d found = -Cholesky<4>(equations.hessian).solve(equations.gradient);
  if (frees_scale && !(found[3] > -1)) return complete_hand_eye(samples, x_rotation);
  const Eigen::Vector3d x_shift(found.data());
  const Eigen::Vector3d mean_rest =
      gap(samples[0]) + mean_gap - found[3] * (y_rotation * mean_camera);
  return {make_pose(x_rotation, x_shift),
          make_pose(y_rotation, (first + mean_turn) * x_shift + mean_rest), 0, 1 + found[3]};
}

class HandEyeFit {
 public:
  static constexpr int N = 14;  ///< X's motion, Y's motion, the offset, and the scale's logarithm.
  static constexpr int kOffset = 12, kScale = 13;
  static constexpr double kHeld = 1e-100;  ///< The curvature of a parameter that has no say.

  HandEyeSamples samples;
  HandEyeState state;
  std::vector<bool> is_kept;
  std::array<double, 2> sigmas{};  ///< Of a rotation, and of a position.
  double size = 0;                 ///< The RMS distance of the camera from the pattern.
  bool frees_scale;

  /// With a `log`, the hand's poses are taken from it, and the offset is fitted too. Only the
  /// closed form is made here.
  HandEyeFit(HandEyeSamples given, const PoseLog* log, double offset, std::uint64_t seed = 0,
             bool is_scale_free = false)
      : samples(std::move(given)),
        is_kept(samples.size(), true),
        frees_scale(is_scale_free),
        log_(log) {
    for (const HandEyeSample& sample : samples)
      size += sample.camera.translation().squaredNorm() / static_cast<double>(samples.size());
    size = std::sqrt(size) + 1e-100;
    // Of the closed forms for all the samples and for random handfuls, the least median wins.
    Random random(seed);
    double least = HUGE_VAL;
    HandEyeState best;
    const int draws = samples.size() > hand_eye::kDrawSize + 1 ? hand_eye::kDraws : 1;
    for (int draw = 0; draw < draws; ++draw) {
      HandEyeSamples some = draw == 0 ? samples : HandEyeSamples();
      while (draw > 0 && some.size() < hand_eye::kDrawSize)
        some.push_back(samples[random.index(samples.size())]);
      for (const Eigen::Matrix3d& rotation : likely_rotations(some, draw == 0)) {
        state = complete_hand_eye(some, rotation, frees_scale);
        state.offset = offset;
        const double penalty = draw == 0 ? 0 : hand_eye::kDrawPenalty / double(samples.size());
        const double cost = judge(false) + penalty;
        if (cost < least) best = state;
        least = std::min(least, cost);
      }
    }
    state = best;
    size *= state.scale;
    judge(false);
  }

  /// The log of the product of both noises: the lower, the better the fit.
  double log_noise() const { return std::log(sigmas[0] * sigmas[1]); }

  void refine() {
    const int rounds = samples.size() < hand_eye::kLeastForCorrelation ? 4 : 6;
    for (int round = 0; round < rounds; ++round) {
      judge(round > 0);
      if (round > 0) learn_correlation();
      const auto of_all = [&](const HandEyeState& at) { return linearize(at, 0, samples.size()); };
      minimize<N>(state, of_all, advance, {40, 1e-4, 0});
    }
    judge(false);
  }

  Pose hand_of(const HandEyeSample& sample, double offset) const {
    return log_ != nullptr ? log_->at(sample.time + offset) : sample.hand;
  }
  Vector6d miss(const HandEyeSample& sample) const {
    return state.miss(hand_of(sample, state.offset), sample.camera);
  }

  /// X moves about the camera in the hand's axes, and Y about the pattern in the base's.
  NormalEquations<N> linearize(const HandEyeState& at, std::size_t begin, std::size_t end) const {
    const Loss loss{Loss::Kind::cauchy, hand_eye::kCauchyScale};
    NormalEquations<N> equations;
    Matrix6d whitening = decorrelation_;
    for (int k = 0; k < 6; ++k) whitening.col(k) /= sigmas[k / 3];
    for (std::size_t i = begin; i < end; ++i) {
      if (!is_kept[i]) continue;
      const HandEyeSample& sample = samples[i];
      const Pose hand = hand_of(sample, at.offset);
      const Vector6d error = whitening.lazyProduct(at.miss(hand, sample.camera));
      Eigen::Matrix<double, 6, N> jacobian = Eigen::Matrix<double, 6, N>::Zero();
      jacobian.block<3, 3>(0, 0) = jacobian.block<3, 3>(3, 3) = hand.linear();
      jacobian.block<3, 3>(0, 6) = -Eigen::Matrix3d::Identity();
      const Eigen::Vector3d arm = at.scale * (at.y.linear() * sample.camera.translation());
      jacobian.block<3, 6>(3, 6) = -point_jacobian(arm);
      if (frees_scale) jacobian.block<3, 1>(3, kScale) = -arm;
      if (log_ != nullptr) {
        const double step = log_->period();
        jacobian.col(kOffset) = (at.miss(hand_of(sample, at.offset + step), sample.camera) -
                                 at.miss(hand_of(sample, at.offset - step), sample.camera)) /
                                (2 * step);
      }
      jacobian = whitening.lazyProduct(jacobian).eval();
      for (int part = 0; part < 2; ++part) {
        const double squared = error.segment<3>(3 * part).squaredNorm();
        for (int k = 3 * part; k < 3 * part + 3; ++k)
          equations.add(jacobian.row(k).transpose(), error[k], loss.weight(squared));
        equations.cost += loss.cost(squared) / 2;
      }
    }
    // Noise must not drive an offset that the motions cannot show.
    for (int k = 0; k < 12; ++k)
      equations.hessian(k, k) +=
          1e-13 * equations.hessian(k, k) + (k % 6 < 3 ? 1 : 1 / square(size));
    equations.hessian(kScale, kScale) += 1;
    if (!(equations.hessian(kOffset, kOffset) > 0)) equations.hessian(kOffset, kOffset) = kHeld;
    return equations;
  }

  NormalEquations<N> linearize() const { return linearize(state, 0, samples.size()); }

 private:
  static HandEyeState advance(const HandEyeState& from, const NormalEquations<N>::Vector& step) {
    return {moved(from.x, step.head<6>(), from.x.translation()),
            moved(from.y, step.segment<6>(6), from.y.translation()), from.offset + step[kOffset],
            from.scale * std::exp(std::clamp(step[kScale], -1.0, 1.0))};
  }

  /// Motions about one axis leave X's turn about it to the translations, so each 30° is tried.
  static std::vector<Eigen::Matrix3d> likely_rotations(const HandEyeSamples& some,
                                                       bool tries_twists) {
    const Eigen::Matrix3d correlation = motion_correlation(some);
    std::vector<Eigen::Matrix3d> rotations{best_rotation(correlation)};
    const Spectrum<3> axes(correlation * correlation.transpose());
    const bool has_one_axis = axes.values[1] < hand_eye::kOneAxis * axes.values[2];
    for (int k = 1; k < 12 && tries_twists && has_one_axis; ++k)
      rotations.emplace_back(rotation_exp(k * kPi / 6 * axes.vectors.col(2)) * rotations[0]);
    return rotations;
  }

  /// Estimates both noises, and, if `gates`, keeps the samples that are within them.
  double judge(bool gates) {
    std::array<std::vector<double>, 2> lengths;
    const std::size_t stride = gates ? 1 : 1 + samples.size() / 400;
    for (std::size_t i = 0; i < samples.size(); i += stride) {
      const Vector6d error = miss(samples[i]);
      lengths[0].push_back(error.head<3>().norm());
      lengths[1].push_back(error.tail<3>().norm());
    }
    const Scatter turns(lengths[0], 6, 1e-9);
    const Scatter shifts(lengths[1], 6, 1e-9 * size);
    sigmas = {turns.sigma, shifts.sigma};
    for (std::size_t i = 0; i < samples.size() && gates; ++i)
      is_kept[i] = lengths[0][i] <= hand_eye::kGate * turns.limit &&
                   lengths[1][i] <= hand_eye::kGate * shifts.limit;
    return log_noise();
  }

  /// A camera that sees a pattern can hardly tell a small turn from a shift, so its errors in the
  /// two go together. A long log shows how, and the fit then leans on the sharp combinations.
  void learn_correlation() {
    if (samples.size() < hand_eye::kLeastForCorrelation) return;
    Matrix6d sum = double{hand_eye::kImaginedPoses} * Matrix6d::Identity();
    for (std::size_t i = 0; i < samples.size(); ++i) {
      if (!is_kept[i]) continue;
      Vector6d error = miss(samples[i]);
      for (int k = 0; k < 6; ++k) error[k] /= sigmas[k / 3];
      sum.noalias() += error * error.transpose();
    }
    const Cholesky<6> factor(6 / sum.trace() * sum);
    for (int k = 0; k < 6; ++k) decorrelation_.col(k) = factor.solve_lower(Vector6d::Unit(k));
  }

  const PoseLog* log_;
  Matrix6d decorrelation_ = Matrix6d::Identity();
};

}  // namespace posefit::detail
