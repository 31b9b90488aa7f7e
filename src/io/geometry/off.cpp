// OFF and its variants with colours (C), normals (N) and texture coordinates (ST).
#include "io/geometry/formats.hpp"
#include "io/text/scanner.hpp"

namespace posefit::detail::io {

Parsed parse_off(const Source& source) {
  Scanner scanner(source);
  const std::string first = lower_case(scanner.any_word());
  // The keyword is optional, and some writers run the first count into it.
  const std::size_t keyword = first.find("off");
  const std::string variant = keyword == std::string::npos ? "" : first.substr(0, keyword);
  if (variant.find_first_not_of("stcn") != std::string::npos)
    scanner.fail_expecting("a 3-D OFF header", first);
  std::string count = keyword == std::string::npos ? first : first.substr(keyword + 3);
  if (count.empty()) count = scanner.any_word();
  // Some programs write the counts with decimals.
  const auto whole = [](std::string_view word) {
    const std::size_t point = word.find('.');
    return word.find_first_not_of('0', point + 1) == std::string_view::npos ? word.substr(0, point)
                                                                            : word;
  };
  const std::size_t vertex_count = scanner.count(whole(count), "the number of vertices");
  const std::size_t face_count = scanner.count(whole(scanner.any_word()), "the number of faces");
  scanner.take_line();

  Parsed parsed;
  parsed.format = "OFF";
  const int values = variant.find('n') == std::string::npos ? 3 : 6;
  for (std::size_t i = 0; i < vertex_count; ++i, scanner.take_line()) {
    for (int k = 0; k < values; ++k) {
      const double value =
          scanner.number(k == 0 ? scanner.any_word() : scanner.word(), "a coordinate");
      (k < 3 ? parsed.points : parsed.normals).push_back(value);
    }
  }
  for (std::size_t i = 0; i < face_count; ++i, scanner.take_line()) {
    const std::size_t size = scanner.count(scanner.any_word(), "the number of corners");
    for (std::size_t k = 0; k < size; ++k) {
      const double vertex = scanner.number(scanner.word(), "a vertex number");
      parsed.add_corner(vertex, vertex_count, source, scanner.line());
    }
    parsed.face_sizes.push_back(static_cast<std::uint32_t>(size));
  }
  return parsed;
}

}  // namespace posefit::detail::io
