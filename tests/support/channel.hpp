// One end of a pipe or of a connection. Each wait has a limit, and then throws.
#pragma once

#include <memory>
#include <stdexcept>
#include <string>
#include <utility>

namespace posefit::sim {

inline constexpr int kPatienceMilliseconds = 60000;

class Channel {
 public:
  struct End {
    virtual ~End() = default;
    /// It appends what comes next, and returns false at the end.
    virtual bool read(std::string& bytes) = 0;
    virtual bool write(const std::string& bytes) = 0;
  };

  void reset(std::unique_ptr<End> end = nullptr) {
    end_ = std::move(end);
    unread_.clear();
  }

  bool write(const std::string& bytes) const { return end_ && end_->write(bytes); }

  std::string take(std::size_t count) {
    while (unread_.size() < count) read_more();
    std::string bytes = unread_.substr(0, count);
    unread_.erase(0, count);
    return bytes;
  }

  std::string take_through(const std::string& end) {
    while (unread_.find(end) == std::string::npos) read_more();
    return take(unread_.find(end) + end.size());
  }

  std::string take_rest() {
    while (end_->read(unread_)) continue;
    return std::exchange(unread_, "");
  }

 private:
  void read_more() {
    if (!end_->read(unread_)) throw std::runtime_error("it ended early; so far: " + unread_);
  }

  std::unique_ptr<End> end_;
  std::string unread_;
};

}  // namespace posefit::sim
