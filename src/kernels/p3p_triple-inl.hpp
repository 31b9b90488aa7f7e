// The three matches of a P3P problem, and the way from their depths to a pose. Highway includes
// this once for each target, which is why its guard toggles.
#if defined(POSEFIT_P3P_TRIPLE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POSEFIT_P3P_TRIPLE_INL
#undef POSEFIT_P3P_TRIPLE_INL
#else
#define POSEFIT_P3P_TRIPLE_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <cstring>

#include "kernels/vec3.hpp"

HWY_BEFORE_NAMESPACE();
namespace posefit_kernels::HWY_NAMESPACE {

using Symmetric = std::array<Vec3, 3>;

namespace hn = hwy::HWY_NAMESPACE;
using Roots = hn::CappedTag<double, 4>;
using R = hn::Vec<Roots>;
constexpr Roots kR;
constexpr std::size_t kRootLanes = hn::MaxLanes(kR);

HWY_INLINE R each(double value) { return hn::Set(kR, value); }

/// A vector for each root.
struct R3 {
  R x, y, z;
};

HWY_INLINE R3 each(const Vec3& a) { return {each(a[0]), each(a[1]), each(a[2])}; }
HWY_INLINE R inner(const R3& a, const R3& b) {
  return hn::MulAdd(a.x, b.x, hn::MulAdd(a.y, b.y, a.z * b.z));
}
HWY_INLINE R3 times(R factor, const R3& a) { return {factor * a.x, factor * a.y, factor * a.z}; }
HWY_INLINE R3 plus_times(const R3& sum, R factor, const R3& a) {
  return {hn::MulAdd(factor, a.x, sum.x), hn::MulAdd(factor, a.y, sum.y),
          hn::MulAdd(factor, a.z, sum.z)};
}
HWY_INLINE R3 times(const Symmetric& m, const R3& a) {
  return {inner(each(m[0]), a), inner(each(m[1]), a), inner(each(m[2]), a)};
}
HWY_INLINE R3 either(hn::Mask<Roots> is_first, const R3& a, const R3& b) {
  return {hn::IfThenElse(is_first, a.x, b.x), hn::IfThenElse(is_first, a.y, b.y),
          hn::IfThenElse(is_first, a.z, b.z)};
}

constexpr std::array<std::size_t, 5> kCycle{0, 1, 2, 0, 1};

HWY_INLINE std::size_t largest_of(double a, double b, double c) {
  const std::size_t of_two = std::abs(b) > std::abs(a) ? 1 : 0;
  return std::abs(c) > std::max(std::abs(a), std::abs(b)) ? 2 : of_two;
}

/// The three matches, turned so that the longest side is opposite the first point. Entry i of
/// `sides` and `chords` belongs to the side opposite point i.
class Triple {
 public:
  Vec3 sides;   ///< Squared, as shares of the longest.
  Vec3 chords;  ///< |bᵢ − bⱼ|².

  HWY_INLINE Triple(const double* world, const double* bearings, double* poses) : poses_(poses) {
    Vec3 squared;
    for (std::size_t i = 0; i < 3; ++i) {
      const Vec3 side = load(world + 3 * kCycle[i + 1]) - load(world + 3 * kCycle[i + 2]);
      squared[i] = dot(side, side);
    }
    const std::size_t first = largest_of(squared[0], squared[1], squared[2]);
    const double inverse = 1 / squared[first];
    for (std::size_t i = 0; i < 3; ++i) {
      bearings_[i] = load(bearings + 3 * kCycle[first + i]);
      sides[i] = squared[kCycle[first + i]] * inverse;
    }
    for (std::size_t i = 0; i < 3; ++i) {
      const Vec3 chord = bearings_[kCycle[i + 1]] - bearings_[kCycle[i + 2]];
      chords[i] = dot(chord, chord);
    }
    size_ = std::sqrt(squared[first]);
    origin_ = load(world + 3 * first);
    const Vec3 u = size_ * inverse * (load(world + 3 * kCycle[first + 1]) - origin_);
    const Vec3 v = size_ * inverse * (load(world + 3 * kCycle[first + 2]) - origin_);
    const Vec3 normal = cross(u, v);
    area_ = dot(normal, normal);
    duals_[2] = 1 / area_ * normal;
    duals_[0] = cross(v, duals_[2]);
    duals_[1] = cross(duals_[2], u);
  }

