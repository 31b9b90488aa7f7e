#pragma once

#include <cmath>
#include <cstdint>
#include <utility>

#include "posefit/core/types.hpp"

namespace posefit {

/// A seeded generator (SplitMix64) with its own distributions, because those of the standard
/// library give different draws from one implementation to the next.
class Random {
 public:
  /// Different `stream`s of one seed are independent, so parallel tasks can each have their own.
  explicit Random(std::uint64_t seed = 0, std::uint64_t stream = 0)
      : state_(mix(mix(seed + kIncrement) + stream)) {}

  std::uint64_t bits() { return mix(state_ += kIncrement); }

  /// In [0, 1).
  double uniform() {
    return static_cast<double>(static_cast<std::int64_t>(bits() >> 11)) * 0x1p-53;
  }
  double uniform(double low, double high) { return low + (high - low) * uniform(); }

  /// In 0 … count − 1.
  std::size_t index(std::size_t count) {
    return static_cast<std::size_t>(uniform() * static_cast<double>(count));
  }

  /// By the polar method, which yields two draws at a time.
  double normal() {
    has_second_ = !has_second_;
    if (!has_second_) return second_;
    for (;;) {
      const double x = uniform(-1, 1);
      const double y = uniform(-1, 1);
      const double squared = x * x + y * y;
      if (squared >= 1 || squared == 0) continue;
      const double scale = std::sqrt(-2 * std::log(squared) / squared);
      second_ = y * scale;
      return x * scale;
    }
  }

  template <int N = 3>
  Eigen::Matrix<double, N, 1> normal_vector() {
    Eigen::Matrix<double, N, 1> vector;
    for (int i = 0; i < N; ++i) vector[i] = normal();
    return vector;
  }

  /// This and those below are uniform.
  Eigen::Vector3d in_cube(double half_side) {
    Eigen::Vector3d point;
    for (int i = 0; i < 3; ++i) point[i] = uniform(-half_side, half_side);
    return point;
  }

  Eigen::Vector3d in_ball(double radius) {
    for (;;) {
      const Eigen::Vector3d point = in_cube(1);
      if (point.squaredNorm() <= 1) return radius * point;
    }
  }

  Eigen::Vector3d direction() { return normal_vector().normalized(); }
  Eigen::Quaterniond rotation() { return Eigen::Quaterniond(normal_vector<4>().normalized()); }

 private:
  static constexpr std::uint64_t kIncrement = 0x9e3779b97f4a7c15;

  static constexpr std::uint64_t mix(std::uint64_t value) {
    value = (value ^ (value >> 30)) * 0xbf58476d1ce4e5b9;
    value = (value ^ (value >> 27)) * 0x94d049bb133111eb;
    return value ^ (value >> 31);
  }

  std::uint64_t state_;
  double second_ = 0;
  bool has_second_ = false;
};

namespace detail {

/// Puts the first `count` items in random order.
template <class Items>
void shuffle(Items& items, std::size_t count, Random& random) {
  for (std::size_t i = count; i > 1; --i) std::swap(items[i - 1], items[random.index(i)]);
}

}  // namespace detail
}  // namespace posefit
