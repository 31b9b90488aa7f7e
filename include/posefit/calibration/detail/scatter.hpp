#pragma once

#include <algorithm>
#include <vector>

#include "posefit/core/statistics.hpp"

namespace posefit::detail {

/// The noise of some residuals in three dimensions, by their median, so that wild ones do not
/// count.
struct Scatter {
  double sigma = 0;  ///< Per axis.
  double limit = 0;  ///< A residual beyond this is wild.

  /// `fitted` is how many numbers were fitted to them, and `floor` the rounding of the data.
  Scatter(std::vector<double> lengths, double fitted, double floor) {
    const double numbers = 3 * static_cast<double>(lengths.size());
    const double dof = std::max(numbers - fitted, 1.0);
    // The median length of a standard normal in three dimensions is 1.538, and one in 60,000 is
    // over 5.
    sigma = std::max(
        lengths.empty() ? 0 : quantile(lengths, 0.5) / 1.538 * std::sqrt(numbers / dof), floor);
    limit = 5 * sigma * std::sqrt(widening_for_estimated_noise(4, dof / 2));
  }
};

}  // namespace posefit::detail
