#include <map>
#include <set>
#include <thread>

#include "cli/console.hpp"
#include "cli/live/link/connection.hpp"
#include "cli/live/link/packing.hpp"
#include "cli/live/link/pose_messages.hpp"
#include "cli/live/link/tool_names.hpp"
#include "cli/live/stream_clock.hpp"

namespace posefit::cli {
namespace {

class TrackerClient : public PoseStream {
 public:
  TrackerClient(const Address& address, const std::string& tool, const std::string& reference)
      : connection_(address),
        names_(tool, reference),
        messages_([this](const std::string& what) { note_skipped(what); }) {}

  ~TrackerClient() override {
    for (const auto& [what, count] : skipped_) {
      if (count > 1) print_warning("skipped " + std::to_string(count) + " times in all: " + what);
    }
  }

  bool has_reference() const override { return names_.has_reference(); }

  bool read(std::vector<StreamedPose>& poses) override {
    constexpr int kWaitMilliseconds = 50;
    if (!connection_.is_open() && !reconnect()) return true;
    for (const ToolPose& one : messages_.add(connection_.receive(kWaitMilliseconds)))
      take(one, poses);
    check_clock(poses);
    if (!has_poses_) ask_for_poses();
    check_names(poses);
    if (!connection_.is_open()) {
      messages_.reset();
      warn_unless_repeated("lost the tracker at " + connection_.address().text() + " (" +
                           connection_.cause() + "); the points are kept, and it tries again");
    }
    return true;
  }

  std::string trouble() const override {
    if (!connection_.is_open()) return "no connection";
    if (const std::string missing = names_.missing(); !missing.empty())
      return "waiting for " + missing;
    return clock_.seconds() - last_seen_ > kSilence ? "out of view" : "";
  }

 private:
  // In seconds.
  static constexpr double kSilence = 0.5;
  static constexpr double kPatience = 3;

  bool reconnect() {
    if (connected_at_) std::this_thread::sleep_for(std::chrono::milliseconds(200));
    const bool is_first = !std::exchange(connected_at_, clock_.seconds());
    if (!connection_.open()) {
      if (is_first)
        print_warning("cannot reach the tracker at " + connection_.address().text() + " (" +
                      connection_.cause() + "); it keeps trying");
      return false;
    }
    has_poses_ = false;
    requests_ = 0;
    if (std::exchange(has_statuses_, false))
      names_.forget();  // They are cut again until PLUS has read the greeting.
    connection_.send(packed_greeting(), 0);
    return true;
  }

  void take(const ToolPose& one, std::vector<StreamedPose>& poses) {
    has_poses_ = true;
    if (one.has_status && !std::exchange(has_statuses_, true)) names_.forget();
    const ToolRole role = names_.role_of(one);
    if (role == ToolRole::other || one.is_hidden) return;
    if (role == ToolRole::pointer) last_seen_ = clock_.seconds();
    const bool has_time = one.time > 0 && stamps_.fault().empty();
    poses.push_back(
        {role == ToolRole::reference, has_time ? one.time : clock_.seconds(), one.pose});
  }

  void check_clock(const std::vector<StreamedPose>& poses) {
    stamps_.add(poses, clock_.seconds());
    if (!stamps_.fault().empty())
      warn_once("the tracker's clock " + stamps_.fault() + ", so the time of arrival is used");
  }

  /// PLUS sends unasked, and would send each pose twice if it were asked too.
  void ask_for_poses() {
    constexpr std::array kRequests{"STT_TDATA", "STT_QTDATA"};
    const double waited = clock_.seconds() - connected_at_.value_or(0);
    if (requests_ < kRequests.size() && waited > kSilence * static_cast<double>(requests_ + 1))
      connection_.send(packed_request(kRequests[requests_++]), 0);
  }

  /// A tool that turns up once the work is under way does not end it.
  bool is_settled() const { return first_seen_ && clock_.seconds() - *first_seen_ > kPatience; }

  void check_names(std::vector<StreamedPose>& poses) {
    const double now = clock_.seconds();
    const std::string missing = names_.missing();
    if (!first_seen_ && missing.empty()) first_seen_ = now;
    if (!first_seen_ && now - connected_at_.value_or(0) > kPatience &&
        !std::exchange(has_listed_, true))
      print_warning("waiting for " + missing + "; the tracker sends " + names_.heard_text());
    if (const std::string advice = names_.advice(); !advice.empty()) warn_once(advice);
    const std::string problem = names_.problem();
    if (problem.empty()) return doubted_at_.reset();
    if (!doubted_at_ && is_settled())
      return warn_once("it keeps to " + names_.pointer() + ", though " + problem);
    // A moment more brings the other tools' names, or the whole of them.
    poses.clear();
    doubted_at_ = doubted_at_.value_or(now);
    if (now - *doubted_at_ > kSilence) throw std::invalid_argument(problem);
  }

  void warn_once(const std::string& text) {
    if (warnings_.insert(text).second) print_warning(text);
  }

  void warn_unless_repeated(const std::string& text) {
    if (std::exchange(last_warning_, text) != text) print_warning(text);
  }

  /// Each kind is told once, so that a bad server cannot flood the terminal or the memory.
  void note_skipped(std::string what) {
    constexpr std::size_t kMostKinds = 32;
    if (skipped_.size() >= kMostKinds && skipped_.count(what) == 0) what = "other messages";
    if (++skipped_[what] == 1) print_warning("skipped " + what);
  }

  Connection connection_;
  ToolNames names_;
  PoseMessages messages_;
  std::map<std::string, std::size_t> skipped_;
  std::set<std::string> warnings_;
  std::string last_warning_;
  StreamClock stamps_;
  Stopwatch clock_;
  std::optional<double> connected_at_;  ///< Of the last try.
  std::optional<double> first_seen_;
  std::optional<double> doubted_at_;
  double last_seen_ = -HUGE_VAL;
  std::size_t requests_ = 0;
  bool has_poses_ = false;
  bool has_statuses_ = false;
  bool has_listed_ = false;
};

}  // namespace

std::unique_ptr<PoseStream> connect_tracker(const Address& address, const std::string& tool,
                                            const std::string& reference) {
  return std::make_unique<TrackerClient>(address, tool, reference);
}

}  // namespace posefit::cli
