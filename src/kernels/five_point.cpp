// The five-point solver, by Nistér's elimination. E = x·X + y·Y + z·Z + W spans the matrices that
// fit the five matches. Ten cubics say that it is essential; eliminating x and y leaves a
// polynomial of degree ten in z. The elimination loses digits, so a root that misses the cubics is
// polished on them.
//
// The cubics are built four at a time in SIMD lanes. The rest is plain loops, compiled for each
// target.
#include <algorithm>
#include <utility>

#include "kernels/polynomial.hpp"
#include "kernels/vec3.hpp"
#include "posefit/kernels/minimal_solvers.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/five_point.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace posefit_kernels::HWY_NAMESPACE {
namespace {

using Linear = std::array<double, 4>;  // Over x, y, z and 1.
using Basis = std::array<Linear, 9>;   // The entries of E, column by column.
using Matrix = std::array<double, 9>;

namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::CappedTag<double, 4> kTag;
constexpr std::size_t kStep = hn::MaxLanes(kTag);

/// The coefficients of twenty monomials. They lie in blocks of four, as the lanes write them.
struct Cubic {
  double* first;

  double& operator[](std::size_t monomial) const { return first[monomial / 4 * 16 + monomial % 4]; }
};
using CubicStorage = std::array<double, 240>;

// A monomial's code is 100, 10 and 1 times its powers of x, y and z, so codes add when they
// multiply. The first ten cubic ones are eliminated; the last six of those pair up as m·z and m.
constexpr std::array<int, 4> kLinear{100, 10, 1, 0};
constexpr std::array<int, 10> kQuadratic{200, 110, 101, 100, 20, 11, 10, 2, 1, 0};
constexpr std::array<int, 20> kCubic{300, 30,  210, 120, 201, 200, 21, 20, 111, 110,
                                     100, 101, 102, 10,  11,  12,  0,  1,  2,   3};

template <std::size_t kFrom, std::size_t kTo>
constexpr auto product_places(const std::array<int, kFrom>& from, const std::array<int, kTo>& to) {
  std::array<std::array<std::size_t, 4>, kFrom> places{};
  for (std::size_t i = 0; i < 4 * kFrom; ++i) {
    while (to[places[i / 4][i % 4]] != from[i / 4] + kLinear[i % 4]) ++places[i / 4][i % 4];
  }
  return places;
}

constexpr auto kToQuadratic = product_places(kLinear, kQuadratic);
constexpr auto kToCubic = product_places(kQuadratic, kCubic);

/// By Householder reflections. False if the matches are not independent.
HWY_INLINE bool find_null_space(const double* first, const double* second, Basis& basis) {
  std::array<Matrix, 5> rows;
  for (std::size_t m = 0; m < 5; ++m) {
    for (std::size_t i = 0; i < 9; ++i) rows[m][i] = first[3 * m + i % 3] * second[3 * m + i / 3];
  }
  std::array<double, 5> gains;
#pragma GCC unroll 5
  for (std::size_t m = 0; m < 5; ++m) {
    double squared = 0;
    for (std::size_t i = m; i < 9; ++i) squared += rows[m][i] * rows[m][i];
    if (!(squared > 1e-24)) return false;
    const double length = std::copysign(std::sqrt(squared), rows[m][m]);
    rows[m][m] += length;
    gains[m] = 1 / (length * rows[m][m]);
    for (std::size_t later = m + 1; later < 5; ++later) {
      double along = 0;
      for (std::size_t i = m; i < 9; ++i) along += rows[m][i] * rows[later][i];
      for (std::size_t i = m; i < 9; ++i) rows[later][i] -= gains[m] * along * rows[m][i];
    }
  }
  // Any orthonormal mix will do. An irregular one keeps simple motions away from W = 0.
  constexpr double a = 0.1825741858350554, b = 2 * a, c = 3 * a, d = 4 * a;
  basis = {{{}, {}, {}, {}, {}, {a, b, c, d}, {-b, a, -d, c}, {-c, d, a, -b}, {-d, -c, b, a}}};
#pragma GCC unroll 5
  for (std::size_t back = 0; back < 5; ++back) {
    const std::size_t m = 4 - back;
    Linear along{};
    for (std::size_t i = m; i < 9; ++i) {
      for (std::size_t k = 0; k < 4; ++k) along[k] += rows[m][i] * basis[i][k];
    }
    for (std::size_t i = m; i < 9; ++i) {
      for (std::size_t k = 0; k < 4; ++k) basis[i][k] -= gains[m] * rows[m][i] * along[k];
    }
  }
  return true;
}

/// For each column k of E·Eᵀ − tr(E·Eᵀ)·I / 2 and each monomial, its three rows and then the
/// cofactor of E's entry (k, 0).
using LeftFactors = std::array<std::array<std::array<double, 4>, 10>, 3>;

HWY_INLINE void build_left_factors(const Basis& e, LeftFactors& left) {
  // The fourth lane takes the two products of the cofactor in turn, and nothing in the third.
  for (std::size_t k = 0; k < 3; ++k) {
    const std::size_t next = (k + 1) % 3;
    const std::size_t last = (k + 2) % 3;
    const std::array<std::size_t, 3> own{3 + next, 3 + last, 0};
    const std::array<std::size_t, 3> other{6 + last, 6 + next, 0};
    constexpr std::array<double, 3> kSigns{1, -1, 0};
    for (std::size_t lane = 0; lane < 4; lane += kStep) {
      const auto is_cofactor = hn::Iota(kTag, static_cast<double>(lane)) == hn::Set(kTag, 3);
      hn::Vec<decltype(kTag)> sums[10];
      for (auto& sum : sums) sum = hn::Zero(kTag);
      for (std::size_t m = 0; m < 3; ++m) {
        for (std::size_t a = 0; a < 4; ++a) {
          const std::array<double, 4> rows{e[3 * m][a], e[3 * m + 1][a], e[3 * m + 2][a],
                                           kSigns[m] * e[own[m]][a]};
          const auto factor = hn::LoadU(kTag, &rows[lane]);
          for (std::size_t b = 0; b < 4; ++b) {
            const auto by = hn::IfThenElse(is_cofactor, hn::Set(kTag, e[other[m]][b]),
                                           hn::Set(kTag, e[3 * m + k][b]));
            sums[kToQuadratic[a][b]] = hn::MulAdd(factor, by, sums[kToQuadratic[a][b]]);
          }
        }
      }
      for (std::size_t q = 0; q < 10; ++q) hn::StoreU(sums[q], kTag, &left[k][q][lane]);
    }
  }
  for (std::size_t q = 0; q < 10; ++q) {
    const double half_trace = (left[0][q][0] + left[1][q][1] + left[2][q][2]) / 2;
    for (std::size_t k = 0; k < 3; ++k) {
      for (std::size_t lane = 0; lane < 4; lane += kStep) {
        const auto is_diagonal =
            hn::Iota(kTag, static_cast<double>(lane)) == hn::Set(kTag, static_cast<double>(k));
        hn::StoreU(hn::LoadU(kTag, &left[k][q][lane]) -
                       hn::IfThenElseZero(is_diagonal, hn::Set(kTag, half_trace)),
                   kTag, &left[k][q][lane]);
      }
    }
  }
}

/// (E·Eᵀ − tr(E·Eᵀ)·I / 2)·E = 0, and det E = 0.
HWY_INLINE std::array<Cubic, 10> build_cubics(const Basis& e, CubicStorage& storage) {
  HWY_ALIGN LeftFactors left;
  build_left_factors(e, left);
  std::array<Cubic, 10> cubics;
  for (std::size_t column = 0; column < 3; ++column) {
    for (std::size_t lane = 0; lane < 4; lane += kStep) {
      hn::Vec<decltype(kTag)> sums[20];
      for (auto& sum : sums) sum = hn::Zero(kTag);
#pragma GCC unroll 120
      for (std::size_t i = 0; i < 120; ++i) {
        const std::size_t k = i % 3, b = i / 3 % 4, q = i / 12;
        auto& sum = sums[kToCubic[q][b]];
        sum = hn::MulAdd(hn::LoadU(kTag, &left[k][q][lane]), hn::Set(kTag, e[3 * column + k][b]),
                         sum);
      }
      for (std::size_t m = 0; m < 20; m += 4)
        hn::StoreInterleaved4(sums[m], sums[m + 1], sums[m + 2], sums[m + 3], kTag,
                              &storage[80 * column + 4 * (m + lane)]);
    }
    for (std::size_t row = 0; row < 3; ++row)
      cubics[3 * column + row] = {&storage[80 * column + 4 * row]};
  }
  cubics[9] = {&storage[12]};
  return cubics;
}

/// Gauss-Jordan on the first ten columns, as far as the last six rows need it.
HWY_INLINE bool eliminate(std::array<Cubic, 10>& rows) {
#pragma GCC unroll 10
  for (std::size_t column = 0; column < 10; ++column) {
    std::size_t pivot = column;
    double largest = 0;
    for (std::size_t row = column; row < 10; ++row) {
      const double size = std::abs(rows[row][column]);
      pivot = size > largest ? row : pivot;
      largest = std::max(largest, size);
    }
    if (!(largest > 0)) return false;
    std::swap(rows[pivot], rows[column]);
    const std::size_t first = (column + 1) / kStep * kStep;
    const auto inverse = hn::Set(kTag, 1 / rows[column][column]);
    hn::Vec<decltype(kTag)> unit[20 / kStep];
    for (std::size_t i = first; i < 20; i += kStep) {
      unit[i / kStep] = inverse * hn::Load(kTag, &rows[column][i]);
      hn::Store(unit[i / kStep], kTag, &rows[column][i]);
    }
    for (std::size_t row = std::min<std::size_t>(column, 4); row < 10; ++row) {
      if (row == column) continue;
      const Cubic cubic = rows[row];
      const auto factor = hn::Set(kTag, cubic[column]);
      for (std::size_t i = first; i < 20; i += kStep)
        hn::Store(hn::NegMulAdd(factor, unit[i / kStep], hn::Load(kTag, &cubic[i])), kTag,
                  &cubic[i]);
    }
  }
  return true;
}

/// x(z)·x + y(z)·y + one(z) = 0, with the constants first.
struct HiddenRow {
  std::array<double, 4> x;
  std::array<double, 4> y;
  std::array<double, 5> one;

