// Which side of a mesh is its outside. Winding cannot be trusted, so rays decide.
#pragma once

#include "posefit/geometry/sampling.hpp"
#include "posefit/search/surface_index.hpp"

namespace posefit::detail {

/// Whether a ray from a point of the surface gets away. `clearance` lifts its start off the
/// surface.
inline bool escapes(const SurfaceIndex& index, const Eigen::Vector3d& point,
                    const Eigen::Vector3d& direction, double clearance) {
  return !index.cast(point + clearance * direction, direction);
}

/// 1 if the triangles' normals point out of the mesh, −1 if they point in, and 0 if the winding is
/// mixed or the mesh is a sheet.
inline int outward_sign(const SurfaceIndex& index) {
  constexpr int kRays = 512;
  Random random;
  const Cloud samples = SurfaceSampler(index.mesh()).draw(kRays, random);
  const double clearance = 1e-4 * moments(samples.points).spread();
  int votes = 0;
  int balance = 0;
  for (std::size_t i = 0; i < kRays; ++i) {
    const int vote =
        static_cast<int>(escapes(index, samples.points[i], samples.normals[i], clearance)) -
        static_cast<int>(escapes(index, samples.points[i], -samples.normals[i], clearance));
    votes += std::abs(vote);
    balance += vote;
  }
  if (votes < kRays / 4 || std::abs(balance) < 0.9 * votes) return 0;
  return balance > 0 ? 1 : -1;
}

}  // namespace posefit::detail
