#pragma once

#include <cstddef>
#include <limits>
#include <vector>

#include "posefit/core/free_motion.hpp"
#include "posefit/core/status.hpp"

namespace posefit {

/// How well an answer explains the data. Every solver's result starts with this.
struct [[nodiscard]] Assessment : Verdict {
  /// The RMS residual of the rows that are not outliers; infinite if there are none.
  double rms = std::numeric_limits<double>::infinity();
  double noise = 0;                      ///< σ per axis, as given or as estimated.
  std::vector<double> residuals;         ///< One for each row of the measurements.
  std::vector<std::size_t> outliers;     ///< Rows that were left out, ascending.
  std::vector<FreeMotion> free_motions;  ///< If degenerate, and a rigid motion is what is free.
};

}  // namespace posefit
