// The closest point on a mesh, and the most likely one for a point with a normal.
#include "kernels/triangle_exact.hpp"
#include "kernels/triangle_tree_layout.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/triangle_tree_query.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "kernels/triangle_tree_walk-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace posefit_kernels::HWY_NAMESPACE {
namespace {

constexpr float kFarthest = 1e6F;

/// The squared distance in the plane from (x, y) to the segment from the origin to (end_x, end_y).
HWY_INLINE V segment_distance(V x, V y, V end_x, V end_y) {
  const V squared = hn::MulAdd(end_x, end_x, hn::MulAdd(end_y, end_y, all(1e-30F)));
  const V along = hn::Min(hn::ZeroIfNegative(hn::MulAdd(x, end_x, y * end_y)), squared) / squared;
  const V dx = hn::NegMulAdd(along, end_x, x);
  const V dy = hn::NegMulAdd(along, end_y, y);
  return hn::MulAdd(dx, dx, dy * dy);
}

class ClosestSearch {
 public:
  float bound;  ///< The squared distance beyond which nothing can win.

  ClosestSearch(const TriangleTree& tree, const MeshArrays& mesh, const Vec3& query, double limit)
      : mesh_(mesh), query_(query), best_squared_(limit * limit) {
    const Vec3 local = tree.scale * (query - tree.centre);
    const double size = std::max({std::abs(local[0]), std::abs(local[1]), std::abs(local[2]), 1.0});
    // From kFarthest the margin spans the whole mesh, so pulling the query in loses nothing.
    const double pull = size > kFarthest ? kFarthest / size : 1;
    for (std::size_t axis = 0; axis < 3; ++axis)
      local_[axis] = static_cast<float>(pull * local[axis]);
    const float margin = kRounding * static_cast<float>(pull * size);
    slack_ = margin * margin * (1 + 1 / kSlack);
    const auto reach = static_cast<float>(std::min(limit * tree.scale, 4.0 * kFarthest));
    bound = widened(reach * reach);
  }

  HWY_INLINE V child_keys(const TreeNode& node, std::size_t part) const {
    V gap[3];
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const V offset = hn::Abs(all(local_[axis]) - lanes(node.centre[axis], part));
      gap[axis] = hn::Max(offset - lanes(node.half_size[axis], part), hn::Zero(kF));
    }
    return hn::MulAdd(gap[0], gap[0], hn::MulAdd(gap[1], gap[1], gap[2] * gap[2]));
  }

  HWY_INLINE void visit(const TreeLeaf& leaf) {
    V squared[kParts];
    V least = all(kMiss);
    for (std::size_t part = 0; part < kParts; ++part) {
      squared[part] = squared_distances(leaf, part);
      least = hn::Min(least, squared[part]);
    }
    if (hn::AllFalse(kF, least <= all(bound))) return;
    bound = std::min(bound, widened(hn::GetLane(hn::MinOfLanes(kF, least))));

    if (count_ > kCapacity - kTreeWidth) settle();
    list_within_bound(squared, leaf);
    hwy::Prefetch(mesh_.corners + std::ptrdiff_t{3} * triangles_[count_ - 1]);
  }

  TriangleHit finish() {
    settle();
    return {query_ + best_offset_, std::sqrt(best_squared_), best_triangle_};
  }

 protected:
  static constexpr std::size_t kCapacity = 64;
  static constexpr float kSlack = 1e-4F;

  /// At least (√squared + margin)², without the root.
  float widened(float squared) const { return squared * (1 + kSlack) + slack_; }

  HWY_INLINE void list_within_bound(const V* squared, const TreeLeaf& leaf) {
#if HWY_TARGET <= HWY_AVX3 && HWY_ARCH_X86
    const auto close = squared[0] <= all(bound);
    hn::StoreU(hn::Compress(squared[0], close), kF, squared_ + count_);
    const auto triangles = hn::Load(kI, leaf.triangle.data());
    hn::StoreU(hn::Compress(triangles, hn::RebindMask(kI, close)), kI, triangles_ + count_);
    count_ += hn::CountTrue(kF, close);
#else
    // Only AVX-512 can compress a vector; Highway's stand-in took a third of a query's time.
    HWY_ALIGN float values[kTreeWidth];
    std::uint32_t close = 0;
    for (std::size_t part = 0; part < kParts; ++part) {
      hn::Store(squared[part], kF, values + part * kLanes);
      close |= bits_of(squared[part] <= all(bound)) << (part * kLanes);
    }
    for (; close != 0; close &= close - 1) {
      const std::size_t lane = hwy::Num0BitsBelowLS1Bit_Nonzero32(close);
      squared_[count_] = values[lane];
      triangles_[count_++] = leaf.triangle[lane];
    }
#endif
  }

  HWY_INLINE V squared_distances(const TreeLeaf& leaf, std::size_t part) const {
    const V3 origin = lanes(leaf.origin, part);
    const V3 offset{all(local_[0]) - origin.x, all(local_[1]) - origin.y,
                    all(local_[2]) - origin.z};
    const V3 x_axis = lanes(leaf.x_axis, part);
    const V3 y_axis = lanes(leaf.y_axis, part);
    const V x = dot(offset, x_axis);
    const V y = dot(offset, y_axis);
    const V z = dot(offset, cross(x_axis, y_axis));
    const V base = lanes(leaf.base, part);
    const V apex_x = lanes(leaf.apex_x, part);
    const V apex_y = lanes(leaf.apex_y, part);
    const V zero = hn::Zero(kF);

    const V past_base = x - hn::Min(hn::Max(x, zero), base);
    const V to_edges = hn::Min(hn::MulAdd(past_base, past_base, y * y),
                               hn::Min(segment_distance(x, y, apex_x, apex_y),
                                       segment_distance(base - x, y, base - apex_x, apex_y)));
    const V inside = hn::Min(hn::Min(y, hn::MulSub(x, apex_y, y * apex_x)),
                             hn::MulSub(base - x, apex_y, y * (base - apex_x)));
    return hn::MulAdd(z, z, hn::IfThenZeroElse(inside > zero, to_edges));
  }

