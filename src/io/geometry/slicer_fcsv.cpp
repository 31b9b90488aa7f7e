// 3D Slicer's lists of points as .fcsv.
#include <array>
#include <cmath>

#include "io/geometry/formats.hpp"
#include "io/limits.hpp"
#include "io/table/cells.hpp"
#include "io/text/scanner.hpp"

namespace posefit::detail::io {
namespace {

struct FcsvColumns {
  std::array<std::size_t, 3> coordinates{1, 2, 3};
  std::optional<std::size_t> label;

  void name(const Source& source, const Cells& names) {
    for (std::size_t i = 0; i < names.size(); ++i) {
      const std::string word = lower_case(names[i]);
      if (word == "x" || word == "y" || word == "z")
        coordinates[static_cast<std::size_t>(word[0] - 'x')] = i;
      if (word == "label") label = i;
      if (!word.empty() &&
          !is_among(bare_word(word),
                    " id x y z ow ox oy oz vis sel lock label desc associatednodeid "))
        source.skip_unknown(names[i]);
    }
  }
};

void read_comment(const Source& source, std::string_view text, FcsvColumns& columns,
                  Parsed& parsed) {
  const std::size_t equals = text.find('=');
  if (equals == std::string_view::npos) return;
  const std::string key = lower_case(trimmed(text.substr(1, equals - 1)));
  // A spreadsheet pads every line with commas, and may put quotes round the first cell.
  Cells cells;
  split_cells(text.substr(equals + 1), ',', cells);
  if (key == "columns") columns.name(source, cells);
  // Slicer 3 kept its display's settings here.
  if (!is_among(
          bare_word(key),
          " markupsfiducialfileversion coordinatesystem columns version name numpoints symbolscale "
          "symboltype visibility textscale color selectedcolor opacity ambient diffuse specular "
          "power "
          "locked numberingscheme "))
    source.skip_unknown(trimmed(text.substr(1, equals - 1)));
  if (key != "coordinatesystem") return;
  const std::string_view value = cells[0].substr(0, cells[0].find('"'));
  parsed.stored_space = value == "0"   ? Space::ras
                        : value == "1" ? Space::lps
                                       : space_named(source, value);
}

}  // namespace

Parsed parse_fcsv(const Source& source) {
  Parsed parsed;
  parsed.format = "Slicer fcsv";
  parsed.stored_space = Space::ras;  // Files that do not say are from before there was a choice.
  FcsvColumns columns;
  Cells cells;
  for (Scanner scanner(source); !scanner.at_end();) {
    const std::size_t line = scanner.line();
    const std::string_view text = trimmed(scanner.take_line());
    if (text.size() > limits::kTableLineBytes)
      source.fail(line, "this line is longer than the limit of 64 kB");
    if (text.find_first_not_of(", \t") == std::string_view::npos) continue;
    if (text[0] == '#' || starts_with(text, "\"#")) {
      read_comment(source, text.substr(text.find('#')), columns, parsed);
      continue;
    }
    split_cells(text, ',', cells);
    // From version 5 on, the last field but one says whether the point has been placed.
    const bool is_placed =
        cells.size() != 16 || (cells[14] != "0" && cells[14] != "1" && cells[14] != "3");
    for (const std::size_t column : columns.coordinates) {
      if (column >= cells.size())
        source.fail(line, "this row has too few fields for x, y and z: " + shown(text));
      const std::optional<double> value =
          is_missing(cells[column]) ? NAN : parse_number(cells[column]);
      if (!value) source.fail(line, "expected a coordinate, but found " + shown(cells[column]));
      parsed.points.push_back(is_placed ? *value : NAN);
    }
    const std::size_t label = columns.label.value_or(cells.size() > 11 ? 11 : 0);
    if (label >= cells.size()) source.fail(line, "this row ends before its label: " + shown(text));
    parsed.labels.push_back(cell_text(cells[label]));
  }
  return parsed;
}

}  // namespace posefit::detail::io
