// Anderson acceleration of a pose that a fixed-point iteration moves slowly.
#pragma once

#include <vector>

#include "posefit/core/detail/symmetric.hpp"
#include "posefit/core/pose.hpp"

namespace posefit::detail {

class PoseAccelerator {
 public:
  explicit PoseAccelerator(double radius) : radius_(radius) {}

  void restart() { history_.clear(); }

  /// The pose to try next, given that the iteration took `from` to `to`.
  Pose extrapolate(const Pose& from, const Pose& to) {
    if (history_.size() > kDepth) history_.erase(history_.begin());
    const Vector6d step = scaled(from, to);
    Eigen::Matrix<double, 6, kDepth> step_changes = Eigen::Matrix<double, 6, kDepth>::Zero();
    Eigen::Matrix<double, 6, kDepth> pose_changes = step_changes;
    const int used = std::min(static_cast<int>(history_.size()), kDepth);
    for (int k = 0; k < used; ++k) {
      const Entry& entry = history_[history_.size() - 1 - k];
      step_changes.col(k) = entry.step - step;
      pose_changes.col(k) = scaled(to, entry.pose);
    }
    history_.push_back({to, step});

    // The mix of the last few steps that would have been shortest.
    Eigen::Matrix<double, kDepth, kDepth> gram = step_changes.transpose().lazyProduct(step_changes);
    for (int k = 0; k < kDepth; ++k) gram(k, k) += 1e-6 * gram(k, k) + 1e-6 * step.squaredNorm();
    const Cholesky<kDepth> factor(gram);
    if (used == 0 || !factor.positive()) return to;
    Vector6d jump =
        -pose_changes.lazyProduct(factor.solve(step_changes.transpose().lazyProduct(step)));
    // Where the steps grow, the mix points back to the maximum that they are leaving.
    if (jump.dot(step) < 0) jump = -jump;
    jump *= std::min(1.0, std::min(kLongest * step.norm(), 0.2 * radius_) / (jump.norm() + 1e-300));
    jump.head<3>() /= radius_;
    return moved(to, jump, to.translation());
  }

 private:
  static constexpr int kDepth = 4;
  static constexpr double kLongest = 100;  // In steps.

  struct Entry {
    Pose pose;
    Vector6d step;
  };

  Vector6d scaled(const Pose& from, const Pose& to) const {
    Vector6d motion = motion_between(from, to, from.translation());
    motion.head<3>() *= radius_;
    return motion;
  }

  double radius_;
  std::vector<Entry> history_;
};

}  // namespace posefit::detail
