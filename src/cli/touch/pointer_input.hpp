// The touches of a tracked pointer, for `probe --tracker`.
#pragma once

#include <map>
#include <sstream>

#include "cli/live/replay.hpp"
#include "cli/live/tracker_arguments.hpp"
#include "cli/system/system.hpp"
#include "cli/touch/live_probing.hpp"
#include "platform.hpp"
#include "posefit/probing/touches.hpp"

namespace posefit::cli {

struct PointerArguments : TrackerArguments {
  std::string tip;
  std::optional<double> dwell;
  std::optional<double> steadiness;
  std::optional<double> trace;
  std::optional<double> fps;
  bool is_real_time = false;
  bool stays = false;

  std::vector<Argument> arguments() {
    std::vector<Argument> all = with({});
    all.insert(
        all.end(),
        {{"--tip", "FILE|X,Y,Z",
          "The tip in the tool's frame, as calibrate pivot writes it; from .json, its error counts "
          "too (default: the tool's origin)",
          &tip},
         {"--dwell", "SECONDS", "For how long the tip must stay put (default 1)", &dwell},
         {"--steadiness", "D",
          "The largest RMS scatter of a tip at rest (default: 1, or 0.001 for a model in metres)",
          &steadiness},
         {"--trace", "SPACING",
          "Takes points this far apart along a drag, from one touch to the next", &trace},
         {"--fps", "RATE", "The poses in a second of a recording that has no times in seconds",
          &fps},
         {"--real-time", "", "Replays a recording at its own pace", &is_real_time},
         {"--stay", "", "Stays with a server once the points are enough, for later checks",
          &stays}});
    return all;
  }

  void check() const {
    for (const auto& [flag, value] : {std::pair("--dwell", dwell),
                                      {"--steadiness", steadiness},
                                      {"--trace", trace},
                                      {"--fps", fps}}) {
      require_positive(flag, value);
      if (value && source.empty()) refuse(flag, "needs --tracker");
    }
    const PoseReadOptions& poses = input.options;
    if (source.empty() && (!(tip + poses.tool + poses.reference + poses.rotation).empty() ||
                           poses.invert || is_real_time || stays))
      refuse("--tracker", "is missing, and the pointer's flags need it");
    if (!source.empty() && source != "-" && !address() && extension_of(source).empty() &&
        !std::filesystem::exists(platform::to_path(source)))
      refuse("--tracker", "must be a file or HOST:PORT, such as localhost:18944, but is " + source);
    if (address() && (fps || is_real_time))
      refuse(fps ? "--fps" : "--real-time", "is for a recording, and not for a server");
  }

  /// T_tool_tip.
  UncertainPose load_tip() const {
    if (tip.empty()) return {};
    const std::vector<double> numbers = comma_separated_numbers(tip);
    if (numbers.empty()) return read_uncertain_pose(tip);
    if (numbers.size() != 3) refuse("--tip", "must be a file or X,Y,Z, but is " + tip);
    return {make_pose(Eigen::Matrix3d::Identity(), Eigen::Vector3d(numbers.data()))};
  }
};

class PointerInput {
 public:
  PointerInput(const PointerArguments& pointer, const Eigen::Vector3d& tip,
               const ProbeArguments& options, LiveProbing& probing)
      : pointer_(pointer),
        probing_(probing),
        scale_(options.source_scale.value_or(1)),
        stream_(open(options)),
        detector_(touch_options(tip)) {
    if (probing.count() > 0) detector_.resume_after(probing.last_point() / scale_);
  }

  /// A server's stream has no end, so it is left once the points are enough. `take_line` gets what
  /// is typed meanwhile.
  void run(const std::function<void(const std::string&)>& take_line) {
    const bool is_live = pointer_.address().has_value();
    std::size_t touches = 0;
    Hindrances hindrances;
    bool has_advised = false;
    follow(
        *stream_,
        [&](const StreamedPose& pose) {
          const std::optional<Eigen::Vector3d> touch = pose.give_to(detector_);
          if (!pose.is_reference) ++poses_by_trouble_[trouble_of(*stream_, detector_.visibility())];
          if (!touch) return true;
          ++touches;
          ring_bell();
          Touch whole{scale_ * *touch, {}, detector_.direction()};
          whole.tool_rotation = detector_.tool_rotation();
          if (!group_.empty()) whole.group = group_;
          probing_.add(whole);
          const bool is_done = !pointer_.stays && probing_.answer().enough.value_or(false);
          return !is_live || !(is_done || has_output_failed());
        },
        [&] {
          if (is_live || pointer_.is_real_time) read_typed(take_line);
          probing_.tell_news();
          if (is_live) hindrances.note(trouble_of(*stream_, detector_.visibility()));
          if (is_live && touches == 0 && is_restless() && !std::exchange(has_advised, true))
            print_warning("no touch so far: " + why_no_touch());
          show_status(status());
        });
    show_status("");
    if (touches < (is_live ? 1 : 2))
      print_warning(pointer_.source + " gave " + (touches == 0 ? "no touch" : "only one touch") +
                    ": " + why_no_touch());
  }

