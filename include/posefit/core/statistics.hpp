#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include "posefit/core/angles.hpp"

namespace posefit {

/// The squared Mahalanobis distances within which a Gaussian in 3 and 6 dimensions has 95%.
inline constexpr double kChiSquared3 = 7.814727903251178;
inline constexpr double kChiSquared6 = 12.591587243743977;

namespace detail {

/// Counts from 0, and reorders the values.
inline double nth_smallest(std::vector<double>& values, std::size_t rank) {
  std::nth_element(values.data(), values.data() + rank, values.data() + values.size());
  return values[rank];
}

/// Reorders the values, of which there must be one at least.
inline double quantile(std::vector<double>& values, double share) {
  const auto rank = static_cast<std::size_t>(share * static_cast<double>(values.size()));
  return nth_smallest(values, std::min(rank, values.size() - 1));
}

/// The χ² value that lies `deviations` standard normal deviations up (Wilson and Hilferty's rule).
inline double chi_squared_limit(double degrees_of_freedom, double deviations) {
  const double variance = 2 / (9 * degrees_of_freedom);
  return degrees_of_freedom * std::pow(1 - variance + deviations * std::sqrt(variance), 3);
}

/// Whether a χ² shows that the noise is larger than was stated.
/// Beyond chance, a quarter more is allowed: nobody knows a sensor's σ more closely.
inline bool exceeds_stated_noise(double chi_squared, double degrees_of_freedom) {
  return chi_squared >
         std::max(chi_squared_limit(degrees_of_freedom, 3.5), square(1.25) * degrees_of_freedom);
}

/// The probability that a χ² of even `dimensions` exceeds `limit`, when its σ was itself estimated
/// with these degrees of freedom.
inline double tail_of_ratio(int dimensions, double degrees_of_freedom, double limit) {
  double term = 1;
  double sum = 0;
  for (int k = 0; 2 * k < dimensions; ++k) {
    sum += term;
    term *= (degrees_of_freedom / 2 + k) / (k + 1) * limit / (degrees_of_freedom + limit);
  }
  return sum * std::exp(-degrees_of_freedom / 2 * std::log1p(limit / degrees_of_freedom));
}

/// The factor on a covariance with an estimated σ that makes its 95% region hold 95%.
inline double widening_for_estimated_noise(int dimensions, double degrees_of_freedom) {
  const auto limit = [](int even, double freedom) {
    double low = 1;
    double high = 1e4;
    for (int i = 0; i < 20; ++i) {
      const double middle = std::sqrt(low * high);
      (tail_of_ratio(even, freedom, middle) > 0.05 ? low : high) = middle;
    }
    return high;
  };
  const auto factor = [&](int even) {
    return limit(even, std::max(degrees_of_freedom, 1.0)) / limit(even, 1e9);
  };
  if (dimensions % 2 == 0) return factor(dimensions);
  return std::sqrt(factor(std::max(dimensions - 1, 2)) * factor(dimensions + 1));
}

/// The odds of a rival minimum against the best, from their sums of squares.
inline double rival_odds(double best, double rival, double degrees_of_freedom,
                         std::optional<double> noise) {
  return noise ? std::exp((best - rival) / (2 * *noise * *noise))
               : std::pow(best / rival, std::max(degrees_of_freedom, 1.0) / 2);
}

/// The log of the number of ways to choose `k` of `n`.
inline double log_binomial(std::size_t n, std::size_t k) {
  double sum = 0;
  for (std::size_t i = 1; i <= std::min(k, n - k); ++i) {
    sum += std::log(static_cast<double>(n + 1 - i) / static_cast<double>(i));
  }
  return sum;
}

}  // namespace detail

}  // namespace posefit
