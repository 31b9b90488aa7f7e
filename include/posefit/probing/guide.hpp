// What follows from a result of `locate`: its error, whether that is enough, and where to go on.
#pragma once

#include "posefit/probing/planner.hpp"
#include "posefit/probing/target_errors.hpp"

namespace posefit {

struct [[nodiscard]] Guidance {
  Registration result;
  PredictedError surface_error;  ///< The RMS over the surface, and the radius at its worst point.
  std::vector<TargetError> targets;
  std::optional<double> tolerance;
  std::optional<bool> enough;  ///< With any tolerance: whether the result is `ok` and within all.
  NextProbe next_probe;
  std::optional<double> angle_tolerance = {};
  std::optional<double> depth_tolerance = {};

  /// If not, the errors and the next probe's place in the source's frame mean nothing.
  bool has_pose() const {
    return result.status != Status::too_few && result.status != Status::poor_fit;
  }
};

class ProbeGuide {
 public:
  explicit ProbeGuide(const Model& model, GuideOptions options = {})
      : model_(model), options_(std::move(options)), planner_(options_, model) {}

  /// `touched` are the source points that gave the result, and `directions` any that they have.
  [[nodiscard]] Guidance advise(const Registration& result, PointsView touched,
                                PointsView directions = {}) const {
    Guidance guidance{result,
                      predicted_error(result, model_.samples().points),
                      target_errors(result, options_.targets, options_.directions),
                      options_.tolerance,
                      {},
                      planner_.next(result, touched, directions),
                      options_.angle_tolerance,
                      options_.depth_tolerance};
    if (options_.tolerance || options_.angle_tolerance || options_.depth_tolerance)
      guidance.enough = result.ok() && is_within_tolerances(guidance);
    return guidance;
  }

 private:
  bool is_within_tolerances(const Guidance& guidance) const {
    const auto keeps = [](const std::optional<PredictedError>& error, std::optional<double> limit) {
      return !error || !limit || error->radius_95 <= *limit;
    };
    if (guidance.targets.empty()) return keeps(guidance.surface_error, options_.tolerance);
    return std::all_of(
        guidance.targets.begin(), guidance.targets.end(), [&](const TargetError& at) {
          return keeps(at, options_.tolerance) && keeps(at.angle, options_.angle_tolerance) &&
                 keeps(at.depth, options_.depth_tolerance);
        });
  }

  Model model_;
  GuideOptions options_;
  ProbePlanner planner_;
};

}  // namespace posefit
