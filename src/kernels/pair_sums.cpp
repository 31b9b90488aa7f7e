#include "posefit/kernels/pair_sums.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/pair_sums.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace posefit_kernels::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

/// Adds the pairs from `begin` on, as far as whole vectors reach, and returns where it stopped.
template <class Tag>
HWY_INLINE std::size_t add_pairs(Tag tag, const PairArrays& pairs, std::size_t origin,
                                 std::size_t begin, PairSums& sums) {
  using Vector = hn::Vec<Tag>;
  const std::size_t lanes = hn::Lanes(tag);
  if (begin + lanes > pairs.count) return begin;
  Vector weight = hn::Zero(tag), target_squares = weight, source_squares = weight;
  Vector target[3], source[3], products[9];
  for (int k = 0; k < 9; ++k) products[k] = target[k % 3] = source[k % 3] = weight;

  for (; begin + lanes <= pairs.count; begin += lanes) {
    Vector a[3], b[3];
    hn::LoadInterleaved3(tag, pairs.target + 3 * begin, a[0], a[1], a[2]);
    hn::LoadInterleaved3(tag, pairs.source + 3 * begin, b[0], b[1], b[2]);
    const Vector w =
        pairs.weights == nullptr ? hn::Set(tag, 1.0) : hn::LoadU(tag, pairs.weights + begin);
    weight = weight + w;
    for (int k = 0; k < 3; ++k) {
      b[k] = b[k] - hn::Set(tag, pairs.source[3 * origin + k]);
      const Vector weighted = w * b[k];
      source[k] = source[k] + weighted;
      source_squares = hn::MulAdd(weighted, b[k], source_squares);
    }
    for (int k = 0; k < 3; ++k) {
      a[k] = a[k] - hn::Set(tag, pairs.target[3 * origin + k]);
      const Vector weighted = w * a[k];
      target[k] = target[k] + weighted;
      target_squares = hn::MulAdd(weighted, a[k], target_squares);
      for (int j = 0; j < 3; ++j) {
        products[3 * j + k] = hn::MulAdd(weighted, b[j], products[3 * j + k]);
      }
    }
  }

  const auto total = [&](Vector v) HWY_ATTR { return hn::GetLane(hn::SumOfLanes(tag, v)); };
  sums.weight += total(weight);
  sums.target_squares += total(target_squares);
  sums.source_squares += total(source_squares);
  for (int k = 0; k < 3; ++k) {
    sums.target[k] += total(target[k]);
    sums.source[k] += total(source[k]);
  }
  for (int k = 0; k < 9; ++k) sums.products[k] += total(products[k]);
  return begin;
}

}  // namespace

PairSums sum_all_pairs(const PairArrays& pairs, std::size_t origin) {
  PairSums sums;
  const std::size_t rest = add_pairs(hn::ScalableTag<double>(), pairs, origin, 0, sums);
  add_pairs(hn::CappedTag<double, 1>(), pairs, origin, rest, sums);
  return sums;
}

}  // namespace posefit_kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace posefit_kernels {

HWY_EXPORT(sum_all_pairs);

PairSums sum_pairs(const PairArrays& pairs, std::size_t origin) {
  return HWY_DYNAMIC_DISPATCH(sum_all_pairs)(pairs, origin);
}

}  // namespace posefit_kernels
#endif
