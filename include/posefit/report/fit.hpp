// A fit of paired points as a page.
#pragma once

#include "posefit/probing/target_errors.hpp"
#include "posefit/report/detail/scene.hpp"

namespace posefit {

/// The pairs in the target's frame, with their residuals magnified, and the error at the `targets`.
[[nodiscard]] inline std::string html_report(const Fit& result, PointsView target,
                                             PointsView source,
                                             const std::vector<TargetError>& targets = {},
                                             const ReportOptions& options = {}) {
  using detail::Layer;
  detail::require_same_size("target", target.size(), "source", source.size());
  constexpr std::size_t kMostLabels = 20;
  constexpr std::size_t kMostShown = 3000;
  const bool has_pose = result.residuals.size() == source.size();
  const double radius = moments(target).spread();
  const double zoom = detail::residual_zoom(result.rms, radius);

  Layer kept{Layer::Kind::marks, "Target points", "#0072b2", {}};
  Layer wrong{Layer::Kind::marks, "Left out", "#dc2626", {}};
  Layer misses{Layer::Kind::lines, "Residuals", "#d55e00", {}};
  if (zoom > 1) misses.name += ", " + short_text(zoom) + " times as long";
  Layer wrong_misses{Layer::Kind::lines, wrong.name, wrong.colour, {}};
  detail::PageTable residuals{"Residuals", {"Pair", "Distance"}};
  for (std::size_t i = 0; has_pose && i < source.size(); i += 1 + source.size() / kMostShown) {
    if (std::isnan(result.residuals[i])) continue;
    const bool is_wrong = std::binary_search(result.outliers.begin(), result.outliers.end(), i);
    const Eigen::Vector3d miss =
        result.T_target_source * Eigen::Vector3d(result.scale * source[i]) - target[i];
    Layer& marks = is_wrong ? wrong : kept;
    marks.points.push_back(target[i]);
    if (source.size() <= kMostLabels) marks.labels.push_back(options.rows.name_of(i));
    Points& ends = (is_wrong ? wrong_misses : misses).points;
    ends.insert(ends.end(), {target[i], target[i] + (is_wrong ? 1 : zoom) * miss});
    if (is_wrong) residuals.marked.push_back(residuals.rows.size());
    residuals.rows.push_back({options.rows.name_of(i), short_text(result.residuals[i])});
  }

  Layer places{Layer::Kind::marks, "Targets", "#0f766e", {}};
  detail::PageTable errors{"Predicted error", {"Where", "RMS", "95% within"}};
  const auto add_error = [&](const std::string& name, const PredictedError& error) {
    errors.rows.push_back({name, short_text(error.rms, 2), short_text(error.radius_95, 2)});
  };
  if (result.status != Status::too_few)
    add_error("The centre of the points",
              PredictedError::of(result.covariance_at(result.covariance.pivot)));
  for (std::size_t i = 0; i < targets.size(); ++i) {
    add_error(options.targets.name_of(i), targets[i]);
    places.points.push_back(targets[i].point);
    if (targets.size() <= kMostLabels) places.labels.push_back(options.targets.name_of(i));
  }

  Layer extent{Layer::Kind::marks, "", "#000000", {result.covariance.pivot}};
  for (const Layer* layer : {&kept, &wrong, &misses, &places})
    extent.points.insert(extent.points.end(), layer->points.begin(), layer->points.end());
  detail::Report page{"Paired points", result, {extent, misses, wrong_misses, kept, wrong, places}};
  page.view_from = detail::Spectrum<3>(moments(extent.points).covariance).vectors.col(0);
  page.tables = {errors, detail::pose_table("T_target_source", result.T_target_source), residuals};
  if (result.scale != 1) page.tables[1].rows.push_back({"Scale", short_text(result.scale, 7)});
  return page.html(options);
}

}  // namespace posefit
