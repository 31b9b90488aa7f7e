// The usual mistakes of a hand-eye calibration, and how its data show them.
#pragma once

#include "posefit/calibration/detail/hand_eye_fit.hpp"
#include "posefit/core/detail/assumption.hpp"

namespace posefit::detail {

/// Some of the samples, with the hand's poses at the offset that was found.
inline HandEyeSamples thinned_samples(const HandEyeFit& fit) {
  constexpr std::size_t kMost = 200;
  HandEyeSamples some;
  for (std::size_t i = 0; i < fit.samples.size(); i += 1 + fit.samples.size() / kMost) {
    const HandEyeSample& sample = fit.samples[i];
    some.push_back({sample.row, sample.time, fit.hand_of(sample, fit.state.offset), sample.camera});
  }
  return some;
}

/// The log of the product of both RMS residuals, over the `count` smallest.
inline double trimmed_log_noise(const HandEyeSamples& samples, const HandEyeState& state,
                                std::size_t count, double size) {
  double sum = 0;
  for (const int part : {0, 3}) {
    std::vector<double> squares;
    for (const HandEyeSample& sample : samples)
      squares.push_back(state.miss(sample.hand, sample.camera).segment<3>(part).squaredNorm());
    nth_smallest(squares, count - 1);
    const double rounding = square(part == 0 ? 1e-9 : 1e-9 * size);
    sum += std::log(std::accumulate(squares.data(), squares.data() + count, rounding)) / 2;
  }
  return sum;
}

/// The fit of the camera's track inverted. The two motions of three stations fit both alike.
struct InverseTrack {
  Pose x;
  double log_odds = 0;  ///< Against the track as it is.

  explicit InverseTrack(const HandEyeFit& fit) {
    const HandEyeSamples given = thinned_samples(fit);
    HandEyeSamples inverted = given;
    for (HandEyeSample& sample : inverted) sample.camera = sample.camera.inverse();
    HandEyeFit other(inverted, nullptr, 0, 0, fit.frees_scale);
    other.refine();
    x = other.state.x;
    if (given.size() == hand_eye::kLeastPoses) return;
    const auto kept =
        static_cast<std::size_t>(std::count(fit.is_kept.begin(), fit.is_kept.end(), true));
    const std::size_t most =
        given.size() < hand_eye::kLeastTrimmed ? given.size() : 2 * given.size() / 3;
    const std::size_t count =
        std::max<std::size_t>(std::min(most, kept), hand_eye::kLeastPoses + 1);
    log_odds = std::min(3 * double(count) - 6, hand_eye::kMostCountedDof) *
               (trimmed_log_noise(given, fit.state, count, fit.size) -
                trimmed_log_noise(inverted, other.state, count, fit.size));
  }
};

/// The fit with the scale of the camera's lengths freed.
struct ScaleTest {
  double scale = 1;
  double sigma = 0;  ///< Of its logarithm.
  bool is_refuted = false;
  Eigen::Matrix<double, 12, 1> effect;  ///< How X and Y move with that logarithm.

  /// `widening` is the factor on variances for errors that last.
  ScaleTest(const HandEyeFit& held, std::uint64_t seed, double widening) {
    HandEyeFit fit(thinned_samples(held), nullptr, 0, seed, true);
    fit.refine();
    const NormalEquations<HandEyeFit::N> equations = fit.linearize();
    const auto covariance = Cholesky<HandEyeFit::N>(equations.hessian).inverse();
    const double variance = covariance(HandEyeFit::kScale, HandEyeFit::kScale);
    effect = covariance.block<12, 1>(0, HandEyeFit::kScale) / variance;

    // Only the positions say anything of the scale, so it is their residuals that count.
    NormalEquations<1> profile;
    double dof = -7;
    for (std::size_t i = 0; i < fit.samples.size(); ++i) {
      if (!fit.is_kept[i]) continue;
      profile.cost += fit.miss(fit.samples[i]).tail<3>().squaredNorm() / square(fit.sigmas[1]) / 2;
      dof += 3;
    }
    profile.cost = std::max(profile.cost, 1e-6 * dof);
    profile.hessian(0, 0) = 1 / (variance * widening);
    using Error = Eigen::Matrix<double, 1, 1>;
    scale = fit.state.scale;
    sigma = std::sqrt(variance * widening * 2 * profile.cost / std::max(dof, 1.0));
    is_refuted =
        AssumptionTest<1, 1>(profile, Error(std::log(scale)), dof, Error(hand_eye::kScaleTolerance),
                             Error(hand_eye::kScaleMistake + std::abs(std::log(scale))))
            .is_refuted();
  }
};

/// Whether the hand's poses are all the same, beside what the camera's do.
inline bool is_hand_still(const HandEyeSamples& samples) {
  constexpr double kLeastShare = 0.01;
  std::array<double, 2> turns{};
  for (const HandEyeSample& sample : samples) {
    turns[0] = std::max(turns[0], angle_between(sample.hand.linear(), samples[0].hand.linear()));
    turns[1] =
        std::max(turns[1], angle_between(sample.camera.linear(), samples[0].camera.linear()));
  }
  return turns[0] < kLeastShare * turns[1] && turns[1] > hand_eye::kMostPoorTurn;
}

}  // namespace posefit::detail
