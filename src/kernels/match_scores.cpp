#include "posefit/kernels/match_scores.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/match_scores.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "kernels/lanes-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace posefit_kernels::HWY_NAMESPACE {
namespace {

HWY_INLINE V3 strided(const double* first, std::size_t stride) {
  return {all(static_cast<float>(first[0])), all(static_cast<float>(first[stride])),
          all(static_cast<float>(first[2 * stride]))};
}

HWY_INLINE V3 vector_at(const MatchColumns& matches, std::size_t column, std::size_t row) {
  return {hn::LoadU(kF, matches.column(column) + row),
          hn::LoadU(kF, matches.column(column + 1) + row),
          hn::LoadU(kF, matches.column(column + 2) + row)};
}

/// `squared(row)` gives a vector of squared residuals. One that is NaN counts as an outlier.
template <class Squared>
HWY_INLINE MatchScore total(double threshold, std::size_t begin, std::size_t end,
                            const Squared& squared) {
  const V limit = all(static_cast<float>(threshold * threshold));
  V sum = hn::Zero(kF);
  std::size_t inliers = 0;
  for (std::size_t row = begin; row < end; row += kLanes) {
    const V value = squared(row);
    const auto is_inlier = hn::And(hn::FirstN(kF, std::min(end - row, kLanes)), value <= limit);
    sum = sum + hn::IfThenElseZero(is_inlier, value);
    inliers += hn::CountTrue(kF, is_inlier);
  }
  return {hn::GetLane(hn::SumOfLanes(kF, sum)) +
              static_cast<double>(end - begin - inliers) * threshold * threshold,
          inliers};
}

}  // namespace

MatchScore reprojection(const MatchColumns& matches, const double* pose, double threshold,
                        std::size_t begin, std::size_t end) {
  const V3 rows[3] = {strided(pose, 4), strided(pose + 1, 4), strided(pose + 2, 4)};
  const V3 shift = strided(pose + 12, 1);
  return total(threshold, begin, end, [&](std::size_t row) HWY_ATTR {
    const V3 world = vector_at(matches, 0, row);
    const V3 seen{dot(rows[0], world) + shift.x, dot(rows[1], world) + shift.y,
                  dot(rows[2], world) + shift.z};
    const V depth = hn::ZeroIfNegative(dot(vector_at(matches, 3, row), seen));
    const V u = dot(vector_at(matches, 6, row), seen);
    const V v = dot(vector_at(matches, 9, row), seen);
    return hn::MulAdd(u, u, v * v) / (depth * depth);
  });
}

MatchScore sampson(const MatchColumns& matches, const double* essential, double threshold,
                   std::size_t begin, std::size_t end) {
  const V3 rows[3] = {strided(essential, 3), strided(essential + 1, 3), strided(essential + 2, 3)};
  const V3 columns[3] = {strided(essential, 1), strided(essential + 3, 1),
                         strided(essential + 6, 1)};
  return total(threshold, begin, end, [&](std::size_t row) HWY_ATTR {
    const V3 first = vector_at(matches, 0, row);
    const V3 second = vector_at(matches, 9, row);
    const V3 in_first{dot(rows[0], second), dot(rows[1], second), dot(rows[2], second)};
    const V3 in_second{dot(columns[0], first), dot(columns[1], first), dot(columns[2], first)};
    const V slopes[4] = {
        dot(in_first, vector_at(matches, 3, row)), dot(in_first, vector_at(matches, 6, row)),
        dot(in_second, vector_at(matches, 12, row)), dot(in_second, vector_at(matches, 15, row))};
    V variance = hn::Zero(kF);
    for (const V& slope : slopes) variance = hn::MulAdd(slope, slope, variance);
    const V miss = dot(first, in_first);
    return miss * miss / variance;
  });
}

}  // namespace posefit_kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace posefit_kernels {

HWY_EXPORT(reprojection);
HWY_EXPORT(sampson);

MatchScore score_reprojection(const MatchColumns& matches, const double* pose, double threshold,
                              std::size_t begin, std::size_t end) {
  return HWY_DYNAMIC_DISPATCH(reprojection)(matches, pose, threshold, begin, end);
}

MatchScore score_sampson(const MatchColumns& matches, const double* essential, double threshold,
                         std::size_t begin, std::size_t end) {
  return HWY_DYNAMIC_DISPATCH(sampson)(matches, essential, threshold, begin, end);
}

}  // namespace posefit_kernels
#endif
