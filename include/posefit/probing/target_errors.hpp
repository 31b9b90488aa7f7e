#pragma once

#include "posefit/probing/predicted_error.hpp"
#include "posefit/solvers/fit_options.hpp"

namespace posefit {

struct TargetError : PredictedError {
  Eigen::Vector3d point = Eigen::Vector3d::Zero();  ///< In the target's frame.
};

/// `predicted_error` at each of the points. For a `Fit`, the doubt in its scale counts too.
template <class Result>
[[nodiscard]] std::vector<TargetError> target_errors(const Result& result, PointsView targets) {
  std::vector<TargetError> errors;
  for (const Eigen::Vector3d& point : targets.copy()) {
    if constexpr (std::is_base_of_v<Fit, Result>) {
      errors.push_back({PredictedError::of(result.covariance_at(point)), point});
    } else {
      errors.push_back({predicted_error(result, point), point});
    }
  }
  return errors;
}

}  // namespace posefit
