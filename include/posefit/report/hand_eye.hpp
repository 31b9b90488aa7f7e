// A hand-eye calibration as JSON, and as a page. Rows are those of the camera.
#pragma once

#include "posefit/calibration/hand_eye.hpp"
#include "posefit/report/detail/common_keys.hpp"
#include "posefit/report/detail/scene.hpp"

namespace posefit {

[[nodiscard]] inline Json to_json(const HandEyeCalibration& result, const Records& rows = {}) {
  Json json = detail::estimate_json(result, "T_hand_camera", result.T_hand_camera, rows);
  json.set("T_base_pattern", result.T_base_pattern);
  json.set("pattern_covariance", detail::covariance_json(result.pattern_covariance));
  json.set("time_offset", result.time_offset).set("time_offset_sigma", result.time_offset_sigma);
  json.set("rotation_noise", result.rotation_noise);
  return json.set("rotation_residuals", detail::by_file_row(result.rotation_residuals, rows));
}

/// The camera's path as each log has it.
[[nodiscard]] inline std::string html_report(const HandEyeCalibration& result,
                                             const std::vector<TimedPose>& T_base_hand,
                                             const std::vector<TimedPose>& T_pattern_camera,
                                             const ReportOptions& options = {}) {
  using detail::Layer;
  Layer by_pattern{Layer::Kind::marks, "The camera, by the pattern", "#0072b2", {}};
  Layer by_hand{Layer::Kind::marks, "The camera, by the hand", "#d55e00", {}};
  Layer wild{Layer::Kind::marks, "Left out", "#dc2626", {}};
  const auto position = [&](std::size_t i) {
    return result.T_base_pattern * Eigen::Vector3d(T_pattern_camera.at(i).pose.translation());
  };
  for (std::size_t i = 0; i < T_pattern_camera.size(); i += 1 + T_pattern_camera.size() / 3000)
    by_pattern.points.push_back(position(i));
  for (std::size_t i = 0; i < T_base_hand.size(); i += 1 + T_base_hand.size() / 3000)
    by_hand.points.emplace_back((T_base_hand[i].pose * result.T_hand_camera).translation());
  for (const std::size_t row : result.outliers) wild.points.push_back(position(row));
  detail::Report page{"Hand-eye calibration", result, {by_hand, by_pattern, wild}};
  page.up = Eigen::Vector3d::UnitZ();
  page.view_from = {1, -0.6, 0.6};
  std::vector<double> angles = result.rotation_residuals;
  for (double& angle : angles) angle = degrees(angle);
  page.tables = {detail::pose_table("T_hand_camera", result.T_hand_camera),
                 detail::pose_table("T_base_pattern", result.T_base_pattern),
                 detail::io::largest_residuals({"Camera pose", "Distance", "Degrees"}, options.rows,
                                               {result.residuals, angles}, result.outliers)};
  return page.html(options);
}

}  // namespace posefit
