// The direction of a sweep's axis, by Bingham fits (after Nissler and others). The markers turn
// about each direction by the right-hand rule, on the whole. `fit_axis` runs all of these.
#pragma once

#include <optional>
#include <vector>

#include "posefit/calibration/detail/rough_direction.hpp"
#include "posefit/core/statistics.hpp"
#include "posefit/filters/bingham.hpp"

namespace posefit {

/// For each row, whether its orientation agrees with its neighbours in its track. A step is good if
/// it turns about the common axis, and its angle lies in the cluster of the steps made at about the
/// same time; so the speed may vary. A detection is good if a step to it or from it is.
[[nodiscard]] inline std::vector<bool> good_detections(const Sweep& sweep) {
  struct Step {
    double frame;
    std::size_t from;
    std::size_t to;
    double rate;      ///< The angle about the axis, per frame.
    double off_axis;  ///< The angle off it.
  };
  const std::vector<detail::Track> tracks = detail::tracks_of(sweep);
  const Eigen::Vector3d direction = detail::rough_direction(sweep, tracks);
  std::vector<Step> steps;
  std::vector<double> values;
  for (const detail::Track& track : tracks) {
    for (std::size_t i = 1; i < track.size(); ++i) {
      const Detection& from = sweep[track[i - 1]];
      const Detection& to = sweep[track[i]];
      if (from.frame == to.frame) continue;
      const Eigen::Quaterniond turn = detail::turn_between(from, to);
      values.push_back(2 * turn.vec().cross(direction).norm());
      steps.push_back({to.frame, track[i - 1], track[i],
                       detail::twist_of(turn, direction) / (to.frame - from.frame), values.back()});
    }
  }
  std::vector<bool> is_good(sweep.size());
  if (steps.empty()) return is_good;
  const double limit = 4 * detail::quantile(values, 0.5) + 1e-4;
  std::sort(steps.begin(), steps.end(), [](const auto& a, const auto& b) {
    return std::pair(a.frame, a.to) < std::pair(b.frame, b.to);
  });

  constexpr std::size_t kReach = 6;
  for (std::size_t i = 0; i < steps.size(); ++i) {
    values.clear();
    for (std::size_t k = i - std::min(i, kReach); k < std::min(steps.size(), i + kReach + 1); ++k)
      values.push_back(steps[k].rate);
    const double centre = detail::quantile(values, 0.5);
    for (double& value : values) value = std::abs(value - centre);
    const double span = sweep[steps[i].to].frame - sweep[steps[i].from].frame;
    if (steps[i].off_axis > limit ||
        std::abs(steps[i].rate - centre) > limit / span + 4 * detail::quantile(values, 0.7))
      continue;
    is_good[steps[i].from] = is_good[steps[i].to] = true;
  }
  return is_good;
}

/// From a Bingham fit to each marker's own orientations, which lie on a great circle: the one
/// through the two least concentrated axes. Markers count by how much of it they cover.
[[nodiscard]] inline std::optional<Eigen::Vector3d> direction_from_absolute_rotations(
    const Sweep& sweep) {
  const std::vector<detail::Track> tracks = detail::tracks_of(sweep);
  if (tracks.empty()) return std::nullopt;
  NormalEquations<3> votes;
  for (const detail::Track& track : tracks) {
    std::vector<Eigen::Quaterniond> rotations;
    for (const std::size_t row : track) rotations.emplace_back(sweep[row].T_camera_marker.linear());
    const Bingham fit = Bingham::fit(rotations);
    const Eigen::Quaterniond half_turn =
        Eigen::Quaterniond(fit.axes().col(1)) * fit.mode().conjugate();
    votes.add(half_turn.vec(), 0,
              static_cast<double>(track.size()) / (2 - fit.concentrations()[1]));
  }
  return detail::with_sense_of(sweep, tracks, detail::Spectrum<3>(votes.hessian).vectors.col(2));
}

/// From the mode of one Bingham fit to the steps of all the markers. A step backwards counts as its
/// inverse.
[[nodiscard]] inline std::optional<Eigen::Vector3d> direction_from_relative_rotations(
    const Sweep& sweep) {
  const std::vector<detail::Track> tracks = detail::tracks_of(sweep);
  const Eigen::Vector3d rough = detail::rough_direction(sweep, tracks);
  std::vector<Eigen::Quaterniond> steps;
  for (const detail::Track& track : tracks) {
    for (std::size_t i = 1; i < track.size(); ++i) {
      const Eigen::Quaterniond step = detail::turn_between(sweep[track[i - 1]], sweep[track[i]]);
      // Across a long gap, a step would form a cluster of its own.
      if (step.w() > 0.9) steps.push_back(step.vec().dot(rough) < 0 ? step.conjugate() : step);
    }
  }
  if (steps.empty()) return std::nullopt;
  const Eigen::Vector3d vector = Bingham::fit(steps).mode().vec();
  if (vector.norm() < 1e-12) return std::nullopt;
  return std::copysign(1.0, vector.dot(rough)) * vector.normalized();
}

/// The direction along which the markers' positions spread least, on the side of `start`. There is
/// none if they draw no arcs.
[[nodiscard]] inline std::optional<Eigen::Vector3d> direction_of_least_spread(
    const Sweep& sweep, const Eigen::Vector3d& start) {
  Eigen::Matrix3d scatter = Eigen::Matrix3d::Zero();
  double size = 0;
  for (const detail::Track& track : detail::tracks_of(sweep)) {
    Points positions;
    for (const std::size_t row : track)
      positions.emplace_back(sweep[row].T_camera_marker.translation());
    scatter += static_cast<double>(track.size()) * moments(positions).covariance;
    size = std::max(size, positions[0].squaredNorm());
  }
  const detail::Spectrum<3> spectrum(scatter);
  if (!(spectrum.values[1] > 9 * spectrum.values[0] + 1e-10 * size)) return std::nullopt;
  return std::copysign(1.0, start.dot(spectrum.vectors.col(0))) * spectrum.vectors.col(0);
}

}  // namespace posefit
