// Picks the pointer and its reference from the tools that a tracker names.
#pragma once

#include <deque>
#include <set>

#include "cli/inputs.hpp"
#include "cli/live/link/pose_messages.hpp"

namespace posefit::cli {

/// Where "StylusToTracker" has its "Tracker"; the name's size if it is of another form.
inline std::size_t start_of_frame(const std::string& name) {
  for (std::size_t at = name.size(); at-- > 3;) {
    if (name.compare(at - 2, 2, "To") == 0 && name[at] >= 'A' && name[at] <= 'Z') return at;
  }
  return name.size();
}

/// By the names that PLUS's configurations and navigation systems give one.
inline bool is_named_as_reference(const std::string& name) {
  const std::string tool = lower_case(name.substr(0, start_of_frame(name)));
  const std::array words{"ref", "drb", "drf", "patient"};
  return std::any_of(words.begin(), words.end(),
                     [&](const char* word) { return tool.find(word) != std::string::npos; });
}

/// Notices that two tools come under one name: at one instant it jumps, to where it just was.
class Twins {
 public:
  void add(const ToolPose& one) {
    const Eigen::Vector3d place = one.pose.translation();
    const double jump = places_.empty() ? 0 : (place - places_.back()).norm();
    const auto is_near = [&](const Eigen::Vector3d& was) {
      return (place - was).norm() < jump / 4;
    };
    const bool is_sign = jump > kLeastJump && std::abs(one.time - time_) < kInstant &&
                         std::any_of(places_.begin(), places_.end(), is_near);
    signs_ = std::clamp(signs_ + (is_sign ? kWeightOfSign : -1), 0, 2 * kEnough);
    time_ = one.time;
    places_.push_back(place);
    if (places_.size() > kMostTwins) places_.pop_front();
  }

  bool are_there() const { return signs_ >= kEnough; }

 private:
  static constexpr double kLeastJump = 10;   // In mm: two markers are never nearer.
  static constexpr double kInstant = 0.002;  // Less than any tracker's period.
  static constexpr std::size_t kMostTwins = 4;
  // Twins give a sign in each frame, and show in seven. Single lost frames never add up.
  static constexpr int kWeightOfSign = 4;
  static constexpr int kEnough = 20;

  std::deque<Eigen::Vector3d> places_;
  double time_ = 0;
  int signs_ = 0;
};

/// The tool that a flag means: the one of that name, or PLUS's "StylusToTracker" for "Stylus".
struct WantedTool {
  std::string wanted;
  std::optional<std::string> chosen = {};
  bool has_rival = false;
  Twins twins = {};

  bool fits(const ToolPose& one) const {
    const std::string name = lower_case(one.tool);
    const std::string start = lower_case(wanted) + "to";
    return !wanted.empty() && (name + "to" == start || name.rfind(start, 0) == 0 ||
                               (one.may_be_cut && start.rfind(name, 0) == 0));
  }

  /// It keeps to the first tool that it is offered.
  bool takes(const ToolPose& one) {
    if (!chosen) chosen = one.tool;
    if (chosen == one.tool && one.may_be_cut) twins.add(one);
    has_rival = has_rival || chosen != one.tool;
    return chosen == one.tool && !twins.are_there();
  }
};

enum class ToolRole { pointer, reference, other };

class ToolNames {
 public:
  /// With no name for the pointer, any tool will do but a reference.
  ToolNames(std::string pointer, std::string reference)
      : pointer_{std::move(pointer)}, reference_{std::move(reference)} {}

  bool has_reference() const { return !reference_.wanted.empty(); }
  std::string pointer() const { return pointer_.chosen.value_or(""); }

  /// For when the server starts to give whole names.
  void forget() { *this = ToolNames(pointer_.wanted, reference_.wanted); }

  ToolRole role_of(const ToolPose& one) {
    constexpr std::size_t kMostListed = 32;
    if (heard_.size() < kMostListed) heard_.insert(one.tool);
    if (reference_.fits(one) && pointer_.fits(one)) {
      shared_ = one.tool;
      return ToolRole::other;
    }
    if (reference_.fits(one)) return reference_.takes(one) ? ToolRole::reference : ToolRole::other;
    if (pointer_.fits(one) || (pointer_.wanted.empty() && !is_named_as_reference(one.tool)))
      return pointer_.takes(one) ? ToolRole::pointer : ToolRole::other;
    if (!has_reference() && is_named_as_reference(one.tool)) unused_reference_ = one.tool;
    return ToolRole::other;
  }

  /// What it still waits for; empty once it has heard both.
  std::string missing() const {
    if (!pointer_.chosen) return pointer_.wanted.empty() ? "a pointer" : pointer_.wanted;
    return reference_.chosen ? "" : reference_.wanted;
  }

  std::string heard_text() const {
    std::string text;
    for (const std::string& name : heard_) text += (text.empty() ? "" : ", ") + name;
    return text.empty() ? "no tool" : text;
  }

  /// Empty unless the choice is in doubt, or wrong.
  std::string problem() const {
    for (const WantedTool* tool : {&pointer_, &reference_}) {
      if (tool->twins.are_there())
        return "two tools come under the name " + tool->chosen.value_or("") +
               "; make their names differ within the first 20 characters";
    }
    if (!shared_.empty())
      return "--tool and --reference both fit " + shared_ +
             "; their names must differ within the first 20 characters";
    const bool is_unasked =
        pointer_.wanted.empty() && pointer_.chosen && !unused_reference_.empty();
    if (pointer_.has_rival || reference_.has_rival || is_unasked)
      return "the tracker sends " + heard_text() + "; choose one with " +
             (reference_.has_rival ? "--reference" : "--tool");
    if (lead_to_one_frame(pointer(), reference_.chosen.value_or(""))) return "";
    return pointer() + " and " + reference_.chosen.value_or("") +
           " do not lead to the same frame; leave out --reference, or choose another --tool";
  }

  /// Empty unless the touches would miss a move of the object that the tracker can see.
  std::string advice() const {
    if (pointer_.wanted.empty() || !pointer_.chosen || unused_reference_.empty() ||
        !lead_to_one_frame(pointer(), unused_reference_))
      return "";
    return "the tracker also sends " + unused_reference_ +
           "; if that is fixed to the object, pass it as --reference";
  }

 private:
  /// Either name may have been cut, or may not say.
  static bool lead_to_one_frame(const std::string& a, const std::string& b) {
    const std::string first = a.substr(start_of_frame(a));
    const std::string second = b.substr(start_of_frame(b));
    return first.rfind(second, 0) == 0 || second.rfind(first, 0) == 0;
  }

  WantedTool pointer_;
  WantedTool reference_;
  std::set<std::string> heard_;
  std::string shared_;  ///< A name that both flags fit.
  std::string unused_reference_;
};

}  // namespace posefit::cli
