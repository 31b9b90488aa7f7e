#include <algorithm>
#include <cmath>
#include <cstring>

#include "kernels/vec3.hpp"
#include "posefit/kernels/patch_tree.hpp"

namespace posefit_kernels {
namespace {

struct Item {
  double key;  ///< Its coordinate along the axis that is being split.
  std::uint32_t row;
};

void extend(PatchTree::Box& box, const Vec3& low, const Vec3& high) {
  for (std::size_t k = 0; k < 3; ++k) {
    box.low[k] = std::min(box.low[k], low[k]);
    box.high[k] = std::max(box.high[k], high[k]);
  }
}

/// As std::nth_element, whose time goes to branches that cannot be predicted. This has none in its
/// inner loop, and leaves the stubborn cases, such as many ties, to that.
void split_at(Item* begin, Item* middle, Item* end) {
  for (int round = 0; round < 24 && end - begin > 2; ++round) {
    const double a = begin->key;
    const double b = begin[(end - begin) / 2].key;
    const double pivot = std::clamp(end[-1].key, std::min(a, b), std::max(a, b));
    Item* low_end = begin;
    for (Item* next = begin; next != end; ++next) {
      const std::ptrdiff_t is_low = next->key < pivot ? 1 : 0;
      Item item;
      std::memcpy(&item, next, sizeof(Item));
      std::memmove(next, low_end, sizeof(Item));
      std::memcpy(low_end, &item, sizeof(Item));
      low_end += is_low;
    }
    if (low_end == middle) return;
    if (low_end == begin) break;
    (low_end < middle ? begin : end) = low_end;
  }
  std::nth_element(begin, middle, end, [](const Item& a, const Item& b) { return a.key < b.key; });
}

class TreeBuilder {
 public:
  TreeBuilder(const double* points, std::size_t count, PatchTree& tree)
      : points_(points), items_(count), tree_(tree) {
    for (std::size_t i = 0; i < count; ++i) items_[i].row = static_cast<std::uint32_t>(i);
  }

  /// Adds the node over some leaves, and gives its box.
  PatchTree::Box add(std::size_t first_leaf, std::size_t end_leaf) {
    Item* begin = items_.data() + first_leaf * PatchTree::kLeaf;
    Item* end = items_.data() + std::min(end_leaf * PatchTree::kLeaf, items_.size());
    if (end_leaf - first_leaf == 1) return tree_.boxes.emplace_back(add_leaf(begin, end));
    const std::size_t node = tree_.boxes.size();
    tree_.boxes.emplace_back();
    const std::size_t middle = (first_leaf + end_leaf) / 2;
    const double* coordinates = points_ + longest_axis(begin, end);
    for (Item* item = begin; item != end; ++item)
      item->key = coordinates[std::size_t{3} * item->row];
    split_at(begin, items_.data() + middle * PatchTree::kLeaf, end);
    PatchTree::Box box = add(first_leaf, middle);
    const PatchTree::Box other = add(middle, end_leaf);
    extend(box, other.low, other.high);
    return tree_.boxes[node] = box;
  }

 private:
  Vec3 point_of(const Item& item) const {
    return tree_.scale * load(points_ + std::size_t{3} * item.row);
  }

  PatchTree::Box box_of(const Item* begin, std::ptrdiff_t count, std::ptrdiff_t stride) const {
    PatchTree::Box box{point_of(*begin), point_of(*begin)};
    for (std::ptrdiff_t i = stride; i < count; i += stride)
      extend(box, point_of(begin[i]), point_of(begin[i]));
    return box;
  }

  /// As a sample shows it.
  std::size_t longest_axis(const Item* begin, const Item* end) const {
    constexpr std::ptrdiff_t kSample = 32;
    const PatchTree::Box box = box_of(begin, end - begin, 1 + (end - begin - 1) / kSample);
    const Vec3 size = box.high - box.low;
    return static_cast<std::size_t>(std::max_element(size.begin(), size.end()) - size.begin());
  }

  PatchTree::Box add_leaf(const Item* begin, const Item* end) {
    PatchTree::Leaf& leaf = tree_.leaves.emplace_back();
    leaf.count = static_cast<std::size_t>(end - begin);
    leaf.origin = point_of(begin[leaf.count / 2]);
    for (std::size_t i = 0; i < PatchTree::kLeaf; ++i) {
      const Vec3 offset = point_of(begin[std::min(i, leaf.count - 1)]) - leaf.origin;
      for (std::size_t k = 0; k < 3; ++k)
        leaf.offsets[k][i] = static_cast<float>(std::clamp(offset[k], -1e15, 1e15));
    }
    for (const Item* item = begin; item != end; ++item) tree_.order.push_back(item->row);
    return box_of(begin, end - begin, 1);
  }

  const double* points_;
  std::vector<Item> items_;
  PatchTree& tree_;
};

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
  const std::size_t leaf_count = (count + kLeaf - 1) / kLeaf;
  leaves.reserve(leaf_count);
  boxes.reserve(2 * leaf_count);
  order.reserve(count);
  TreeBuilder(points, count, *this).add(0, leaf_count);
}

}  // namespace posefit_kernels
