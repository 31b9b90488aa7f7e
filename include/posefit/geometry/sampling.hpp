#pragma once

#include <algorithm>
#include <vector>

#include "posefit/core/random.hpp"
#include "posefit/geometry/cloud.hpp"
#include "posefit/geometry/mesh.hpp"

namespace posefit {

/// Draws points uniformly by area. The mesh must outlive the sampler.
class SurfaceSampler {
 public:
  explicit SurfaceSampler(const Mesh& mesh) : mesh_(&mesh), running_area_(mesh.triangles.size()) {
    detail::require_triangles(mesh);
    double sum = 0;
    for (std::size_t i = 0; i < running_area_.size(); ++i) {
      running_area_[i] = sum += mesh.area_vector(i).norm();
    }
    if (sum == 0) detail::refuse("mesh", "has no area: every triangle is a line or a point");
  }
  explicit SurfaceSampler(Mesh&&) = delete;

  double area() const { return running_area_.back(); }

  /// Independent points, each with the unit normal of its triangle.
  Cloud draw(std::size_t count, Random& random) const {
    Cloud cloud;
    for (std::size_t i = 0; i < count; ++i) {
      const auto found = std::upper_bound(running_area_.begin(), running_area_.end() - 1,
                                          random.uniform() * area());
      const auto triangle = static_cast<std::size_t>(found - running_area_.begin());
      const double depth = std::sqrt(random.uniform());
      const double across = random.uniform();
      const Eigen::Vector3d& apex = mesh_->corner(triangle, 0);
      const Eigen::Vector3d first =
          (1 - across) * Eigen::Vector3d(mesh_->corner(triangle, 1) - apex);
      const Eigen::Vector3d second = across * Eigen::Vector3d(mesh_->corner(triangle, 2) - apex);
      cloud.points.emplace_back(apex + depth * Eigen::Vector3d(first + second));
      cloud.normals.push_back(mesh_->area_vector(triangle).normalized());
    }
    return cloud;
  }

 private:
  const Mesh* mesh_;
  std::vector<double> running_area_;
};

}  // namespace posefit
