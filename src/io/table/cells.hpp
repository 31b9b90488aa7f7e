// The cells of one line of a table, and the numbers in them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace posefit::detail::io {

using Cells = std::vector<std::string_view>;

/// Splits a line, trimming each cell and taking off its quotes. A space stands for any run of
/// blanks. A `#` after a blank starts a comment, once the line has shown a number.
void split_cells(std::string_view line, char delimiter, Cells& cells);

std::vector<std::string> words_of(std::string_view text, char delimiter = ' ');

/// The text of a cell, with doubled quotes made single.
std::string cell_text(std::string_view cell);

/// Whether a cell is empty or holds a spreadsheet's word for "no value".
bool is_missing(std::string_view cell);

/// The cell as a number with the given decimal mark. The other mark may group thousands.
std::optional<double> cell_number(std::string_view cell, char decimal_mark);

inline bool is_numeric(std::string_view cell) {
  return cell_number(cell, '.') || cell_number(cell, ',');
}

}  // namespace posefit::detail::io