  /// The row of m·z, less z times the row of m.
  HWY_INLINE HiddenRow(const Cubic& a, const Cubic& b)
      : x{a[10], a[11] - b[10], a[12] - b[11], -b[12]},
        y{a[13], a[14] - b[13], a[15] - b[14], -b[15]},
        one{a[16], a[17] - b[16], a[18] - b[17], a[19] - b[18], -b[19]} {}

  HWY_INLINE Vec3 at(double z) const {
    return {x[0] + z * (x[1] + z * (x[2] + z * x[3])), y[0] + z * (y[1] + z * (y[2] + z * y[3])),
            one[0] + z * (one[1] + z * (one[2] + z * (one[3] + z * one[4])))};
  }
};

HWY_INLINE std::array<double, 11> determinant_of(const std::array<HiddenRow, 3>& rows) {
  std::array<double, 11> sum{};
  for (std::size_t k = 0; k < 3; ++k) {
    const HiddenRow& a = rows[(k + 1) % 3];
    const HiddenRow& b = rows[(k + 2) % 3];
    std::array<double, 7> minor{};
#pragma GCC unroll 16
    for (std::size_t i = 0; i < 16; ++i)
      minor[i / 4 + i % 4] += a.x[i / 4] * b.y[i % 4] - a.y[i / 4] * b.x[i % 4];
#pragma GCC unroll 35
    for (std::size_t i = 0; i < 35; ++i) sum[i / 5 + i % 5] += minor[i / 5] * rows[k].one[i % 5];
  }
  return sum;
}

HWY_INLINE double inner(const Matrix& a, const Matrix& b) {
  return dot(load(&a[0]), load(&b[0])) + dot(load(&a[3]), load(&b[3])) +
         dot(load(&a[6]), load(&b[6]));
}

/// 2·A·Bᵀ·C − tr(A·Bᵀ)·C. An essential matrix in all three places gives zero.
HWY_INLINE Matrix constraint(const Matrix& a, const Matrix& b, const Matrix& c) {
  const double trace = inner(a, b);
  Matrix result;
  for (std::size_t j = 0; j < 9; j += 3) {
    Vec3 column = -trace * load(&c[j]);
    for (std::size_t k = 0; k < 9; k += 3)
      column = column + 2 * dot(load(&b[k]), load(&c[j])) * load(&a[k]);
    for (std::size_t i = 0; i < 3; ++i) result[j + i] = column[i];
  }
  return result;
}

/// Scales the mix so that its matrix has a squared norm of 2, and returns that matrix.
HWY_INLINE Matrix matrix_of(const Basis& basis, Linear& mix) {
  const double scale = std::sqrt(2 / (dot(load(mix.data()), load(mix.data())) + mix[3] * mix[3]));
  for (double& share : mix) share *= scale;
  Matrix matrix;
  for (std::size_t i = 0; i < 9; ++i)
    matrix[i] = dot(load(basis[i].data()), load(mix.data())) + basis[i][3] * mix[3];
  return matrix;
}

/// Gauss-Newton on the cubics. Returns whether it ends at an essential matrix.
HWY_NOINLINE bool polish(const Basis& basis, Linear mix, Matrix& e) {
  for (int iteration = 0;; ++iteration) {
    const Matrix miss = constraint(e, e, e);
    if (inner(miss, miss) < 1e-26 || iteration == 10) return inner(miss, miss) < 1e-16;
    // As a quaternion, the mix times i, j and k gives three directions across itself.
    const auto [x, y, z, w] = mix;
    std::array<Linear, 3> across{{{w, z, -y, -x}, {-z, w, x, -y}, {y, -x, w, -z}}};
    std::array<Matrix, 3> slopes;
    for (std::size_t k = 0; k < 3; ++k) {
      const Matrix d = matrix_of(basis, across[k]);
      const Matrix parts[3] = {constraint(d, e, e), constraint(e, d, e), constraint(e, e, d)};
      for (std::size_t i = 0; i < 9; ++i) slopes[k][i] = parts[0][i] + parts[1][i] + parts[2][i];
    }
    std::array<Vec3, 3> normal;
    for (std::size_t i = 0; i < 9; ++i) normal[i / 3][i % 3] = inner(slopes[i / 3], slopes[i % 3]);
    const Vec3 gradient{inner(slopes[0], miss), inner(slopes[1], miss), inner(slopes[2], miss)};
    for (std::size_t k = 0; k < 3; ++k) {
      const Vec3 minors = cross(normal[(k + 1) % 3], normal[(k + 2) % 3]);
      const double step = dot(minors, gradient) / dot(minors, normal[k]);
      for (std::size_t i = 0; i < 4; ++i) mix[i] -= step * across[k][i];
    }
    e = matrix_of(basis, mix);
  }
}

}  // namespace

