// What the libraries ask of the operating system. The program's part is in cli/system/.
#pragma once

#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <string>

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#include <process.h>
#include <sys/stat.h>
#else
#include <pthread.h>
#include <sys/mman.h>
#include <unistd.h>
#endif

namespace posefit::platform {

// Paths are passed around in UTF-8, which Windows would take for its code page. So every string
// that goes to `std::filesystem` or comes from it passes through these two.
inline std::filesystem::path to_path(const std::string& text) {
#if defined(_WIN32) && defined(__cpp_char8_t)
  return std::u8string(text.begin(), text.end());
#elif defined(_WIN32)
  return std::filesystem::u8path(text);
#else
  return text;
#endif
}

inline std::string to_text(const std::filesystem::path& path) {
  const auto text = path.u8string();
  return {text.begin(), text.end()};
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

/// `std::fopen` knows only the letters of the user's code page.
inline std::FILE* open_file(const std::filesystem::path& path, std::string_view mode) {
  return _wfopen(path.c_str(), std::wstring(mode.begin(), mode.end()).c_str());
}

/// It fails if the file exists.
inline std::FILE* create_file(const std::filesystem::path& path) {
  const int file = _wopen(path.c_str(), _O_WRONLY | _O_CREAT | _O_EXCL | _O_BINARY, _S_IWRITE);
  return file < 0 ? nullptr : _fdopen(file, "wb");
}

inline bool sync_to_disk(std::FILE* file) { return _commit(_fileno(file)) == 0 || errno == EBADF; }
inline void on_fork_in_child(void (* /*hook*/)()) {}

#else

inline std::FILE* open_file(const std::filesystem::path& path, const char* mode) {
  return std::fopen(path.c_str(), mode);
}

/// It fails if the file exists.
inline std::FILE* create_file(const std::filesystem::path& path) { return open_file(path, "wbx"); }

/// A pipe cannot be synced, which is no failure.
inline bool sync_to_disk(std::FILE* file) {
  return fsync(fileno(file)) == 0 || errno == EINVAL || errno == EROFS || errno == ENOTSUP;
}
inline void on_fork_in_child(void (*hook)()) { pthread_atfork(nullptr, nullptr, hook); }

#endif

}  // namespace posefit::platform
