// The five-point solver, by Nistér's elimination. E = x·X + y·Y + z·Z + W spans the matrices that
// fit the five matches. Ten cubics say that it is essential; eliminating x and y leaves a
// polynomial of degree ten in z. The elimination loses digits, so a root that misses the cubics is
// polished on them.
//
// The code is plain loops; it is compiled for each target so that the compiler can vectorise them.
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
using Quadratic = std::array<double, 10>;
using Basis = std::array<Linear, 9>;  // The entries of E, column by column.
using Matrix = std::array<double, 9>;

/// Twenty monomials, padded to whole vectors.
struct alignas(64) Cubic : std::array<double, 24> {};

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

template <std::size_t kFrom, class Product>
HWY_INLINE void add_product(const std::array<double, kFrom>& a, const Linear& b, double factor,
                            Product& sum) {
  constexpr auto kPlaces = [] {
    if constexpr (kFrom == 4)
      return product_places(kLinear, kQuadratic);
    else
      return product_places(kQuadratic, kCubic);
  }();
#pragma GCC unroll 40
  for (std::size_t i = 0; i < 4 * kFrom; ++i)
    sum[kPlaces[i / 4][i % 4]] += a[i / 4] * (factor * b[i % 4]);
}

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

/// (E·Eᵀ − tr(E·Eᵀ)·I / 2)·E = 0, and det E = 0.
HWY_INLINE void build_cubics(const Basis& e, std::array<Cubic, 10>& cubics) {
  std::array<Quadratic, 9> gram;
  for (std::size_t i = 0; i < 3; ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      Quadratic sum{};
      for (std::size_t k = 0; k < 3; ++k) add_product(e[3 * k + i], e[3 * k + j], 1, sum);
      gram[3 * i + j] = gram[3 * j + i] = sum;
    }
  }
  for (std::size_t m = 0; m < 10; ++m) {
    const double half_trace = (gram[0][m] + gram[4][m] + gram[8][m]) / 2;
    for (std::size_t i = 0; i < 9; i += 4) gram[i][m] -= half_trace;
  }
  std::array<Quadratic, 3> minors{};
  for (std::size_t k = 0; k < 3; ++k) {
    add_product(e[3 + (k + 1) % 3], e[6 + (k + 2) % 3], 1, minors[k]);
    add_product(e[3 + (k + 2) % 3], e[6 + (k + 1) % 3], -1, minors[k]);
  }
  for (std::size_t row = 0; row < 10; ++row) {
    const Quadratic* left = row < 9 ? &gram[3 * (row % 3)] : minors.data();
    const Linear* right = &e[row < 9 ? row - row % 3 : 0];
    Cubic sum{};
    for (std::size_t k = 0; k < 3; ++k) add_product(left[k], right[k], 1, sum);
    cubics[row] = sum;
  }
}

/// Gauss-Jordan on the first ten columns, as far as the last six rows need it.
HWY_INLINE bool eliminate(std::array<Cubic, 10>& rows) {
  const hwy::HWY_NAMESPACE::CappedTag<double, 8> tag;
  namespace hn = hwy::HWY_NAMESPACE;
  constexpr std::size_t kStep = hn::MaxLanes(tag);
  for (std::size_t column = 0; column < 10; ++column) {
    std::size_t pivot = column;
    double largest = 0;
    for (std::size_t row = column; row < 10; ++row) {
      const double size = std::abs(rows[row][column]);
      pivot = size > largest ? row : pivot;
      largest = std::max(largest, size);
    }
    if (!(largest > 0)) return false;
    const auto inverse = hn::Set(tag, 1 / rows[pivot][column]);
    hn::Vec<decltype(tag)> unit[24 / kStep];
    for (std::size_t i = 0; i < 24; i += kStep) {
      unit[i / kStep] = inverse * hn::Load(tag, &rows[pivot][i]);
      hn::Store(hn::Load(tag, &rows[column][i]), tag, &rows[pivot][i]);
    }
    for (std::size_t row = std::min<std::size_t>(column, 4); row < 10; ++row) {
      const auto factor = hn::Set(tag, rows[row][column]);
      for (std::size_t i = 0; i < 24; i += kStep) {
        hn::Store(hn::NegMulAdd(factor, unit[i / kStep], hn::Load(tag, &rows[row][i])), tag,
                  &rows[row][i]);
      }
    }
    for (std::size_t i = 0; i < 24; i += kStep) hn::Store(unit[i / kStep], tag, &rows[column][i]);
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
  std::array<Cubic, 10> cubics;
  build_cubics(basis, cubics);
  if (!eliminate(cubics)) return 0;
  const std::array<HiddenRow, 3> rows{HiddenRow(cubics[4], cubics[5]),
                                      HiddenRow(cubics[6], cubics[7]),
                                      HiddenRow(cubics[8], cubics[9])};
  const RealRoots<10> found(determinant_of(rows));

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
