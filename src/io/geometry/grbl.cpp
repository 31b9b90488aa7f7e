// GRBL's replies to a probing move, "[PRB:1.5,2,-3:1]", among whatever else a sender logs.
#include <cmath>

#include "io/geometry/formats.hpp"
#include "io/table/cells.hpp"
#include "io/text/scanner.hpp"

namespace posefit::detail::io {
namespace {

constexpr std::string_view kProbeReply = "[PRB:";

/// The machine's position on each of its axes. A spreadsheet may have changed the commas.
std::vector<double> axes_of(std::string_view reply, const Source& source, std::size_t line) {
  std::string text(reply.substr(0, reply.find(':')));
  for (const char* separator : {",", ";", "\""}) replace_all(text, separator, " ");
  std::vector<double> axes;
  for (const std::string& word : words_of(text)) axes.push_back(parse_number(word).value_or(NAN));
  if (axes.size() < 3 || std::any_of(axes.begin(), axes.end(), [](double x) { return x != x; }))
    source.fail(line, "expected a reply such as [PRB:1.5,2,-3:1], but found " + shown(reply));
  return axes;
}

/// Those that it knows give settings, offsets and messages.
void note_unknown_reply(const Source& source, std::string_view line) {
  const std::string_view reply = line.substr(std::min(line.find('['), line.size()));
  if (!contains(reply, ":") || is_digit(reply[1])) return;  // A sender's clock.
  const std::string_view kind = reply.substr(1, reply.find(':') - 1);
  if (!is_among(kind, " prb msg gc hlp ver opt echo tlo g28 g30 g54 g55 g56 g57 g58 g59 g92 "))
    source.skip_unknown(kind);
}

}  // namespace

bool is_grbl_log(const Source& source) {
  constexpr std::size_t kLongestPreamble = 1 << 16;  // A sender first lists every setting.
  return contains(std::string_view(source.bytes).substr(0, kLongestPreamble), kProbeReply);
}

Parsed parse_grbl_log(const Source& source) {
  Parsed parsed;
  parsed.format = "GRBL";
  std::vector<double> first_touch;
  for (Scanner scanner(source); !scanner.at_end();) {
    const std::size_t line = scanner.line();
    std::string_view text = scanner.take_line();
    note_unknown_reply(source, text);
    for (std::size_t at = 0; (at = text.find(kProbeReply)) != std::string_view::npos;) {
      text.remove_prefix(at + kProbeReply.size());
      if (!contains(text, "]")) source.fail(line, "this reply is cut short: " + shown(text));
      const std::string_view reply = text.substr(0, text.find(']'));
      const std::vector<double> axes = axes_of(reply, source, line);
      const bool has_touched = !ends_with(reply, ":0");
      for (std::size_t k = 0; k < 3; ++k) parsed.points.push_back(has_touched ? axes[k] : NAN);
      if (!has_touched) continue;
      if (first_touch.empty()) first_touch = axes;
      if (!std::equal(axes.begin() + 3, axes.end(), first_touch.begin() + 3, first_touch.end()))
        source.fail(line,
                    "a rotary axis (A, B or C) moves here, so the points are not in one frame; "
                    "give the touches of one position of that axis");
    }
  }
  return parsed;
}

}  // namespace posefit::detail::io
