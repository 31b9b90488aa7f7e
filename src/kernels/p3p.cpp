// P3P. The depths λ of three points obey (λᵢ − λⱼ)² + λᵢ·λⱼ·|bᵢ − bⱼ|² = |xᵢ − xⱼ|² for each side.
//
// The default solver divides out the scale, which leaves two conics in λ. One member of their
// pencil is a pair of lines, found from a cubic, and each line meets a conic twice (Ding and
// others, CVPR 2023). Grunert's solver eliminates down to a quartic instead. Both finish with
// Newton's method on the equations above.
//
// The default solver takes its four roots in SIMD lanes, so that no branch waits for their signs.
#include <algorithm>
#include <cstdint>
#include <cstring>

#include "kernels/polynomial.hpp"
#include "kernels/vec3.hpp"
#include "posefit/kernels/minimal_solvers.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/p3p.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "kernels/p3p_triple-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace posefit_kernels::HWY_NAMESPACE {
namespace {

/// To within 6%: a double's bits are a piecewise linear logarithm.
HWY_INLINE double rough_cube_root(double value) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  bits = bits / 3 + (std::uint64_t{682} << 52);
  std::memcpy(&value, &bits, sizeof bits);
  return value;
}

/// The real root of x³ + b·x² + c·x + d that lies furthest from the other two. It is never a double
/// one.
HWY_INLINE double lone_root(double b, double c, double d) {
  const double shift = b * (1.0 / 3);
  const double p = c - b * shift;
  const double signed_q = d + shift * (2 * shift * shift - c);
  const double q = std::abs(signed_q);
  // A triple root is known better than its rounded coefficients would place it.
  if (std::abs(p) <= 1e-13 * shift * shift && q <= 1e-13 * std::abs(d)) return -shift;

  // The positive root of t³ + p·t − q, by Halley's method.
  const double cube = rough_cube_root(q);
  double t = p < 0 ? std::sqrt(cube * cube - p) : q / (p + cube * cube);
  for (int iteration = 0; iteration < 3; ++iteration) {
    const double value = t * (t * t + p) - q;
    const double slope = 3 * t * t + p;
    t -= value * slope / (slope * slope - 3 * t * value);
  }
  return -std::copysign(t, signed_q) - shift;
}

HWY_INLINE Symmetric adjugate_of(const Symmetric& m) {
  return {cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1])};
}

HWY_INLINE double product_sum(const Symmetric& a, const Symmetric& b) {
  return dot(a[0], b[0]) + dot(a[1], b[1]) + dot(a[2], b[2]);
}

/// One of the two points at which each lane's line through the origin of λ meets a conic.
HWY_INLINE R3 crossings(const R3& line, hn::Mask<Roots> takes_first, const Symmetric& conic) {
  // A point of the line is s·u + t·v, where u and v both hold its largest coefficient.
  const R zero = hn::Zero(kR);
  const R3 across_y{hn::Neg(line.z), zero, line.x};
  const R of_two = hn::Max(hn::Abs(line.x), hn::Abs(line.y));
  const auto is_x = hn::Abs(line.x) >= hn::Max(hn::Abs(line.y), hn::Abs(line.z));
  const R3 u = either(is_x, across_y, {zero, line.z, hn::Neg(line.y)});
  const R3 v = either(hn::Abs(line.z) > of_two, across_y, {line.y, hn::Neg(line.x), zero});
  const R3 bent = times(conic, u);
  const R ss = inner(u, bent);
  const R st = inner(v, bent);
  const R tt = inner(v, times(conic, v));

  const R discriminant = hn::MulSub(st, st, ss * tt);
  const R scale = inner({ss, st, tt}, {ss, st, tt});
  const R q =
      hn::Neg(st) -
      hn::CopySign(hn::Sqrt(hn::IfThenElseZero(discriminant > each(1e-15) * scale, discriminant)),
                   st);
  // Rounding may push a double root just off the real line; `add` throws out what is no root.
  const auto is_real = discriminant >= each(-1e-9) * scale;
  const R s = hn::IfThenElseZero(is_real, hn::IfThenElse(takes_first, q, tt));
  const R t = hn::IfThenElseZero(is_real, hn::IfThenElse(takes_first, ss, q));
  return plus_times(times(s, u), t, v);
}

}  // namespace

