// Rotation axes and a robot's frame as JSON, and as a page.
#pragma once

#include "posefit/calibration/robot_frame.hpp"
#include "posefit/report/detail/common_keys.hpp"
#include "posefit/report/detail/scene.hpp"

namespace posefit {

[[nodiscard]] inline Json to_json(const AxisFit& axis, const Records& rows = {}) {
  Json json = detail::assessment_json(axis, rows).set("point", axis.point);
  json.set("direction", axis.direction).set("covariance", detail::covariance_json(axis.covariance));
  json.set("step", axis.step).set("span", axis.span).set("frames", axis.frames);
  return json.set("angles", axis.angles).set("rotation_noise", axis.rotation_noise);
}

[[nodiscard]] inline Json to_json(const RobotFrame& frame) {
  Json pairs = Json::array();
  for (const AxisPair& pair : frame.pairs) {
    Json entry = Json::object().set("first", pair.first).set("second", pair.second);
    pairs.push(entry.set("distance", pair.distance).set("angle", pair.angle));
  }
  return detail::estimate_json(frame, "T_camera_robot", frame.T_camera_robot, {})
      .set("pairs", pairs);
}

namespace detail {

/// Adds a sweep's detections, circles and axis, and widens the view to hold them.
inline void draw_sweep(const std::string& name, const std::string& colour, const Sweep& sweep,
                       const AxisFit& axis, Report& report) {
  Layer detections{Layer::Kind::marks, name, colour, {}};
  for (std::size_t i = 0; i < sweep.size(); i += 1 + sweep.size() / 3000)
    detections.points.emplace_back(sweep[i].T_camera_marker.translation());
  Layer lines{Layer::Kind::lines, name, colour, {}};
  double reach = 0;
  const std::vector<Track> tracks = tracks_of(sweep);
  for (std::size_t k = 0; k < std::min<std::size_t>(tracks.size(), 64); ++k) {
    const Eigen::Vector3d arm =
        sweep[tracks[k][tracks[k].size() / 2]].T_camera_marker.translation() - axis.point;
    for (int end = 1; end <= 144; ++end)
      lines.points.emplace_back(axis.point +
                                rotation_exp(radians(5 * (end >> 1)) * axis.direction) * arm);
    reach = std::max({reach, arm.norm(), 0.2 * axis.point.norm()});
  }
  const Eigen::Vector3d half = 0.8 * reach * axis.direction;
  const Layer line{Layer::Kind::lines, name, colour, {axis.point - half, axis.point + half}};
  lines.colour += "50";
  Points& extent = report.layers.front().points;
  for (const Points& points : {lines.points, line.points})
    extent.insert(extent.end(), points.begin(), points.end());
  report.layers.insert(report.layers.end(), {lines, detections, line});
}

}  // namespace detail

/// Each sweep with the axis that was fitted to it. The labels of `options.rows` name the sweeps.
[[nodiscard]] inline std::string html_report(const RobotFrame& frame,
                                             const std::vector<AxisFit>& axes,
                                             const std::vector<Sweep>& sweeps,
                                             const ReportOptions& options = {}) {
  using detail::Layer;
  detail::require_same_size("axes", axes.size(), "sweeps", sweeps.size());
  if (axes.empty()) detail::refuse("axes", "must not be empty");
  const std::vector<std::string>& names = options.rows.labels;
  constexpr std::array kColours{"#0072b2", "#d55e00", "#009e73", "#9333ea", "#a16207"};
  detail::Report page{"Rotation axes, in the camera's frame", frame};
  page.layers = {{Layer::Kind::marks, "", "#000000", {Eigen::Vector3d(0, 0, 0)}}};
  detail::PageTable table{"Sweeps", {"File", "Degrees", "Direction +-", "Position +-", "Wild"}};
  for (std::size_t i = 0; i < axes.size(); ++i) {
    detail::draw_sweep("Sweep " + std::to_string(i), kColours[i % kColours.size()], sweeps[i],
                       axes[i], page);
    const PoseCovariance& covariance = axes[i].covariance;
    const double direction_sigma = std::sqrt(covariance.matrix.topLeftCorner<3, 3>().trace());
    const double point_sigma = std::sqrt(covariance.at(axes[i].point).trace());
    table.rows.push_back({std::to_string(i) + (i < names.size() ? ": " + names[i] : ""),
                          short_text(degrees(axes[i].span)),
                          short_text(degrees(direction_sigma), 2), short_text(point_sigma, 2),
                          std::to_string(axes[i].outliers.size())});
  }
  const Points origins{Eigen::Vector3d(0, 0, 0), frame.T_camera_robot.translation()};
  page.layers.push_back({Layer::Kind::marks, "Origins", "#1d2430", origins, {"camera", "robot"}});
  detail::PageTable checks{"Between the axes", {"Sweeps", "Distance", "Angle (degrees)"}};
  for (const AxisPair& pair : frame.pairs) {
    checks.rows.push_back({std::to_string(pair.first) + " and " + std::to_string(pair.second),
                           short_text(pair.distance), short_text(degrees(pair.angle), 4)});
  }
  page.tables = {detail::pose_table("T_camera_robot", frame.T_camera_robot),
                 detail::error_bar_table(frame.covariance, "of its origin"), table, checks};
  // An image's y runs down, and the side view looks along the tilt axis, where the tilt shows.
  page.up = std::copysign(1.0, -axes[0].direction.y()) * axes[0].direction;
  page.view_from = frame.T_camera_robot.linear().col(0) + 0.5 * page.up;
  page.stills = {{"From above", page.up}, {"From the side", frame.T_camera_robot.linear().col(0)}};
  return page.html(options);
}

}  // namespace posefit
