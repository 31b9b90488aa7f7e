#include <algorithm>
#include <cmath>
#include <cstring>

#include "kernels/vec3.hpp"
#include "posefit/kernels/patch_tree.hpp"

namespace posefit_kernels {
namespace {

struct Item {
  Vec3 point;
  std::uint32_t row;
};

PatchTree::Box box_of(const Item* begin, const Item* end) {
  PatchTree::Box box{begin->point, begin->point};
  for (const Item* item = begin; item != end; ++item) {
    for (std::size_t k = 0; k < 3; ++k) {
      box.low[k] = std::min(box.low[k], item->point[k]);
      box.high[k] = std::max(box.high[k], item->point[k]);
    }
  }
  return box;
}

std::size_t longest_axis(const PatchTree::Box& box) {
  const Vec3 size = box.high - box.low;
  return static_cast<std::size_t>(std::max_element(size.begin(), size.end()) - size.begin());
}

/// As std::nth_element, whose time goes to branches that cannot be predicted. This has none in its
/// inner loop, and leaves the stubborn cases, such as many ties, to that.
void split_at(Item* begin, Item* middle, Item* end, std::size_t axis, Item* scratch) {
  for (int round = 0; round < 24 && end - begin > 2; ++round) {
    const double a = begin->point[axis];
    const double b = begin[(end - begin) / 2].point[axis];
    const double pivot = std::clamp(end[-1].point[axis], std::min(a, b), std::max(a, b));
    Item* low_end = begin;
    Item* high_end = scratch;
    for (const Item* next = begin; next != end; ++next) {
      const std::ptrdiff_t is_low = next->point[axis] < pivot ? 1 : 0;
      std::memcpy(high_end, next, sizeof(Item));
      std::memmove(low_end, next, sizeof(Item));
      low_end += is_low;
      high_end += 1 - is_low;
    }
    std::copy(scratch, high_end, low_end);
    if (low_end == middle) return;
    if (low_end == begin) break;
    (low_end < middle ? begin : end) = low_end;
  }
  std::nth_element(begin, middle, end,
                   [axis](const Item& a, const Item& b) { return a.point[axis] < b.point[axis]; });
}

void build(std::vector<Item>& items, Item* scratch, std::size_t first_leaf, std::size_t end_leaf,
           PatchTree& tree) {
  Item* begin = items.data() + first_leaf * PatchTree::kLeaf;
  Item* end = items.data() + std::min(end_leaf * PatchTree::kLeaf, items.size());
  const PatchTree::Box box = tree.boxes.emplace_back(box_of(begin, end));
  if (end_leaf - first_leaf > 1) {
    const std::size_t middle = (first_leaf + end_leaf) / 2;
    split_at(begin, items.data() + middle * PatchTree::kLeaf, end, longest_axis(box), scratch);
    build(items, scratch, first_leaf, middle, tree);
    build(items, scratch, middle, end_leaf, tree);
    return;
  }
  PatchTree::Leaf& leaf = tree.leaves.emplace_back();
  leaf.count = static_cast<std::size_t>(end - begin);
  leaf.origin = begin[leaf.count / 2].point;
  for (std::size_t i = 0; i < PatchTree::kLeaf; ++i) {
    const Vec3 offset = begin[std::min(i, leaf.count - 1)].point - leaf.origin;
    for (std::size_t k = 0; k < 3; ++k)
      leaf.offsets[k][i] = static_cast<float>(std::clamp(offset[k], -1e15, 1e15));
  }
}

/// A power of two near one over the usual distance between points far apart in the list.
double scale_of(const double* points, std::size_t count) {
  std::vector<double> gaps;
  for (std::size_t i = 0; i < 31; ++i) {
    const double gap = length(load(points + 3 * (i * count / 31)) -
                              load(points + 3 * ((i * count / 31 + count / 2) % count)));
    if (gap > 0) gaps.push_back(gap);
  }
  std::sort(gaps.begin(), gaps.end());
  return gaps.empty() ? 1 : std::ldexp(1.0, -std::ilogb(gaps[gaps.size() / 2]));
}

}  // namespace

PatchTree::PatchTree(const double* points, std::size_t count) {
  if (count == 0) return;
  scale = scale_of(points, count);
  std::vector<Item> items(count);
  for (std::size_t i = 0; i < count; ++i)
    items[i] = {scale * load(points + 3 * i), static_cast<std::uint32_t>(i)};
  const std::size_t leaf_count = (count + kLeaf - 1) / kLeaf;
  leaves.reserve(leaf_count);
  boxes.reserve(2 * leaf_count);
  std::vector<Item> scratch(count);
  build(items, scratch.data(), 0, leaf_count, *this);
  order.reserve(count);
  for (const Item& item : items) order.push_back(item.row);
}

}  // namespace posefit_kernels
