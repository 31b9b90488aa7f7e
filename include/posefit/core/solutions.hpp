#pragma once

#include <array>
#include <cstddef>

namespace posefit {
namespace detail {

/// The side of `Solutions` that a solver fills in.
template <class Item, std::size_t kMost>
struct SolutionSlots {
  std::array<Item, kMost> items;
  std::size_t count = 0;

  /// One too many is dropped.
  void push_back(const Item& item) {
    if (count < kMost) items[count++] = item;
  }
};

}  // namespace detail

/// The roots of a minimal problem. It allocates nothing.
template <class Item, std::size_t kMost>
struct [[nodiscard]] Solutions : detail::SolutionSlots<Item, kMost> {
  Solutions() {}  // NOLINT(modernize-use-equals-default): that would let `= {}` zero every item.

  std::size_t size() const { return this->count; }
  bool empty() const { return size() == 0; }
  const Item& operator[](std::size_t i) const { return this->items[i]; }
  const Item* begin() const { return this->items.data(); }
  const Item* end() const { return begin() + size(); }
};

}  // namespace posefit
