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
  Rows comments;  ///< Those near the top, without their mark.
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
    if (is_empty_line(text)) continue;
    const std::string_view bare = trimmed(text);
    if (!is_comment_line(bare)) {
      lines.content.push_back({text, line});
    } else if (lines.content.size() < kMostTitleLines) {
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

Shape shape_of(const Cells& cells) {
  const auto numbers = std::count_if(cells.begin(), cells.end(), is_numeric);
  return {static_cast<std::size_t>(numbers), cells.size()};
}

/// The shape of the lines that hold most of the numbers, among the first few hundred.
Shape usual_shape(const Rows& rows, char delimiter) {
  std::map<Shape, std::size_t> numbers;
  for (std::size_t i = 0, bytes = 0; i < std::min<std::size_t>(rows.size(), 300) && bytes < 100000;
       ++i) {
    bytes += rows[i].text.size();
    Cells cells;
    split_cells(rows[i].text, delimiter, cells);
    const Shape shape = shape_of(cells);
    numbers[shape] += shape.numbers;
  }
  const auto fewer = [](const auto& a, const auto& b) { return a.second < b.second; };
  return std::max_element(numbers.rbegin(), numbers.rend(), fewer)->first;
}

/// Whether a cell between tabs is really several, as "1.5 2" and "1.5," are. "Point 1" is one.
bool runs_on(std::string_view cell) {
  if (ends_with(cell, ",")) return is_numeric(cell.substr(0, cell.size() - 1));
  Cells words;
  split_cells(cell, ' ', words);
  return words.size() > 1 && std::all_of(words.begin(), words.end(), is_numeric);
}

/// Tabs win over all else, since a cell between them may hold anything.
bool is_parted_by_tabs(const Rows& rows) {
  const Shape usual = usual_shape(rows, '\t');
  if (usual.numbers < 2) return false;
  Cells cells;
  for (const Grid::Row& row : rows) {
    split_cells(row.text, '\t', cells);
    if (const Shape shape = shape_of(cells); !(shape < usual) && !(usual < shape)) break;
  }
  // Beside two numbers, "A 1.5" may be a label and a third, where "Point 1" is only a label.
  const auto hides_coordinate = [&](std::string_view cell) {
    const std::string_view end = cell.substr(cell.rfind(' ') + 1);
    return usual.numbers == 2 && end != cell && is_numeric(end) && !parse_integer(end);
  };
  return std::none_of(cells.begin(), cells.end(), runs_on) &&
         std::none_of(cells.begin(), cells.end(), hides_coordinate);
}

char find_delimiter(const Rows& rows) {
  if (is_parted_by_tabs(rows)) return '\t';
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
  return best;
}

/// Among rows with tabs, one whose numbers were typed with spaces is split at those too.
void split_row(std::string_view line, char delimiter, std::size_t width, Cells& cells) {
  split_cells(line, delimiter, cells);
  if (delimiter != '\t' || cells.size() == width) return;
  if (cells.size() > 1 && std::none_of(cells.begin(), cells.end(), runs_on)) return;
  Cells words;
  split_cells(line, ' ', words);
  if (words.size() == width &&
      2 * static_cast<std::size_t>(std::count_if(words.begin(), words.end(), is_numeric)) > width)
    cells = words;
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
    split_row(row.text, grid.delimiter, grid.columns.size(), cells);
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

/// If a line is a count, checks it. Scans that follow one another each have their own count.
void follow_counts(const Source& source, Grid::Row announcement, Rows& rows) {
  const auto count_in = [](const Grid::Row& row) { return parse_integer(trimmed(row.text)); };
  std::optional<std::int64_t> count = count_in(announcement);
  if (!count) return;
  std::size_t kept = 0;
  std::int64_t followed = 0;
  const auto check = [&] {
    if (followed == *count) return;
    source.fail(announcement.line, "this line announces " + std::to_string(*count) + " rows, but " +
                                       std::to_string(followed) + " follow");
  };
  for (const Grid::Row& row : rows) {
    if (followed == *count && count_in(row)) {
      announcement = row;
      count = count_in(row);
      followed = 0;
    } else {
      rows[kept++] = row;
      ++followed;
    }
  }
  check();
  rows.resize(kept);
}

void read_columns(const Source& source, Grid& grid) {
  // NDI's trackers write −3.697314E28 for no value, which a spreadsheet may round.
  const auto is_no_value = [](double value) { return std::abs(value / -3.697314e28 - 1) < 1e-3; };
  const std::size_t width = grid.columns.size();
  for (GridColumn& column : grid.columns) {
    column = {column.name, {}};
    column.values.reserve(std::min(grid.rows.size(), source.bytes.size() / width));
  }
  Cells cells;
  for (std::size_t row = 0; row < grid.rows.size(); ++row) {
    split_row(grid.rows[row].text, grid.delimiter, width, cells);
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
      const std::optional<double> value = cell_number(cells[i], grid.decimal_mark);
      column.values.push_back(
          value && !is_no_value(*value) ? *value : std::numeric_limits<double>::quiet_NaN());
      column.numbers += value ? 1 : 0;
      column.texts += !value && !is_missing(cells[i]) ? 1 : 0;
    }
  }
}

}  // namespace

bool is_empty_line(std::string_view line) {
  return line.find_first_not_of(" \t\f\v,;|\"") == std::string_view::npos;
}

bool is_comment_line(std::string_view line) {
  line = trimmed(line);
  return (starts_with(line, "#") && !starts_with_cell(line)) || starts_with(line, "%") ||
         starts_with(line, "//");
}

std::string Grid::cell(std::size_t row, std::size_t column) const {
  Cells cells;
  split_row(rows[row].text, delimiter, columns.size(), cells);
  return column < cells.size() ? cell_text(cells[column]) : std::string();
}

std::vector<std::size_t> Grid::numeric_columns() const {
  std::vector<std::size_t> numeric;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (columns[i].is_numeric()) numeric.push_back(i);
  }
  return numeric;
}

bool GridColumn::counts_rows() const {
  std::size_t single_steps = 0;
  for (std::size_t i = 1; i < values.size(); ++i) {
    if (!(values[i] > values[i - 1])) return false;
    single_steps += values[i] == values[i - 1] + 1 ? 1 : 0;
  }
  return is_whole() && 2 * single_steps >= values.size();
}

Grid read_grid(const Source& source, bool is_whole_file) {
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
    Cells cells;
    split_row(row.text, grid.delimiter, usual.cells, cells);
    const Shape shape = shape_of(cells);
    if (shape.cells == 1) return usual.cells == 1 && shape.numbers == 1;
    const std::size_t words = shape.cells - shape.numbers;
    return shape.numbers > 0 && words <= usual.cells - usual.numbers +
                                             (shape.cells == usual.cells ? usual.numbers / 2 : 0);
  };
  const auto first = std::find_if(lines.content.begin(), lines.content.end(), is_data);
  const Rows titles(lines.content.begin(), first);
  lines.content.erase(lines.content.begin(), first);
  grid.rows = std::move(lines.content);
  for (std::size_t i = 0; i < titles.size() && is_whole_file; ++i)
    follow_counts(source, titles[i], grid.rows);
  if (grid.rows.empty()) source.fail(0, "it has no rows of numbers");
  grid.columns.resize(usual.cells);
  grid.decimal_mark = find_decimal_mark(source, grid);
  read_columns(source, grid);
  find_header(source, titles, lines.comments, grid);
  return grid;
}

void read_next_rows(const Source& piece, Grid& grid) {
  grid.rows = split_lines(piece).content;
  read_columns(piece, grid);
}

}  // namespace posefit::detail::io
