#pragma once

#include <thread>

#include "cli/live/pose_stream.hpp"
#include "cli/pose_input.hpp"
#include "posefit/probing/tracked_tool.hpp"

namespace posefit::cli {

/// A recording in any format of poses, as a stream.
class Replay : public PoseStream {
 public:
  /// `fps` gives the times of a file that has none, or none in seconds.
  Replay(const std::string& path, const PoseArguments& input, const std::string& columns,
         std::optional<double> fps, bool is_paced)
      : tool_(input.load(path, columns)), is_paced_(is_paced), period_(1 / fps.value_or(1)) {
    if (tool_.poses.empty()) throw FileError(path, 0, "it has no poses");
    if (tool_.times.empty() && !fps)
      throw FileError(path, 0, "it has no times, which a dwell needs; give its rate with --fps");
    if (!input.options.invert) load_reference(path, input.options, columns);
    if (tool_.times.empty()) return;
    const bool has_clock = has_usable_times();
    if (fps && has_clock)
      refuse("--fps", "is for a recording with no times, but " + path + " has them");
    if (!fps && !has_clock)
      print_warning("the times of " + path +
                    " do not rise by a fraction of a second from pose to pose; give its rate with "
                    "--fps");
    for (std::size_t i = 0; fps && i < tool_.poses.size(); ++i)
      tool_.poses[i].time = static_cast<double>(tool_.file_row(i));
  }

  const std::string& unit() const { return tool_.unit; }
  bool has_reference() const override { return !reference_.empty(); }

  bool read(std::vector<StreamedPose>& poses) override {
    constexpr std::size_t kMostAtOnce = 256;
    if (next_ == tool_.poses.size()) return false;
    if (is_paced_) std::this_thread::sleep_for(std::chrono::milliseconds(20));
    for (; next_ < tool_.poses.size() && poses.size() < kMostAtOnce; ++next_) {
      const auto& [key, pose] = tool_.poses[next_];
      const double time = period_ * key;
      if (is_paced_ && time - period_ * tool_.poses[0].time > clock_.seconds()) break;
      if (has_reference() && is_placeholder(reference_[next_])) continue;
      if (has_reference()) poses.push_back({true, time, reference_[next_]});
      poses.push_back({false, time, has_reference() ? reference_[next_] * pose : pose});
    }
    return true;
  }

 private:
  /// Not so if they are constant, in whole seconds, in milliseconds or running backwards.
  bool has_usable_times() const {
    constexpr double kLongestPeriod = 0.25;  // A dwell does not outlast a longer gap.
    std::size_t sound = 1;
    for (std::size_t i = 1; i < tool_.times.size(); ++i) {
      const double step = tool_.times[i] - tool_.times[i - 1];
      sound += step > 0 && step <= kLongestPeriod ? 1 : 0;
    }
    return 4 * sound > tool_.times.size();
  }

  /// The reader gives the tool in its reference's frame, where the reference's jitter would hide
  /// that the tool's pose is stale. So the two are taken apart again.
  void load_reference(const std::string& path, PoseReadOptions options,
                      const std::string& columns) {
    if (options.reference.empty() && options.tool.empty() && tool_.format == "PLUS")
      options.reference = "ReferenceTo";
    if (options.reference.empty()) return;
    options.tool = std::exchange(options.reference, "");
    if (options.columns.empty()) options.columns = columns;
    try {
      for (const TimedPose& row : read_poses(path, options).poses) {
        if (reference_.size() < tool_.poses.size() &&
            row.time == tool_.poses[reference_.size()].time)
          reference_.push_back(row.pose);
      }
    } catch (const FileError&) {
      // The file holds the tool in the reference's frame already.
    }
    // One that is the identity throughout is fixed, where a tracker has written it as seen.
    if (reference_.size() < tool_.poses.size() ||
        std::all_of(reference_.begin(), reference_.end(), is_placeholder))
      reference_.clear();
  }

  PoseFile tool_;
  std::vector<Pose> reference_;  ///< Empty, or one for each of the tool's.
  bool is_paced_;
  double period_;
  std::size_t next_ = 0;
  Stopwatch clock_;
};

}  // namespace posefit::cli
