#include <algorithm>
#include <cmath>
#include <filesystem>
#include <limits>

#include "io/geometry/formats.hpp"
#include "io/text/scanner.hpp"
#include "platform.hpp"
#include "posefit/core/detail/text.hpp"

namespace posefit::detail::io {
namespace {

void turn_to_other_space(RawGeometry& geometry) {
  for (std::vector<double>* vectors : {&geometry.points, &geometry.normals, &geometry.directions}) {
    for (std::size_t i = 0; i < vectors->size(); ++i)
      (*vectors)[i] = i % 3 < 2 ? 0 - (*vectors)[i] : (*vectors)[i];
  }
}

/// Drops the points that fail the test, and the triangles that use them.
template <class Test>
void keep_points(RawGeometry& geometry, const Test& is_kept) {
  const std::size_t count = geometry.points.size() / 3;
  std::size_t kept = 0;
  while (kept < count && is_kept(kept)) ++kept;
  if (kept == count) return;

  std::vector<int> renumbered(count, -1);
  std::vector<std::size_t> dropped = geometry.dropped;
  kept = 0;
  for (std::size_t i = 0; i < count; ++i) {
    if (is_kept(i)) renumbered[i] = static_cast<int>(kept++);
    if (renumbered[i] < 0) dropped.push_back(geometry.file_row(i));
  }
  std::sort(dropped.begin(), dropped.end());
  geometry.dropped = std::move(dropped);
  const auto compact = [&](auto& items, std::size_t each) {
    for (std::size_t i = 0; i < items.size(); ++i) {
      if (renumbered[i / each] >= 0)
        std::swap(items[each * static_cast<std::size_t>(renumbered[i / each]) + i % each],
                  items[i]);
    }
    if (!items.empty()) items.resize(each * kept);
  };
  compact(geometry.points, 3);
  compact(geometry.normals, 3);
  compact(geometry.directions, 3);
  compact(geometry.quality.noise, 1);
  compact(geometry.quality.standoffs, 1);
  compact(geometry.quality.groups, 1);
  compact(geometry.labels, 1);
  compact(geometry.times, 1);
  compact(geometry.numbers, 1);

  std::vector<int> corners;
  for (std::size_t i = 0; i < geometry.corners.size(); ++i) {
    corners.push_back(renumbered[static_cast<std::size_t>(geometry.corners[i])]);
    if (i % 3 == 2 && *std::min_element(corners.end() - 3, corners.end()) < 0)
      corners.resize(corners.size() - 3);
  }
  geometry.corners = std::move(corners);
}

bool is_finite_triple(const double* vector) {
  return std::isfinite(vector[0]) && std::isfinite(vector[1]) && std::isfinite(vector[2]);
}

/// A dense cloud can spare a few points; a few touches can better spare their normals.
void mend_normals(RawGeometry& geometry) {
  constexpr std::size_t kLeastDense = 100;
  constexpr std::size_t kPointsPerLost = 10;
  const auto has_normal = [&](std::size_t i) {
    const double* normal = &geometry.normals[3 * i];
    return is_finite_triple(normal) && std::hypot(normal[0], normal[1], normal[2]) > 1e-100;
  };
  const std::size_t count = geometry.normals.size() / 3;
  std::size_t lacking = 0;
  for (std::size_t i = 0; i < count; ++i) lacking += has_normal(i) ? 0 : 1;
  if (lacking == 0) return;
  if (geometry.corners.empty() && count >= kLeastDense && kPointsPerLost * lacking <= count)
    return keep_points(geometry, has_normal);
  geometry.normals.clear();
  if (geometry.corners.empty())
    geometry.warnings.push_back("its normals are not used: " + std::to_string(lacking) + " of " +
                                std::to_string(count) + " are zero or not finite");
}

}  // namespace

void Parsed::add_corner(double vertex, std::size_t vertex_count, const Source& source,
                        std::size_t line) {
  const double limit =
      std::min<double>(static_cast<double>(vertex_count), std::numeric_limits<int>::max());
  if (!(vertex >= 0 && vertex < limit) || vertex != std::floor(vertex)) {
    source.fail(line, "a face names vertex " + exact_text(vertex) +
                          " (counted from 0), but there are " + std::to_string(vertex_count));
  }
  corners.push_back(static_cast<int>(vertex));
}

void Parsed::add_face(const double* vertices, std::size_t count, std::size_t vertex_count,
                      const Source& source, std::size_t line) {
  for (std::size_t i = 0; i < count; ++i) add_corner(vertices[i], vertex_count, source, line);
  face_sizes.push_back(static_cast<std::uint32_t>(count));
}

// −1 starts a new strip, and every other triangle of a strip is wound backwards.
void Parsed::add_strip(const double* vertices, std::size_t count, std::size_t vertex_count,
                       const Source& source, std::size_t line) {
  for (std::size_t i = 0, run = 0; i < count; ++i) {
    run = vertices[i] == -1 ? 0 : run + 1;
    if (run < 3) continue;
    std::array<double, 3> face{vertices[i - 2], vertices[i - 1], vertices[i]};
    if (run % 2 == 0) std::swap(face[0], face[1]);
    if (face[0] != face[1] && face[1] != face[2] && face[0] != face[2])
      add_face(face.data(), 3, vertex_count, source, line);
  }
}

Space space_named(const Source& source, std::string_view name) {
  const std::string word = lower_case(name);
  if (word != "lps" && word != "ras")
    source.fail(0, "its coordinate system is " + shown(name) + ", not LPS or RAS");
  return word == "lps" ? Space::lps : Space::ras;
}

RawGeometry parse_geometry(Input input, const ReadOptions& options, const std::string& section) {
  const bool is_las = section.empty() && starts_with(input.peek(4).bytes, "LASF");
  Source source = is_las ? input.take(0) : input.take_all();
  Parsed parsed = is_las ? parse_las(input) : parse_any_format(source, options, section);
  if (!parsed.stored_space) parsed.stored_space = marked_space(source);
  parsed.warnings = source.notes->all();
  const std::optional<Space> space =
      parsed.stored_space ? parsed.stored_space : options.unmarked_space;
  if (space && options.space && space != options.space) turn_to_other_space(parsed);
  parsed.corners = triangulate(parsed, source);
  keep_points(parsed, [&](std::size_t i) { return is_finite_triple(&parsed.points[3 * i]); });
  // Exporters fill in zeros when they have no normals.
  const auto is_zero = [](double value) { return value == 0; };
  if (std::all_of(parsed.normals.begin(), parsed.normals.end(), is_zero)) parsed.normals.clear();
  if (options.mend_normals) mend_normals(parsed);
  return std::move(static_cast<RawGeometry&>(parsed));
}

RawGeometry read_raw_geometry(const std::string& path, const ReadOptions& options) {
  const std::size_t mark = path.rfind('#');
  std::error_code unknown;
  const bool names_section =
      mark != std::string::npos && !std::filesystem::exists(platform::to_path(path), unknown) &&
      std::filesystem::is_regular_file(platform::to_path(path.substr(0, mark)), unknown);
  if (!names_section) return parse_geometry(Input(path), options);
  return parse_geometry(Input(path.substr(0, mark)), options, path.substr(mark + 1));
}

}  // namespace posefit::detail::io
