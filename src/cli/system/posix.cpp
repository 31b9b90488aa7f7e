#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <filesystem>

#include "cli/system/system.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace posefit::cli {
namespace {

/// Unlike with `std::signal`, a read is not resumed. It returns the handler that was there.
SignalHandler on_signal(int signal, SignalHandler handler) {
  struct sigaction action {};
  struct sigaction before {};
  action.sa_handler = handler;
  sigaction(signal, &action, &before);
  return before.sa_handler;
}

}  // namespace

std::vector<std::string> start_process(int argc, char** argv) {
  // A write past a limit on file size must fail like any other, and be undone.
  on_signal(SIGXFSZ, SIG_IGN);
#ifdef __GLIBC__
  // Fresh pages cost a third of an alignment's time, so freed memory is kept for use again.
  // NOLINTBEGIN(concurrency-mt-unsafe): there is one thread so far.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 256 << 20);
  // NOLINTEND(concurrency-mt-unsafe)
#endif
  return {argv + std::min(argc, 1), argv + argc};
}

void on_interrupt(SignalHandler handler) {
  for (const int signal : {SIGINT, SIGTERM}) on_signal(signal, handler);
}

void on_hangup(SignalHandler handler) {
  static const bool kWasIgnored = on_signal(SIGHUP, SIG_IGN) == SIG_IGN;
  if (!kWasIgnored) on_signal(SIGHUP, handler);
}

void outlive_listeners() {
  on_hangup(SIG_IGN);
  on_signal(SIGPIPE, SIG_IGN);
}

void end_by_signal(int signal, const std::vector<std::filesystem::path>& files) {
  for (const std::filesystem::path& file : files) unlink(file.c_str());
  on_signal(signal, SIG_DFL);
  (void)std::raise(signal);
}

bool is_error_stream_a_terminal() { return isatty(STDERR_FILENO) == 1; }

bool is_standard_input(const std::filesystem::path& path) {
  std::error_code unknown;
  return std::filesystem::equivalent("/dev/stdin", path, unknown);
}

bool is_input_waiting() {
  pollfd input{STDIN_FILENO, POLLIN, 0};
  return poll(&input, 1, 0) > 0;
}

std::size_t read_input(char* bytes, unsigned size) {
  return static_cast<std::size_t>(std::max<ssize_t>(read(STDIN_FILENO, bytes, size), 0));
}

std::string read_waiting_input() {
  // A job in the background would be stopped for reading the terminal.
  const pid_t foreground = tcgetpgrp(STDIN_FILENO);
  if ((foreground > 0 && foreground != getpgrp()) || !is_input_waiting()) return "";
  std::array<char, 4096> bytes{};
  return {bytes.data(), read_input(bytes.data(), bytes.size())};
}

}  // namespace posefit::cli
