// ASA's electrodes, .elc, and the points of the head's shape that may follow them.
#include "io/geometry/formats.hpp"
#include "io/text/scanner.hpp"

namespace posefit::detail::io {
namespace {

/// A row is x y z, after "label :" if there is one.
void read_elc_rows(Scanner& scanner, std::size_t count, Parsed& parsed) {
  for (std::size_t i = 0; i < count; ++i) {
    std::string_view word = scanner.any_word();
    std::string label;
    if (ends_with(word, ":") || Scanner(scanner).word() == ":") {
      label = word.substr(0, word.find(':'));
      if (!ends_with(word, ":")) scanner.word();
      word = scanner.word();
    }
    for (int k = 0; k < 3; ++k, word = scanner.word())
      parsed.points.push_back(scanner.number(word, "a coordinate"));
    if (!word.empty()) scanner.fail("this row has more than x y z");
    parsed.labels.push_back(label);
  }
}

}  // namespace

Parsed parse_elc(const Source& source) {
  Parsed parsed;
  parsed.format = "ASA electrodes";
  std::size_t count = 0;
  Scanner scanner(source);
  for (std::string_view word; !(word = scanner.any_word()).empty();) {
    const std::size_t equals = std::min(word.find('='), word.size());
    const std::string key = lower_case(word.substr(0, equals));
    const auto value = [&] {
      const std::string_view text =
          equals + 1 < word.size() ? word.substr(equals + 1) : scanner.word();
      return text == "=" ? scanner.word() : text;
    };
    if (is_among(key, " numberpositions numberheadshapepoints numberpolygons ")) {
      count = scanner.count(value(), "a count");
    } else if (is_among(key, " unitposition unitheadshapepoints ")) {
      const std::string unit = lower_case(value());
      if (!is_among(unit, " mm cm m ") || (!parsed.unit.empty() && unit != parsed.unit))
        scanner.fail_expecting("one unit throughout: mm, cm or m", unit);
      parsed.unit = unit;
    } else if (is_among(key, " positions headshapepoints ")) {
      read_elc_rows(scanner, count, parsed);
    } else if (key == "labels") {
      for (std::string& label : parsed.labels) label = scanner.any_word();
      if (!parsed.labels.empty() && parsed.labels.back().empty())
        scanner.fail("the file ends within its labels");
    } else if (key == "polygons") {
      for (std::size_t i = 0; i < 3 * count; ++i)
        scanner.integer(scanner.any_word(), "a polygon's corner");
    } else if (is_among(key, " referencelabel typepolygons ")) {
      scanner.take_line();
    } else {
      scanner.fail_expecting("a key of ASA's, such as Positions", word);
    }
  }
  if (parsed.points.empty()) source.fail(0, "it has no Positions");
  return parsed;
}

}  // namespace posefit::detail::io
