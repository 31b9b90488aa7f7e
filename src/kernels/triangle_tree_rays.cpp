// The first triangle that a ray meets.
#include "kernels/triangle_exact.hpp"
#include "kernels/triangle_tree_layout.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/triangle_tree_rays.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "kernels/triangle_tree_walk-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace posefit_kernels::HWY_NAMESPACE {
namespace {

class RaySearch {
 public:
  float bound = 0;  ///< How far along the ray, from `start_`, a box may begin.

  RaySearch(const TriangleTree& tree, const MeshArrays& mesh, const Vec3& origin,
            const Vec3& direction, double limit)
      : mesh_(mesh), origin_(origin), direction_(direction), scale_(tree.scale) {
    const Vec3 local = tree.scale * (origin - tree.centre);
    // Floats take over just short of the mesh, so a distant origin costs them no precision.
    start_ = std::max(0.0, -dot(local, direction) - 2);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      local_[axis] =
          static_cast<float>(std::clamp(local[axis] + start_ * direction[axis], -8.0, 8.0));
      const double slope = std::max(std::abs(direction[axis]), 1e-12);
      inverse_[axis] = static_cast<float>(std::copysign(1 / slope, direction[axis]));
    }
    shorten(limit);
  }

  HWY_INLINE V child_keys(const TreeNode& node, std::size_t part) const {
    V enter = hn::Zero(kF);
    V leave = all(kMiss);
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const V inverse = all(inverse_[axis]);
      const V middle = (lanes(node.centre[axis], part) - all(local_[axis])) * inverse;
      const V half = (lanes(node.half_size[axis], part) + all(4 * kRounding)) * hn::Abs(inverse);
      enter = hn::Max(enter, middle - half);
      leave = hn::Min(leave, middle + half);
    }
    return hn::IfThenElse(enter <= leave, hn::Abs(enter), all(kMiss));
  }

  void visit(const TreeLeaf& leaf) {
    for (std::uint32_t near = passed_near(leaf); near != 0; near &= near - 1) {
      const std::int32_t triangle = leaf.triangle[hwy::Num0BitsBelowLS1Bit_Nonzero32(near)];
      if (triangle < 0) break;
      const auto [a, b, c] = corners_of(mesh_, static_cast<std::size_t>(triangle));
      const double distance = ray_to_triangle(direction_, a - origin_, b - origin_, c - origin_);
      if (distance > hit_.distance || std::isinf(distance)) continue;
      hit_.point = origin_ + distance * direction_;
      hit_.triangle = triangle;
      shorten(distance);
    }
  }

  const TriangleHit& finish() const { return hit_; }

 private:
  /// A bit for each triangle whose ball, around the middle of its base, the ray's line meets.
  HWY_INLINE std::uint32_t passed_near(const TreeLeaf& leaf) const {
    const V3 direction{all(static_cast<float>(direction_[0])),
                       all(static_cast<float>(direction_[1])),
                       all(static_cast<float>(direction_[2]))};
    std::uint32_t near = 0;
    for (std::size_t part = 0; part < kParts; ++part) {
      const V half = all(0.5F) * lanes(leaf.base, part);
      const V3 origin = lanes(leaf.origin, part);
      const V3 x_axis = lanes(leaf.x_axis, part);
      const V3 offset{hn::MulAdd(half, x_axis.x, origin.x - all(local_[0])),
                      hn::MulAdd(half, x_axis.y, origin.y - all(local_[1])),
                      hn::MulAdd(half, x_axis.z, origin.z - all(local_[2]))};
      const V3 across = cross(offset, direction);
      const V x = lanes(leaf.apex_x, part) - half;
      const V y = lanes(leaf.apex_y, part);
      const V radius = hn::Max(half, hn::Sqrt(hn::MulAdd(x, x, y * y))) + all(16 * kRounding);
      near |= bits_of(dot(across, across) <= radius * radius) << (part * kLanes);
    }
    return near;
  }

  void shorten(double distance) {
    hit_.distance = distance;
    bound = static_cast<float>(std::clamp(distance * scale_ - start_, 0.0, 8.0)) + 4 * kRounding;
  }

  const MeshArrays& mesh_;
  Vec3 origin_;
  Vec3 direction_;
  double scale_;
  double start_;
  std::array<float, 3> local_{};
  std::array<float, 3> inverse_{};
  TriangleHit hit_;
};

}  // namespace

TriangleHit cast(const TriangleTree& tree, const MeshArrays& mesh, const double* origin,
                 const double* direction, double max_distance) {
  RaySearch search(tree, mesh, load(origin), load(direction), max_distance);
  traverse(tree, tree.nodes.front(), search);
  return search.finish();
}

}  // namespace posefit_kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace posefit_kernels {

HWY_EXPORT(cast);

TriangleHit cast_ray(const TriangleTree& tree, const MeshArrays& mesh, const double* origin,
                     const double* direction, double max_distance) {
  return HWY_DYNAMIC_DISPATCH(cast)(tree, mesh, origin, direction, max_distance);
}

}  // namespace posefit_kernels
#endif
