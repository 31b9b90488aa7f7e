#include "posefit/io/line_reader.hpp"

#include "posefit/io/detail/compiled.hpp"

#include <algorithm>
#include <istream>

#include "io/table/layout.hpp"
#include "io/text/scanner.hpp"

namespace posefit {
namespace {

constexpr std::size_t kLongestLine = 1 << 16;

std::string stripped(const std::string& line) {
  const std::size_t mark = detail::io::starts_with(line, "\xEF\xBB\xBF") ? 3 : 0;
  const std::size_t first = line.find_first_not_of(" \t", mark);
  return first == std::string::npos ? ""
                                    : line.substr(first, line.find_last_not_of(" \t") + 1 - first);
}

}  // namespace

Table LineReader::parse(const std::string& line) {
  const std::string text = stripped(line);
  if (text.find_first_not_of(",; \t") == std::string::npos || text.front() == '#' ||
      detail::io::starts_with(text, "//"))
    return {};
  const auto parse_under = [&](const std::string& header, const std::string& row) {
    detail::io::Source source{"-", header + row + "\n"};
    if (row.size() >= kLongestLine) source.fail(1, "it is too long");
    detail::io::decode_text(source);
    return detail::io::parse_table(source, layouts_, options_);
  };
  // A line with no digits that names the columns needed is a header.
  const std::string lowered = detail::io::lower_case(text);
  const bool names_axes =
      lowered.find('x') != std::string::npos && lowered.find('z') != std::string::npos;
  if (!has_rows_ && names_axes && std::none_of(text.begin(), text.end(), detail::io::is_digit)) {
    header_ = text + "\n";
    return {};
  }
  Table row = parse_under(header_, text);
  if (row.size() != 1 || !std::all_of(row.values.begin(), row.values.end(),
                                      [](double value) { return value - value == 0; })) {
    throw FileError("-", 1, "a number is missing or not finite");
  }
  has_rows_ = true;
  return row;
}

bool LineReader::next_line(std::istream& stream, std::string& line) {
  // The stream itself remembers a carriage return, whose line feed may be yet to come.
  static const int kAfterReturn = std::ios_base::xalloc();
  line.clear();
  for (char c = 0; stream.get(c);) {
    const bool completes_pair =
        std::exchange(stream.iword(kAfterReturn), c == '\r' ? 1 : 0) == 1 && c == '\n';
    if (completes_pair) continue;
    if (c == '\n' || c == '\r') return true;
    if (line.size() < kLongestLine) line += c;
  }
  return !line.empty();
}

}  // namespace posefit