HWY_FLATTEN std::size_t five_point(const double* first, const double* second, double* essentials) {
  Basis basis;
  if (!find_null_space(first, second, basis)) return 0;
  HWY_ALIGN CubicStorage storage;
  std::array<Cubic, 10> cubics = build_cubics(basis, storage);
  if (!eliminate(cubics)) return 0;
  const std::array<HiddenRow, 3> rows{HiddenRow(cubics[4], cubics[5]),
                                      HiddenRow(cubics[6], cubics[7]),
                                      HiddenRow(cubics[8], cubics[9])};
  constexpr double kLastStep = 1e-7;  // Newton's next would be its square.
  const RealRoots<10> found(determinant_of(rows), kLastStep);

  std::size_t count = 0;
  for (std::size_t k = 0; k < found.count; ++k) {
    const double z = found.roots[k];
    const std::array<Vec3, 3> at{rows[0].at(z), rows[1].at(z), rows[2].at(z)};
    const std::array<Vec3, 3> nulls{cross(at[0], at[1]), cross(at[1], at[2]), cross(at[2], at[0])};
    const std::size_t of_two = dot(nulls[1], nulls[1]) > dot(nulls[0], nulls[0]) ? 1 : 0;
    const Vec3& null =
        nulls[dot(nulls[2], nulls[2]) > dot(nulls[of_two], nulls[of_two]) ? 2 : of_two];
    Linear mix{null[0], null[1], z * null[2], null[2]};
    Matrix e = matrix_of(basis, mix);
    const Matrix miss = constraint(e, e, e);
    if (inner(miss, miss) < 1e-19 || polish(basis, mix, e))
      std::copy(e.begin(), e.end(), essentials + 9 * count++);
  }
  return count;
}

}  // namespace posefit_kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace posefit_kernels {

HWY_EXPORT(five_point);

std::size_t solve_five_point(const double* first, const double* second, double* essentials) {
  return HWY_DYNAMIC_DISPATCH(five_point)(first, second, essentials);
}

}  // namespace posefit_kernels
#endif
