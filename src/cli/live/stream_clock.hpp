// Tells whether a server's time stamps can time a dwell, by holding them against their arrival.
#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "cli/live/pose_stream.hpp"

namespace posefit::cli {

/// Poses that come together, after a pause or from a recording, prove nothing. So only the last of
/// each delivery is judged, and a fault must last through several.
class StreamClock {
 public:
  /// Empty while the stamps can be trusted. Once they cannot, it stays so.
  const std::string& fault() const { return fault_; }

  void add(const std::vector<StreamedPose>& delivery, double arrival) {
    std::optional<Reading> now;
    for (const StreamedPose& one : delivery) {
      if (one.is_reference) {
        reference_ = Reading{one.time, arrival, one.pose};
      } else if (!last_ || last_->pose.matrix() != one.pose.matrix()) {
        // A tracker that has lost the tool may repeat its pose with its stamp.
        now = Reading{one.time, arrival, one.pose, now ? now->poses + 1 : 1};
      }
    }
    if (!now || !fault_.empty()) return;
    const std::string sign = last_ ? sign_between(*last_, *now) : "";
    signs_ = sign.empty() ? 0 : signs_ + 1;
    if (sign.empty()) sound_until_ = arrival;
    if (signs_ >= kLeastSigns && arrival - sound_until_ > kLeastSeconds) fault_ = sign;
    last_ = now;
  }

 private:
  static constexpr int kLeastSigns = 3;
  static constexpr double kLeastSeconds = 0.2;  // Longer than a coarse clock's tick.
  // Nanoseconds in place of a binary fraction run at 0.23, and milliseconds for seconds at 1,000.
  static constexpr double kSlowest = 0.4;
  static constexpr double kFastest = 100;
  static constexpr double kLongestPeriod = 0.25;  // Trackers give ten poses a second or more.

  struct Reading {
    double stamp;
    double arrival;
    Pose pose;
    double poses = 1;  ///< In its delivery.
  };

  std::string sign_between(const Reading& before, const Reading& now) const {
    const double step = now.stamp - before.stamp;
    const double waited = now.arrival - before.arrival;
    if (step < 0) return "runs backwards";
    if (step < kSlowest * waited) return "stands still, or counts whole seconds";
    if (step > kFastest * waited && step > kLongestPeriod * now.poses) return "is not in seconds";
    if (reference_ && reference_->arrival >= before.arrival &&
        std::abs(reference_->stamp - now.stamp) > step + kLongestPeriod)
      return "differs between the pointer and the reference";
    return "";
  }

  std::optional<Reading> last_;
  std::optional<Reading> reference_;
  double sound_until_ = 0;
  int signs_ = 0;
  std::string fault_;
};

}  // namespace posefit::cli
