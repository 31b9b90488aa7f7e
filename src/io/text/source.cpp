#include "io/text/source.hpp"

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <system_error>

#include "io/limits.hpp"
#include "io/text/scanner.hpp"

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace posefit::detail::io {

Source load_source(const std::string& path) {
  Source source{path, {}};
  const auto close = [](std::FILE* file) { (void)std::fclose(file); };
  const std::unique_ptr<std::FILE, decltype(close)> opened(
      path == "-" ? nullptr : std::fopen(path.c_str(), "rb"), close);
  std::FILE* file = path == "-" ? stdin : opened.get();
  const auto fail = [&] {
    source.fail(0, "cannot read it: " + std::generic_category().message(errno));
  };
  if (file == nullptr) fail();

  if (std::error_code ignored; std::filesystem::is_directory(path, ignored))
    source.fail(0, "it is a folder");
  std::error_code unknown;
  const std::uintmax_t size = std::filesystem::file_size(path, unknown);
  std::size_t wanted = unknown ? 1 << 16 : static_cast<std::size_t>(size) + 1;
  for (;; wanted = source.bytes.size()) {
    const std::size_t before = source.bytes.size();
    if (before >= limits::kStreamBytes)
      source.fail(0, "it is longer than the limit of 2 GB for a stream");
    reserve_large(source.bytes, before + wanted);
    source.bytes.resize(before + wanted);
    source.bytes.resize(before + std::fread(source.bytes.data() + before, 1, wanted, file));
    if (source.bytes.size() < before + wanted) break;
  }
  if (std::ferror(file) != 0) fail();
  if (source.bytes.empty()) source.fail(0, "the file is empty");
  return source;
}

void refuse_deep_nesting(const Source& source) {
  std::size_t depth = 0;
  bool is_quoted = false;
  for (std::size_t i = 0; i < source.bytes.size(); ++i) {
    const char c = source.bytes[i];
    is_quoted = is_quoted != (c == '"') && !is_line_end(c);
    if (is_quoted) {
      i += c == '\\' ? 1 : 0;
    } else if ((c == '[' || c == '{') && ++depth > limits::kNesting) {
      source.fail(0, "it is nested deeper than the limit of 64");
    } else if ((c == ']' || c == '}') && depth > 0) {
      --depth;
    }
  }
}

std::string extension_of(const std::string& path) {
  const std::string extension = std::filesystem::path(path).extension().string();
  return extension.empty() ? extension : lower_case(std::string_view(extension).substr(1));
}

std::string shown(std::string_view text) {
  constexpr std::size_t kLongest = 40;
  std::string result = "\"";
  for (const char c : text.substr(0, kLongest)) result += c >= ' ' && c <= '~' ? c : '?';
  return result + (text.size() > kLongest ? "...\"" : "\"");
}

void ask_for_huge_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kPage = 2 << 20;
  const std::size_t lead = -reinterpret_cast<std::uintptr_t>(start) % kPage;
  if (bytes >= lead + kPage)
    madvise(static_cast<char*>(start) + lead, (bytes - lead) / kPage * kPage, MADV_HUGEPAGE);
#endif
}

}  // namespace posefit::detail::io
