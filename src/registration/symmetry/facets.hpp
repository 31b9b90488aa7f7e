// How far a mesh may lie from the smooth surface that it was cut from, triangle by triangle. A flat
// face gets no such allowance, so that a shallow pocket still breaks a symmetry.
#pragma once

#include "registration/far_parts.hpp"
#include "registration/symmetry/thresholds.hpp"

namespace posefit::detail {

/// Those of the surface itself, with no error from sampling. A symmetry keeps them.
inline Moments area_moments(const SurfaceQuery& surface, const Bulk& bulk) {
  if (surface.is_cloud()) {
    Points centres;
    for (std::size_t i = 0; i < surface.discs.count; ++i) {
      if (bulk.holds(surface.disc_centres()[i])) centres.push_back(surface.disc_centres()[i]);
    }
    return moments(centres);
  }
  const Eigen::Vector3d origin = corners_of(surface.mesh, 0)[0];
  Eigen::Vector3d first = Eigen::Vector3d::Zero();
  Eigen::Matrix3d second = Eigen::Matrix3d::Zero();
  double total = 0;
  for (std::size_t i = 0; i < surface.mesh.triangle_count; ++i) {
    const std::array<Eigen::Vector3d, 3> corners = corners_of(surface.mesh, i);
    if (!bulk.holds((corners[0] + corners[1] + corners[2]) / 3)) continue;
    const double area = area_vector_of(corners).norm();
    total += area;
    // The corners and their sum integrate a quadratic exactly.
    const Eigen::Vector3d a = corners[0] - origin, b = corners[1] - origin, c = corners[2] - origin;
    const Eigen::Vector3d sum = a + b + c;
    for (int j = 0; j < 3; ++j) {
      first[j] += area / 3 * sum[j];
      for (int k = 0; k < 3; ++k)
        second(k, j) += area / 12 * (a[k] * a[j] + b[k] * b[j] + c[k] * c[j] + sum[k] * sum[j]);
    }
  }
  const Eigen::Vector3d mean = first / total;
  return {origin + mean, second / total - mean.lazyProduct(mean.transpose())};
}

struct Allowance {
  double across = 0;  ///< Along the normal.
  double in_all = 0;  ///< Also sideways, as where a flat face ends at a faceted rim.
};

/// For each corner of each triangle, a number that corners in the same place share.
inline std::vector<std::size_t> welded_corners(const kernels::MeshArrays& mesh, double size) {
  const double grain = 1e-6 * size;
  const Eigen::Vector3d origin = corners_of(mesh, 0)[0];
  Points rounded;
  for (std::size_t i = 0; i < mesh.triangle_count; ++i) {
    for (const Eigen::Vector3d& corner : corners_of(mesh, i))
      rounded.emplace_back(((corner - origin) / grain).array().round());
  }
  return DistinctRows(rounded).first_of;
}

inline std::vector<Allowance> facet_allowances(const kernels::MeshArrays& mesh, double size) {
  const std::vector<std::size_t> vertex = welded_corners(mesh, size);
  const auto next_of = [](std::size_t corner) { return corner - corner % 3 + (corner + 1) % 3; };
  std::vector<std::array<std::size_t, 3>> edges;  // Two vertices, and the corner that it starts at.
  for (std::size_t corner = 0; corner < vertex.size(); ++corner) {
    const auto [low, high] = std::minmax(vertex[corner], vertex[next_of(corner)]);
    edges.push_back({low, high, corner});
  }
  std::sort(edges.begin(), edges.end());
  // From an edge to the opposite corner, at right angles.
  const auto height_of = [&](std::size_t corner) {
    const std::array<Eigen::Vector3d, 3> corners = corners_of(mesh, corner / 3);
    const Eigen::Vector3d along = (corners[(corner + 1) % 3] - corners[corner % 3]).normalized();
    const Eigen::Vector3d apex = corners[(corner + 2) % 3] - corners[corner % 3];
    return Eigen::Vector3d(apex - apex.dot(along) * along);
  };

  std::vector<Allowance> allowances(mesh.triangle_count);
  for (std::size_t i = 1; i < edges.size(); ++i) {
    if (edges[i][0] != edges[i - 1][0] || edges[i][1] != edges[i - 1][1]) continue;
    const Eigen::Vector3d first = height_of(edges[i - 1][2]);
    const Eigen::Vector3d second = height_of(edges[i][2]);
    const double bend = std::atan2(first.cross(second).norm(), -first.dot(second));
    const double width = std::min(first.norm(), second.norm());
    const double sag = width * bend / 8;
    const bool is_smooth = (bend < kSmoothBend && width < kSmoothRadius * size * bend) ||
                           (bend < kCoarseBend && sag < kCoarseSag * size);
    for (const std::size_t corner : {edges[i - 1][2], edges[i][2]}) {
      double& across = allowances[corner / 3].across;
      if (is_smooth) across = std::max(across, kSagMargin * sag);
    }
  }
  std::vector<double> at_vertex(vertex.size());
  for (std::size_t corner = 0; corner < vertex.size(); ++corner)
    at_vertex[vertex[corner]] = std::max(at_vertex[vertex[corner]], allowances[corner / 3].across);
  for (std::size_t corner = 0; corner < vertex.size(); ++corner) {
    double& in_all = allowances[corner / 3].in_all;
    in_all = std::max(in_all, at_vertex[vertex[corner]]);
  }
  return allowances;
}

}  // namespace posefit::detail
