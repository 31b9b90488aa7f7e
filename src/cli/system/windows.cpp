#include <windows.h>

#include <conio.h>
#include <fcntl.h>
#include <io.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <csignal>
#include <cstdio>
#include <filesystem>
#include <optional>
#include <tuple>

#include "cli/system/system.hpp"
#include "platform.hpp"

namespace posefit::cli {
namespace {

namespace fs = std::filesystem;

std::atomic<SignalHandler> interrupt_handler = nullptr;
std::atomic<SignalHandler> hangup_handler = nullptr;
UINT shells_code_page = 0;

HANDLE input() { return GetStdHandle(STD_INPUT_HANDLE); }

std::optional<DWORD> console_mode(HANDLE stream) {
  DWORD mode = 0;
  return GetConsoleMode(stream, &mode) ? std::optional(mode) : std::nullopt;
}

void restore_console() { SetConsoleOutputCP(shells_code_page); }

/// Windows calls it in a new thread.
BOOL WINAPI on_console_event(DWORD event) {
  const bool is_hangup = event != CTRL_C_EVENT && event != CTRL_BREAK_EVENT;
  const SignalHandler handler = is_hangup ? hangup_handler : interrupt_handler;
  if (handler == nullptr && !is_hangup) end_by_signal(SIGINT, {});
  if (handler == nullptr) return FALSE;
  handler(SIGINT);
  CancelIoEx(input(), nullptr);
  // A return would end the process at once. This leaves it some seconds to write its outputs.
  if (is_hangup) Sleep(INFINITE);
  return TRUE;
}

/// A shell does this elsewhere. A word that matches no file stays as it is.
std::vector<std::string> expanded(const std::wstring& word) {
  std::vector<std::string> paths;
  WIN32_FIND_DATAW found;
  const HANDLE search = word.find_first_of(L"*?") == std::wstring::npos
                            ? INVALID_HANDLE_VALUE
                            : FindFirstFileW(word.c_str(), &found);
  if (search != INVALID_HANDLE_VALUE) {
    do {
      if (found.cFileName[0] != L'.')
        paths.push_back(platform::to_text(fs::path(word).replace_filename(found.cFileName)));
    } while (FindNextFileW(search, &found));
    FindClose(search);
  }
  std::sort(paths.begin(), paths.end());
  return paths.empty() ? std::vector{platform::to_text(word)} : paths;
}

std::optional<std::tuple<DWORD, DWORD, DWORD>> identity_of(HANDLE file) {
  BY_HANDLE_FILE_INFORMATION about;
  if (GetFileType(file) != FILE_TYPE_DISK || !GetFileInformationByHandle(file, &about))
    return std::nullopt;
  return std::tuple(about.dwVolumeSerialNumber, about.nFileIndexHigh, about.nFileIndexLow);
}

}  // namespace

std::vector<std::string> start_process(int /*argc*/, char** /*argv*/) {
  // In text mode, a piped STL would end at its first Ctrl-Z.
  if (!console_mode(input())) _setmode(_fileno(stdin), _O_BINARY);
  if (!console_mode(GetStdHandle(STD_OUTPUT_HANDLE))) _setmode(_fileno(stdout), _O_BINARY);
  const HANDLE errors = GetStdHandle(STD_ERROR_HANDLE);
  if (const std::optional<DWORD> mode = console_mode(errors)) {
    SetConsoleMode(errors, *mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING);
  } else {
    _setmode(_fileno(stderr), _O_BINARY);
  }
  shells_code_page = GetConsoleOutputCP();
  SetConsoleOutputCP(CP_UTF8);
  std::atexit(restore_console);
  SetConsoleCtrlHandler(on_console_event, TRUE);

  // `argv` has lost every letter that the user's code page lacks.
  int count = 0;
  wchar_t** const words = CommandLineToArgvW(GetCommandLineW(), &count);
  std::vector<std::string> arguments;
  for (int i = 1; i < count; ++i) {
    for (std::string& argument : expanded(words[i])) arguments.push_back(std::move(argument));
  }
  LocalFree(words);
  return arguments;
}

void on_interrupt(SignalHandler handler) { interrupt_handler = handler; }
void on_hangup(SignalHandler handler) { hangup_handler = handler; }

// A closed pipe only fails a write.
void outlive_listeners() {
  on_hangup([](int /*signal*/) {});
}

void end_by_signal(int /*signal*/, const std::vector<std::filesystem::path>& files) {
  // A file cannot be removed while the main thread writes it.
  constexpr int kMostTries = 500;
  constexpr DWORD kPauseMilliseconds = 10;
  for (const std::filesystem::path& file : files) {
    for (int tries = 0; tries < kMostTries && !DeleteFileW(file.c_str()) &&
                        GetLastError() == ERROR_SHARING_VIOLATION;
         ++tries)
      Sleep(kPauseMilliseconds);
  }
  restore_console();
  TerminateProcess(GetCurrentProcess(), STATUS_CONTROL_C_EXIT);
}

bool is_error_stream_a_terminal() {
  return console_mode(GetStdHandle(STD_ERROR_HANDLE)).has_value();
}

bool is_standard_input(const std::filesystem::path& path) {
  const HANDLE file = CreateFileW(path.c_str(), 0, 0, nullptr, OPEN_EXISTING, 0, nullptr);
  if (file == INVALID_HANDLE_VALUE) return false;
  const auto identity = identity_of(file);
  CloseHandle(file);
  return identity && identity == identity_of(input());
}

// As with `poll`, the end of a file or of a pipe counts too.
bool is_input_waiting() {
  if (GetFileType(input()) != FILE_TYPE_PIPE) return GetFileType(input()) == FILE_TYPE_DISK;
  DWORD count = 0;
  return !PeekNamedPipe(input(), nullptr, 0, nullptr, &count, nullptr) || count > 0;
}

std::size_t read_input(char* bytes, unsigned size) {
  const int count = _read(_fileno(stdin), bytes, size);
  return count > 0 ? static_cast<std::size_t>(count) : 0;
}

std::string read_waiting_input() {
  std::array<char, 4096> bytes{};
  if (is_input_waiting()) return {bytes.data(), read_input(bytes.data(), bytes.size())};
  // A console gathers a line only during a read, so its keys are taken one by one.
  std::string keys;
  while (console_mode(input()) && _kbhit() != 0) keys += static_cast<char>(_getche());
  return keys;
}

}  // namespace posefit::cli