  /// False for collinear or repeated points, and for NaN.
  bool is_proper() const { return area_ > 1e-20; }
  std::size_t count() const { return count_; }

  /// Adds the pose for depths that are known up to a factor, if they are all of one sign.
  HWY_INLINE void add(Vec3 depths) {
    if (!(std::min(depths[0] * depths[1], depths[0] * depths[2]) > 0) || count_ == 4) return;
    depths = std::copysign(1 / std::sqrt(side_at(depths, 0)), depths[0]) * depths;
    if (!polish(depths)) return;
    for (std::size_t k = 0; k < count_; ++k) {
      const Vec3 gap = depths - found_[k];
      if (dot(gap, gap) < 1e-20 * dot(depths, depths)) return;
    }
    found_[count_] = depths;

    const Vec3 corner = depths[0] * bearings_[0];
    const Vec3 u = depths[1] * bearings_[1] - corner;
    const Vec3 v = depths[2] * bearings_[2] - corner;
    const Vec3 normal = cross(u, v);
    double* pose = poses_ + 16 * count_++;
    Vec3 shift = size_ * corner;
    for (std::size_t k = 0; k < 3; ++k) {
      const Vec3 column = duals_[0][k] * u + duals_[1][k] * v + duals_[2][k] * normal;
      shift = shift - origin_[k] * column;
      for (std::size_t i = 0; i < 3; ++i) pose[4 * k + i] = column[i];
      pose[4 * k + 3] = 0;
    }
    for (std::size_t i = 0; i < 3; ++i) pose[12 + i] = shift[i];
    pose[15] = 1;
  }

  /// The same for a vector of roots, of which those that are not real are zero.
  HWY_INLINE void add_lanes(const R3& raw) {
    const auto is_ahead = hn::Min(raw.x * raw.y, raw.x * raw.z) > hn::Zero(kR);
    const R3 depths = times(hn::CopySign(each(1) / hn::Sqrt(side_of(raw.y, raw.z, 0)), raw.x), raw);
    const R first = side_of(depths.z, depths.x, 1) - each(sides[1]);
    const R second = side_of(depths.x, depths.y, 2) - each(sides[2]);
    const auto is_exact = hn::MulAdd(first, first, second * second) < each(kExact * area_ * area_);

    // Roots that are rough, or that may repeat each other, are rare, and are taken one by one.
    HWY_ALIGN double keys[kRootLanes];
    hn::Store(hn::IfThenElseZero(is_ahead, inner(depths, each({1, 1.618, 2.718}))), kR, keys);
    double least_gap = 1;
    for (std::size_t i = 1; i < kRootLanes; ++i) {
      for (std::size_t j = 0; j < i; ++j)
        least_gap = std::min(least_gap, std::abs(keys[i] - keys[j]) - 1e-8 * keys[i]);
    }
    if (HWY_UNLIKELY(kRootLanes < 4 || least_gap < 0 ||
                     !hn::AllFalse(kR, hn::AndNot(is_exact, is_ahead)))) {
      HWY_ALIGN double rows[kRootLanes][3];
      hn::StoreInterleaved3(raw.x, raw.y, raw.z, kR, rows[0]);
      for (const double* row : rows) add(load(row));
      return;
    }
    write_poses(depths, keys);
  }

 private:
  static constexpr double kExact = 1e-25;

  HWY_INLINE R side_of(R a, R b, std::size_t side) const {
    return hn::MulAdd(a - b, a - b, a * b * each(chords[side]));
  }

