#include "io/text/source.hpp"

#include <algorithm>
#include <filesystem>

#include "io/limits.hpp"
#include "io/text/scanner.hpp"
#include "platform.hpp"

namespace posefit::detail::io {
namespace {

constexpr std::size_t kMostNamed = 8;

void add_once(std::vector<std::string>& list, std::string_view text) {
  if (list.size() <= kMostNamed && std::find(list.begin(), list.end(), text) == list.end())
    list.emplace_back(text);
}

}  // namespace

std::vector<std::string> Notes::all() const {
  std::vector<std::string> texts = warnings;
  if (!unknown.empty())
    texts.push_back("skipped " + shown(unknown) + ", which posefit does not know");
  return texts;
}

void Source::fail(std::size_t line, const std::string& cause) const {
  if (notes->unknown.empty()) throw FileError(path, line, cause);
  throw FileError(path, line, cause + " (posefit does not know " + shown(notes->unknown) + ")");
}

void Source::warn(const std::string& text) const { add_once(notes->warnings, text); }

void Source::skip_unknown(std::string_view word) const { add_once(notes->unknown, word); }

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

std::optional<Space> marked_space(const Source& source) {
  const std::string_view head = std::string_view(source.bytes).substr(0, 4096);
  const bool is_lps = contains(head, "SPACE=LPS");
  const bool is_ras = contains(head, "SPACE=RAS");
  if (is_lps && is_ras)
    source.fail(0, "it is marked both SPACE=LPS and SPACE=RAS; remove the one that is wrong");
  if (const std::size_t at = head.find("SPACE=");
      at != std::string_view::npos && !is_lps && !is_ras)
    source.skip_unknown(head.substr(at, head.find_first_of(" \r\n", at) - at));
  return is_lps ? std::optional(Space::lps) : is_ras ? std::optional(Space::ras) : std::nullopt;
}

std::string extension_of(const std::string& path) {
  const std::string extension = platform::to_text(platform::to_path(path).extension());
  return extension.empty() ? extension : lower_case(std::string_view(extension).substr(1));
}

std::string shown(std::string_view text) {
  constexpr std::size_t kLongest = 40;
  std::string result = "\"";
  for (const char c : text.substr(0, kLongest)) result += c >= ' ' && c <= '~' ? c : '?';
  return result + (text.size() > kLongest ? "...\"" : "\"");
}

std::string shown(const std::vector<std::string>& words) {
  std::string text;
  for (std::size_t i = 0; i < std::min(words.size(), kMostNamed); ++i)
    text += (i == 0 ? "" : ", ") + shown(words[i]);
  return text + (words.size() > kMostNamed ? " and more" : "");
}

void ask_for_huge_pages(void* start, std::size_t bytes) {
  platform::advise(start, bytes, platform::PageAdvice::huge);
}

void release_pages(void* start, std::size_t bytes) {
  platform::advise(start, bytes, platform::PageAdvice::unneeded);
}

}  // namespace posefit::detail::io
