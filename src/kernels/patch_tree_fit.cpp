#include <algorithm>

#include "posefit/kernels/patch_tree.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/patch_tree_fit.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace posefit_kernels::HWY_NAMESPACE {
namespace {

constexpr float kFar = 1e37F;

HWY_INLINE V narrowed(double length) {
  return hn::Min(hn::Max(all(static_cast<float>(length)), all(-1e17F)), all(1e17F));
}

/// Some points of one leaf, a lane each.
struct Packet {
  V3 offsets;
  Vec3 origin;

  HWY_INLINE V3 seen_from(const Vec3& other) const {
    return {offsets.x + narrowed(origin[0] - other[0]), offsets.y + narrowed(origin[1] - other[1]),
            offsets.z + narrowed(origin[2] - other[2])};
  }

  HWY_INLINE V squared_distance(const PatchTree::Box& box) const {
    const V3 low = seen_from(box.low);
    const V3 high = seen_from(box.high);
    const V3 gap{hn::ZeroIfNegative(hn::Max(hn::Neg(low.x), high.x)),
                 hn::ZeroIfNegative(hn::Max(hn::Neg(low.y), high.y)),
                 hn::ZeroIfNegative(hn::Max(hn::Neg(low.z), high.z))};
    return dot(gap, gap);
  }

  HWY_INLINE double origin_distance(const PatchTree::Box& box) const {
    double sum = 0;
    for (std::size_t k = 0; k < 3; ++k)
      sum += std::max({box.low[k] - origin[k], origin[k] - box.high[k], 0.0});
    return sum;
  }
};

/// Points that may be among a packet's neighbours, as offsets from its origin.
struct Candidates {
  std::array<std::vector<float>, 3> offsets;
  std::size_t count = 0;

  HWY_INLINE V3 from(const V3& query, std::size_t i) const {
    return {all(offsets[0][i]) - query.x, all(offsets[1][i]) - query.y,
            all(offsets[2][i]) - query.z};
  }

  /// Adds those of a leaf that are within the limit of some lane.
  HWY_INLINE void add(const PatchTree::Leaf& leaf, const Packet& packet, const V& limit) {
    float* columns[3];
    for (std::size_t k = 0; k < 3; ++k) {
      if (offsets[k].size() < count + PatchTree::kLeaf)
        offsets[k].resize(2 * (count + PatchTree::kLeaf));
      columns[k] = offsets[k].data();
    }
    HWY_ALIGN float moved[3][PatchTree::kLeaf];
    for (std::size_t k = 0; k < 3; ++k) {
      for (std::size_t i = 0; i < PatchTree::kLeaf; i += kLanes)
        hn::Store(hn::LoadU(kF, &leaf.offsets[k][i]) + narrowed(leaf.origin[k] - packet.origin[k]),
                  kF, &moved[k][i]);
    }
    for (std::size_t i = 0; i < leaf.count; ++i) {
      const V3 offset{all(moved[0][i]) - packet.offsets.x, all(moved[1][i]) - packet.offsets.y,
                      all(moved[2][i]) - packet.offsets.z};
      for (std::size_t k = 0; k < 3; ++k) columns[k][count] = moved[k][i];
      count += hn::AllFalse(kF, dot(offset, offset) <= limit) ? 0 : 1;
    }
  }
};

struct Node {
  std::size_t box;
  std::size_t first_leaf;
  std::size_t end_leaf;

