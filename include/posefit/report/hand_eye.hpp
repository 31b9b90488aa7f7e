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
  json.set("scale", result.scale).set("scale_sigma", result.scale_sigma);
  json.set("rotation_noise", result.rotation_noise);
  return json.set("rotation_residuals", detail::by_file_row(result.rotation_residuals, rows));
}

[[nodiscard]] inline Json to_json(const FixedCameraCalibration& result, const Records& rows = {}) {
  Json json = detail::estimate_json(result, "T_base_camera", result.T_base_camera, rows);
  json.set("T_hand_marker", result.T_hand_marker);
  json.set("time_offset", result.time_offset).set("scale", result.scale);
  return json.set("marker_covariance", detail::covariance_json(result.marker_covariance));
}

namespace detail {

/// The axes of some of the camera's poses, in red, green and blue.
inline std::array<Layer, 3> station_frames(const HandEyeCalibration& result,
                                           const std::vector<TimedPose>& T_pattern_camera,
                                           double length, const std::string& name) {
  constexpr std::size_t kMostFrames = 40;
  std::array<Layer, 3> axes{{{Layer::Kind::lines, name, "#dc2626", {}},
                             {Layer::Kind::lines, name, "#16a34a", {}},
                             {Layer::Kind::lines, name, "#2563eb", {}}}};
  for (std::size_t i = 0; i < T_pattern_camera.size();
       i += 1 + T_pattern_camera.size() / kMostFrames) {
    const Pose& seen = T_pattern_camera[i].pose;
    const Pose pose =
        result.T_base_pattern * make_pose(seen.linear(), result.scale * seen.translation());
    for (int k = 0; k < 3; ++k)
      axes[k].points.insert(axes[k].points.end(),
                            {pose.translation(), pose * (length * Eigen::Vector3d::Unit(k))});
  }
  return axes;
}

/// The camera's offset along a direction shows only in turns about axes across it.
inline PageTable hand_eye_advice(const HandEyeCalibration& result) {
  const Spectrum<3> shifts(result.covariance.matrix.bottomRightCorner<3, 3>());
  PageTable table = error_bar_table(result.covariance, "on the hand");
  table.rows.push_back(
      {"The position along " + vector_text(shifts.vectors.col(2).eval(), 0.01) +
           " of the hand, where it is least sure. Turn the hand further about axes across that",
       short_text(std::sqrt(std::max(shifts.values[2], 0.0)), 2)});
  return table;
}

}  // namespace detail

/// The camera's stations as each log has them, with the error bar and the motion that would help
/// most.
[[nodiscard]] inline std::string html_report(const HandEyeCalibration& result,
                                             const std::vector<TimedPose>& T_base_hand,
                                             const std::vector<TimedPose>& T_pattern_camera,
                                             const ReportOptions& options = {},
                                             bool is_camera_fixed = false) {
  using detail::Layer;
  const std::string moving = is_camera_fixed ? "marker" : "camera";
  const std::string still = is_camera_fixed ? "camera" : "pattern";
  Layer by_pattern{Layer::Kind::marks, "The " + moving + ", by the " + still, "#0072b2", {}};
  Layer by_hand{Layer::Kind::marks, "The " + moving + ", by the hand", "#d55e00", {}};
  Layer wild{Layer::Kind::marks, "Left out", "#dc2626", {}};
  const auto position = [&](std::size_t i) {
    return result.T_base_pattern *
           Eigen::Vector3d(result.scale * T_pattern_camera.at(i).pose.translation());
  };
  for (std::size_t i = 0; i < T_pattern_camera.size(); i += 1 + T_pattern_camera.size() / 3000)
    by_pattern.points.push_back(position(i));
  for (std::size_t i = 0; i < T_base_hand.size(); i += 1 + T_base_hand.size() / 3000)
    by_hand.points.emplace_back((T_base_hand[i].pose * result.T_hand_camera).translation());
  for (const std::size_t row : result.outliers) wild.points.push_back(position(row));
  const Layer pattern{Layer::Kind::marks,
                      "The " + still + "'s origin",
                      "#0f766e",
                      {result.T_base_pattern.translation()},
                      {is_camera_fixed ? "Camera" : "Pattern"}};
  Layer extent{Layer::Kind::marks, "", "#000000", by_hand.points};
  extent.points.push_back(pattern.points[0]);
  detail::Report page{"Hand-eye calibration", result, {extent, by_hand, by_pattern, wild, pattern}};
  constexpr double kAxisShare = 0.25;  // Of the stations' RMS radius.
  for (const Layer& axis : detail::station_frames(result, T_pattern_camera,
                                                  kAxisShare * moments(extent.points).spread(),
                                                  "The " + moving + "'s axes"))
    page.layers.push_back(axis);
  page.up = Eigen::Vector3d::UnitZ();
  page.view_from = {1, -0.6, 0.6};
  std::vector<double> angles = result.rotation_residuals;
  for (double& angle : angles) angle = degrees(angle);
  page.tables = {detail::pose_table("T_hand_" + moving, result.T_hand_camera),
                 detail::hand_eye_advice(result),
                 detail::pose_table("T_base_" + still, result.T_base_pattern),
                 detail::io::largest_residuals({"Camera pose", "Distance", "Degrees"}, options.rows,
                                               {result.residuals, angles}, result.outliers)};
  return page.html(options);
}

}  // namespace posefit
