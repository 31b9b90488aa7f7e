#include <windows.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "support/process.hpp"

namespace posefit::sim {
namespace {

namespace fs = std::filesystem;

struct Handle : Channel::End {
  const HANDLE value;

  explicit Handle(HANDLE opened) : value(opened) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() override { CloseHandle(value); }

  bool read(std::string& bytes) override {
    const ULONGLONG limit = GetTickCount64() + kPatienceMilliseconds;
    DWORD count = 0;
    while (PeekNamedPipe(value, nullptr, 0, nullptr, &count, nullptr) && count == 0) {
      if (GetTickCount64() > limit) throw std::runtime_error("nothing came; so far: " + bytes);
      Sleep(1);
    }
    std::array<char, 4096> more{};
    if (!ReadFile(value, more.data(), more.size(), &count, nullptr)) return false;
    bytes.append(more.data(), count);
    return true;
  }

  bool write(const std::string& bytes) override {
    DWORD count = 0;
    return WriteFile(value, bytes.data(), static_cast<DWORD>(bytes.size()), &count, nullptr);
  }
};

Handle opened_file(const fs::path& path, DWORD access, DWORD creation) {
  return Handle(CreateFileW(path.c_str(), access, FILE_SHARE_READ | FILE_SHARE_WRITE, nullptr,
                            creation, 0, nullptr));
}

/// It inherits the three streams, and no socket.
HANDLE start(std::string arguments, std::array<HANDLE, 3> streams, DWORD flags) {
  std::replace(arguments.begin(), arguments.end(), '\'', '"');
  std::wstring line = fs::u8path("\"" POSEFIT_PROGRAM "\" " + arguments).wstring();
  for (const HANDLE stream : streams)
    SetHandleInformation(stream, HANDLE_FLAG_INHERIT, HANDLE_FLAG_INHERIT);
  STARTUPINFOEXW startup{};
  startup.StartupInfo.cb = sizeof startup;
  startup.StartupInfo.dwFlags = STARTF_USESTDHANDLES;
  startup.StartupInfo.hStdInput = streams[0];
  startup.StartupInfo.hStdOutput = streams[1];
  startup.StartupInfo.hStdError = streams[2];
  alignas(void*) std::array<char, 256> attributes{};
  SIZE_T size = attributes.size();
  startup.lpAttributeList = reinterpret_cast<LPPROC_THREAD_ATTRIBUTE_LIST>(attributes.data());
  InitializeProcThreadAttributeList(startup.lpAttributeList, 1, 0, &size);
  UpdateProcThreadAttribute(startup.lpAttributeList, 0, PROC_THREAD_ATTRIBUTE_HANDLE_LIST,
                            streams.data(), sizeof streams, nullptr, nullptr);
  PROCESS_INFORMATION started{};
  if (!CreateProcessW(fs::absolute(POSEFIT_PROGRAM).c_str(), line.data(), nullptr, nullptr, TRUE,
                      flags | EXTENDED_STARTUPINFO_PRESENT, nullptr,
                      fs::absolute(POSEFIT_SOURCE_DIR).c_str(), &startup.StartupInfo, &started))
    throw std::runtime_error("there is no process");
  CloseHandle(started.hThread);
  return started.hProcess;
}

int status_at_end(const Handle& process) {
  DWORD status = 0;
  WaitForSingleObject(process.value, INFINITE);
  GetExitCodeProcess(process.value, &status);
  return status == STATUS_CONTROL_C_EXIT ? -1 : static_cast<int>(status);
}

}  // namespace

int status_of_command(const std::string& /*command*/, const StreamFiles& /*files*/) { return 127; }

int status_of_program(const std::string& arguments, const StreamFiles& files) {
  std::string rest = arguments;
  std::string input = files.in;
  if (const std::size_t sign = rest.find(" < "); sign != std::string::npos) {
    input = rest.substr(sign + 3, rest.find(' ', sign + 3) - sign - 3);
    rest.erase(sign, 3 + input.size());
  }
  const Handle in =
      opened_file(POSEFIT_SOURCE_DIR / fs::u8path(input), GENERIC_READ, OPEN_EXISTING);
  const Handle out = opened_file(files.out, GENERIC_WRITE, CREATE_ALWAYS);
  const Handle error = opened_file(files.error, GENERIC_WRITE, CREATE_ALWAYS);
  return status_at_end(Handle(start(rest, {in.value, out.value, error.value}, DETACHED_PROCESS)));
}

void pause_for(int milliseconds) { Sleep(milliseconds); }

struct RunningProgram::Process : Handle {
  using Handle::Handle;
};

RunningProgram::RunningProgram(const std::string& arguments) {
  constexpr DWORD kPipeBytes = 1 << 16;  // As on Linux.
  const std::array ours{&in_, &out, &error};
  std::array<HANDLE, 3> theirs{};
  for (std::size_t i = 0; i < 3; ++i) {
    std::array<HANDLE, 2> ends{};
    if (!CreatePipe(&ends[0], &ends[1], nullptr, kPipeBytes))
      throw std::runtime_error("there is no pipe");
    ours[i]->reset(std::make_unique<Handle>(ends[i == 0 ? 1 : 0]));
    theirs[i] = ends[i == 0 ? 0 : 1];
  }
  // Ctrl-C goes to a whole console, so it gets one of its own.
  SetConsoleCtrlHandler(nullptr, FALSE);
  process_ = std::make_unique<Process>(start(arguments, theirs, CREATE_NO_WINDOW));
  for (const HANDLE end : theirs) CloseHandle(end);
}

RunningProgram::~RunningProgram() {
  if (process_ && TerminateProcess(process_->value, 1)) status_at_end(*process_);
}

int RunningProgram::process() const { return static_cast<int>(GetProcessId(process_->value)); }

void RunningProgram::press_ctrl_c() const {
  FreeConsole();
  if (!AttachConsole(GetProcessId(process_->value))) throw std::runtime_error("it has no console");
  SetConsoleCtrlHandler(nullptr, TRUE);
  GenerateConsoleCtrlEvent(CTRL_C_EVENT, 0);
  FreeConsole();
}

void RunningProgram::hang_up() const { throw std::logic_error("no program can close a console"); }

std::pair<int, std::string> RunningProgram::finish() {
  std::string text = error.take_rest();
  return {status_at_end(*std::exchange(process_, nullptr)), std::move(text)};
}

}  // namespace posefit::sim