 private:
  /// It has been seen for longer than anyone takes to make a first touch.
  bool is_restless() {
    constexpr double kPatience = 10;
    if (poses_by_trouble_.count("") == 0) since_first_seen_ = {};
    return since_first_seen_.seconds() > kPatience;
  }

  std::string why_no_touch() const {
    const auto is_rarer = [](const auto& a, const auto& b) { return a.second < b.second; };
    const auto usual =
        std::max_element(poses_by_trouble_.begin(), poses_by_trouble_.end(), is_rarer);
    if (usual == poses_by_trouble_.end()) return trouble_of(*stream_, Visibility::hidden);
    if (!usual->first.empty()) return usual->first;
    if (detector_.state() == PointerState::laid_down) return "the pointer seems laid down; tilt it";
    return "the tip did not stay put. Check --tip, --dwell and --steadiness, and that the poses "
           "are "
           "in seconds and in the model's unit";
  }

  std::unique_ptr<PoseStream> open(const ProbeArguments& options) const {
    const auto require_same_unit = [&](const std::string& unit) {
      const std::string& stated = probing_.session().unit;
      if (!options.source_scale)
        require_unit(pointer_.source, unit, stated.empty() && is_in_metres() ? "m" : stated,
                     "; convert it with --source-scale");
    };
    if (const std::optional<Address> address = pointer_.address()) {
      require_same_unit("mm");
      return pointer_.connect(*address);
    }
    auto replay = std::make_unique<Replay>(pointer_.source, pointer_.input, options.reading.columns,
                                           pointer_.fps, pointer_.is_real_time);
    require_same_unit(replay->unit());
    return replay;
  }

  /// No pointer can touch a model of this size in millimetres.
  bool is_in_metres() const { return probing_.session().model.spread() < 1; }

  /// The tip is in the tracker's unit, and the other lengths in the model's.
  TouchOptions touch_options(const Eigen::Vector3d& tip) const {
    TouchOptions options;
    options.tip = tip;
    options.dwell = pointer_.dwell.value_or(options.dwell);
    options.steadiness = pointer_.steadiness.value_or(is_in_metres() ? 0.001 : 1) / scale_;
    if (pointer_.trace) options.trace_spacing = *pointer_.trace / scale_;
    options.has_reference = stream_->has_reference();
    const std::string& tool = pointer_.input.options.tool;
    const bool is_tip = lower_case(tool).find("tip") != std::string::npos;
    if (is_tip && !pointer_.tip.empty())
      print_warning(tool + " seems to be at the tip already, and --tip moves it further");
    if (!is_tip && !tool.empty() && pointer_.tip.empty())
      print_warning("the origin of " + tool + " is taken for its tip; if it is not, pass --tip");
    return options;
  }

  void read_typed(const std::function<void(const std::string&)>& take_line) {
    constexpr std::size_t kLongestLine = 1000;
    for (const char c : read_waiting_input()) {
      if (c == '\n' || c == '\r') {
        const std::string line = std::exchange(typed_, "");
        if (!takes_group(line)) take_line(line);
      } else if (c == '\b') {
        if (!typed_.empty()) typed_.pop_back();
      } else if (typed_.size() < kLongestLine) {
        typed_ += c;
      }
    }
  }

  /// "group bone" names the group of the touches that follow, and "group" alone ends that.
  bool takes_group(const std::string& line) {
    std::istringstream words(line);
    std::string word;
    if (!(words >> word) || lower_case(word) != "group") return false;
    group_.clear();
    while (words >> word) group_ += (group_.empty() ? "" : " ") + word;
    return true;
  }

  std::string pointer_text() const {
    if (std::string trouble = trouble_of(*stream_, detector_.visibility()); !trouble.empty())
      return trouble;
    if (detector_.state() == PointerState::taken) return "taken; move on";
    if (detector_.state() == PointerState::tracing) return "tracing; rest to end";
    if (detector_.state() == PointerState::laid_down) return "laid down? Tilt it to touch";
    constexpr std::size_t kSteps = 5;
    const auto done = static_cast<std::size_t>(detector_.progress() * kSteps);
    return "in view [" + std::string(done, '#') + std::string(kSteps - done, ' ') + "]";
  }

  std::string status() const {
    const Guidance& answer = probing_.answer();
    return "Pointer: " + pointer_text() + (group_.empty() ? "" : " | on " + group_) + " | " +
           counted(probing_.count(), "point") + " | " + to_string(answer.result.status) +
           (answer.has_pose() ? ", within " + short_text(answer.surface_error.radius_95, 2) : "");
  }

  const PointerArguments& pointer_;
  LiveProbing& probing_;
  double scale_;
  std::unique_ptr<PoseStream> stream_;
  TouchDetector detector_;
  std::string typed_;
  std::string group_;
  std::map<std::string, std::size_t> poses_by_trouble_;
  Stopwatch since_first_seen_;
};

}  // namespace posefit::cli