  std::array<Node, 2> children() const {
    const std::size_t middle = (first_leaf + end_leaf) / 2;
    return {{{box + 1, first_leaf, middle}, {box + 2 * (middle - first_leaf), middle, end_leaf}}};
  }
};

/// The squared distance of each lane's furthest neighbour, from the packet's own leaf outwards.
/// The nearest so far are kept in order by a chain of minima and maxima, which needs no branch.
template <std::size_t kSlots>
HWY_INLINE V search(const PatchTree& tree, const Packet& packet, std::size_t own_leaf,
                    std::size_t neighbours, Candidates& candidates) {
  V nearest[kSlots];
  for (std::size_t k = 0; k < kSlots; ++k) nearest[k] = all(k + neighbours < kSlots ? -1 : kFar);
  std::array<Node, 64> stack;
  stack[0] = {0, 0, tree.leaves.size()};
  std::size_t size = 1;
  const auto open = [&](const std::array<Node, 2>& children, std::size_t first) {
    stack[size++] = children[1 - first];
    stack[size++] = children[first];
  };
  while (stack[size - 1].end_leaf - stack[size - 1].first_leaf > 1) {
    const std::array<Node, 2> children = stack[--size].children();
    open(children, own_leaf < children[1].first_leaf ? 0 : 1);
  }
  while (size > 0) {
    const Node node = stack[--size];
    if (hn::AllFalse(kF, packet.squared_distance(tree.boxes[node.box]) < nearest[kSlots - 1]))
      continue;
    if (node.end_leaf - node.first_leaf > 1) {
      const std::array<Node, 2> children = node.children();
      open(children, packet.origin_distance(tree.boxes[children[0].box]) <
                             packet.origin_distance(tree.boxes[children[1].box])
                         ? 0
                         : 1);
      continue;
    }
    const std::size_t known = candidates.count;
    candidates.add(tree.leaves[node.first_leaf], packet, nearest[kSlots - 1]);
    for (std::size_t i = known; i < candidates.count; ++i) {
      const V3 offset = candidates.from(packet.offsets, i);
      const V squared = dot(offset, offset);
      for (std::size_t k = kSlots - 1; k > 0; --k)
        nearest[k] = hn::Min(nearest[k], hn::Max(nearest[k - 1], squared));
      nearest[0] = hn::Min(nearest[0], squared);
    }
  }
  return nearest[kSlots - 1];
}

struct Rows {
  V3 x, y, z;
};

HWY_INLINE V3 times(const V& factor, const V3& a) {
  return {factor * a.x, factor * a.y, factor * a.z};
}
HWY_INLINE V3 plus_times(const V3& sum, const V& factor, const V3& a) {
  return {hn::MulAdd(factor, a.x, sum.x), hn::MulAdd(factor, a.y, sum.y),
          hn::MulAdd(factor, a.z, sum.z)};
}

HWY_INLINE Rows covariance_within(const Candidates& candidates, const Packet& packet,
                                  const V& limit) {
  const V zero = hn::Zero(kF);
  VI count = hn::Zero(kI);
  V x = zero, y = zero, z = zero;
  V xx = zero, xy = zero, xz = zero, yy = zero, yz = zero, zz = zero;
  for (std::size_t i = 0; i < candidates.count; ++i) {
    const V3 offset = candidates.from(packet.offsets, i);
    const auto is_near = dot(offset, offset) <= limit;
    const V3 kept{hn::IfThenElseZero(is_near, offset.x), hn::IfThenElseZero(is_near, offset.y),
                  hn::IfThenElseZero(is_near, offset.z)};
    count = count - hn::VecFromMask(kI, hn::RebindMask(kI, is_near));
    x = x + kept.x, y = y + kept.y, z = z + kept.z;
    xx = hn::MulAdd(kept.x, kept.x, xx);
    xy = hn::MulAdd(kept.x, kept.y, xy);
    xz = hn::MulAdd(kept.x, kept.z, xz);
    yy = hn::MulAdd(kept.y, kept.y, yy);
    yz = hn::MulAdd(kept.y, kept.z, yz);
    zz = hn::MulAdd(kept.z, kept.z, zz);
  }
  const V share = all(1) / hn::ConvertTo(kF, count);
  const V3 mean = times(share, {x, y, z});
  return {plus_times(times(share, {xx, xy, xz}), hn::Neg(mean.x), mean),
          plus_times(times(share, {xy, yy, yz}), hn::Neg(mean.y), mean),
          plus_times(times(share, {xz, yz, zz}), hn::Neg(mean.z), mean)};
}

HWY_INLINE V3 longer(const V3& a, const V3& b) {
  const auto is_first = dot(a, a) > dot(b, b);
  return {hn::IfThenElse(is_first, a.x, b.x), hn::IfThenElse(is_first, a.y, b.y),
          hn::IfThenElse(is_first, a.z, b.z)};
}

/// The eigenvector of the least eigenvalue, of any length. Newton's method rises to that from zero.
HWY_INLINE V3 flattest_direction(const Rows& covariance, V& least) {
  const V trace = covariance.x.x + covariance.y.y + covariance.z.z;
  const V unit = all(1) / hn::Max(trace, all(1e-30F));
  Rows m{times(unit, covariance.x), times(unit, covariance.y), times(unit, covariance.z)};
  const V determinant = dot(m.x, cross(m.y, m.z));
  const V minors = cross(m.y, m.z).x + cross(m.z, m.x).y + cross(m.x, m.y).z;
  V value = hn::Zero(kF);
  for (int iteration = 0; iteration < 8; ++iteration) {
    const V rest = determinant - value * (minors - value * (all(1) - value));
    const V slope = minors - value * (all(2) - all(3) * value);
    value = hn::Min(value + hn::ZeroIfNegative(rest) / hn::Max(slope, all(1e-3F)), all(1.0F / 3));
  }
  least = value * trace;
  // Just below the eigenvalue, the rows of even a line have a cross product.
  value = value - all(3e-7F);
  m.x.x = m.x.x - value;
  m.y.y = m.y.y - value;
  m.z.z = m.z.z - value;
  return longer(longer(cross(m.y, m.z), cross(m.z, m.x)), cross(m.x, m.y));
}

HWY_INLINE void write(const V& squared_radius, const Rows& covariance, double scale,
                      std::size_t first, std::size_t count, const PatchArrays& results) {
  V least;
  const V3 normal = flattest_direction(covariance, least);
  const V vectors[] = {normal.x,
                       normal.y,
                       normal.z,
                       hn::Sqrt(squared_radius),
                       hn::Sqrt(hn::ZeroIfNegative(least)),
                       covariance.x.x,
                       covariance.x.y,
                       covariance.x.z,
                       covariance.y.y,
                       covariance.y.z,
                       covariance.z.z};
  HWY_ALIGN float lanes[11][kLanes];
  for (std::size_t k = 0; k < 11; ++k) hn::Store(vectors[k], kF, lanes[k]);
  const double unit = 1 / scale;
  for (std::size_t lane = 0; lane < count; ++lane) {
    const std::size_t i = first + lane;
    Vec3 direction{lanes[0][lane], lanes[1][lane], lanes[2][lane]};
    direction = dot(direction, direction) > 0 ? 1 / length(direction) * direction : Vec3{0, 0, 1};
    if (results.normals != nullptr)
      std::copy(direction.begin(), direction.end(), results.normals + 3 * i);
    if (results.radii != nullptr) results.radii[i] = unit * lanes[3][lane];
    if (results.roughness != nullptr) results.roughness[i] = unit * lanes[4][lane];
    constexpr std::array<std::size_t, 9> kEntries{5, 6, 7, 6, 8, 9, 7, 9, 10};
    for (std::size_t k = 0; k < 9 && results.covariances != nullptr; ++k)
      results.covariances[9 * i + k] = unit * unit * lanes[kEntries[k]][lane];
  }
}

}  // namespace

