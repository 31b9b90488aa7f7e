// Runs the posefit program from the project's root. Its arguments are written as for a shell; on
// Windows, of a shell's signs only single quotes and " < FILE" are understood.
#pragma once

#include "support/channel.hpp"

namespace posefit::sim {

#ifdef _WIN32
inline constexpr bool kHasShell = false;
#else
inline constexpr bool kHasShell = true;
#endif

struct StreamFiles {
  std::string in;
  std::string out;
  std::string error;
};

/// These two give the exit status. With no shell, a command is not found.
int status_of_command(const std::string& command, const StreamFiles& files);
int status_of_program(const std::string& arguments, const StreamFiles& files);

void pause_for(int milliseconds);

/// One that runs beside the test.
class RunningProgram {
 public:
  Channel out;
  Channel error;

  explicit RunningProgram(const std::string& arguments);
  ~RunningProgram();

  int process() const;
  void press_ctrl_c() const;
  /// Only POSIX has this.
  void hang_up() const;
  void end_input() { in_.reset(); }
  void type(const std::string& text) const {
    if (!in_.write(text)) throw std::runtime_error("it does not read");
  }

  /// Waits for its end, and gives its exit status, or -1 if Ctrl-C ended it, and the rest of its
  /// standard error.
  std::pair<int, std::string> finish();

 private:
  struct Process;

  Channel in_;
  std::unique_ptr<Process> process_;
};

}  // namespace posefit::sim
