// The arguments that name a tracker or a recording of one, and the loop that follows it.
#pragma once

#include <set>

#include "cli/live/pose_stream.hpp"
#include "cli/pose_input.hpp"
#include "platform.hpp"
#include "posefit/probing/tracked_tool.hpp"

namespace posefit::cli {

struct TrackerArguments {
  std::string source;
  PoseArguments input;

  std::vector<Argument> with(std::vector<Argument> own) {
    own.push_back({"--tracker", "HOST:PORT|FILE",
                   "An OpenIGTLink server such as PLUS, or a recording in any format of poses",
                   &source});
    return input.with(std::move(own));
  }

  /// None for a recording.
  std::optional<Address> address() const {
    std::error_code error;
    return std::filesystem::exists(platform::to_path(source), error) ? std::nullopt
                                                                     : Address::parse(source);
  }

  std::unique_ptr<PoseStream> connect(const Address& server) const {
    if (!input.options.rotation.empty() || input.options.invert)
      refuse(input.options.invert ? "--invert" : "--rotation",
             "is for a recording, and not for a server");
    return connect_tracker(server, input.options.tool, input.options.reference);
  }
};

/// Empty while the pointer is seen.
inline std::string trouble_of(const PoseStream& stream, Visibility visibility) {
  if (std::string trouble = stream.trouble(); !trouble.empty()) return trouble;
  if (visibility == Visibility::stale) return "its pose is stale";
  if (visibility == Visibility::reference_hidden) return "reference out of view";
  return visibility == Visibility::hidden ? "out of view" : "";
}

/// Tells a user who gets nothing why, in warnings: the status line shows only on a terminal.
class Hindrances {
 public:
  /// `trouble` is empty while all is well. Each kind is told once it has lasted, and only once.
  void note(const std::string& trouble) {
    constexpr double kLasting = 2;  // A hand hides a marker for less.
    if (trouble != current_) since_ = {};
    current_ = trouble;
    if (!trouble.empty() && since_.seconds() > kLasting && told_.insert(trouble).second)
      print_warning("the pointer gives nothing for now: " + trouble);
  }

 private:
  std::string current_;
  Stopwatch since_;
  std::set<std::string> told_;
};

/// Gives each pose to `take`, until that returns false, the stream ends or Ctrl-C is pressed. It
/// calls `tend` some twenty times a second.
template <class Take, class Tend>
void follow(PoseStream& stream, const Take& take, const Tend& tend) {
  constexpr double kTendingInterval = 0.04;
  Stopwatch untended;
  for (std::vector<StreamedPose> poses; !is_interrupted() && stream.read(poses); poses.clear()) {
    for (const StreamedPose& pose : poses) {
      if (is_interrupted() || !take(pose)) return;
    }
    if (untended.seconds() < kTendingInterval) continue;
    untended = {};
    tend();
  }
}

}  // namespace posefit::cli
