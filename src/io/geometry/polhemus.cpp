// What the programs of Polhemus's digitisers write: .pos, and Isotrak's .hsp and .elp.
#include "io/geometry/formats.hpp"
#include "io/table/cells.hpp"
#include "io/text/scanner.hpp"

namespace posefit::detail::io {

// A count, then rows of a number, a name or both, and x y z. Landmarks and coils are not counted.
Parsed parse_polhemus_pos(const Source& source) {
  Scanner scanner(source);
  const std::size_t announced = scanner.count(scanner.any_word(), "the number of points");
  Parsed parsed;
  parsed.format = "Polhemus";
  for (std::string_view first; !(first = scanner.any_word()).empty();) {
    Cells words{first};
    for (std::string_view word; words.size() < 6 && !(word = scanner.word()).empty();)
      words.push_back(word);
    if (words.size() < 3 || words.size() > 5)
      scanner.fail("expected a number or a name, and then x y z");
    for (std::size_t k = words.size() - 3; k < words.size(); ++k)
      parsed.points.push_back(scanner.number(words[k], "a coordinate"));
    if (words.size() == 5 && parse_number(words[1]))
      scanner.fail("this row has four numbers after its first word");
    parsed.labels.emplace_back(words.size() > 3 ? words[words.size() - 4] : "");
  }
  if (parsed.point_count() < announced)
    source.fail(1, "this line announces " + counted(announced, "point") + ", but " +
                       std::to_string(parsed.point_count()) + " follow");
  return parsed;
}

// %F is a fiducial, %S starts a sensor, and %N names it. The last line of two numbers has the
// count: as rows and columns for a shape, and after the probe's type for sensors.
Parsed parse_isotrak(const Source& source) {
  Parsed parsed;
  parsed.format = "Polhemus";
  std::vector<double> sizes;
  std::vector<double> numbers;
  std::string name;
  bool has_sensors = false;
  for (Scanner scanner(source); !scanner.at_end(); scanner.take_line()) {
    const std::string_view first = Scanner(scanner).word();
    if (first.empty() || starts_with(first, "//")) continue;
    if (first[0] == '%') {
      if (!is_among(scanner.word(), " %f %s %n ")) scanner.fail_expecting("%F, %S or %N", first);
      if (first == "%F") source.warn("its fiducials (%F) are left out");
      has_sensors = has_sensors || first == "%S";
      name = first == "%N" && has_sensors ? trimmed(Scanner(scanner).take_line()) : "";
      continue;
    }
    scanner.take_numbers(numbers);
    if (numbers.size() == 3) {
      parsed.points.insert(parsed.points.end(), numbers.begin(), numbers.end());
      parsed.labels.push_back(name);
    } else if (numbers.size() > 3 || !parsed.points.empty()) {
      scanner.fail("expected x y z, but found " + counted(numbers.size(), "number"));
    } else {
      sizes = numbers;
    }
  }
  if (!has_sensors) parsed.labels.clear();
  if (sizes.size() != 2 || sizes[has_sensors ? 1 : 0] != static_cast<double>(parsed.point_count()))
    source.fail(0, "its header does not announce the " + counted(parsed.point_count(), "point") +
                       " that follow");
  return parsed;
}

}  // namespace posefit::detail::io
