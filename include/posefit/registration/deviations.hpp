// How a scan deviates from its model, once the pose is known.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "posefit/registration/align_options.hpp"
#include "posefit/registration/find_options.hpp"
#include "posefit/search/detail/sides.hpp"

namespace posefit {

/// Of the source's points that lie on the target.
struct Deviations {
  std::vector<std::size_t> rows;  ///< In the source.
  Points points;                  ///< In the target's frame.
  std::vector<double> distances;  ///< Positive where there is more material than the target has.

  /// 0 if there are no points.
  double share_within(double tolerance) const {
    const auto count = std::count_if(distances.begin(), distances.end(), [&](double distance) {
      return std::abs(distance) <= tolerance;
    });
    return static_cast<double>(count) / std::max(static_cast<double>(distances.size()), 1.0);
  }
};

namespace detail {

inline Sides sides_of(const Surface& surface) {
  constexpr std::size_t kSamples = 256;
  Random random;
  return {surface, surface.draw(kSamples, random).points};
}

/// `is_on(contact)` says whether a row counts.
template <class Test>
Deviations deviations_of(const Surface& target, PointsView source, const Registration& result,
                         const std::vector<std::size_t>& rows, const Test& is_on) {
  const Sides sides = sides_of(target);
  Deviations found;
  for (const std::size_t row : rows) {
    if (row >= source.size()) refuse("source", "must be the one that the result is of");
    const Eigen::Vector3d point = result.to_target(source[row]);
    const Contact contact = target.closest(point);
    if (!is_on(contact)) continue;
    found.rows.push_back(row);
    found.points.push_back(point);
    found.distances.push_back(sides.height(contact).value);
  }
  return found;
}

/// Whether the mesh lies both before and behind a point of its frame, as seen from `eye`.
inline bool is_between_faces(const SurfaceIndex& mesh, const Eigen::Vector3d& point,
                             const Eigen::Vector3d& eye) {
  return point != eye && mesh.cast(point, eye - point) && mesh.cast(point, point - eye);
}

/// The copy's own rows, and those at the bottom of a pit too deep for that. Nothing else can lie
/// inside the part.
inline std::vector<std::size_t> rows_with_pits(const Surface& target, PointsView source,
                                               const Finding& copy) {
  constexpr double kNoiseReach = 4;  // A point of the table may seem as far inside.
  std::vector<std::size_t> rows = copy.rows;
  if (rows.empty() || target.triangles() == nullptr) return rows;
  const Sides sides = sides_of(target);
  const Eigen::AlignedBox3d box = bounding_box(target.triangles()->mesh().vertices);
  const Eigen::Vector3d eye = copy.to_target(copy.viewpoint);
  for (std::size_t row = 0; row < source.size(); ++row) {
    const Eigen::Vector3d point = copy.to_target(source[row]);
    if (!box.contains(point) || std::binary_search(copy.rows.begin(), copy.rows.end(), row))
      continue;
    if (sides.height(target.closest(point)).value < -kNoiseReach * copy.rms &&
        is_between_faces(*target.triangles(), point, eye))
      rows.push_back(row);
  }
  std::sort(rows.begin(), rows.end());
  return rows;
}

}  // namespace detail

/// Of the copy's own rows, and of any others that lie inside a mesh's material.
[[nodiscard]] inline Deviations deviations(const Surface& target, PointsView source,
                                           const Finding& result) {
  detail::require_finite("source", source);
  return detail::deviations_of(target, source, result,
                               detail::rows_with_pits(target, source, result),
                               [](const Contact& /*contact*/) { return true; });
}

/// Of the rows within a tenth of the target's RMS radius, but for those beyond its edge.
[[nodiscard]] inline Deviations deviations(const Surface& target, PointsView source,
                                           const Alignment& result) {
  constexpr double kReach = 0.1;
  constexpr double kOverhang = 0.2;  // In voxels, for noise at a crease.
  constexpr std::size_t kSamples = 1024;
  detail::require_finite("source", source);
  Random random;
  const double reach = kReach * moments(target.draw(kSamples, random).points).spread();
  std::vector<std::size_t> rows(source.size());
  std::iota(rows.begin(), rows.end(), std::size_t{0});
  return detail::deviations_of(target, source, result, rows, [&](const Contact& contact) {
    return contact.distance < reach &&
           contact.distance * contact.away.cross(contact.normal).norm() <= kOverhang * result.voxel;
  });
}

}  // namespace posefit
