// Hand-eye calibration: T_base_hand · T_hand_camera = T_base_pattern · T_pattern_camera.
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
};

/// The covariance is that of T_hand_camera, and free motions are in the hand's frame. Rows are the
/// camera's; a residual is the distance between the camera's two positions, or NaN if the hand's
/// log has no pose for that row.
struct HandEyeCalibration : Estimate {
  Pose T_hand_camera = Pose::Identity();
  Pose T_base_pattern = Pose::Identity();
  PoseCovariance pattern_covariance;

  double time_offset = 0;
  double time_offset_sigma = 0;  ///< 0 if it was not estimated.
  double rotation_noise = 0;     ///< σ per axis, as `noise` is for positions.
  std::vector<double> rotation_residuals;
};

namespace detail {

/// Errors in a video last for many frames. This is by how much that widens the covariance, going by
/// how the pull of each stretch of the log varies.
inline double widening_for_correlation(const HandEyeFit& fit,
                                       const Cholesky<HandEyeFit::N>& factor) {
  constexpr std::size_t kStretches = 8;
  const std::size_t count = fit.samples.size();
  double sum = 0;
  for (std::size_t k = 0; k < kStretches && count >= 100; ++k) {
    sum += factor
               .solve_lower(
                   fit.linearize(fit.state, k * count / kStretches, (k + 1) * count / kStretches)
                       .gradient)
               .squaredNorm();
  }
  return std::max(1.0, sum / 12 * kStretches / (kStretches - 1));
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
  for (int k = 0;
       k < 3 && spectrum.values[k] < square(fit.sigmas[0]) / 2 + 1e-14 * spectrum.values[2]; ++k)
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
  return other.log_noise() < fit.log_noise() - std::log(6);
}

inline HandEyeCalibration conclude_hand_eye(HandEyeFit fit, std::size_t rows, bool is_inverted) {
  fit.refine();
  HandEyeCalibration result;
  result.T_hand_camera = fit.state.x;
  result.T_base_pattern = fit.state.y;
  result.time_offset = fit.state.offset;
  result.residuals.assign(rows, NAN);
  result.rotation_residuals.assign(rows, NAN);
  std::array<double, 2> squares{};
  for (std::size_t i = 0; i < fit.samples.size(); ++i) {
    const Vector6d error = fit.miss(fit.samples[i]);
    result.rotation_residuals[fit.samples[i].row] = error.head<3>().norm();
    result.residuals[fit.samples[i].row] = error.tail<3>().norm();
    if (!fit.is_kept[i]) result.outliers.push_back(fit.samples[i].row);
    if (fit.is_kept[i])
      squares = {squares[0] + error.head<3>().squaredNorm(),
                 squares[1] + error.tail<3>().squaredNorm()};
  }
  std::sort(result.outliers.begin(), result.outliers.end());
  const double kept = std::max(double(fit.samples.size() - result.outliers.size()), 3.0);
  result.rms = std::sqrt(squares[1] / kept);
  result.rotation_noise = fit.sigmas[0] = std::max(std::sqrt(squares[0] / (3 * kept - 6)), 1e-9);
  result.noise = fit.sigmas[1] = std::max(std::sqrt(squares[1] / (3 * kept - 6)), 1e-9 * fit.size);

  auto information = fit.linearize(fit.state, 0, fit.samples.size()).hessian;
  const bool has_offset = information(12, 12) > 0;
  if (!has_offset) information(12, 12) = 1;
  const Cholesky<HandEyeFit::N> factor(information);
  const decltype(information) covariance = widening_for_estimated_noise(6, 3 * kept - 6) *
                                           widening_for_correlation(fit, factor) * factor.inverse();
  result.covariance = {fit.state.x.translation(), covariance.topLeftCorner<6, 6>()};
  result.pattern_covariance = {fit.state.y.translation(), covariance.block<6, 6>(6, 6)};
  result.time_offset_sigma = has_offset ? std::sqrt(covariance(12, 12)) : 0;

  Verdict& verdict = result;
  double turning = 0;
  const std::vector<FreeMotion> free = unseen_offsets(fit, turning);
  const bool is_loose =
      result.rotation_noise > std::max(std::min(0.2 * turning, radians(5)), radians(1)) ||
      result.noise > 0.05 * fit.size;
  if (is_inverted || does_inverse_fit(fit)) {
    verdict = {Status::poor_fit,
               "The inverse of one track fits far better. The poses must be T_base_hand and "
               "T_pattern_camera; OpenCV's solvePnP gives the inverse of the latter. A quaternion "
               "with w first can look the same."};
  } else if (is_loose || 3 * result.outliers.size() > fit.samples.size()) {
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

inline HandEyeCalibration too_few_for_hand_eye(std::size_t count, std::size_t rows) {
  HandEyeCalibration result;
  result.residuals.assign(rows, NAN);
  result.rotation_residuals = result.residuals;
  result.message = "It needs 3 poses or more of both the hand and the camera; this has " +
                   std::to_string(count) + ".";
  return result;
}

inline HandEyeCalibration hand_eye_of(const HandEyeSamples& samples, std::size_t rows,
                                      const HandEyeOptions& options) {
  return samples.size() < 3
             ? too_few_for_hand_eye(samples.size(), rows)
             : conclude_hand_eye({samples, nullptr, options.time_offset.value_or(0), options.seed},
                                 rows, false);
}

/// Whether the log is of separate stations, between which nothing can be interpolated.
inline bool is_of_stations(const PoseLog& log) {
  std::vector<double> turns{0};
  for (std::size_t i = 1; i < log.rows().size(); ++i)
    turns.push_back(angle_between(log.rows()[i].pose.linear(), log.rows()[i - 1].pose.linear()));
  return log.rows().size() < 30 || quantile(turns, 0.5) > radians(8);
}

}  // namespace detail

/// From poses that pair up row by row.
inline HandEyeCalibration calibrate_hand_eye(const std::vector<Pose>& T_base_hand,
                                             const std::vector<Pose>& T_pattern_camera,
                                             const HandEyeOptions& options = {}) {
  if (options.time_offset) detail::refuse("options.time_offset", "needs poses with times");
  detail::require_same_size("T_base_hand", T_base_hand.size(), "T_pattern_camera",
                            T_pattern_camera.size());
  detail::HandEyeSamples samples;
  for (std::size_t row = 0; row < T_base_hand.size(); ++row) {
    detail::require_rigid("each T_base_hand", T_base_hand[row]);
    detail::require_rigid("each T_pattern_camera", T_pattern_camera[row]);
    samples.push_back({row, 0, T_base_hand[row], T_pattern_camera[row]});
  }
  return detail::hand_eye_of(samples, samples.size(), options);
}

/// From two logs with clocks of their own. The hand's is interpolated at the camera's times, unless
/// it is of separate stations: those are paired by order if the logs are equally long, and else by
/// nearest time.
inline HandEyeCalibration calibrate_hand_eye(const std::vector<TimedPose>& T_base_hand,
                                             const std::vector<TimedPose>& T_pattern_camera,
                                             const HandEyeOptions& options = {}) {
  if (options.time_offset && !std::isfinite(*options.time_offset))
    detail::refuse("options.time_offset", "must be finite");
  const detail::PoseLog hand(T_base_hand);
  const detail::PoseLog camera(T_pattern_camera);
  const std::size_t rows = T_pattern_camera.size();
  const bool is_of_stations = detail::is_of_stations(hand) || camera.rows().size() < 2;
  const auto samples_at = [&](double offset, std::size_t stride) {
    const auto rank = [](const detail::PoseLog& log, double time) {
      return std::partition_point(log.rows().begin(), log.rows().end(),
                                  [&](const TimedPose& row) { return row.time < time; }) -
             log.rows().begin();
    };
    detail::HandEyeSamples samples;
    for (std::size_t row = 0; row < rows; row += stride) {
      const auto& [time, pose] = T_pattern_camera[row];
      if (!is_of_stations) {
        if (hand.covers(time + offset))
          samples.push_back({row, time, hand.at(time + offset), pose});
        continue;
      }
      const bool is_by_order = hand.rows().size() == camera.rows().size() && !options.time_offset;
      const auto station = static_cast<std::size_t>(
          is_by_order ? rank(camera, time) : rank(hand, time + offset - hand.period() / 3));
      if (is_by_order || (station < hand.rows().size() &&
                          hand.rows()[station].time <= time + offset + hand.period() / 3)) {
        samples.push_back({row, time, hand.rows()[station].pose, pose});
      }
    }
    return samples;
  };
  if (is_of_stations || options.time_offset)
    return detail::hand_eye_of(samples_at(options.time_offset.value_or(0), 1), rows, options);

  // Zero comes first and keeps its place unless another is clearly better, since a motion may
  // repeat.
  std::vector<double> offsets = detail::likely_offsets(hand, camera);
  offsets.insert(offsets.begin(), 0);
  std::array<double, 2> least{HUGE_VAL, HUGE_VAL};  // As given, and with one track inverted.
  double best = 0;
  for (const double offset : offsets) {
    detail::HandEyeSamples some = samples_at(offset, 1 + rows / 150);
    if (some.size() < std::max<std::size_t>(3, std::min<std::size_t>(rows, 150) / 10)) continue;
    for (std::size_t inverted = 0; inverted < 2; ++inverted) {
      detail::HandEyeFit trial(some, &hand, offset, options.seed);
      trial.refine();
      if (trial.log_noise() < least[inverted] - 0.2) {
        least[inverted] = trial.log_noise();
        if (inverted == 0) best = trial.state.offset;
      }
      for (detail::HandEyeSample& sample : some) sample.camera = sample.camera.inverse();
    }
  }
  const detail::HandEyeSamples samples = samples_at(best, 1);
  if (samples.size() < 3) return detail::too_few_for_hand_eye(samples.size(), rows);
  return detail::conclude_hand_eye({samples, &hand, best, options.seed}, rows,
                                   least[1] < least[0] - std::log(6));
}

}  // namespace posefit
