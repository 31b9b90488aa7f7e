#include "posefit/kernels/ordering.hpp"

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <tuple>
#include <vector>

#include "kernels/vec3.hpp"

namespace posefit_kernels {
namespace {

constexpr int kDigitBits = 10;
constexpr int kKeyBits = 3 * kDigitBits;

/// The sort is stable, and moves the keys with the rows.
void sort_by_keys(std::vector<std::uint32_t>& keys, std::size_t* rows) {
  const std::size_t count = keys.size();
  std::vector<std::uint32_t> sorted_keys(count);
  std::vector<std::size_t> sorted_rows(count);
  for (int shift = 0; shift < kKeyBits; shift += kDigitBits) {
    const auto digit_of = [shift](std::uint32_t key) {
      return key >> shift & ((1U << kDigitBits) - 1);
    };
    std::array<std::size_t, (1 << kDigitBits) + 1> starts{};
    for (const std::uint32_t key : keys) ++starts[digit_of(key) + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (std::size_t i = 0; i < count; ++i) {
      const std::size_t place = starts[digit_of(keys[i])]++;
      sorted_keys[place] = keys[i];
      sorted_rows[place] = rows[i];
    }
    keys.swap(sorted_keys);
    std::copy(sorted_rows.begin(), sorted_rows.end(), rows);
  }
}

/// Whole coordinates within the cube around some points.
class Lattice {
 public:
  Lattice(const double* points, const std::size_t* rows, std::size_t count, int bits) {
    Vec3 high{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};
    for (std::size_t i = 0; i < count; ++i) {
      for (std::size_t k = 0; k < 3; ++k) {
        low_[k] = std::min(low_[k], points[3 * rows[i] + k]);
        high[k] = std::max(high[k], points[3 * rows[i] + k]);
      }
    }
    const Vec3 size = high - low_;
    scale_ = (std::ldexp(1.0, bits) - 1) / std::max({size[0], size[1], size[2], 1e-290});
  }

  std::uint32_t step_of(const double* point, std::size_t axis) const {
    const double steps = (point[axis] - low_[axis]) * scale_;
    return steps > 0 ? static_cast<std::uint32_t>(steps) : 0;  // It may be NaN.
  }

 private:
  Vec3 low_{HUGE_VAL, HUGE_VAL, HUGE_VAL};
  double scale_;
};

/// Spreads ten bits so that two zeros follow each.
std::uint32_t spread_bits(std::uint32_t bits) {
  bits = (bits | bits << 16) & 0x030000FF;
  bits = (bits | bits << 8) & 0x0300F00F;
  bits = (bits | bits << 4) & 0x030C30C3;
  return (bits | bits << 2) & 0x09249249;
}

}  // namespace

void order_by_coordinates(const double* points, std::size_t count, std::size_t* rows) {
  std::iota(rows, rows + count, std::size_t{0});
  const Lattice lattice(points, rows, count, kKeyBits);
  std::vector<std::uint32_t> keys(count);
  for (std::size_t i = 0; i < count; ++i) keys[i] = lattice.step_of(points + 3 * i, 0);
  sort_by_keys(keys, rows);
  const auto comes_first = [points](std::size_t a, std::size_t b) {
    return std::tie(points[3 * a], points[3 * a + 1], points[3 * a + 2], a) <
           std::tie(points[3 * b], points[3 * b + 1], points[3 * b + 2], b);
  };
  for (std::size_t begin = 0, end = 0; begin < count; begin = end) {
    while (end < count && keys[end] == keys[begin]) ++end;
    if (end > begin + 1) std::sort(rows + begin, rows + end, comes_first);
  }
}

void order_along_curve(const double* points, std::size_t* rows, std::size_t count) {
  const Lattice lattice(points, rows, count, kDigitBits);
  std::vector<std::uint32_t> keys(count);
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t k = 0; k < 3; ++k)
      keys[i] |= spread_bits(lattice.step_of(points + 3 * rows[i], k)) << k;
  }
  sort_by_keys(keys, rows);
}

}  // namespace posefit_kernels
