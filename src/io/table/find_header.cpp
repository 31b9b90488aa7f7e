// Tells a table's header from its title and its comments.
#include <algorithm>
#include <iterator>

#include "io/limits.hpp"
#include "io/table/cells.hpp"
#include "io/table/column_names.hpp"
#include "io/table/grid.hpp"
#include "io/text/scanner.hpp"

namespace posefit::detail::io {
namespace {

/// The cells of a header. Between blanks, "X [mm]" and "X (mm)" stay one cell.
std::vector<std::string> header_cells(std::string_view line, char delimiter, std::size_t width) {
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
  while (names.size() > width && names.back().empty()) names.pop_back();
  if (names.size() > limits::kTableColumns) names.clear();
  return names;
}

/// Without the empty columns at the end that the header does not name.
std::size_t width_under(const std::vector<std::string>& names, const Grid& grid) {
  std::size_t width = grid.columns.size();
  while (width > names.size() &&
         grid.columns[width - 1].numbers + grid.columns[width - 1].texts == 0)
    --width;
  return width;
}

template <class Test>
std::size_t count_columns(const std::vector<std::string>& cells, const Test& test) {
  const std::vector<ColumnName> names = parse_column_names(cells).columns;
  return static_cast<std::size_t>(std::count_if(names.begin(), names.end(), test));
}

void take_header(const std::vector<std::string>& names, std::size_t line, Grid& grid) {
  for (std::size_t k = 0; k < names.size(); ++k) grid.columns[k].name = names[k];
  grid.header_line = line;
}

}  // namespace

// It is the lowest line that has names which we know; failing that, the last, if it is as wide as
// the data.
void find_header(const Source& source, const std::vector<Grid::Row>& titles,
                 const std::vector<Grid::Row>& comments, Grid& grid) {
  const auto is_earlier = [](const Grid::Row& a, const Grid::Row& b) { return a.line < b.line; };
  const auto is_comment = [&](const Grid::Row& row) {
    return std::binary_search(comments.begin(), comments.end(), row, is_earlier);
  };
  std::vector<Grid::Row> above;
  std::merge(titles.begin(), titles.end(), comments.begin(),
             std::lower_bound(comments.begin(), comments.end(), grid.rows.at(0), is_earlier),
             std::back_inserter(above), is_earlier);

  const auto is_sign = [](const ColumnName& name) { return name.kind >= ColumnName::Kind::known; };
  for (std::size_t i = above.size(); i-- > 0 && above.size() - i <= kMostTitleLines;) {
    for (const char delimiter : {grid.delimiter, ',', ' '}) {
      const auto names = header_cells(above[i].text, delimiter, grid.columns.size());
      const std::size_t known = count_columns(names, is_sign);
      if (known < 2 || 4 * known < names.size() / 4) continue;
      if (const std::size_t width = width_under(names, grid); names.size() != width) {
        if (is_comment(above[i]) || 2 * known <= names.size()) break;
        source.fail(above[i].line, "the header has " + counted(names.size(), "column") +
                                       ", but the rows have " + std::to_string(width));
      }
      grid.is_header_known = true;
      return take_header(names, above[i].line, grid);
    }
  }
  if (above.empty()) return;
  const auto names = header_cells(above.back().text, grid.delimiter, grid.columns.size());
  const auto is_axis = [](const ColumnName& name) { return name.name == "x"; };
  const bool is_remark =
      is_comment(above.back()) && grid.delimiter == ' ' && count_columns(names, is_axis) == 0;
  if (names.size() == width_under(names, grid) && !is_remark)
    take_header(names, above.back().line, grid);
}

}  // namespace posefit::detail::io
