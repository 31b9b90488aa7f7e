#include "io/table/grid.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "io/limits.hpp"
#include "io/table/cells.hpp"
#include "io/text/scanner.hpp"
#include "posefit/core/detail/text.hpp"

namespace posefit::detail::io {
namespace {

using Rows = std::vector<Grid::Row>;

struct Lines {
  Rows content;
  Rows comments;  ///< Those above the first row of content, without their mark.
};

/// Of lines that start with `#`, "#1,2.5,…" is a labelled row, and "#N/A,…" has a missing value.
bool starts_with_cell(std::string_view line) {
  const std::size_t end = line.find_first_of(",;\t");
  return end != std::string_view::npos && end > 1 &&
         (line.find_first_not_of("0123456789", 1) == end || is_missing(line.substr(0, end)));
}

Lines split_lines(const Source& source) {
  Lines lines;
  for (Scanner scanner(source); !scanner.at_end();) {
    const std::size_t line = scanner.line();
    const std::string_view text = scanner.take_line();
    if (text.size() > limits::kTableLineBytes)
      source.fail(line, "this line is longer than the limit of 64 kB");
    const std::size_t start = text.find_first_not_of(" \t\f\v,;|\"");
    if (start == std::string_view::npos) continue;
    const std::string_view bare = trimmed(text);
    if ((bare[0] != '#' || starts_with_cell(bare)) && bare[0] != '%' && !starts_with(bare, "//")) {
      lines.content.push_back({text, line});
    } else if (lines.content.empty()) {
      lines.comments.push_back(
          {bare.substr(std::min(bare.find_first_not_of("#%/ "), bare.size())), line});
    }
  }
  return lines;
}

/// How many cells a line has, and how many of them are numbers.
struct Shape {
  std::size_t numbers = 0;
  std::size_t cells = 0;

  bool operator<(const Shape& other) const {
    return numbers != other.numbers ? numbers < other.numbers : cells > other.cells;
  }
};

Shape shape_of(std::string_view line, char delimiter) {
  Cells cells;
  split_cells(line, delimiter, cells);
  const auto numbers = std::count_if(cells.begin(), cells.end(), is_numeric);
  return {static_cast<std::size_t>(numbers), cells.size()};
}

/// The shape of the lines that hold most of the numbers, among the first few hundred.
Shape usual_shape(const Rows& rows, char delimiter) {
  std::map<Shape, std::size_t> numbers;
  for (std::size_t i = 0, bytes = 0; i < std::min<std::size_t>(rows.size(), 300) && bytes < 100000;
       ++i) {
    bytes += rows[i].text.size();
    const Shape shape = shape_of(rows[i].text, delimiter);
    numbers[shape] += shape.numbers;
  }
  const auto fewer = [](const auto& a, const auto& b) { return a.second < b.second; };
  return std::max_element(numbers.rbegin(), numbers.rend(), fewer)->first;
}

char find_delimiter(const Rows& rows) {
  char best = ' ';
  double best_score = 0;
  for (const char delimiter : {'\t', ';', '|', ',', ' '}) {
    const Shape shape = usual_shape(rows, delimiter);
    // Commas and spaces also occur inside cells, so they must do better to win.
    const double doubt = delimiter == ',' || delimiter == ' ' ? 0.5 : 0;
    const double score = static_cast<double>(shape.numbers) - doubt;
    const bool is_decisive = doubt == 0 && delimiter != '\t' && shape.numbers >= 2;
    if (is_decisive) return delimiter;
    if (score > best_score) {
      best = delimiter;
      best_score = score;
    }
  }
  // "Point 1<tab>…" has one more number when split at blanks, but is a label all the same.
  const Shape tabs = usual_shape(rows, '\t');
  return best == ' ' && tabs.numbers >= 3 && tabs.numbers + 1 == usual_shape(rows, ' ').numbers
             ? '\t'
             : best;
}

char find_decimal_mark(const Source& source, const Grid& grid) {
  std::size_t point_line = 0;
  std::size_t comma_line = 0;
  std::size_t unclear_line = 0;
  bool has_whole_numbers = false;
  Cells cells;
  for (const Grid::Row& row : grid.rows) {
    const bool may_have_commas =
        row.text.find(grid.delimiter == ',' ? '"' : ',') != std::string_view::npos;
    if (point_line > 0 && !may_have_commas) continue;
    split_cells(row.text, grid.delimiter, cells);
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const bool as_point = cell_number(cells[i], '.').has_value();
      const bool as_comma = cell_number(cells[i], ',').has_value();
      if (as_point && !as_comma && point_line == 0) point_line = row.line;
      if (as_comma && !as_point && comma_line == 0) comma_line = row.line;
      if (!as_point || !as_comma) continue;
      if (cells[i].find(',') != std::string_view::npos && unclear_line == 0)
        unclear_line = row.line;
      has_whole_numbers |= i > 0 && cells[i].find(',') == std::string_view::npos;
    }
  }
  if (point_line > 0 && comma_line > 0) {
    source.fail(std::max(point_line, comma_line),
                "line " + std::to_string(point_line) + " has a decimal point and line " +
                    std::to_string(comma_line) + " a decimal comma; use one of them throughout");
  }
  if (point_line == 0 && comma_line == 0 && unclear_line > 0 && has_whole_numbers) {
    source.fail(unclear_line,
                "a comma here could mark decimals or thousands; save the numbers "
                "with a decimal point and no grouping");
  }
  return comma_line > 0 || (point_line == 0 && unclear_line > 0) ? ',' : '.';
}

/// The cells of a header. Between blanks, "X [mm]" and "X (mm)" stay one cell.
std::vector<std::string> header_cells(std::string_view line, char delimiter) {
  Cells cells;
  split_cells(line, delimiter, cells);
  std::vector<std::string> names;
  for (const std::string_view cell : cells) {
    if (delimiter == ' ' && !names.empty() && (starts_with(cell, "[") || starts_with(cell, "("))) {
      names.back() += cell;
    } else {
      names.push_back(cell_text(cell));
    }
  }
  return names;
}

/// Takes the names from the lowest line above the data that has any that we know; failing that,
/// from the last line, if it is as wide as the data.
void read_header(const Source& source, const Rows& above, std::size_t comment_count, Grid& grid) {
  for (std::size_t i = above.size(); i-- > 0;) {
    for (const char delimiter : {grid.delimiter, ',', ' '}) {
      std::vector<std::string> names = header_cells(above[i].text, delimiter);
      const auto known = std::count_if(names.begin(), names.end(), is_known_column);
      if (known < 2 || 4 * static_cast<std::size_t>(known) < names.size() / 4) continue;
      while (names.size() > grid.columns.size() && names.back().empty()) names.pop_back();
      std::size_t width = grid.columns.size();
      while (width > names.size() &&
             grid.columns[width - 1].numbers + grid.columns[width - 1].texts == 0)
        --width;
      if (names.size() != width) {
        if (i < comment_count || 2 * static_cast<std::size_t>(known) <= names.size()) break;
        source.fail(above[i].line, "the header has " + counted(names.size(), "column") +
                                       ", but the rows have " + std::to_string(width));
      }
      for (std::size_t k = 0; k < width; ++k) grid.columns[k].name = std::move(names[k]);
      grid.header_line = above[i].line;
      return;
    }
  }
}

void read_columns(const Source& source, std::size_t width, Grid& grid) {
  const char decimal_mark = find_decimal_mark(source, grid);
  grid.columns.resize(width);
  for (GridColumn& column : grid.columns)
    column.values.reserve(std::min(grid.rows.size(), source.bytes.size() / width));
  Cells cells;
  for (std::size_t row = 0; row < grid.rows.size(); ++row) {
    split_cells(grid.rows[row].text, grid.delimiter, cells);
    while (cells.size() > width && cells.back().empty()) cells.pop_back();
    const bool lacks_only_padding =
        cells.size() + 1 == width && row > 0 && grid.columns.back().numbers == 0;
    if (cells.size() != width && !lacks_only_padding) {
      source.fail(grid.rows[row].line, "this row has " + counted(cells.size(), "column") +
                                           ", but the others have " + std::to_string(width) + ": " +
                                           shown(grid.rows[row].text));
    }
    cells.resize(width);
    for (std::size_t i = 0; i < width; ++i) {
      GridColumn& column = grid.columns[i];
      const std::optional<double> value = cell_number(cells[i], decimal_mark);
      column.values.push_back(value.value_or(std::numeric_limits<double>::quiet_NaN()));
      column.numbers += value ? 1 : 0;
      if (!value && !is_missing(cells[i]) && column.texts++ == 0) column.first_text_row = row;
    }
  }
}

}  // namespace

