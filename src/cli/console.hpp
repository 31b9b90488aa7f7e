#pragma once

#include <chrono>
#include <functional>
#include <string>

#include "cli/interrupts.hpp"

namespace posefit::cli {

/// Writes to standard output and flushes. If that fails it throws, so that no result is lost
/// unseen; but with files still to write, it only sets `has_output_failed`.
void print(const std::string& text);
bool has_output_failed();

void print_warning(const std::string& text);
void print_error(const std::string& text);

/// These two do nothing unless standard error is a terminal. Whatever is printed next takes the
/// status line's place.
void show_status(const std::string& text);
void ring_bell();

/// A line of a summary: a label, and its text in a column of its own.
std::string summary_line(const std::string& label, const std::string& text);

/// A line for each of the first few of `count` items, under one label.
std::string summary_list(const std::string& label, std::size_t count,
                         const std::function<std::string(std::size_t)>& text_of,
                         std::size_t most_shown = 20);

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

/// A line on standard error that counts long work, if that is a terminal.
class Progress {
 public:
  Progress(std::string noun, std::size_t count) : noun_(std::move(noun)), count_(count) {}
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { show_status(""); }

  void show(std::size_t done) { show(noun_, done, count_); }
  /// For work in stages, each with a count of its own.
  void show(const std::string& noun, std::size_t done, std::size_t count);

 private:
  std::string noun_;
  std::size_t count_;
  Stopwatch stopwatch_;
  double next_time_ = 0.2;
};

}  // namespace posefit::cli
