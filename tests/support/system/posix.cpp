#include <fcntl.h>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>

#include "support/process.hpp"

namespace posefit::sim {
namespace {

struct PipeEnd : Channel::End {
  const int descriptor;

  explicit PipeEnd(int opened) : descriptor(opened) { fcntl(descriptor, F_SETFD, FD_CLOEXEC); }
  PipeEnd(const PipeEnd&) = delete;
  PipeEnd& operator=(const PipeEnd&) = delete;
  ~PipeEnd() override { close(descriptor); }

  bool read(std::string& bytes) override {
    pollfd wanted{descriptor, POLLIN, 0};
    if (poll(&wanted, 1, kPatienceMilliseconds) <= 0)
      throw std::runtime_error("nothing came; so far: " + bytes);
    std::array<char, 4096> more{};
    const ssize_t count = ::read(descriptor, more.data(), more.size());
    if (count > 0) bytes.append(more.data(), static_cast<std::size_t>(count));
    return count > 0;
  }

  bool write(const std::string& bytes) override {
    return ::write(descriptor, bytes.data(), bytes.size()) >= 0;
  }
};

}  // namespace

int status_of_command(const std::string& command, const StreamFiles& files) {
  const std::string line = "cd '" POSEFIT_SOURCE_DIR "' && (" + command + ") <" + files.in + " >" +
                           files.out + " 2>" + files.error;
  // NOLINTNEXTLINE(concurrency-mt-unsafe): tests run one by one.
  const int status = std::system(line.c_str());
  return WEXITSTATUS(status);
}

int status_of_program(const std::string& arguments, const StreamFiles& files) {
  return status_of_command("'" POSEFIT_PROGRAM "' " + arguments, files);
}

void pause_for(int milliseconds) { poll(nullptr, 0, milliseconds); }

struct RunningProgram::Process {
  pid_t id;
};

RunningProgram::RunningProgram(const std::string& arguments) {
  const std::string command =
      "cd '" POSEFIT_SOURCE_DIR "' && exec '" POSEFIT_PROGRAM "' " + arguments;
  const std::array ours{&in_, &out, &error};
  std::array<std::unique_ptr<PipeEnd>, 3> theirs;
  for (std::size_t i = 0; i < 3; ++i) {
    std::array<int, 2> ends{};
    if (pipe(ends.data()) != 0) throw std::runtime_error("there is no pipe");
    ours[i]->reset(std::make_unique<PipeEnd>(ends[i == 0 ? 1 : 0]));
    theirs[i] = std::make_unique<PipeEnd>(ends[i == 0 ? 0 : 1]);
  }
  process_ = std::make_unique<Process>(Process{fork()});
  if (process_->id < 0) throw std::runtime_error("there is no process");
  if (process_->id > 0) return;
  for (int i = 0; i < 3; ++i) dup2(theirs[i]->descriptor, i);
  execl("/bin/sh", "sh", "-c", command.c_str(), nullptr);
  _exit(127);
}

RunningProgram::~RunningProgram() {
  if (process_ && kill(process_->id, SIGKILL) == 0) waitpid(process_->id, nullptr, 0);
}

int RunningProgram::process() const { return process_->id; }
void RunningProgram::press_ctrl_c() const { kill(process_->id, SIGINT); }
void RunningProgram::hang_up() const { kill(process_->id, SIGHUP); }

std::pair<int, std::string> RunningProgram::finish() {
  std::string text = error.take_rest();
  int status = 0;
  waitpid(std::exchange(process_, nullptr)->id, &status, 0);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, std::move(text)};
}

}  // namespace posefit::sim
