// Straight paths on which a robot can probe an object of which it knows only a box (section 6.2 of
// Srivatsan and others, IJRR 2019). The object rests on the box's lowest face in z, which is never
// used.
#pragma once

#include <optional>
#include <vector>

#include "posefit/core/random.hpp"
#include "posefit/geometry/cloud.hpp"
#include "posefit/search/surface_index.hpp"

namespace posefit {

/// The probe moves from `start` towards `end`, and stops at the first contact.
struct ProbePath {
  Eigen::Vector3d start = Eigen::Vector3d::Zero();
  Eigen::Vector3d end = Eigen::Vector3d::Zero();

  Eigen::Vector3d direction() const { return (end - start).normalized(); }
};

enum class PathStrategy {
  to_base,         ///< From any of the five free faces, towards the centre of the lowest.
  across_largest,  ///< Straight in from the largest face.
};

/// `across_largest` for a flat box, whose smallest face has under 30% of the area of its largest.
inline PathStrategy choose_path_strategy(const Eigen::AlignedBox3d& box) {
  return box.sizes().minCoeff() < 0.3 * box.sizes().maxCoeff() ? PathStrategy::across_largest
                                                               : PathStrategy::to_base;
}

inline std::vector<ProbePath> plan_paths(const Eigen::AlignedBox3d& box, std::size_t count,
                                         Random& random,
                                         std::optional<PathStrategy> strategy = {}) {
  detail::require_finite("box.min()", Eigen::Vector3d(box.min()));
  detail::require_finite("box.max()", Eigen::Vector3d(box.max()));
  detail::require_positive("the shortest side of box", box.sizes().minCoeff());
  const bool is_across =
      strategy.value_or(choose_path_strategy(box)) == PathStrategy::across_largest;
  int thinnest = 2;
  for (int axis = 0; axis < 2; ++axis)
    thinnest = box.sizes()[axis] < box.sizes()[thinnest] ? axis : thinnest;

  std::vector<ProbePath> paths(count);
  for (ProbePath& path : paths) {
    const auto face = static_cast<int>(random.index(is_across ? 2 : 5));
    const int axis = is_across ? thinnest : face / 2;
    const bool is_upper = axis == 2 || face % 2 == 0;
    for (int k = 0; k < 3; ++k) path.start[k] = random.uniform(box.min()[k], box.max()[k]);
    path.start[axis] = is_upper ? box.max()[axis] : box.min()[axis];
    path.end = is_across ? path.start : Eigen::Vector3d(box.center());
    if (is_across) {
      path.end[axis] = is_upper ? box.min()[axis] : box.max()[axis];
    } else {
      path.end.z() = box.min().z();
    }
  }
  return paths;
}

/// Where the path meets the mesh, if it does.
inline std::optional<SurfaceHit> follow_path(const SurfaceIndex& mesh, const ProbePath& path) {
  return mesh.cast(path.start, path.end - path.start, (path.end - path.start).norm());
}

/// The contacts of the paths that meet the mesh, each with the normal that faces the probe.
inline Cloud simulate_probing(const SurfaceIndex& mesh, const std::vector<ProbePath>& paths) {
  Cloud contacts;
  for (const ProbePath& path : paths) {
    const std::optional<SurfaceHit> hit = follow_path(mesh, path);
    if (!hit) continue;
    const Eigen::Vector3d normal = mesh.mesh().area_vector(hit->triangle).normalized();
    contacts.points.push_back(hit->point);
    contacts.normals.emplace_back(std::copysign(1.0, -normal.dot(path.direction())) * normal);
  }
  return contacts;
}

}  // namespace posefit
