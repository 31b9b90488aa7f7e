// Queries on one triangle, in double precision.
#pragma once

#include <hwy/base.h>

#include <algorithm>
#include <limits>

#include "kernels/vec3.hpp"

namespace posefit_kernels {

/// The point of a segment that is closest to the origin.
HWY_INLINE Vec3 closest_on_segment(const Vec3& start, const Vec3& edge) {
  const double squared = std::max(dot(edge, edge), std::numeric_limits<double>::min());
  return start + std::min(std::max(-dot(start, edge) / squared, 0.0), 1.0) * edge;
}

/// The point of a triangle that is closest to the origin.
HWY_INLINE Vec3 closest_on_triangle(const Vec3& a, const Vec3& b, const Vec3& c) {
  const Vec3 ab = b - a;
  const Vec3 ac = c - a;
  const Vec3 normal = cross(ab, ac);
  const double whole = dot(normal, normal);
  const double share_b = dot(cross(ac, a), normal);
  const double share_c = dot(cross(a, ab), normal);
  // Below this height, a billionth of its length, a triangle's normal is mostly rounding.
  const bool has_area = whole > 1e-18 * dot(ab, ab) * dot(ac, ac);
  if (has_area && std::min({share_b, share_c, whole - share_b - share_c}) >= 0) {
    return (dot(a, normal) / whole) * normal;
  }
  const std::array<Vec3, 3> on_edge{closest_on_segment(a, ab), closest_on_segment(a, ac),
                                    closest_on_segment(b, c - b)};
  const std::array<double, 3> squared{dot(on_edge[0], on_edge[0]), dot(on_edge[1], on_edge[1]),
                                      dot(on_edge[2], on_edge[2])};
  const std::size_t nearer = squared[1] < squared[0] ? 1 : 0;
  return on_edge[squared[2] < squared[nearer] ? 2 : nearer];
}

/// How far a ray from the origin travels to a triangle; infinity for a miss. Neighbours compute the
/// side of a shared edge from the same products, so no ray slips between them.
inline double ray_to_triangle(const Vec3& direction, const Vec3& a, const Vec3& b, const Vec3& c) {
  const auto side = [&](const Vec3& from, const Vec3& to) {
    return from < to ? dot(direction, cross(from, to - from))
                     : -dot(direction, cross(to, from - to));
  };
  const std::array<double, 3> weight{side(b, c), side(c, a), side(a, b)};
  const auto [least, most] = std::minmax({weight[0], weight[1], weight[2]});
  const double total = weight[0] + weight[1] + weight[2];
  if ((least < 0 && most > 0) || total == 0) return std::numeric_limits<double>::infinity();
  const double distance = dot(direction, weight[0] * a + weight[1] * b + weight[2] * c) / total;
  return distance >= 0 ? distance : std::numeric_limits<double>::infinity();
}

}  // namespace posefit_kernels
