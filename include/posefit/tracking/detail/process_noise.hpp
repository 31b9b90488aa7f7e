// How far the target strays from a steady motion. Its mass and the forces on it are unknown, so
// this is learnt from how far the predictions miss.
#pragma once

#include "posefit/tracking/detail/particles.hpp"

namespace posefit::detail {

class ProcessNoise {
 public:
  /// `period` is the time between frames.
  explicit ProcessNoise(double period) : period_(period) {}

  double frames_in(double time) const { return time / period_; }

  /// The rate takes a random walk, so the variance grows with the cube of the time.
  ProcessStep step(double time) const {
    const double frames = std::max(frames_in(time), 1.0);
    ProcessStep step{time, {}, std::min(tracking::kRateGain * frames_in(time), 1.0)};
    for (int k = 0; k < 6; ++k) step.variances[k] = variances_[k / 3] * frames * frames * frames;
    return step;
  }

  /// Learns from a prediction's innovation, and returns a step that is wide enough for it.
  ProcessStep learn(double time, const Vector6d& innovation) {
    ProcessStep widened = step(time);
    for (int k = 0; k < 2; ++k) {
      const double seen = innovation.segment<3>(3 * k).squaredNorm() / 3;
      const double expected = widened.variances[3 * k];
      widened.variances.segment<3>(3 * k).setConstant(std::max(expected, seen / 2));
      const double ratio = std::min(tracking::kProcessMargin * seen / expected, 100.0);
      const double factor = 1 - tracking::kVarianceGain + tracking::kVarianceGain * ratio;
      variances_[k] = std::max(variances_[k] * factor, 1e-12);
    }
    period_ += tracking::kPeriodGain * (std::min(time, 2 * period_) - period_);
    return widened;
  }

 private:
  double period_;
  /// Of rotation and translation, per axis and frame.
  Eigen::Vector2d variances_{tracking::kFirstVariance, tracking::kFirstVariance};
};

}  // namespace posefit::detail