std::string Grid::cell(std::size_t row, std::size_t column) const {
  Cells cells;
  split_cells(rows[row].text, delimiter, cells);
  return column < cells.size() ? cell_text(cells[column]) : std::string();
}

Grid read_grid(const Source& source) {
  Lines lines = split_lines(source);
  if (lines.content.empty()) source.fail(0, "it has no rows");
  Grid grid;
  grid.delimiter = find_delimiter(lines.content);
  const Shape usual = usual_shape(lines.content, grid.delimiter);
  if (usual.numbers == 0) {
    source.fail(lines.content[0].line,
                "it has no rows of numbers; it starts " + shown(lines.content[0].text));
  }

  if (usual.cells > limits::kTableColumns)
    source.fail(0, "it has more columns than the limit of 1,000");
  // A row with a slip in it must count as data and be refused, not pass for a title.
  const auto is_data = [&](const Grid::Row& row) {
    const Shape shape = shape_of(row.text, grid.delimiter);
    if (shape.cells == 1) return usual.cells == 1 && shape.numbers == 1;
    const std::size_t words = shape.cells - shape.numbers;
    return shape.numbers > 0 && words <= usual.cells - usual.numbers +
                                             (shape.cells == usual.cells ? usual.numbers / 2 : 0);
  };
  const auto first = std::find_if(lines.content.begin(), lines.content.end(), is_data);
  Rows above = lines.comments;
  above.insert(above.end(), lines.content.begin(), first);
  lines.content.erase(lines.content.begin(), first);
  grid.rows = std::move(lines.content);
  if (grid.rows.empty()) source.fail(0, "it has no rows of numbers");

  for (std::size_t i = lines.comments.size(); i < above.size(); ++i) {
    const std::optional<std::int64_t> count = parse_integer(trimmed(above[i].text));
    if (count && *count != static_cast<std::int64_t>(grid.rows.size())) {
      source.fail(above[i].line, "this line announces " + std::to_string(*count) + " rows, but " +
                                     std::to_string(grid.rows.size()) + " follow");
    }
  }
  read_columns(source, usual.cells, grid);
  read_header(source, above, lines.comments.size(), grid);
  return grid;
}

}  // namespace posefit::detail::io
