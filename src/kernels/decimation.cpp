#include "posefit/kernels/decimation.hpp"

#include <meshoptimizer.h>

#include <algorithm>
#include <cstdint>
#include <unordered_map>

#include "kernels/vec3.hpp"

namespace posefit_kernels {
namespace {

using Corners = std::vector<unsigned>;

Vec3 vertex_of(const std::vector<float>& vertices, std::size_t row) {
  return {vertices[3 * row], vertices[3 * row + 1], vertices[3 * row + 2]};
}

Corners simplified(const std::vector<float>& vertices, const Corners& corners,
                   std::size_t triangles) {
  constexpr float kAnyError = 1;  // Relative to the mesh's size.
  // The simplifier's time grows with all the vertices, used or not.
  Corners rows;
  Corners renumbered(vertices.size() / 3, ~0U);
  std::vector<float> used;
  Corners kept(corners.size());
  for (std::size_t i = 0; i < corners.size(); ++i) {
    unsigned& number = renumbered[corners[i]];
    if (number == ~0U) {
      number = static_cast<unsigned>(rows.size());
      rows.push_back(corners[i]);
      const float* vertex = &vertices[std::size_t{3} * corners[i]];
      used.insert(used.end(), vertex, vertex + 3);
    }
    kept[i] = number;
  }
  kept.resize(meshopt_simplify(kept.data(), kept.data(), kept.size(), used.data(), rows.size(),
                               3 * sizeof(float), 3 * triangles, kAnyError, 0, nullptr));
  for (unsigned& corner : kept) corner = rows[corner];
  return kept;
}

/// Merges the vertices in each cube of a grid, which leaves about so many triangles. Those that
/// face different ways stay apart, as the two sides of a thin wall do.
Corners clustered(const std::vector<float>& vertices, const Corners& corners,
                  std::size_t triangles) {
  std::vector<Vec3> normals(vertices.size() / 3);
  double area = 0;
  for (std::size_t i = 0; i < corners.size(); i += 3) {
    const Vec3 first = vertex_of(vertices, corners[i]);
    const Vec3 normal = cross(vertex_of(vertices, corners[i + 1]) - first,
                              vertex_of(vertices, corners[i + 2]) - first);
    area += length(normal) / 2;
    for (std::size_t k = i; k < i + 3; ++k) normals[corners[k]] = normals[corners[k]] + normal;
  }
  // A surface crosses one and a half cubes per edge², and each gives two triangles.
  constexpr int kAxisBits = 20;
  const double cubes =
      std::min(std::sqrt(static_cast<double>(triangles) / (3 * area)), (1 << kAxisBits) - 1.0);
  std::unordered_map<std::uint64_t, unsigned> firsts(triangles);
  Corners merged(normals.size());
  for (std::size_t row = 0; row < merged.size(); ++row) {
    const Vec3& normal = normals[row];
    const auto* facing = std::max_element(normal.data(), normal.data() + 3, [](double a, double b) {
      return std::abs(a) < std::abs(b);
    });
    auto key = static_cast<std::uint64_t>(2 * (facing - normal.data()) + (*facing < 0 ? 1 : 0));
    for (const double value : vertex_of(vertices, row))
      key = key << kAxisBits | static_cast<std::uint64_t>(value * cubes);
    merged[row] = firsts.try_emplace(key, static_cast<unsigned>(row)).first->second;
  }
  Corners kept;
  for (std::size_t i = 0; i < corners.size(); i += 3) {
    const unsigned a = merged[corners[i]], b = merged[corners[i + 1]], c = merged[corners[i + 2]];
    if (a != b && b != c && c != a) kept.insert(kept.end(), {a, b, c});
  }
  return kept;
}

}  // namespace

Corners collapse_edges(const std::vector<float>& vertices, const Corners& corners,
                       std::size_t triangles) {
  // With this many to choose from, the result is about as good as from all.
  const std::size_t enough = std::max<std::size_t>(4 * triangles, 120000);
  if (corners.size() / 3 > 2 * enough) {
    Corners kept = simplified(vertices, clustered(vertices, corners, enough), triangles);
    // Merging can leave knots that no collapse undoes.
    if (kept.size() / 3 > triangles / 2 && kept.size() / 3 < 2 * triangles) return kept;
  }
  return simplified(vertices, corners, triangles);
}

}  // namespace posefit_kernels
