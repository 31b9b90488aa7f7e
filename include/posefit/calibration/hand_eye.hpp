// Hand-eye calibration: T_base_hand · T_hand_camera = T_base_pattern · T_pattern_camera. The start
// aligns the motions' axes, like Park and Martin (1994); the clocks' offset is found by correlating
// angular speeds, like Furrer and others (FSR 2017). A robust fit then refines all together.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "posefit/calibration/detail/hand_eye_fit.hpp"
#include "posefit/core/registration.hpp"

namespace posefit {

struct HandEyeOptions {
  /// What to add to the camera's times to get the hand's. It is estimated if not given.
  std::optional<double> time_offset;
  std::uint64_t seed = 0;
  /// The times are numbers that both logs share, as from `pair_stations`: separate stations then
  /// pair up only where those are equal.
  bool are_numbered = false;
};

/// The covariance is that of T_hand_camera, and free motions are in the hand's frame. Rows are the
/// camera's; a residual is the distance between the camera's two positions, or NaN if the hand's
/// log has no pose for that row.
struct [[nodiscard]] HandEyeCalibration : Estimate {
  Pose T_hand_camera = Pose::Identity();
  Pose T_base_pattern = Pose::Identity();
  PoseCovariance pattern_covariance;

  double time_offset = 0;
  double time_offset_sigma = 0;  ///< 0 if it was not estimated.
  double rotation_noise = 0;     ///< σ per axis, as `noise` is for positions.
  std::vector<double> rotation_residuals;
};

/// The camera's pose on the hand and the pattern's in the base, from three or more poses that pair
/// up row by row. The hand must turn about two axes. Wrong poses are left out.
inline HandEyeCalibration calibrate_hand_eye(const std::vector<Pose>& T_base_hand,
                                             const std::vector<Pose>& T_pattern_camera,
                                             const HandEyeOptions& options = {});

/// From two logs with clocks of their own. The hand's is interpolated at the camera's times, unless
/// it is of separate stations: those are paired by order if the logs are equally long, and else by
/// nearest time.
inline HandEyeCalibration calibrate_hand_eye(const std::vector<TimedPose>& T_base_hand,
                                             const std::vector<TimedPose>& T_pattern_camera,
                                             const HandEyeOptions& options = {});

namespace detail {

/// Errors in a video last for many frames. This is by how much that widens the covariance, going by
/// how the gradient of each stretch of the log varies.
inline double widening_for_correlation(const HandEyeFit& fit,
                                       const Cholesky<HandEyeFit::N>& factor) {
  using hand_eye::kStretches;
  const std::size_t count = fit.samples.size();
  double sum = 0;
  for (std::size_t k = 0; k < kStretches && count >= hand_eye::kLeastForCorrelation; ++k) {
    const auto part =
        fit.linearize(fit.state, k * count / kStretches, (k + 1) * count / kStretches);
    sum += factor.solve_lower(part.gradient).squaredNorm();
  }
  return std::max(1.0, sum / 12 * kStretches / (kStretches - 1));  // X and Y have 12 parameters.
}

/// The directions in the hand's frame along which the motions do not show the camera's offset.
inline std::vector<FreeMotion> unseen_offsets(const HandEyeFit& fit, double& turning) {
  HandEyeSamples kept;
  for (std::size_t i = 0; i < fit.samples.size(); ++i) {
    if (fit.is_kept[i]) kept.push_back(fit.samples[i]);
  }
  // Both logs must show a turn, so that the noise of one cannot pass for motion.
  const Spectrum<3> spectrum(rotation_information(motion_correlation(kept), fit.state.x.linear()));
  turning = 2 * std::sqrt(std::max(spectrum.values[2], 0.0));
  std::vector<FreeMotion> free;
  const double least_eigenvalue = square(fit.sigmas[0]) / 2 + 1e-14 * spectrum.values[2];
  for (int k = 0; k < 3 && spectrum.values[k] < least_eigenvalue; ++k)
    free.push_back(free_slide(spectrum.vectors.col(k)));
  return free;
}

inline bool does_inverse_fit(const HandEyeFit& fit) {
  HandEyeSamples inverted;
  for (std::size_t i = 0; i < fit.samples.size(); i += 1 + fit.samples.size() / 200) {
    const HandEyeSample& sample = fit.samples[i];
    inverted.push_back(
        {sample.row, sample.time, fit.hand_of(sample, fit.state.offset), sample.camera.inverse()});
  }
  HandEyeFit other(inverted, nullptr, 0);
  other.refine();
  return other.log_noise() < fit.log_noise() - std::log(hand_eye::kInverseGain);
}

/// With a `log`, the offset is fitted too.
inline HandEyeCalibration solve_hand_eye(const HandEyeSamples& samples, std::size_t rows,
                                         const PoseLog* log, double offset, std::uint64_t seed,
                                         bool is_inverted = false) {
  HandEyeCalibration result;
  result.residuals.assign(rows, NAN);
  result.rotation_residuals.assign(rows, NAN);
  result.message = "It needs 3 poses or more of both the hand and the camera; this has " +
                   std::to_string(samples.size()) + ".";
  if (samples.size() < hand_eye::kLeastPoses) return result;
  HandEyeFit fit(samples, log, offset, seed);
  fit.refine();
  result.T_hand_camera = fit.state.x;
  result.T_base_pattern = fit.state.y;
  result.time_offset = fit.state.offset;
  std::array<double, 2> squares{};
  for (std::size_t i = 0; i < fit.samples.size(); ++i) {
    const Vector6d error = fit.miss(fit.samples[i]);
    result.rotation_residuals[fit.samples[i].row] = error.head<3>().norm();
    result.residuals[fit.samples[i].row] = error.tail<3>().norm();
    if (!fit.is_kept[i]) result.outliers.push_back(fit.samples[i].row);
    squares[0] += fit.is_kept[i] ? error.head<3>().squaredNorm() : 0;
    squares[1] += fit.is_kept[i] ? error.tail<3>().squaredNorm() : 0;
  }
  std::sort(result.outliers.begin(), result.outliers.end());
  const double kept = std::max(double(fit.samples.size() - result.outliers.size()), 3.0);
  const double dof = 3 * kept - 6;
  result.rms = std::sqrt(squares[1] / kept);
  result.rotation_noise = fit.sigmas[0] = std::max(std::sqrt(squares[0] / dof), 1e-9);
  result.noise = fit.sigmas[1] = std::max(std::sqrt(squares[1] / dof), 1e-9 * fit.size);

  auto information = fit.linearize(fit.state, 0, fit.samples.size()).hessian;
  const bool has_offset = information(12, 12) > 0;
  if (!has_offset) information(12, 12) = 1;
  const Cholesky<HandEyeFit::N> factor(information);
  const decltype(information) covariance = widening_for_estimated_noise(6, dof) *
                                           widening_for_correlation(fit, factor) * factor.inverse();
  result.covariance = {fit.state.x.translation(), covariance.topLeftCorner<6, 6>()};
  result.pattern_covariance = {fit.state.y.translation(), covariance.block<6, 6>(6, 6)};
  result.time_offset_sigma = has_offset ? std::sqrt(covariance(12, 12)) : 0;

  Verdict& verdict = result;
  double turning = 0;
  const std::vector<FreeMotion> free = unseen_offsets(fit, turning);
  const double poor_turn = std::clamp(hand_eye::kPoorTurnShare * turning, hand_eye::kLeastPoorTurn,
                                      hand_eye::kMostPoorTurn);
  const bool is_noisy =
      result.rotation_noise > poor_turn || result.noise > hand_eye::kPoorShiftShare * fit.size;
  if (is_inverted || does_inverse_fit(fit)) {
    verdict = {Status::poor_fit,
               "The inverse of one track fits far better. The poses must be T_base_hand and "
               "T_pattern_camera; OpenCV's solvePnP gives the inverse of the latter. A quaternion "
               "with w first can look the same."};
  } else if (is_noisy || hand_eye::kPosesPerOutlier * result.outliers.size() > fit.samples.size()) {
    verdict = {Status::poor_fit,
               "The two tracks are not those of one rigid body: they differ by " +
                   short_text(degrees(result.rotation_noise), 2) + " degrees and a distance of " +
                   short_text(result.noise, 2) +
                   ". Check their units, their times and the quaternions' order."};
  } else if (!free.empty()) {
    result.free_motions = free;
    verdict = {Status::degenerate,
               std::string(free.size() == 1 ? "The hand turns about one axis only"
                                            : "The hand hardly turns") +
                   ", so the camera's offset cannot be seen: it " + described(free) +
                   ". Turn the hand about another axis too."};
  } else {
    verdict = {Status::ok, "One calibration fits " + short_text(kept, 9) + " of " +
                               counted(fit.samples.size(), "pose") + "."};
  }
  return result;
}

/// Whether the log is of separate stations, between which nothing can be interpolated.
inline bool is_of_stations(const PoseLog& log) {
  std::vector<double> turns{0};
  for (std::size_t i = 1; i < log.rows().size(); ++i)
    turns.push_back(angle_between(log.rows()[i].pose.linear(), log.rows()[i - 1].pose.linear()));
  return log.rows().size() < hand_eye::kLeastContinuousRows ||
         quantile(turns, 0.5) > hand_eye::kMostContinuousTurn;
}

}  // namespace detail

inline HandEyeCalibration calibrate_hand_eye(const std::vector<Pose>& T_base_hand,
                                             const std::vector<Pose>& T_pattern_camera,
                                             const HandEyeOptions& options) {
  if (options.time_offset) detail::refuse("options.time_offset", "needs poses with times");
  detail::require_same_size("T_base_hand", T_base_hand.size(), "T_pattern_camera",
                            T_pattern_camera.size());
  detail::HandEyeSamples samples;
  for (std::size_t row = 0; row < T_base_hand.size(); ++row) {
    detail::require_rigid("each T_base_hand", T_base_hand[row]);
    detail::require_rigid("each T_pattern_camera", T_pattern_camera[row]);
    samples.push_back({row, 0, T_base_hand[row], T_pattern_camera[row]});
  }
  return detail::solve_hand_eye(samples, samples.size(), nullptr, 0, options.seed);
}

inline HandEyeCalibration calibrate_hand_eye(const std::vector<TimedPose>& T_base_hand,
                                             const std::vector<TimedPose>& T_pattern_camera,
                                             const HandEyeOptions& options) {
  namespace hand_eye = detail::hand_eye;
  if (options.time_offset && !std::isfinite(*options.time_offset))
    detail::refuse("options.time_offset", "must be finite");
  const detail::PoseLog hand(T_base_hand);
  const detail::PoseLog camera(T_pattern_camera);
  const std::size_t rows = T_pattern_camera.size();
  const bool is_of_stations = detail::is_of_stations(hand) || camera.rows().size() < 2;
  const bool is_by_order =
      hand.rows().size() == camera.rows().size() && !options.time_offset && !options.are_numbered;
  const auto samples_at = [&](double offset, std::size_t stride) {
    detail::HandEyeSamples samples;
    for (std::size_t row = 0; row < rows; row += stride) {
      const auto& [time, pose] = T_pattern_camera[row];
      if (!is_of_stations) {
        if (hand.covers(time + offset))
          samples.push_back({row, time, hand.at(time + offset), pose});
        continue;
      }
      const double slack = options.are_numbered ? 0 : hand.period() / 3;
      const std::size_t station =
          is_by_order ? camera.rank(time) : hand.rank(time + offset - slack);
      if (is_by_order ||
          (station < hand.rows().size() && hand.rows()[station].time <= time + offset + slack))
        samples.push_back({row, time, hand.rows()[station].pose, pose});
    }
    return samples;
  };
  double best = options.time_offset.value_or(0);
  if (is_of_stations || options.time_offset)
    return detail::solve_hand_eye(samples_at(best, 1), rows, nullptr, best, options.seed);

  // Zero comes first, and keeps its place unless another is clearly better.
  std::vector<double> offsets = detail::likely_offsets(hand, camera);
  offsets.insert(offsets.begin(), 0);
  std::array<double, 2> least{HUGE_VAL, HUGE_VAL};  // As given, and with one track inverted.
  for (const double offset : offsets) {
    detail::HandEyeSamples some = samples_at(offset, 1 + rows / hand_eye::kTrialRows);
    const std::size_t tenth = std::min<std::size_t>(rows, hand_eye::kTrialRows) / 10;
    if (some.size() < hand_eye::kLeastPoses || some.size() < tenth) continue;
    for (std::size_t inverted = 0; inverted < 2; ++inverted) {
      detail::HandEyeFit trial(some, &hand, offset, options.seed);
      trial.refine();
      if (trial.log_noise() < least[inverted] - hand_eye::kClearGain) {
        least[inverted] = trial.log_noise();
        if (inverted == 0) best = trial.state.offset;
      }
      for (detail::HandEyeSample& sample : some) sample.camera = sample.camera.inverse();
    }
  }
  const bool is_inverted = least[1] < least[0] - std::log(hand_eye::kInverseGain);
  return detail::solve_hand_eye(samples_at(best, 1), rows, &hand, best, options.seed, is_inverted);
}

}  // namespace posefit
