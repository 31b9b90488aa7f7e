#include "io/table/cells.hpp"

#include <algorithm>

#include "io/text/scanner.hpp"

namespace posefit::detail::io {
namespace {

/// The place of the quote that closes the one at the start of `text`.
std::size_t closing_quote(std::string_view text) {
  for (std::size_t i = 1; i < text.size(); ++i) {
    if (text[i] != '"') continue;
    if (i + 1 == text.size() || text[i + 1] != '"') return i;
    ++i;
  }
  return std::string_view::npos;
}

/// Removes separators that stand between groups of three digits; false if one stands elsewhere.
bool ungroup(std::string& number, char separator) {
  const std::size_t first = number.find(separator);
  if (first == std::string::npos) return true;
  const std::size_t lead = number.find_first_not_of("+-");
  if (first == lead || first - lead > 3 || number[lead] == '0') return false;
  if (number.find_first_not_of("0123456789", lead) != first) return false;
  std::size_t at = first;
  for (; at < number.size() && number[at] == separator; at += 3) {
    number.erase(at, 1);
    if (std::min(number.find_first_not_of("0123456789", at), number.size()) != at + 3) return false;
  }
  return number.find(separator) == std::string::npos;
}

std::string_view without_comment(std::string_view line, char delimiter) {
  for (std::size_t at = line.find('#', 1); at != std::string_view::npos;
       at = line.find('#', at + 1)) {
    const std::string_view before = trimmed(line.substr(0, at));
    const bool in_quotes = std::count(before.begin(), before.end(), '"') % 2 == 1;
    const std::size_t cell = before.find_last_of(std::string{delimiter, '\t'}) + 1;
    const bool is_cell = line[at - 1] == '\t' && at + 1 < line.size() && is_digit(line[at + 1]) &&
                         contains(line.substr(at), "\t");
    if (is_blank(line[at - 1]) && !in_quotes && !is_cell && is_numeric(before.substr(cell)))
      return before;
    if (at > 4096) break;
  }
  return line;
}

}  // namespace

void split_cells(std::string_view line, char delimiter, Cells& cells) {
  cells.clear();
  line = without_comment(line, delimiter);
  if (delimiter == ' ') line = trimmed(line);
  const auto separates = [&](char c) { return delimiter == ' ' ? is_blank(c) : c == delimiter; };
  for (;;) {
    while (!line.empty() && is_blank(line[0]) && (delimiter != '\t' || line[0] != '\t'))
      line.remove_prefix(1);
    const std::size_t close =
        starts_with(line, "\"") ? closing_quote(line) : std::string_view::npos;
    std::size_t end = close == std::string_view::npos ? 0 : close;
    while (end < line.size() && !separates(line[end])) ++end;
    const std::string_view cell = trimmed(line.substr(0, end));
    const bool in_quotes = close != std::string_view::npos && close + 1 == cell.size();
    cells.push_back(in_quotes ? trimmed(cell.substr(1, close - 1)) : cell);
    if (end == line.size()) return;
    line.remove_prefix(end + 1);
  }
}

std::vector<std::string> words_of(std::string_view text, char delimiter) {
  Cells cells;
  split_cells(text, delimiter, cells);
  return {cells.begin(), cells.end()};
}

std::string cell_text(std::string_view cell) {
  std::string text(cell);
  replace_all(text, "\"\"", "\"");
  return text;
}

bool is_missing(std::string_view cell) {
  constexpr std::string_view kWords =
      "  na n/a null (null) none #n/a #div/0! #value! #ref! #num! #name? #null! ";
  return cell.size() < 8 && cell.find(' ') == std::string_view::npos &&
         kWords.find(" " + lower_case(cell) + " ") != std::string_view::npos;
}

std::optional<double> cell_number(std::string_view cell, char decimal_mark) {
  if (decimal_mark == '.') {
    if (const std::optional<double> plain = parse_number(cell)) return plain;
  }
  if (cell.size() > 400) return std::nullopt;
  std::string number(cell);
  for (const char* minus : {"\u2212", "\u2013"}) replace_all(number, minus, "-");
  for (const char* space : {"\u00A0", "\u202F", "\u2009"}) replace_all(number, space, " ");
  replace_all(number, "\u2019", "'");
  number = std::string(trimmed(number));
  // A plain space may be a delimiter, so only a special one groups digits.
  if (trimmed(cell).find(' ') != std::string_view::npos) return std::nullopt;
  for (const char separator : {decimal_mark == '.' ? ',' : '.', ' ', '\''}) {
    if (!ungroup(number, separator)) return std::nullopt;
  }
  std::replace(number.begin(), number.end(), decimal_mark, '.');
  return parse_number(number);
}

}  // namespace posefit::detail::io
