#pragma once

#include "kernels/local_likelihood.hpp"
#include "posefit/core/types.hpp"

namespace posefit::detail {

/// An affine map for each chain, from its own coordinates to a motion in cells.
class ChainMap {
 public:
  void set(std::size_t chain, const Vector6d& offset, const Matrix6d& matrix, double cell) {
    for (int row = 0; row < 6; ++row) {
      const double unit = row < 3 ? 1 : cell;
      offsets_[row][chain] = static_cast<float>(offset[row] / unit);
      for (int k = 0; k < 6; ++k)
        matrices_[row][k][chain] = static_cast<float>(matrix(row, k) / unit);
    }
  }

  kernels::ChainStates operator()(const kernels::ChainStates& states) const {
    kernels::ChainStates result = offsets_;
    for (std::size_t row = 0; row < 6; ++row) {
      for (std::size_t chain = 0; chain < kernels::kChains; ++chain) {
        for (std::size_t k = 0; k < 6; ++k)
          result[row][chain] += matrices_[row][k][chain] * states[k][chain];
      }
    }
    return result;
  }

 private:
  kernels::ChainStates offsets_{};
  std::array<kernels::ChainStates, 6> matrices_{};
};

}  // namespace posefit::detail