  /// Writes every lane, and moves on past those with a positive key.
  HWY_INLINE void write_poses(const R3& depths, const double* keys) {
    const R3 corner = times(depths.x, each(bearings_[0]));
    const R3 back{hn::Neg(corner.x), hn::Neg(corner.y), hn::Neg(corner.z)};
    const R3 u = plus_times(back, depths.y, each(bearings_[1]));
    const R3 v = plus_times(back, depths.z, each(bearings_[2]));
    const R3 normal{hn::MulSub(u.y, v.z, u.z * v.y), hn::MulSub(u.z, v.x, u.x * v.z),
                    hn::MulSub(u.x, v.y, u.y * v.x)};
    HWY_ALIGN double columns[4][kRootLanes][4];
    R3 shift = times(each(size_), corner);
#pragma GCC unroll 3
    for (std::size_t k = 0; k < 3; ++k) {
      const R3 column = plus_times(plus_times(times(each(duals_[0][k]), u), each(duals_[1][k]), v),
                                   each(duals_[2][k]), normal);
      shift = plus_times(shift, each(-origin_[k]), column);
      hn::StoreInterleaved4(column.x, column.y, column.z, hn::Zero(kR), kR, columns[k][0]);
    }
    hn::StoreInterleaved4(shift.x, shift.y, shift.z, each(1), kR, columns[3][0]);
    for (std::size_t lane = 0; lane < kRootLanes; ++lane) {
      for (std::size_t k = 0; k < 4; ++k)
        std::memcpy(poses_ + 16 * count_ + 4 * k, columns[k][lane], sizeof columns[k][lane]);
      count_ += keys[lane] > 0 ? 1 : 0;
    }
  }

  HWY_INLINE double side_at(const Vec3& depths, std::size_t side) const {
    const double a = depths[kCycle[side + 1]];
    const double b = depths[kCycle[side + 2]];
    return (a - b) * (a - b) + a * b * chords[side];
  }

  HWY_INLINE Vec3 misses_at(const Vec3& depths) const {
    return Vec3{side_at(depths, 0), side_at(depths, 1), side_at(depths, 2)} - sides;
  }

  /// Returns whether the depths are a root. A miss skews the rotation by miss / area.
  HWY_INLINE bool polish(Vec3& depths) const {
    const Vec3 misses = misses_at(depths);
    return dot(misses, misses) < kExact * area_ * area_ || polish_slowly(depths);
  }

  HWY_NOINLINE bool polish_slowly(Vec3& depths) const {
    Vec3 misses = misses_at(depths);
    for (int iteration = 0; iteration < 10 && dot(misses, misses) > 1e-31; ++iteration) {
      Symmetric slopes{};
      for (std::size_t side = 0; side < 3; ++side) {
        const std::size_t i = kCycle[side + 1];
        const std::size_t j = kCycle[side + 2];
        slopes[side][i] = 2 * (depths[i] - depths[j]) + depths[j] * chords[side];
        slopes[side][j] = 2 * (depths[j] - depths[i]) + depths[i] * chords[side];
      }
      const Vec3 minors = cross(slopes[1], slopes[2]);
      const Vec3 next = depths - 1 / dot(slopes[0], minors) *
                                     (misses[0] * minors + misses[1] * cross(slopes[2], slopes[0]) +
                                      misses[2] * cross(slopes[0], slopes[1]));
      const Vec3 next_misses = misses_at(next);
      // At a double root the slopes are singular, and the step means nothing.
      if (!(dot(next_misses, next_misses) < 0.5 * dot(misses, misses))) break;
      depths = next;
      misses = next_misses;
    }
    return dot(misses, misses) < 1e-12 * area_ * area_ + 1e-28 &&
           std::min({depths[0], depths[1], depths[2]}) > 0;
  }

  std::array<Vec3, 3> bearings_;
  std::array<Vec3, 3> duals_;  ///< The rows of the inverse of [u v u×v].
  Vec3 origin_;
  double size_;
  double area_;
  double* poses_;
  std::array<Vec3, 4> found_;
  std::size_t count_ = 0;
};

}  // namespace posefit_kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
