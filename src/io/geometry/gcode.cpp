// Points as the words of G-code: "X1.5 Y2 Z-3". An axis that is left out keeps its value.
#include <algorithm>
#include <cmath>

#include "io/geometry/formats.hpp"
#include "io/text/scanner.hpp"

namespace posefit::detail::io {
namespace {

struct GcodeWord {
  char letter;
  double value;
};

/// Marlin's replies: "ok", "echo:busy", "Bed X: 1 Y: 2 Z: 3" and "X:1 Y:2 Z:3 E:0 Count X:80",
/// whose counts are of motor steps.
std::string_view without_chatter(std::string_view line) {
  line = line.substr(std::min(line.find_first_not_of(" \t\""), line.size()));
  if (starts_with(line, "echo:")) return {};
  for (const std::string_view start : {"ok", "Bed"}) {
    if (starts_with(line, start)) line.remove_prefix(start.size());
  }
  return line.substr(0, line.find("Count"));
}

/// The rest of a line that starts with such a word is its parameters, as in "M92 X80" and "M117
/// Done". M0 to M9 and M30 stop the program or switch the spindle, and may stand beside a move.
bool takes_parameters(const std::vector<GcodeWord>& words) {
  const GcodeWord& last = words.back();
  return last.letter == 'M' && last.value > 9 && last.value != 30 &&
         (words.size() == 1 || (words.size() == 2 && words[0].letter == 'N'));
}

/// None if the line has anything but words and comments.
std::optional<std::vector<GcodeWord>> gcode_words(std::string_view line) {
  std::vector<GcodeWord> words;
  line = without_chatter(line);
  while (!(line = trimmed(line)).empty() && !contains(";%#", line.substr(0, 1))) {
    if (contains("(,\"", line.substr(0, 1))) {
      line.remove_prefix(line[0] == '(' ? std::min(line.find(')'), line.size() - 1) + 1 : 1);
      continue;
    }
    const char letter = static_cast<char>(line[0] & ~0x20);
    const std::size_t first = std::min(line.find_first_not_of(":= ", 1), line.size());
    const std::size_t end = std::min(line.find_first_not_of("+-.0123456789", first), line.size());
    const std::optional<double> value = parse_number(line.substr(first, end - first));
    // G-code has no exponents, so "X1E-5" would pass for a move of the extruder.
    const bool has_exponent =
        is_among(line.substr(end, 1), " e ") && line.substr(end + 1, 1) != ":";
    if (letter < 'A' || letter > 'Z' || !value || has_exponent) return std::nullopt;
    words.push_back({letter, *value});
    if (takes_parameters(words)) break;
    line.remove_prefix(end);
  }
  return words;
}

/// Line and program numbers, feeds, the spindle, the extruder, and the modes and settings that
/// leave coordinates as they are.
bool is_harmless_word(const GcodeWord& word) {
  const std::string code = exact_text(word.value);
  if (word.letter == 'G') return is_among(code, " 0 1 17 40 49 54 80 90 94 ");
  if (word.letter == 'M') return !is_among(code, " 206 218 290 428 ");  // Marlin's offsets.
  return contains("NOFSPE", std::string(1, word.letter));
}

}  // namespace

bool is_gcode(const Source& source) {
  constexpr int kLinesTried = 30;
  Scanner scanner(source);
  int balance = 0;  // A table may have the header X1 Y1 Z1, but its other lines are no words.
  for (int i = 0; i < kLinesTried && !scanner.at_end(); ++i) {
    const auto words = gcode_words(scanner.take_line());
    const auto is_axis = [](const GcodeWord& word) { return word.letter >= 'X'; };
    balance += !words ? -1 : std::any_of(words->begin(), words->end(), is_axis) ? 1 : 0;
  }
  return balance > 0;
}

Parsed parse_gcode(const Source& source) {
  Parsed parsed;
  parsed.format = "G-code";
  std::array<double, 3> position{NAN, NAN, NAN};
  for (Scanner scanner(source); !scanner.at_end();) {
    const std::size_t line = scanner.line();
    const std::string_view text = scanner.take_line();
    const auto words = gcode_words(text);
    if (!words) source.fail(line, "expected words such as X1.5, but found " + shown(text));
    bool has_axis = false;
    for (const GcodeWord& word : *words) {
      if (word.letter >= 'X') {
        position[static_cast<std::size_t>(word.letter - 'X')] = word.value;
        has_axis = true;
      } else if (word.letter == 'G' && (word.value == 20 || word.value == 21)) {
        const std::string unit = word.value == 20 ? "in" : "mm";
        if (!parsed.points.empty() && unit != parsed.unit)
          source.fail(line, "its unit changes here");
        parsed.unit = unit;
      } else if (!is_harmless_word(word)) {
        source.fail(line, "the word " + shown(word.letter + exact_text(word.value)) +
                              " may change what X, Y and Z mean; give the touched positions alone");
      }
    }
    if (has_axis) parsed.points.insert(parsed.points.end(), position.begin(), position.end());
  }
  return parsed;
}

}  // namespace posefit::detail::io
