// A pivot calibration as JSON, and as a page.
#pragma once

#include "posefit/calibration/pivot.hpp"
#include "posefit/report/detail/common_keys.hpp"
#include "posefit/report/detail/scene.hpp"

namespace posefit {

[[nodiscard]] inline Json to_json(const PivotCalibration& result, const Records& rows = {}) {
  Json json = detail::assessment_json(result, rows).set("tip", result.tip);
  json.set("pivot", result.pivot)
      .set("T_tool_tip", make_pose(Eigen::Matrix3d::Identity(), result.tip));
  json.set("alternatives", Json::array());
  return json.set("covariance", detail::covariance_json(Json(), result.covariance));
}

/// The pointer's shaft in each pose.
[[nodiscard]] inline std::string html_report(const PivotCalibration& result,
                                             const std::vector<Pose>& T_tracker_tool,
                                             const ReportOptions& options = {}) {
  using detail::Layer;
  Layer shafts{Layer::Kind::lines, "Poses", "#0072b260", {}};
  Layer slipped{Layer::Kind::lines, "Left out", "#dc2626", {}};
  const Layer pivot{Layer::Kind::marks, "Pivot", "#1d2430", {result.pivot}, {"pivot"}};
  for (std::size_t i = 0; i < T_tracker_tool.size(); i += 1 + T_tracker_tool.size() / 500) {
    const bool is_outlier = std::binary_search(result.outliers.begin(), result.outliers.end(), i);
    Points& ends = (is_outlier ? slipped : shafts).points;
    ends.insert(ends.end(), {T_tracker_tool[i].translation(), T_tracker_tool[i] * result.tip});
  }
  detail::Report page{"Pivot calibration", result, {shafts, slipped, pivot}};
  const Eigen::Vector3d up = moments(shafts.points).centroid - result.pivot;
  if (up.norm() > 0) page.up = up.normalized();
  page.view_from = page.up.unitOrthogonal() + 0.4 * page.up;
  const auto sigma = [&](int first) {
    return std::sqrt(result.covariance.block<3, 3>(first, first).trace());
  };
  detail::PageTable table{"Result", {}};
  table.rows = {{"Tip, in the tool's frame", point_text(result.tip, sigma(0))},
                {"Pivot, in the tracker's", point_text(result.pivot, sigma(3))}};
  page.tables = {table, detail::io::largest_residuals({"Pose", "Distance"}, options.rows,
                                                      {result.residuals}, result.outliers)};
  return page.html(options);
}

}  // namespace posefit
