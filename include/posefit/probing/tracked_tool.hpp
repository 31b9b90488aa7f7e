// The poses of a tool as a tracker streams them, in the frame of a reference on the object.
#pragma once

#include <optional>
#include <utility>

#include "posefit/core/detail/checks.hpp"
#include "posefit/core/types.hpp"

namespace posefit {

/// Whether a pose is the exact identity, which PLUS sends in place of a tool that it cannot see.
inline bool is_placeholder(const Pose& pose) {
  constexpr double kRounding = 1e-9;  // Of a pose that went through another frame and back.
  return pose.matrix().isIdentity(kRounding);
}

enum class Visibility {
  hidden,  ///< No pose has come yet, or only a placeholder of late.
  stale,   ///< The tracker repeats a pose, as some do for a tool that they have lost.
  reference_hidden,
  seen,
};

/// The two tools' poses may come in either order, and at different rates. Times are in seconds.
/// Both calls give T_reference_tool when a fresh one is known; with no reference, T_tracker_tool.
/// A placeholder counts as no pose, once the tool has had another. Until then a reference is taken
/// for a fixed identity, so leave those out if the tracker may start without seeing it.
class TrackedTool {
 public:
  explicit TrackedTool(bool has_reference = false) : has_reference_(has_reference) {}

  std::optional<TimedPose> add(double time, const Pose& T_tracker_tool) {
    require_valid("T_tracker_tool", time, T_tracker_tool);
    if (is_lost(tool_, T_tracker_tool)) {
      if (std::abs(time - tool_->time) > kLongestAge) visibility_ = Visibility::hidden;
      return std::nullopt;
    }
    if (repeats(tool_, T_tracker_tool)) {
      if (std::abs(time - tool_->time) > kLongestAge) visibility_ = Visibility::stale;
      return std::nullopt;
    }
    tool_ = {time, T_tracker_tool};
    if (!has_reference_) {
      visibility_ = Visibility::seen;
      return tool_;
    }
    // It waits for the reference of its own instant, but only until its own next pose.
    const std::optional<TimedPose> earlier = std::exchange(waiting_, tool_);
    const bool has_come = reference_ && reference_->time >= time;
    return in_reference(has_come ? std::exchange(waiting_, std::nullopt) : earlier);
  }

  std::optional<TimedPose> add_reference(double time, const Pose& T_tracker_reference) {
    require_valid("T_tracker_reference", time, T_tracker_reference);
    if (!has_reference_) detail::refuse("T_tracker_reference", "needs has_reference to be set");
    if (is_lost(reference_, T_tracker_reference)) return std::nullopt;
    const bool is_repeat = repeats(reference_, T_tracker_reference);
    if (is_repeat && changes_ == kChangesOfATrackedTool) return std::nullopt;
    if (!is_repeat && changes_ < kChangesOfATrackedTool) ++changes_;
    reference_ = {time, T_tracker_reference};
    return in_reference(std::exchange(waiting_, std::nullopt));
  }

  /// As of the last pose. A tracker that falls silent shows only by the caller's own clock.
  Visibility visibility() const { return visibility_; }

 private:
  static constexpr double kLongestAge = 0.25;  // Trackers give ten poses a second or more.
  // A reference that has changed less often is a fixed transform, and may repeat.
  static constexpr int kChangesOfATrackedTool = 10;

  static void require_valid(const char* name, double time, const Pose& pose) {
    if (!std::isfinite(time)) detail::refuse("time", "must be finite");
    detail::require_rigid(name, pose);
  }

  static bool is_lost(const std::optional<TimedPose>& last, const Pose& pose) {
    return is_placeholder(pose) && last && !is_placeholder(last->pose);
  }

  /// Real poses always jitter by far more than the rounding that this allows for.
  static bool repeats(const std::optional<TimedPose>& last, const Pose& pose) {
    return last && (last->pose.matrix() - pose.matrix()).cwiseAbs().maxCoeff() < 1e-10;
  }

  std::optional<TimedPose> in_reference(const std::optional<TimedPose>& tool) {
    if (!tool) return std::nullopt;
    if (!reference_ || std::abs(tool->time - reference_->time) > kLongestAge) {
      visibility_ = Visibility::reference_hidden;
      return std::nullopt;
    }
    visibility_ = Visibility::seen;
    return TimedPose{tool->time, reference_->pose.inverse() * tool->pose};
  }

  bool has_reference_;
  Visibility visibility_ = Visibility::hidden;
  std::optional<TimedPose> tool_;
  std::optional<TimedPose> waiting_;
  std::optional<TimedPose> reference_;
  int changes_ = 0;
};

}  // namespace posefit
