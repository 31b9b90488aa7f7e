#include "cli/console.hpp"

#include <algorithm>
#include <iostream>
#include <stdexcept>

#include "cli/system/system.hpp"

namespace posefit::cli {
namespace {

/// How many bytes the character at the start has in UTF-8; 0 if they are not UTF-8.
std::size_t character_size(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  const std::size_t size = lead < 0x80   ? 1
                           : lead < 0xC2 ? 0
                           : lead < 0xE0 ? 2
                           : lead < 0xF0 ? 3
                                         : 4;
  const auto is_tail = [](char c) { return (c & 0xC0) == 0x80; };
  return size > 0 && size <= text.size() &&
                 std::all_of(text.data() + 1, text.data() + size, is_tail)
             ? size
             : 0;
}

/// A label in a file must not be able to send commands to the terminal: by the controls of ASCII,
/// or by those from U+0080 to U+009F, in UTF-8 or as bare bytes.
std::string printable(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    const std::size_t size = character_size(text);
    const std::string_view one = text.substr(0, std::max<std::size_t>(size, 1));
    const bool is_control = (one < " " && one != "\n") || (one >= "\x7F" && one < "\xC2\xA0");
    plain += size == 0 || is_control ? "?" : one;
    text.remove_prefix(one.size());
  }
  return plain;
}

/// What the terminal's last line shows. Only the main thread prints.
std::string& shown_status() {
  static std::string text;
  return text;
}

}  // namespace

void show_status(const std::string& text) {
  constexpr std::size_t kWidth = 79;  // A line that wraps cannot be written over.
  if (text == shown_status() || !is_error_stream_a_terminal()) return;
  std::cerr << '\r' + printable(text.substr(0, kWidth)) + "\x1B[K" << std::flush;
  shown_status() = text;
}

void ring_bell() {
  if (is_error_stream_a_terminal()) std::cerr << '\a' << std::flush;
}

void print(const std::string& text) {
  show_status("");
  if (!(std::cout << printable(text) << std::flush) && !are_outputs_protected())
    throw std::runtime_error("cannot write to standard output");
}

bool has_output_failed() { return std::cout.fail(); }

void print_warning(const std::string& text) { print_error("warning: " + text); }

void print_error(const std::string& text) {
  show_status("");
  std::cerr << "posefit: " << printable(text) << '\n';
}

std::string summary_line(const std::string& label, const std::string& text) {
  constexpr std::size_t kLabelWidth = 14;
  return label + std::string(kLabelWidth - std::min(label.size(), kLabelWidth - 1), ' ') + text +
         "\n";
}

std::string summary_list(const std::string& label, std::size_t count,
                         const std::function<std::string(std::size_t)>& text_of,
                         std::size_t most_shown) {
  std::string text;
  for (std::size_t i = 0; i < std::min(count, most_shown); ++i) {
    text += summary_line(i == 0 ? label : "", text_of(i));
  }
  if (count <= most_shown) return text;
  return text + summary_line("", "and " + std::to_string(count - most_shown) +
                                     " more; --json lists them all");
}

void Progress::show(const std::string& noun, std::size_t done, std::size_t count) {
  if (stopwatch_.seconds() < next_time_) return;
  show_status("posefit: " + noun + ' ' + std::to_string(done + 1) + " of " + std::to_string(count));
  next_time_ = stopwatch_.seconds() + 0.1;
}

}  // namespace posefit::cli