HWY_FLATTEN std::size_t p3p_by_conics(const double* world, const double* bearings, double* poses) {
  Triple triple(world, bearings, poses);
  if (!triple.is_proper()) return 0;
  const double a = triple.sides[1];
  const double b = triple.sides[2];
  const Vec3 m = 0.5 * triple.chords - Vec3{1, 1, 1};  // Minus the cosines.
  const std::array<Symmetric, 2> conics{
      Symmetric{Vec3{1, 0, m[1]}, Vec3{0, -a, -a * m[0]}, Vec3{m[1], -a * m[0], 1 - a}},
      Symmetric{Vec3{1, m[2], 0}, Vec3{m[2], 1 - b, -b * m[0]}, Vec3{0, -b * m[0], -b}}};
  const std::array<Symmetric, 2> adjugates{adjugate_of(conics[0]), adjugate_of(conics[1])};
  const std::array<double, 2> determinants{dot(conics[0][0], adjugates[0][0]),
                                           dot(conics[1][0], adjugates[1][0])};
  const std::array<double, 2> mixed{product_sum(adjugates[0], conics[1]),
                                    product_sum(adjugates[1], conics[0])};

  // det(base + γ·other) = 0, with the larger determinant leading.
  const std::size_t other = std::abs(determinants[1]) > std::abs(determinants[0]) ? 1 : 0;
  const std::size_t base = 1 - other;
  const double inverse = 1 / determinants[other];
  const bool is_split =
      std::abs(determinants[other]) <= 1e-14 * (std::abs(mixed[0]) + std::abs(mixed[1]));
  const double gamma = is_split ? 0
                                : lone_root(mixed[other] * inverse, mixed[base] * inverse,
                                            determinants[base] * inverse);
  Symmetric pair;
  for (std::size_t i = 0; i < 3; ++i) pair[i] = conics[base][i] + gamma * conics[other][i];

  // The pair l·mᵀ + m·lᵀ has the adjugate −p·pᵀ for p = l × m, and adding [p]× leaves 2·m·lᵀ.
  const Symmetric adjugate = adjugate_of(pair);
  const std::size_t top = largest_of(adjugate[0][0], adjugate[1][1], adjugate[2][2]);
  const double squared = -adjugate[top][top];
  const Vec3 p =
      (squared > 1e-15 * product_sum(pair, pair) ? 1 / std::sqrt(squared) : 0) * adjugate[top];
  for (std::size_t i = 0; i < 3; ++i) {
    pair[kCycle[i + 1]][kCycle[i + 2]] -= p[i];
    pair[kCycle[i + 2]][kCycle[i + 1]] += p[i];
  }
  const Vec3& row =
      pair[largest_of(dot(pair[0], pair[0]), dot(pair[1], pair[1]), dot(pair[2], pair[2]))];
  const Symmetric& conic = conics[std::abs(gamma) < 1 ? other : base];
  const Vec3 column{dot(pair[0], row), dot(pair[1], row), dot(pair[2], row)};
  for (std::size_t first = 0; first < 4; first += kRootLanes) {
    const R root = hn::Iota(kR, static_cast<double>(first));
    const auto is_even = hn::Abs(root - each(1)) == each(1);
    triple.add_lanes(crossings(either(root < each(2), each(row), each(column)), is_even, conic));
  }
  return triple.count();
}

std::size_t p3p_by_quartic(const double* world, const double* bearings, double* poses) {
  Triple triple(world, bearings, poses);
  if (!triple.is_proper()) return 0;
  // With λ₁ = u·λ₀ and λ₂ = v·λ₀, u = top(v) / bottom(v), and u² − 2·c₂·u + rest(v) = 0.
  const Vec3 c = Vec3{1, 1, 1} - 0.5 * triple.chords;
  const double ratio = triple.sides[2] / triple.sides[1];
  const double k = (triple.sides[0] - triple.sides[2]) / triple.sides[1];
  const Vec3 top{1 + k, -2 * k * c[1], k - 1};
  const Vec3 bottom{2 * c[2], -2 * c[0], 0};
  const Vec3 rest{1 - ratio, 2 * ratio * c[1], -ratio};
  const Vec3 bottom_squared{bottom[0] * bottom[0], 2 * bottom[0] * bottom[1],
                            bottom[1] * bottom[1]};
  std::array<double, 5> quartic{};
  for (std::size_t i = 0; i < 3; ++i) {
    for (std::size_t j = 0; j < 3; ++j)
      quartic[i + j] += top[i] * (top[j] - 2 * c[2] * bottom[j]) + bottom_squared[i] * rest[j];
  }

  // The quotient is 0 / 0 in symmetric layouts, so u is taken from the quadratic.
  const auto add_root = [&](double v) HWY_ATTR {
    const double half_gap = std::sqrt(std::max(c[2] * c[2] - dot(rest, {1, v, v * v}), 0.0));
    for (const double u : {c[2] - half_gap, c[2] + half_gap}) {
      if (std::abs(u * dot(bottom, {1, v, 0}) - dot(top, {1, v, v * v})) <
          1e-4 * (1 + v * v) * (1 + std::abs(k)))
        triple.add({1, u, v});
    }
  };
  // A double root may have no change of sign, but is a root of the derivative.
  const RealRoots<3> turning({quartic[1], 2 * quartic[2], 3 * quartic[3], 4 * quartic[4]});
  for (std::size_t i = 0; i < turning.count; ++i) add_root(turning.roots[i]);
  const RealRoots<4> crossing(quartic);
  for (std::size_t i = 0; i < crossing.count; ++i) add_root(crossing.roots[i]);
  return triple.count();
}

}  // namespace posefit_kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace posefit_kernels {

HWY_EXPORT(p3p_by_conics);
HWY_EXPORT(p3p_by_quartic);

std::size_t solve_p3p(const double* world, const double* bearings, double* poses) {
  return HWY_DYNAMIC_DISPATCH(p3p_by_conics)(world, bearings, poses);
}

std::size_t solve_p3p_by_quartic(const double* world, const double* bearings, double* poses) {
  return HWY_DYNAMIC_DISPATCH(p3p_by_quartic)(world, bearings, poses);
}

}  // namespace posefit_kernels
#endif
