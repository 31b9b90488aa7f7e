// Wavefront OBJ: vertices and faces. Its normals belong to face corners, so they are kept only for
// a cloud that has one for each vertex.
#include "io/geometry/formats.hpp"
#include "io/text/scanner.hpp"

namespace posefit::detail::io {
namespace {

/// The next word of a statement, which a backslash carries on to the next line.
std::string_view next_word(Scanner& scanner) {
  std::string_view word = scanner.word();
  for (; word == "\\"; word = scanner.word()) scanner.take_line();
  return word;
}

void read_triple(Scanner& scanner, std::vector<double>& values) {
  for (int i = 0; i < 3; ++i) values.push_back(scanner.number(next_word(scanner), "a coordinate"));
}

std::size_t count_vertices(const Source& source) {
  std::size_t count = 0;
  for (Scanner scanner(source); !scanner.at_end(); scanner.take_line())
    count += scanner.word() == "v" ? 1 : 0;
  return count;
}

}  // namespace

Parsed parse_obj(const Source& source) {
  Parsed parsed;
  parsed.format = "OBJ";
  const std::size_t vertex_count = count_vertices(source);
  if (vertex_count == 0) source.fail(0, "it has no OBJ vertices (lines that start with \"v\")");
  for (Scanner scanner(source); !scanner.at_end(); scanner.take_line()) {
    const std::string_view keyword = scanner.word();
    if (keyword == "v") read_triple(scanner, parsed.points);
    if (keyword == "vn") read_triple(scanner, parsed.normals);
    if (keyword != "v" && keyword != "f" && !keyword.empty() &&
        !is_among(keyword, " vn vt vp o g s l p mtllib usemtl usemap maplib mg "))
      source.skip_unknown(keyword);
    if (keyword != "f") continue;

    std::uint32_t size = 0;
    for (std::string_view word; !(word = next_word(scanner)).empty(); ++size) {
      const auto number =
          static_cast<double>(scanner.integer(word.substr(0, word.find('/')), "a vertex number"));
      // Numbers count from 1; a negative one counts back from the latest vertex.
      const double vertex =
          number < 0 ? static_cast<double>(parsed.point_count()) + number : number - 1;
      parsed.add_corner(vertex, vertex_count, source, scanner.line());
    }
    if (size < 3) scanner.fail("this face has fewer than three corners");
    parsed.face_sizes.push_back(size);
  }
  if (!parsed.face_sizes.empty() || parsed.normals.size() != parsed.points.size())
    parsed.normals.clear();
  return parsed;
}

}  // namespace posefit::detail::io
