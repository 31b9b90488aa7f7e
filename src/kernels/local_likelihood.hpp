// The likelihood of many poses near a reference pose, one in each SIMD lane. Each probe has a grid
// of its own, as fine as the noise, whose cells are filled in when a pose first reaches them.
// Lengths are in cells.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace posefit_kernels {

inline constexpr std::size_t kChains = 32;
using ChainValues = std::array<float, kChains>;

/// Rows 0 to 2 are a turn (its axis times twice the tangent of half its angle), rows 3 to 5 a
/// shift, and row 6 is the log of σ.
using ChainStates = std::array<ChainValues, 7>;

struct LocalCell {
  std::int32_t key = -1;    ///< Which cell this slot holds.
  std::int32_t plane = 0;   ///< Packed.
  std::int32_t normal = 0;  ///< The surface's own, packed.
};

/// The log density tilt·log σ − log(1 + knee / σ) − (σ / limit)², over log σ. All zeros is flat.
struct SigmaPrior {
  float tilt = 0;
  float knee = 0;
  float inverse_limit = 0;
};

struct LocalGrids {
  static constexpr int kSlotBits = 10;

  std::vector<float> arms;       ///< x y z from the pivot to each probe, at the reference pose.
  std::vector<float> normals;    ///< The measured ones at the reference pose; or empty.
  std::vector<LocalCell> slots;  ///< A hash table of 2^kSlotBits for each probe.

  float stray_odds = 0;    ///< The share of strays over that of inliers.
  float stray_scale = 1;   ///< Of their Cauchy distribution.
  float normal_width = 1;  ///< A normal's density is (1 + chord² / this)⁻³.

  SigmaPrior sigma_prior;

  /// Gives the planes at a whole number of cells from a probe's reference position.
  LocalCell (*measure)(const void* context, std::size_t probe, const float* offset) = nullptr;
  const void* context = nullptr;
};

/// The log likelihood of each state, with σ's prior, up to a constant.
void local_log_likelihood(LocalGrids& grids, const ChainStates& states, ChainValues& result);

}  // namespace posefit_kernels
