#pragma once

#include <array>
#include <vector>

#include "posefit/core/detail/checks.hpp"
#include "posefit/core/points.hpp"

namespace posefit {

using Triangle = std::array<int, 3>;

/// Triangles in any order and winding. Holes, loose parts and zero-area triangles are allowed.
struct Mesh {
  Points vertices;
  std::vector<Triangle> triangles;

  const Eigen::Vector3d& corner(std::size_t triangle, std::size_t which) const {
    return vertices[static_cast<std::size_t>(triangles[triangle][which])];
  }

  /// The normal by the right-hand rule, with the triangle's area as its length.
  Eigen::Vector3d area_vector(std::size_t triangle) const {
    const Eigen::Vector3d first = corner(triangle, 1) - corner(triangle, 0);
    const Eigen::Vector3d second = corner(triangle, 2) - corner(triangle, 0);
    return 0.5 * first.cross(second);
  }
};

namespace detail {

inline void require_triangles(const Mesh& mesh) {
  if (mesh.triangles.empty()) refuse("mesh", "has no triangles");
  require_finite("mesh.vertices", mesh.vertices);
  for (std::size_t i = 0; i < mesh.triangles.size(); ++i) {
    for (const int vertex : mesh.triangles[i]) {
      if (vertex >= 0 && static_cast<std::size_t>(vertex) < mesh.vertices.size()) continue;
      refuse(element_name("mesh.triangles", i), "names vertex " + std::to_string(vertex) +
                                                    ", but there are " +
                                                    std::to_string(mesh.vertices.size()));
    }
  }
}

}  // namespace detail
}  // namespace posefit
