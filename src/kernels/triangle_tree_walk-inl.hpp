// The walk that every query of a triangle tree takes. Floats only rule triangles out, with a margin
// for their rounding; every triangle that might win is then measured in doubles. Highway includes
// this once for each target, which is why its guard toggles.
#if defined(POSEFIT_TRIANGLE_TREE_WALK_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POSEFIT_TRIANGLE_TREE_WALK_INL
#undef POSEFIT_TRIANGLE_TREE_WALK_INL
#else
#define POSEFIT_TRIANGLE_TREE_WALK_INL
#endif

#include <cstring>

#include "kernels/lanes-inl.hpp"
#include "kernels/triangle_tree_layout.hpp"

HWY_BEFORE_NAMESPACE();
namespace posefit_kernels::HWY_NAMESPACE {

constexpr std::size_t kParts = kTreeWidth / kLanes;

// Bounds the rounding of a float distance, relative to the size of the coordinates.
constexpr float kRounding = 1e-6F;
constexpr float kMiss = 1e30F;

HWY_INLINE V lanes(const TreeLanes& values, std::size_t part) {
  return hn::Load(kF, values.data() + part * kLanes);
}

HWY_INLINE V3 lanes(const std::array<TreeLanes, 3>& values, std::size_t part) {
  return {lanes(values[0], part), lanes(values[1], part), lanes(values[2], part)};
}

HWY_INLINE std::uint32_t bits_of(hn::Mask<Floats> mask) {
  std::uint8_t bits[8] = {};
  hn::StoreMaskBits(kF, mask, bits);
  return kLanes > 8 ? bits[0] | std::uint32_t{bits[1]} << 8 : bits[0];
}

/// Visits the children of a node in order of `search.child_keys`, while a key is in `search.bound`.
template <class Search>
void traverse(const TriangleTree& tree, const TreeNode& node, Search& search) {
  // A key's lowest bits carry its lane, so that one reduction finds both the least and its place.
  constexpr auto kLaneMask = static_cast<std::int32_t>(kTreeWidth - 1);
  VI keys[kParts];
  for (std::size_t part = 0; part < kParts; ++part) {
    const auto bits = hn::BitCast(kI, search.child_keys(node, part));
    keys[part] = hn::Or(hn::AndNot(hn::Set(kI, kLaneMask), bits),
                        hn::Iota(kI, static_cast<std::int32_t>(part * kLanes)));
  }
  const auto take_least = [&]() HWY_ATTR {
    VI least = keys[0];
    for (std::size_t part = 1; part < kParts; ++part) least = hn::Min(least, keys[part]);
    least = hn::MinOfLanes(kI, least);
    for (VI& part : keys) part = hn::IfThenElse(part == least, hn::Set(kI, INT32_MAX), part);
    return hn::GetLane(least);
  };
  const auto child_of = [&](std::int32_t key) {
    return node.child[static_cast<std::size_t>(key & kLaneMask)];
  };
  const auto in_bound = [&](std::int32_t key) {
    std::int32_t bound = 0;
    std::memcpy(&bound, &search.bound, sizeof bound);
    return (key & ~kLaneMask) <= bound;
  };
  for (std::int32_t key = take_least(); in_bound(key);) {
    const std::int32_t child = child_of(key);
    // Finding the next key first leaves only a comparison to wait for when the visit ends.
    key = take_least();
    if (child < 0) {
      search.visit(tree.leaves[~child]);
    } else {
      traverse(tree, tree.nodes[static_cast<std::size_t>(child)], search);
    }
  }
}

}  // namespace posefit_kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
