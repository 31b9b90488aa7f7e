#pragma once

#include <algorithm>
#include <vector>

#include "posefit/core/statistics.hpp"

namespace posefit::detail {

/// The noise of some residuals in three dimensions, by their median, so that outliers do not count.
struct Scatter {
  /// A standard normal in three dimensions has this median length; one in 65,000 is over the limit.
  static constexpr double kMedianLength = 1.538, kLimit = 5;

  double sigma = 0;  ///< Per axis.
  double limit = 0;  ///< A residual beyond this is an outlier.

  /// `fitted` is how many numbers were fitted to them, and `floor` the rounding of the data.
  Scatter(std::vector<double> lengths, double fitted, double floor) {
    const double numbers = 3 * static_cast<double>(lengths.size());
    const double dof = std::max(numbers - fitted, 1.0);
    const double median = lengths.empty() ? 0 : quantile(lengths, 0.5);
    sigma = std::max(median / kMedianLength * std::sqrt(numbers / dof), floor);
    limit = kLimit * sigma * std::sqrt(widening_for_estimated_noise(4, dof / 2));
  }
};

}  // namespace posefit::detail
