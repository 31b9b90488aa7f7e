// A server on 127.0.0.1, and a program that runs beside it. Each wait has a limit, and then throws.
#pragma once

#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <stdexcept>
#include <string>
#include <utility>

namespace posefit::sim {

/// A socket or a pipe.
class Channel {
 public:
  Channel() = default;
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;
  ~Channel() { reset(); }

  int descriptor() const { return descriptor_; }
  void reset(int descriptor = -1) {
    if (descriptor_ >= 0) close(descriptor_);
    descriptor_ = descriptor;
    unread_.clear();
    if (descriptor >= 0) fcntl(descriptor, F_SETFD, FD_CLOEXEC);
  }

  void wait() const {
    pollfd wanted{descriptor_, POLLIN, 0};
    if (poll(&wanted, 1, 60000) <= 0) throw std::runtime_error("nothing came; so far: " + unread_);
  }

  std::string take(std::size_t count) {
    while (unread_.size() < count) require(fill());
    std::string bytes = unread_.substr(0, count);
    unread_.erase(0, count);
    return bytes;
  }

  std::string take_through(const std::string& end) {
    while (unread_.find(end) == std::string::npos) require(fill());
    return take(unread_.find(end) + end.size());
  }

  std::string take_rest() {
    while (fill()) continue;
    return std::exchange(unread_, "");
  }

 private:
  void require(bool has_more) const {
    if (!has_more) throw std::runtime_error("it ended early; so far: " + unread_);
  }

  bool fill() {
    std::array<char, 4096> bytes{};
    wait();
    const ssize_t count = read(descriptor_, bytes.data(), bytes.size());
    if (count > 0) unread_.append(bytes.data(), static_cast<std::size_t>(count));
    return count > 0;
  }

  int descriptor_ = -1;
  std::string unread_;
};

/// It holds its port from the start, but refuses clients until it listens.
class LoopbackServer {
 public:
  Channel client;

  explicit LoopbackServer(bool listens = true) {
    listener_.reset(socket(AF_INET, SOCK_STREAM, 0));
    place_.sin_family = AF_INET;
    place_.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    auto* const place = reinterpret_cast<sockaddr*>(&place_);
    socklen_t size = sizeof place_;
    if (bind(listener_.descriptor(), place, size) != 0 ||
        getsockname(listener_.descriptor(), place, &size) != 0)
      throw std::runtime_error("there is no port on the loopback");
    if (listens) listen(listener_.descriptor(), 1);
  }

  std::string address() const { return "127.0.0.1:" + std::to_string(ntohs(place_.sin_port)); }

  void accept_client() {
    listen(listener_.descriptor(), 1);
    listener_.wait();
    client.reset(accept(listener_.descriptor(), nullptr, nullptr));
    const int on = 1;
    setsockopt(client.descriptor(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  }

  /// A client that has left gets nothing.
  void send(const std::string& bytes) const {
    ::send(client.descriptor(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
  }

 private:
  Channel listener_;
  sockaddr_in place_{};
};

class RunningProgram {
 public:
  Channel out;
  Channel error;

  /// It runs from the project's root.
  explicit RunningProgram(const std::string& arguments) {
    const std::string command =
        "cd '" POSEFIT_SOURCE_DIR "' && exec '" POSEFIT_PROGRAM "' " + arguments;
    const std::array ours{&in_, &out, &error};
    std::array<Channel, 3> theirs;
    for (std::size_t i = 0; i < 3; ++i) {
      std::array<int, 2> ends{};
      if (pipe(ends.data()) != 0) throw std::runtime_error("there is no pipe");
      ours[i]->reset(ends[i == 0 ? 1 : 0]);
      theirs[i].reset(ends[i == 0 ? 0 : 1]);
    }
    if ((process_ = fork()) != 0) return;
    for (int i = 0; i < 3; ++i) dup2(theirs[i].descriptor(), i);
    execl("/bin/sh", "sh", "-c", command.c_str(), nullptr);
    _exit(127);
  }
  RunningProgram(const RunningProgram&) = delete;
  RunningProgram& operator=(const RunningProgram&) = delete;
  ~RunningProgram() {
    if (process_ > 0 && kill(process_, SIGKILL) == 0) waitpid(process_, nullptr, 0);
  }

  pid_t process() const { return process_; }
  void press_ctrl_c() const { kill(process_, SIGINT); }
  void hang_up() const { kill(process_, SIGHUP); }
  void end_input() { in_.reset(); }
  void type(const std::string& text) const {
    if (write(in_.descriptor(), text.data(), text.size()) < 0)
      throw std::runtime_error("it does not read");
  }

  /// Waits for its end, and gives its exit status and the rest of its standard error.
  std::pair<int, std::string> finish() {
    std::string text = error.take_rest();
    int status = 0;
    waitpid(std::exchange(process_, 0), &status, 0);
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, std::move(text)};
  }

 private:
  Channel in_;
  pid_t process_ = 0;
};

}  // namespace posefit::sim
