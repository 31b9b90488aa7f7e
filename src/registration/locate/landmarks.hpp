// The likelihood of landmarks. A landmark's error is Student's t, with heavy tails if its σ is only
// assumed, unless it is a wrong one, which may lie anywhere near the model.
#pragma once

#include "posefit/core/least_squares.hpp"
#include "posefit/core/wahba.hpp"
#include "registration/locate/probes.hpp"

namespace posefit::detail {

class LandmarkTerm {
 public:
  Points target;
  Points source;  ///< In the probes' frame.

  LandmarkTerm(const LocateOptions& options, const Pose& T_source_probes, double size)
      : target(options.landmarks.target),
        source(transformed(T_source_probes.inverse(), options.landmarks.source)),
        sigma_(options.landmark_noise.value_or(kUsualLandmarkSigma * size)),
        degrees_(options.landmark_noise ? kStatedLandmarkDegrees : kAssumedLandmarkDegrees),
        // The ratio of the densities at zero. A wrong one's is spread over a cube of two sizes.
        wrong_odds_(kWrongLandmarkShare *
                    std::pow(std::sqrt(2 * kPi) * sigma_ / std::max(2 * size, 10 * sigma_), 3)) {}

  std::size_t size() const { return target.size(); }
  double residual(const Pose& pose, std::size_t i) const {
    return (pose * source[i] - target[i]).norm();
  }
  bool is_wrong(double residual) const { return residual > kWrongLandmarkSigmas * sigma_; }

  double cost(const Pose& pose) const {
    double sum = 0;
    for (std::size_t i = 0; i < size(); ++i)
      sum -= std::log(density(residual(pose, i)) + wrong_odds_);
    return sum;
  }

  /// About the pose's translation.
  void add_to(NormalEquations<6>& equations, const Pose& pose) const {
    for (std::size_t i = 0; i < size(); ++i) {
      const Vector3d arm = pose.linear() * source[i];
      const Vector3d miss = pose * source[i] - target[i];
      const double right = density(miss.norm());
      const double precision = (degrees_ + 3) / (degrees_ * square(sigma_) + miss.squaredNorm());
      for (int k = 0; k < 3; ++k)
        equations.add(plane_jacobian(arm, Vector3d::Unit(k)), miss[k],
                      precision * right / (right + wrong_odds_));
    }
    equations.cost += cost(pose);
  }

  /// The pose that fits three of them, drawn at random. Where they repeat or lie in a line, it has
  /// the turn that they leave free from `rotation`.
  Pose fit_some(const Quaterniond& rotation, Random& random) const {
    const std::array rows{random.index(size()), random.index(size()), random.index(size())};
    Vector3d target_mean = Vector3d::Zero();
    Vector3d source_mean = Vector3d::Zero();
    for (const std::size_t i : rows) target_mean += target[i] / 3;
    for (const std::size_t i : rows) source_mean += source[i] / 3;
    Matrix3d correlation = square(sigma_) * rotation.matrix();
    for (const std::size_t i : rows) {
      const Vector3d jittered = target[i] - target_mean + sigma_ * random.normal_vector();
      correlation.noalias() += jittered * Vector3d(source[i] - source_mean).transpose();
    }
    const Matrix3d turn = best_rotation(correlation);
    return make_pose(turn, target_mean - turn * source_mean);
  }

 private:
  /// Relative to that at zero.
  double density(double residual) const {
    return std::pow(1 + square(residual / sigma_) / degrees_, -(degrees_ + 3) / 2);
  }

  double sigma_;
  double degrees_;
  double wrong_odds_;
};

}  // namespace posefit::detail
