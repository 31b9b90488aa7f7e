#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>
#include <utility>

#include "cli/console.hpp"
#include "cli/live/link/connection.hpp"
#include "cli/live/link/packing.hpp"
#include "cli/live/viewer.hpp"

namespace posefit::cli {
namespace {

/// A viewer keeps what it was last sent, so what must not show is moved 100 m out of its sight.
Eigen::Vector3d out_of_sight() { return {0, 0, -1e5}; }

std::string packed_scene(const Scene& scene) {
  constexpr Rgba kGreen{0, 170, 90, 255}, kAmber{240, 160, 0, 255}, kRed{220, 30, 30, 255},
      kBlue{30, 110, 255, 255}, kClear{0, 0, 0, 0};
  // Slicer drops a list of no points, and would go on showing the last one that it got.
  const auto no_point = [&](const char* name) {
    return packed_point(name, out_of_sight(), kClear);
  };
  std::string touches = scene.touches.empty() ? no_point("no touches") : "";
  for (std::size_t i = 0; i < scene.touches.size(); ++i) {
    const std::string name = std::to_string(i + 1);
    touches += std::count(scene.strays.begin(), scene.strays.end(), i) > 0
                   ? packed_point(name + " stray", scene.touches[i], kRed, PointGroup::unselected)
                   : packed_point(name, scene.touches[i], scene.is_ok ? kGreen : kAmber);
  }
  const Pose hidden{Eigen::Translation3d(out_of_sight())};
  const std::string next =
      scene.next_probe ? packed_point("touch here", *scene.next_probe, kBlue) : no_point("enough");
  return packed_transform("PosefitGuess", scene.T_tracker_model) +
         packed_transform("PosefitPose", scene.is_ok ? scene.T_tracker_model : hidden) +
         packed_message("POINT", "PosefitTouches", touches) +
         packed_message("POINT", "PosefitNext", next) +
         packed_string("PosefitVerdict", scene.verdict);
}

/// It sends from a thread of its own.
class ViewerClient : public Viewer {
 public:
  explicit ViewerClient(const Address& address)
      : connection_(address), thread_([this] { run(); }) {}

  ~ViewerClient() override {
    {
      const std::lock_guard lock(mutex_);
      is_ending_ = true;
    }
    has_work_.notify_one();
    thread_.join();
    if (!is_current_)
      print_warning("the viewer at " + connection_.address().text() +
                    " did not get the last result");
  }

  void show(const Scene& scene) override {
    constexpr std::size_t kMostWaiting = 16;
    std::string bytes = packed_scene(scene);
    {
      const std::lock_guard lock(mutex_);
      if (waiting_.size() == kMostWaiting) waiting_.pop_front();
      waiting_.push_back(std::move(bytes));
    }
    has_work_.notify_one();
  }

  void tell_news() override {
    std::unique_lock lock(mutex_);
    const std::string news = std::exchange(news_, "");
    lock.unlock();
    if (!news.empty()) print_warning(news);
  }

 private:
  void run() {
    std::string scene;
    bool is_last = false;
    while (!is_last) {
      std::unique_lock lock(mutex_);
      has_work_.wait_for(lock, std::chrono::milliseconds(200),
                         [&] { return is_ending_ || !waiting_.empty(); });
      if (is_absent_ && waiting_.size() > 1) waiting_.erase(waiting_.begin(), waiting_.end() - 1);
      if (!waiting_.empty()) {
        scene = std::move(waiting_.front());
        waiting_.pop_front();
        is_current_ = false;
      }
      is_last = is_ending_ && waiting_.empty();
      lock.unlock();
      deliver(scene);
    }
  }

  void deliver(std::string_view scene) {
    constexpr int kWaitMilliseconds = 500;
    connection_.receive(0);  // What the viewer says is dropped, but this shows if it has gone.
    if (!connection_.is_open()) {
      is_current_ = false;
      const bool was_absent = std::exchange(is_absent_, !connection_.open());
      const std::lock_guard lock(mutex_);
      if (is_absent_ && !was_absent)
        news_ = "cannot reach the viewer at " + connection_.address().text() + " (" +
                connection_.cause() + "); it keeps trying";
    }
    if (is_current_ || has_stalled_) return;
    while (!scene.empty() && connection_.is_open() && !has_stalled_) {
      const std::size_t sent = connection_.send(scene, kWaitMilliseconds);
      scene.remove_prefix(sent);
      has_stalled_ = is_ending_ && sent == 0;
    }
    is_current_ = scene.empty() && connection_.is_open();
  }

  // The thread's own.
  Connection connection_;
  bool is_absent_ = false;
  bool is_current_ = false;
  bool has_stalled_ = false;

  std::mutex mutex_;
  std::condition_variable has_work_;
  std::deque<std::string> waiting_;
  std::string news_;
  std::atomic<bool> is_ending_ = false;
  std::thread thread_;
};

}  // namespace

std::unique_ptr<Viewer> connect_viewer(const Address& address) {
  return std::make_unique<ViewerClient>(address);
}

}  // namespace posefit::cli
