// FreeSurfer's surfaces: the binary ones, such as lh.pial and outer_skin.surf, and .tri and .asc.
#include <cmath>

#include "io/geometry/formats.hpp"
#include "io/table/cells.hpp"
#include "io/text/binary.hpp"
#include "io/text/scanner.hpp"

namespace posefit::detail::io {
namespace {

/// The vertices are about the centre of the MRI's volume, unless a tag says that they are the
/// scanner's. `tags` is all that follows the faces.
void warn_of_centre(const Source& source, std::string_view tags) {
  using namespace std::string_view_literals;
  if (starts_with(tags, "\0\0\0\2\0\0\0\1"sv)) return;
  const std::size_t key = tags.find("\ncras");
  if (key == std::string_view::npos) return;
  const std::string_view line = tags.substr(key + 1, tags.find('\n', key + 1) - key - 1);
  std::array<double, 3> centre{};
  const std::vector<std::string> words = words_of(line.substr(line.find('=') + 1));
  for (std::size_t k = 0; k < 3 && words.size() == 3; ++k)
    centre[k] = parse_number(words[k]).value_or(0);
  if (centre == std::array<double, 3>{}) return;
  source.warn("it is in FreeSurfer's surface RAS; for the scanner's RAS, add (" +
              short_text(centre[0], 6) + ", " + short_text(centre[1], 6) + ", " +
              short_text(centre[2], 6) + ")");
}

/// The next `count` lines, each with a point or a triangle from its column `first` on.
template <class Take>
void take_triples(Scanner& scanner, std::size_t count, bool may_be_numbered, const Take& take) {
  std::vector<double> row;
  for (std::size_t i = 0; i < count; ++i) {
    row.clear();
    scanner.take_numbers(row);
    // Normals may follow, so the count of cells tells whether a row starts with its number.
    const std::size_t first = may_be_numbered && (row.size() == 4 || row.size() == 7) ? 1 : 0;
    if (row.size() < 3) scanner.fail("expected 3 numbers, but found " + std::to_string(row.size()));
    take(std::array{row[first], row[first + 1], row[first + 2]});
  }
}

}  // namespace

bool is_freesurfer_binary(const Source& source) {
  return starts_with(source.bytes, "\xFF\xFF") && source.bytes.size() > 2 &&
         static_cast<unsigned char>(source.bytes[2]) >= 0xFD;
}

Parsed parse_freesurfer_binary(const Source& source) {
  if (source.bytes[2] != '\xFE')
    source.fail(0,
                "it is FreeSurfer's file of curvatures, or its old one of quadrangles; convert a "
                "surface with mris_convert");
  // A line on its origin ends in two line feeds, or in one from some other writers.
  std::string_view rest = source.bytes;
  rest.remove_prefix(std::min(rest.find('\n'), rest.size() - 1) + 1);
  if (starts_with(rest, "\n")) rest.remove_prefix(1);
  const auto take = [&](auto kind) {
    if (rest.size() < sizeof kind) source.fail(0, "the file is too short for its counts");
    const auto value = load_binary<decltype(kind)>(rest.data(), true);
    rest.remove_prefix(sizeof kind);
    return value;
  };
  const std::size_t vertices = take(std::uint32_t{});
  const std::size_t faces = take(std::uint32_t{});
  Parsed parsed;
  parsed.format = "FreeSurfer";
  parsed.stored_space = Space::ras;
  for (std::size_t i = 0; i < 3 * vertices; ++i) parsed.points.push_back(take(float{}));
  for (std::size_t i = 0; i < 3 * faces; ++i)
    parsed.add_corner(take(std::int32_t{}), vertices, source, 0);
  parsed.face_sizes.assign(faces, 3);
  warn_of_centre(source, rest);
  return parsed;
}

Parsed parse_freesurfer_text(const Source& source) {
  // .asc has both counts at its top, counts vertices from 0, and ends each row in a flag.
  const bool is_asc = starts_with(source.bytes, "#!ascii");
  Scanner scanner(source);
  const auto count = [&](const char* what) { return scanner.count(scanner.any_word(), what); };
  Parsed parsed;
  parsed.format = "FreeSurfer";
  if (is_asc) parsed.stored_space = Space::ras;
  const std::size_t vertices = count("the number of vertices");
  std::size_t faces = is_asc ? count("the number of triangles") : 0;
  take_triples(scanner, vertices, !is_asc, [&](const std::array<double, 3>& point) {
    parsed.points.insert(parsed.points.end(), point.begin(), point.end());
  });
  if (!is_asc && !Scanner(scanner).any_word().empty()) faces = count("the number of triangles");
  take_triples(scanner, faces, !is_asc, [&](std::array<double, 3> corners) {
    for (double& corner : corners) corner -= is_asc ? 0 : 1;
    parsed.add_face(corners.data(), 3, vertices, source, scanner.line());
  });
  if (const std::string_view more = scanner.any_word(); !more.empty())
    scanner.fail_expecting("the end of the file", more);
  return parsed;
}

}  // namespace posefit::detail::io
