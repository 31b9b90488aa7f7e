// What follows from a result of `locate`: its error, whether that is enough, and where to go on.
#pragma once

#include "posefit/probing/planner.hpp"
#include "posefit/probing/target_errors.hpp"

namespace posefit {

struct GuideOptions {
  Points targets;  ///< Where the error matters, in the model's frame; by default, its surface.
  std::optional<double> tolerance;  ///< The largest 95% radius to accept there.
};

struct [[nodiscard]] Guidance {
  Registration result;
  PredictedError surface_error;  ///< The RMS over the surface, and the radius at its worst point.
  std::vector<TargetError> targets;
  std::optional<double> tolerance;
  std::optional<bool> enough;  ///< With a tolerance: whether the result is `ok` and within it.
  NextProbe next_probe;

  /// If not, the errors and the next probe's place in the source's frame mean nothing.
  bool has_pose() const {
    return result.status != Status::too_few && result.status != Status::poor_fit;
  }
};

class ProbeGuide {
 public:
  explicit ProbeGuide(const Model& model, GuideOptions options = {})
      : model_(model), options_(std::move(options)), planner_(model, options_.targets) {
    if (options_.tolerance) detail::require_positive("options.tolerance", *options_.tolerance);
  }

  /// `touched` are the source points that gave the result.
  [[nodiscard]] Guidance advise(const Registration& result, PointsView touched) const {
    Guidance guidance{result,
                      predicted_error(result, model_.samples().points),
                      target_errors(result, options_.targets),
                      options_.tolerance,
                      {},
                      planner_.next(result, touched)};
    double worst = guidance.targets.empty() ? guidance.surface_error.radius_95 : 0;
    for (const TargetError& error : guidance.targets) worst = std::max(worst, error.radius_95);
    if (options_.tolerance) guidance.enough = result.ok() && worst <= *options_.tolerance;
    return guidance;
  }

 private:
  Model model_;
  GuideOptions options_;
  ProbePlanner planner_;
};

}  // namespace posefit