void patches(const PatchTree& tree, std::size_t first_leaf, std::size_t end_leaf,
             std::size_t neighbours, const PatchArrays& results) {
  neighbours = std::min(neighbours, tree.order.size());
  Candidates candidates;
  for (std::size_t index = first_leaf; index < end_leaf; ++index) {
    const PatchTree::Leaf& leaf = tree.leaves[index];
    for (std::size_t lane = 0; lane < leaf.count; lane += kLanes) {
      const Packet packet{
          {hn::LoadU(kF, &leaf.offsets[0][lane]), hn::LoadU(kF, &leaf.offsets[1][lane]),
           hn::LoadU(kF, &leaf.offsets[2][lane])},
          leaf.origin};
      candidates.count = 0;
      const V limit = neighbours <= 10   ? search<10>(tree, packet, index, neighbours, candidates)
                      : neighbours <= 20 ? search<20>(tree, packet, index, neighbours, candidates)
                                         : search<PatchTree::kMostNeighbours>(
                                               tree, packet, index, neighbours, candidates);
      write(limit, covariance_within(candidates, packet, limit), tree.scale,
            index * PatchTree::kLeaf + lane, std::min(kLanes, leaf.count - lane), results);
    }
  }
}

}  // namespace posefit_kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace posefit_kernels {

HWY_EXPORT(patches);

void fit_patches(const PatchTree& tree, std::size_t first_leaf, std::size_t end_leaf,
                 std::size_t neighbours, const PatchArrays& results) {
  HWY_DYNAMIC_DISPATCH(patches)(tree, first_leaf, end_leaf, neighbours, results);
}

}  // namespace posefit_kernels
#endif