  /// Measures the waiting triangles exactly.
  void settle() {
    for (std::size_t i = 0; i < count_; ++i) {
      if (squared_[i] > bound) continue;
      const auto [a, b, c] = corners_of(mesh_, static_cast<std::size_t>(triangles_[i]));
      const Vec3 offset = closest_on_triangle(a - query_, b - query_, c - query_);
      const double squared = dot(offset, offset);
      if (squared > best_squared_) continue;
      best_squared_ = squared;
      best_offset_ = offset;
      best_triangle_ = triangles_[i];
    }
    count_ = 0;
  }

  const MeshArrays& mesh_;
  Vec3 query_;
  std::array<float, 3> local_;
  float slack_;
  double best_squared_;
  Vec3 best_offset_{};
  int best_triangle_ = -1;
  std::size_t count_ = 0;
  float squared_[kCapacity];
  std::int32_t triangles_[kCapacity];
};

/// The penalty is never negative, so a box further off than the best cost so far cannot win.
class OrientedSearch : public ClosestSearch {
 public:
  OrientedSearch(const TriangleTree& tree, const MeshArrays& mesh, const Vec3& query,
                 const Vec3& normal, double weight, bool is_oriented)
      : ClosestSearch(tree, mesh, query, HUGE_VAL),
        normal_(normal),
        weight_(weight),
        squared_scale_(tree.scale * tree.scale),
        is_oriented_(is_oriented) {}

  HWY_INLINE void visit(const TreeLeaf& leaf) {
    const V3 wanted{all(static_cast<float>(normal_[0])), all(static_cast<float>(normal_[1])),
                    all(static_cast<float>(normal_[2]))};
    const V weight = all(static_cast<float>(std::min(weight_ * squared_scale_, 1e12)));
    for (std::size_t part = 0; part < kParts; ++part) {
      // A leaf does not know which way its triangles face, so this is a lower bound.
      const V cosine =
          hn::Abs(dot(wanted, cross(lanes(leaf.x_axis, part), lanes(leaf.y_axis, part))));
      const V least = hn::MulAdd(weight, hn::ZeroIfNegative(all(1 - 1e-5F) - cosine),
                                 squared_distances(leaf, part));
      if (hn::AllFalse(kF, least <= all(bound))) continue;
      hn::StoreU(least, kF, squared_);
      for (std::size_t lane = 0; lane < kLanes; ++lane) {
        if (squared_[lane] <= bound) measure(leaf.triangle[part * kLanes + lane]);
      }
    }
  }

  TriangleHit finish() const {
    return {query_ + best_offset_, length(best_offset_), best_triangle_};
  }

 private:
  void measure(int triangle) {
    if (triangle < 0) return;
    const auto [a, b, c] = corners_of(mesh_, static_cast<std::size_t>(triangle));
    const Vec3 area = cross(b - a, c - a);
    const double cosine = dot(area, normal_) / std::max(length(area), 1e-300);
    const double penalty = weight_ * std::max(1 - (is_oriented_ ? cosine : std::abs(cosine)), 0.0);
    if (penalty >= best_squared_) return;
    const Vec3 offset = closest_on_triangle(a - query_, b - query_, c - query_);
    const double cost = dot(offset, offset) + penalty;
    if (cost >= best_squared_) return;
    best_squared_ = cost;
    best_offset_ = offset;
    best_triangle_ = triangle;
    bound = std::min(bound, widened(static_cast<float>(std::min(cost * squared_scale_, 1e20))));
  }

  Vec3 normal_;
  double weight_;
  double squared_scale_;
  bool is_oriented_;
};

}  // namespace

TriangleHit closest(const TriangleTree& tree, const MeshArrays& mesh, const double* query,
                    double max_distance) {
  ClosestSearch search(tree, mesh, load(query), max_distance);
  traverse(tree, tree.nodes.front(), search);
  return search.finish();
}

TriangleHit most_likely(const TriangleTree& tree, const MeshArrays& mesh, const double* query,
                        const double* normal, double weight, bool is_oriented) {
  OrientedSearch search(tree, mesh, load(query), load(normal), weight, is_oriented);
  traverse(tree, tree.nodes.front(), search);
  return search.finish();
}

}  // namespace posefit_kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace posefit_kernels {

HWY_EXPORT(closest);
HWY_EXPORT(most_likely);

TriangleHit closest_triangle(const TriangleTree& tree, const MeshArrays& mesh, const double* query,
                             double max_distance) {
  return HWY_DYNAMIC_DISPATCH(closest)(tree, mesh, query, max_distance);
}

TriangleHit most_likely_triangle(const TriangleTree& tree, const MeshArrays& mesh,
                                 const double* query, const double* normal, double weight,
                                 bool is_oriented) {
  return HWY_DYNAMIC_DISPATCH(most_likely)(tree, mesh, query, normal, weight, is_oriented);
}

}  // namespace posefit_kernels
#endif
