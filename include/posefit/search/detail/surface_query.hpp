// The closest point of a mesh or of a cloud's discs, for a point or for the centre of a ball.
#pragma once

#include <memory>

#include "posefit/kernels/triangle_tree.hpp"
#include "posefit/search/contact.hpp"
#include "posefit/search/point_index.hpp"

namespace posefit::detail {

struct Discs {
  PointIndex index;
  Points normals;
  std::vector<double> radii;  ///< Of each point's ten nearest.
  bool is_oriented;
};

/// It borrows its mesh and tree from a `Surface`.
struct SurfaceQuery {
  const kernels::TriangleTree* tree = nullptr;  ///< Null for a cloud.
  kernels::MeshArrays mesh;
  std::shared_ptr<const Discs> discs;
  double tip_radius = 0;
  int outward = 0;  ///< See `outward_sign`.

  Contact closest(const Eigen::Vector3d& query) const {
    Contact contact = tree != nullptr ? on_triangles(query) : on_discs(query);
    // This close to the surface, the offset's direction is mostly rounding.
    const double size = std::max({std::abs(query[0]), std::abs(query[1]), std::abs(query[2])});
    const Eigen::Vector3d offset = query - contact.point;
    if (contact.distance <= 1e-12 * size + 1e-100) {
      contact.away = std::copysign(1.0, offset.dot(contact.normal)) * contact.normal;
    } else {
      contact.away = offset / contact.distance;
    }
    return tip_radius > 0 ? of_ball(contact) : contact;
  }

 private:
  /// Wide enough to close the gaps of an uneven sampling, yet not to bridge real holes.
  static constexpr double kDiscShare = 0.7;
  /// Beyond an edge, a triangle's normal says little of which side the query is on.
  static constexpr double kSquarelyBehind = -0.9;

  Contact on_triangles(const Eigen::Vector3d& query) const {
    require_finite("query", query);
    const kernels::TriangleHit hit = kernels::closest_triangle(*tree, mesh, query.data(), HUGE_VAL);
    const auto corner = [&](int which) {
      const std::ptrdiff_t vertex = mesh.corners[std::ptrdiff_t{3} * hit.triangle + which];
      return Eigen::Vector3d(mesh.vertices + 3 * vertex);
    };
    const Eigen::Vector3d first = corner(1) - corner(0);
    const Eigen::Vector3d second = corner(2) - corner(0);
    const Eigen::Vector3d normal = first.cross(second).normalized();
    return {Eigen::Vector3d(hit.point.data()), normal, normal, hit.distance};
  }

  Contact on_discs(const Eigen::Vector3d& query) const {
    const std::size_t disc = discs->index.nearest(query)->index;
    const Eigen::Vector3d& centre = discs->index.points()[disc];
    const Eigen::Vector3d& normal = discs->normals[disc];
    const Eigen::Vector3d offset = query - centre;
    const Eigen::Vector3d along = offset + -offset.dot(normal) * normal;
    const double radius = kDiscShare * discs->radii[disc];
    const Eigen::Vector3d point = centre + radius / std::max(along.norm(), radius) * along;
    return {point, normal, normal, Eigen::Vector3d(query - point).norm()};
  }

  Contact of_ball(const Contact& bare) const {
    const double side = outward * bare.away.dot(bare.normal) < kSquarelyBehind ? -1 : 1;
    const Eigen::Vector3d out = side * bare.away;
    const double height = side * bare.distance - tip_radius;
    return {bare.point + tip_radius * out, out, std::copysign(1.0, height) * out, std::abs(height)};
  }
};

}  // namespace posefit::detail
