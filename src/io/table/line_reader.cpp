#include "posefit/io/line_reader.hpp"

#include <algorithm>
#include <istream>

#include "io/limits.hpp"
#include "io/table/cells.hpp"
#include "io/table/layout.hpp"
#include "io/text/scanner.hpp"

namespace posefit {
namespace detail::io {
namespace {

/// Those that are neither empty nor comments.
std::vector<std::string_view> content_lines(const Source& source) {
  std::vector<std::string_view> lines;
  for (Scanner scanner(source); !scanner.at_end();) {
    const std::string_view line = scanner.take_line();
    if (!is_empty_line(line) && !is_comment_line(line)) lines.push_back(line);
  }
  return lines;
}

std::size_t line_count(const std::string& text) {
  return static_cast<std::size_t>(std::count(text.begin(), text.end(), '\n'));
}

/// A header has no number, and a title or a count one at most, however its cells are parted.
bool may_head_table(std::string_view line) {
  const std::string_view delimiters = "\t;, ";
  return std::all_of(delimiters.begin(), delimiters.end(), [&](char delimiter) {
    const std::vector<std::string> cells = words_of(line, delimiter);
    return std::count_if(cells.begin(), cells.end(), is_numeric) < 2;
  });
}

/// The table without its first `count` rows, kept or dropped.
Table rows_after(Table table, std::size_t count) {
  std::vector<std::size_t>& dropped = table.dropped;
  const auto later = std::lower_bound(dropped.begin(), dropped.end(), count);
  const std::size_t records = count - static_cast<std::size_t>(later - dropped.begin());
  dropped.erase(dropped.begin(), later);
  for (std::size_t& row : dropped) row -= count;
  const auto cut = [&](auto& items, std::size_t each) {
    const auto end = static_cast<std::ptrdiff_t>(std::min(items.size(), each * records));
    items.erase(items.begin(), items.begin() + end);
  };
  cut(table.values, table.columns.size());
  for (auto* numbers :
       {&table.times, &table.numbers, &table.quality.noise, &table.quality.standoffs})
    cut(*numbers, 1);
  cut(table.labels, 1);
  cut(table.quality.groups, 1);
  return table;
}

/// The next byte, or the next unit of UTF-16. The stream itself remembers which it has.
std::optional<std::string> next_unit(std::istream& stream) {
  static const int kEncoding = std::ios_base::xalloc();
  enum : long { kUnseen, kBytes, kLittleEndian, kBigEndian };
  const long encoding = stream.iword(kEncoding);
  std::string unit(encoding > kBytes ? 2 : 1, '\0');
  if (!stream.read(unit.data(), static_cast<std::streamsize>(unit.size()))) return std::nullopt;
  if (encoding == kBigEndian) std::swap(unit[0], unit[1]);
  if (encoding != kUnseen) return unit;
  const bool is_little = unit == "\xFF" && stream.peek() == 0xFE;
  const bool is_big = unit == "\xFE" && stream.peek() == 0xFF;
  stream.iword(kEncoding) = is_little ? kLittleEndian : is_big ? kBigEndian : kBytes;
  return is_little || is_big ? next_unit(stream.ignore()) : unit;
}

}  // namespace
}  // namespace detail::io

Table LineReader::parse(const std::string& line) {
  using namespace detail::io;
  constexpr std::size_t kMostFirstRows = 16;
  Source text{"-", line + "\n"};
  decode_text(text);
  const std::vector<std::string_view> lines = content_lines(text);
  if (first_rows_.empty() && std::all_of(lines.begin(), lines.end(), may_head_table)) {
    if (heading_.size() < limits::kTableLineBytes) heading_ += text.bytes;
    return {};
  }
  if (lines.empty()) return {};

  const auto parse_after = [&](const std::string& rows) {
    const Source whole{"-", heading_ + rows + text.bytes};
    Table table = parse_table(whole, layouts_, options_, false);
    if (!table.stored_space) table.stored_space = marked_space(whole);
    // Only above the first rows may a line be no row.
    const std::size_t count = table.size() + table.dropped.size();
    const std::size_t expected = line_count(rows) + lines.size();
    if (count > expected || (count < expected && !first_rows_.empty()))
      whole.fail(1, "it is not like the rows before it");
    return rows_after(std::move(table), line_count(rows));
  };
  Table table;
  bool is_like_first = true;
  try {
    table = parse_after(first_rows_);
  } catch (const FileError& error) {
    // Someone who types may give one point a normal, and the next none. Line 0 blames the table.
    if (first_rows_.empty() || error.line() == 0) throw;
    table = parse_after("");
    is_like_first = false;
  }
  const std::size_t count = table.size() + table.dropped.size();
  if (table.size() == 0) text.fail(1, "a number is missing or not finite");

  const std::size_t first = lines.size() - count;
  if (first_rows_.empty()) heading_.append(std::as_const(text.bytes).data(), lines[first].data());
  const std::size_t kept = line_count(first_rows_);
  for (std::size_t i = 0; is_like_first && i < count && kept + i < kMostFirstRows; ++i)
    first_rows_.append(lines[first + i]).push_back('\n');
  return table;
}

bool LineReader::next_line(std::istream& stream, std::string& line) {
  // The stream itself remembers a carriage return, whose line feed may be yet to come.
  static const int kAfterReturn = std::ios_base::xalloc();
  detail::io::Source text;
  bool is_wide = false;
  bool has_ended = false;
  while (!has_ended) {
    const std::optional<std::string> unit = detail::io::next_unit(stream);
    if (!unit) break;
    is_wide = unit->size() == 2;
    const char c = is_wide && unit->back() != 0 ? '?' : unit->front();
    if (std::exchange(stream.iword(kAfterReturn), c == '\r' ? 1 : 0) == 1 && c == '\n') continue;
    has_ended = detail::io::is_line_end(c);
    if (!has_ended && text.bytes.size() <= detail::io::limits::kTableLineBytes) text.bytes += *unit;
  }
  if (is_wide) {
    text.bytes.insert(0, "\xFF\xFE");
    detail::io::decode_text(text);
  }
  line = std::move(text.bytes);
  return has_ended || !line.empty();
}

}  // namespace posefit
