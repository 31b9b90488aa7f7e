// A text table as rows and columns, before any column has a meaning.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "io/text/source.hpp"

namespace posefit::detail::io {

struct GridColumn {
  std::string name;            ///< From the header; empty without one.
  std::vector<double> values;  ///< NaN where a cell is missing or is text.
  std::size_t numbers = 0;
  std::size_t texts = 0;

  bool is_numeric() const { return numbers > 0 && numbers >= texts; }

  /// Whether every number passes.
  template <class Test>
  bool all(const Test& test) const {
    return std::all_of(values.begin(), values.end(),
                       [&](double value) { return std::isnan(value) || test(value); });
  }
  bool is_whole() const {
    return all([](double value) { return value == std::floor(value); });
  }
  /// Row numbers rise by whole steps, and mostly by one.
  bool counts_rows() const;
};

struct Grid {
  struct Row {
    std::string_view text;  ///< Points into the Source.
    std::size_t line;
  };

  char delimiter = ' ';
  char decimal_mark = '.';
  std::size_t header_line = 0;   ///< 0 without a header.
  bool is_header_known = false;  ///< Or else it only has as many words as there are columns.
  std::vector<Row> rows;
  std::vector<GridColumn> columns;

  std::string cell(std::size_t row, std::size_t column) const;
  std::vector<std::size_t> numeric_columns() const;
};

bool is_empty_line(std::string_view line);
bool is_comment_line(std::string_view line);

/// Finds the delimiter, decimal mark, title and header of decoded text, and reads its rows.
Grid read_grid(const Source& source, bool is_whole_file = true);

inline constexpr std::size_t kMostTitleLines = 200;  // Among which a header is looked for.

/// Names the columns from a title or a comment above the rows.
void find_header(const Source& source, const std::vector<Grid::Row>& titles,
                 const std::vector<Grid::Row>& comments, Grid& grid);

/// Replaces the rows with those of the file's next piece.
void read_next_rows(const Source& piece, Grid& grid);

}  // namespace posefit::detail::io
