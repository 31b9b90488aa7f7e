#pragma once

#include "posefit/calibration/sweep.hpp"
#include "posefit/core/least_squares.hpp"

namespace posefit::detail {

inline Eigen::Vector3d with_sense_of(const Sweep& sweep, const std::vector<Track>& tracks,
                                     const Eigen::Vector3d& direction) {
  double net = 0;
  for (const Track& track : tracks) {
    for (std::size_t i = 1; i < track.size(); ++i) {
      // A gap of over half a turn would count backwards.
      const double angle = twist_of(turn_between(sweep[track[i - 1]], sweep[track[i]]), direction);
      net += std::clamp(angle, -0.1, 0.1);
    }
  }
  return std::copysign(1.0, net) * direction;
}

/// The line along which most turns lie, over short spans and long ones. Each has one vote, so wild
/// detections cannot outweigh the others.
inline Eigen::Vector3d rough_direction(const Sweep& sweep, const std::vector<Track>& tracks) {
  Points axes;
  for (const Track& track : tracks) {
    for (const std::size_t lag : {1 + track.size() / 16, (track.size() + 2) / 3}) {
      for (std::size_t i = lag; i < track.size(); i += 1 + track.size() / 256) {
        const Eigen::Vector3d vector = turn_between(sweep[track[i - lag]], sweep[track[i]]).vec();
        axes.emplace_back(vector / (vector.norm() + 0.01));
      }
    }
  }
  Eigen::Vector3d direction = Eigen::Vector3d::Zero();
  for (const double width : {1.0, 0.3, 0.1, 0.03}) {
    NormalEquations<3> votes;
    for (const Eigen::Vector3d& axis : axes)
      votes.add(axis, 0, 1 / square(width * width + axis.cross(direction).squaredNorm()));
    direction = Spectrum<3>(votes.hessian).vectors.col(2);
  }
  return with_sense_of(sweep, tracks, direction);
}

}  // namespace posefit::detail
