// The weighted sums over pairs of points (a, b) from which their best fit follows.
#pragma once

#include <array>
#include <cstddef>

#include "posefit/kernels/namespace.hpp"

namespace posefit_kernels {

struct PairArrays {
  const double* target = nullptr;   ///< x y z for each.
  const double* source = nullptr;   ///< x y z for each.
  const double* weights = nullptr;  ///< Null for all ones.
  std::size_t count = 0;
};

struct PairSums {
  double weight = 0;
  std::array<double, 3> target{};
  std::array<double, 3> source{};
  std::array<double, 9> products{};  ///< Of a·bᵀ, column by column.
  double target_squares = 0;
  double source_squares = 0;
};

/// Sums the offsets from pair number `origin`, which keeps the digits that map coordinates use up.
PairSums sum_pairs(const PairArrays& pairs, std::size_t origin);

}  // namespace posefit_kernels
