// RANSAC (Fischler and Bolles, 1981) with local optimisation (Chum and others, 2003), early
// rejection and adaptive stopping.
//
// An estimator has:
//   Model, kSampleSize and size();
//   solve(rows, consider), which calls consider(model) for each model that fits a minimal sample;
//   score(model, begin, end), over those rows, which must be in random order (see shuffled_rows);
//   polish(model), a better fit to the model's inliers.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <optional>
#include <vector>

#include "posefit/core/detail/checks.hpp"
#include "posefit/core/random.hpp"
#include "posefit/kernels/runtime.hpp"

namespace posefit {

struct RansacOptions {
  /// It stops once a sample of inliers alone has been drawn with this probability.
  double confidence = 0.9999;
  std::size_t max_iterations = 1000000;
  std::uint64_t seed = 0;
};

/// Each row costs its squared residual, up to the square of the estimator's threshold.
struct RansacScore {
  double cost = 0;
  std::size_t inliers = 0;

  /// A residual that is NaN is an outlier.
  void add(double squared, double squared_threshold) {
    cost += squared <= squared_threshold ? squared : squared_threshold;
    inliers += squared <= squared_threshold ? 1 : 0;
  }
};

template <class Model>
struct [[nodiscard]] RansacResult {
  std::optional<Model> model;  ///< Empty if no sample gave one.
  RansacScore score{std::numeric_limits<double>::infinity(), 0};
  std::size_t iterations = 0;
  bool converged = false;  ///< Whether the confidence was reached.
};

inline std::vector<std::size_t> shuffled_rows(std::size_t count, Random& random) {
  std::vector<std::size_t> rows(count);
  std::iota(rows.begin(), rows.end(), std::size_t{0});
  detail::shuffle(rows, count, random);
  return rows;
}

namespace detail {

inline void require_valid(const RansacOptions& options) {
  if (options.confidence > 0 && options.confidence < 1) return;
  refuse("options.confidence",
         "must lie between 0 and 1, but is " + exact_text(options.confidence));
}

template <std::size_t kSize>
std::array<std::size_t, kSize> draw_sample(std::size_t count, Random& random) {
  std::array<std::size_t, kSize> rows{};
  for (std::size_t i = 0; i < kSize;) {
    rows[i] = random.index(count);
    if (std::find(rows.data(), rows.data() + i, rows[i]) == rows.data() + i) ++i;
  }
  return rows;
}

/// The draws after which a clean sample has come up with the given confidence.
inline double draws_needed(std::size_t inliers, std::size_t count, std::size_t sample_size,
                           double confidence) {
  if (inliers < sample_size) return std::numeric_limits<double>::infinity();
  double clean = 1;
  for (std::size_t i = 0; i < sample_size; ++i) {
    clean *= static_cast<double>(inliers - i) / static_cast<double>(count - i);
  }
  return clean >= 1 ? 1 : std::log1p(-confidence) / std::log1p(-clean);
}

/// The share of inliers below which a model is given up: a fifth of the least that the search can
/// expect to find. A model that has that least share shows none in so many rows once in 150 times.
inline double hopeless_share(const RansacOptions& options, std::size_t sample_size) {
  const double clean =
      -std::log1p(-options.confidence) / static_cast<double>(options.max_iterations);
  return std::pow(std::min(clean, 1.0), 1 / static_cast<double>(sample_size)) / 5;
}

/// Scores in blocks that double, and gives up on a model that falls far behind `rival_inliers`, or
/// below `least_share`.
template <class Estimator>
std::optional<RansacScore> score_unless_hopeless(const Estimator& estimator,
                                                 const typename Estimator::Model& model,
                                                 std::size_t rival_inliers,
                                                 double least_share = 0) {
  const std::size_t count = estimator.size();
  const double share = static_cast<double>(rival_inliers) / static_cast<double>(count);
  RansacScore total;
  for (std::size_t begin = 0; begin < count;) {
    const std::size_t end = std::min(count, std::max<std::size_t>(32, 2 * begin));
    const RansacScore part = estimator.score(model, begin, end);
    total = {total.cost + part.cost, total.inliers + part.inliers};
    begin = end;
    // A model as good as the rival falls three deviations short once in a thousand times.
    const double expected = share * static_cast<double>(end);
    const double needed = std::max(expected - 3 * std::sqrt(expected * (1 - share)),
                                   std::floor(least_share * static_cast<double>(end)));
    if (end < count && static_cast<double>(total.inliers) < needed) return std::nullopt;
  }
  return total;
}

}  // namespace detail

template <class Estimator>
RansacResult<typename Estimator::Model> ransac(const Estimator& estimator,
                                               const RansacOptions& options = {}) {
  using Model = typename Estimator::Model;
  detail::require_valid(options);
  RansacResult<Model> best;
  const std::size_t count = estimator.size();
  if (count < Estimator::kSampleSize) return best;

  // A minimal fit is rough, so it competes with other minimal fits, not with polished ones.
  RansacScore best_rough = best.score;
  double needed = std::numeric_limits<double>::infinity();
  const double least_share = detail::hopeless_share(options, Estimator::kSampleSize);
  const auto consider = [&](const Model& rough) {
    const auto score = detail::score_unless_hopeless(estimator, rough, best_rough.inliers,
                                                     best.model ? least_share : 0);
    if (!score || !(score->cost < best_rough.cost)) return;
    best_rough = *score;
    const auto keep_if_best = [&](const Model& model, const RansacScore& its_score) {
      if (!(its_score.cost < best.score.cost)) return;
      best.model = model;
      best.score = its_score;
    };
    keep_if_best(rough, *score);
    if (score->inliers > Estimator::kSampleSize) {
      const Model polished = estimator.polish(rough);
      keep_if_best(polished, estimator.score(polished, 0, count));
    }
    needed =
        detail::draws_needed(best.score.inliers, count, Estimator::kSampleSize, options.confidence);
  };

  // A small set has few samples: this many draws try any given one of them.
  const double exhaustive = detail::draws_needed(Estimator::kSampleSize, count,
                                                 Estimator::kSampleSize, options.confidence);
  Random random(options.seed, 1);
  while (best.iterations < options.max_iterations && !best.converged) {
    detail::kernels::check_interrupt();
    estimator.solve(detail::draw_sample<Estimator::kSampleSize>(count, random), consider);
    best.converged = static_cast<double>(++best.iterations) >= std::min(needed, exhaustive);
  }
  return best;
}

}  // namespace posefit
