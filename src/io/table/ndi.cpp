#include "io/table/ndi.hpp"

#include <algorithm>

#include "io/limits.hpp"
#include "io/table/cells.hpp"
#include "io/text/scanner.hpp"

namespace posefit::detail::io {
namespace {

bool is_port(std::string_view cell) { return lower_case(cell.substr(0, 5)) == "port "; }

}  // namespace

std::optional<NdiExport> NdiExport::of(const Source& start) {
  constexpr int kMostTitleLines = 10;
  Scanner scanner(start);
  NdiExport found;
  Cells cells;
  for (int i = 0; i < kMostTitleLines && found.tools_.empty(); ++i) {
    found.header_line_ = scanner.line();
    const std::string_view line = scanner.take_line().substr(0, limits::kTableLineBytes);
    const std::size_t mark = line.find_first_of(",;\t|");
    if (mark == std::string_view::npos) continue;
    split_cells(line, found.delimiter_ = line[mark], cells);
    const auto is_x = [](std::string_view cell) { return is_among(cell, " tx ty tz "); };
    if (cells.size() > limits::kTableColumns || std::none_of(cells.begin(), cells.end(), is_x))
      continue;
    for (std::size_t k = 0; k < cells.size(); ++k) {
      if (!is_port(cells[k]) && !(k == 1 && is_among(cells[0], " tools "))) continue;
      const auto first = cells.begin() + static_cast<std::ptrdiff_t>(k) + 1;
      auto end = first;
      while (end != cells.end() && !is_port(*end) && !is_among(*end, " markers ") &&
             std::find(first, end, *end) == end)
        ++end;
      found.tools_.emplace_back(cells[k]);
      found.starts_.push_back(k);
      found.widths_.push_back(static_cast<std::size_t>(end - first));
    }
  }
  if (found.tools_.empty()) return std::nullopt;
  return found;
}

Source NdiExport::table_of(std::size_t tool, const Source& piece) const {
  Source table{piece.path, {}, piece.first_line, piece.notes};
  Cells cells;
  for (Scanner scanner(piece); !scanner.at_end(); table.bytes += '\n') {
    const std::size_t line = scanner.line();
    const std::string_view text = scanner.take_line();
    if (line < header_line_ || text.find_first_not_of(" ,;\t|") == std::string_view::npos ||
        text[0] == '#')
      continue;
    split_cells(text, delimiter_, cells);
    // A row has only the markers that were seen, so a later tool's columns move.
    std::size_t start = starts_[tool];
    for (std::size_t i = 0, seen = 0; i < cells.size() && tool > 0 && line > header_line_; ++i) {
      if (is_port(cells[i]) && seen++ == tool) start = i;
    }
    if (start + widths_[tool] >= cells.size())
      piece.fail(line, "this row ends before the columns of " + shown(tools_[tool]));
    for (std::size_t i = 1; i <= widths_[tool]; ++i)
      table.bytes.append(i > 1 ? ";" : "").append(cells[start + i]);
  }
  return table;
}

}  // namespace posefit::detail::io
