#pragma once

#include <cstdint>
#include <limits>
#include <optional>

#include "posefit/core/detail/checks.hpp"
#include "posefit/core/loss.hpp"
#include "posefit/core/registration.hpp"

namespace posefit {

struct IcpOptions {
  Pose init = Pose::Identity();  ///< The T_target_source to start from.
  /// σ of the points per axis. It is estimated if not given; given, it also tests the fit.
  std::optional<double> noise;

  /// Pairs further apart are dropped.
  double max_distance = std::numeric_limits<double>::infinity();
  double keep = 1;  ///< The share of the pairs that is kept, the closest first.
  Loss::Kind loss = Loss::Kind::squared;
  std::optional<double> loss_scale;  ///< By default it follows the median distance.

  /// Whether the source's normals and the target's point to the same side. If not, signs are
  /// ignored, as they are for a target whose normals were estimated.
  bool oriented_normals = true;

  int max_iterations = 300;
  /// It has converged when a step moves the points by less than this share of the standard error
  /// of their mean.
  double step_tolerance = 0.005;
  /// Extrapolates the slow point-to-point steps, and takes back any jump that raises the cost.
  bool accelerate = true;

  std::uint64_t seed = 0;
  int threads = 0;  ///< 0 uses all cores. The result does not depend on it.

  std::optional<double> model_accuracy = {};  ///< As in `LocateOptions`.
};

struct [[nodiscard]] IcpResult : Registration {
  int iterations = 0;
};

namespace detail {

/// The stated σ, with the model's own error.
inline std::optional<double> whole_noise(const IcpOptions& options) {
  if (!options.noise) return std::nullopt;
  return std::hypot(*options.noise, options.model_accuracy.value_or(0));
}

inline void require_valid(const IcpOptions& options) {
  require_rigid("options.init", options.init);
  if (options.noise) require_positive("options.noise", *options.noise);
  if (options.model_accuracy) require_positive("options.model_accuracy", *options.model_accuracy);
  if (options.loss_scale) require_positive("options.loss_scale", *options.loss_scale);
  require_non_negative("options.max_distance", options.max_distance);
  require_share("options.keep", options.keep);
  require_positive("options.max_iterations", options.max_iterations);
  require_non_negative("options.step_tolerance", options.step_tolerance);
  require_non_negative("options.threads", options.threads);
}

}  // namespace detail
}  // namespace posefit
