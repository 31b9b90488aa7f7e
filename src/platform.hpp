// All that depends on the operating system, but for the optional sockets of cli/live/link/.
#pragma once

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdint>
#include <cstdio>
#include <string>

#ifdef _WIN32
#include <conio.h>
#include <io.h>
#include <process.h>
#else
#include <poll.h>
#include <pthread.h>
#include <sys/mman.h>
#include <unistd.h>
#endif
#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace posefit::platform {

/// For the program alone, while it has one thread.
inline void prepare_process() {
#ifdef SIGXFSZ
  // A write past a limit on file size must fail like any other, and be undone.
  (void)std::signal(SIGXFSZ, SIG_IGN);
#endif
#ifdef __GLIBC__
  // Fresh pages cost a third of an alignment's time, so freed memory is kept for use again.
  // NOLINTBEGIN(concurrency-mt-unsafe): there is one thread so far.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 256 << 20);
  // NOLINTEND(concurrency-mt-unsafe)
#endif
}

enum class PageAdvice { huge, unneeded };

/// On the huge pages that lie wholly within the range, where there are such.
inline void advise([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes,
                   [[maybe_unused]] PageAdvice advice) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kPage = 2 << 20;
  const std::size_t lead = -reinterpret_cast<std::uintptr_t>(start) % kPage;
  if (bytes >= lead + kPage)
    madvise(static_cast<char*>(start) + lead, (bytes - lead) / kPage * kPage,
            advice == PageAdvice::huge ? MADV_HUGEPAGE : MADV_DONTNEED);
#endif
}

/// What a file is called beside its place, until it is whole.
inline std::string draft_name(int attempt) {
  return ".posefit-" + std::to_string(getpid()) + "-" + std::to_string(attempt) + ".part";
}

#ifdef _WIN32

inline bool sync_to_disk(std::FILE* file) { return _commit(_fileno(file)) == 0 || errno == EBADF; }
inline void on_fork_in_child(void (* /*hook*/)()) {}
inline bool is_error_stream_a_terminal() { return _isatty(_fileno(stderr)) != 0; }
inline void on_interrupt(void (*handler)(int)) { (void)std::signal(SIGINT, handler); }

inline void on_hangup(void (* /*handler*/)(int)) {}
inline void outlive_closed_pipes() {}
inline bool is_input_waiting() { return false; }
inline long read_input(char* bytes, unsigned size) { return _read(0, bytes, size); }

inline std::string read_waiting_input() {
  std::string text;
  while (_kbhit() != 0) text += static_cast<char>(_getche());
  return text;
}

#else

/// A pipe cannot be synced, which is no failure.
inline bool sync_to_disk(std::FILE* file) {
  return fsync(fileno(file)) == 0 || errno == EINVAL || errno == EROFS || errno == ENOTSUP;
}
inline void on_fork_in_child(void (*hook)()) { pthread_atfork(nullptr, nullptr, hook); }
inline bool is_error_stream_a_terminal() { return isatty(STDERR_FILENO) == 1; }

/// The signal then also breaks off a read. It returns the handler that was there.
inline auto on_signal(int signal, void (*handler)(int)) {
  struct sigaction action {};
  struct sigaction before {};
  action.sa_handler = handler;
  sigaction(signal, &action, &before);
  return before.sa_handler;
}

/// For Ctrl-C and a request to end.
inline void on_interrupt(void (*handler)(int)) {
  for (const int signal : {SIGINT, SIGTERM}) on_signal(signal, handler);
}
/// Under `nohup`, it stays ignored.
inline void on_hangup(void (*handler)(int)) {
  static const bool kWasIgnored = on_signal(SIGHUP, SIG_IGN) == SIG_IGN;
  if (!kWasIgnored) on_signal(SIGHUP, handler);
}
inline void outlive_closed_pipes() { on_signal(SIGPIPE, SIG_IGN); }

inline bool is_input_waiting() {
  pollfd input{STDIN_FILENO, POLLIN, 0};
  return poll(&input, 1, 0) > 0;
}
inline long read_input(char* bytes, unsigned size) { return read(STDIN_FILENO, bytes, size); }

/// What is waiting on standard input; it never waits for more.
inline std::string read_waiting_input() {
  // A job in the background would be stopped for reading the terminal.
  const pid_t foreground = tcgetpgrp(STDIN_FILENO);
  if (foreground > 0 && foreground != getpgrp()) return "";
  std::array<char, 4096> bytes{};
  const long count = is_input_waiting() ? read_input(bytes.data(), bytes.size()) : 0;
  return {bytes.data(), count > 0 ? static_cast<std::size_t>(count) : 0};
}

#endif

}  // namespace posefit::platform
