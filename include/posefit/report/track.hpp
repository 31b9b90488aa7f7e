// A tracked frame as JSON, and a whole track as a page.
#pragma once

#include "posefit/report/detail/common_keys.hpp"
#include "posefit/report/detail/scene.hpp"
#include "posefit/tracking/track_verdict.hpp"

namespace posefit {

[[nodiscard]] inline Json to_json(const TrackedPose& result) {
  Json json = detail::estimate_json(result, "T_camera_object", result.T_camera_object, {});
  json.set("phase", to_string(result.phase)).set("angular_velocity", result.angular_velocity);
  return json.set("scale", result.scale);
}

/// The camera's path about the map. `verdict` is the `track_verdict` of the track.
[[nodiscard]] inline std::string html_report(const TrackVerdict& verdict,
                                             const std::vector<TrackedPose>& track, PointsView map,
                                             const ReportOptions& options = {}) {
  using detail::Layer;
  if (track.empty()) detail::refuse("track", "must not be empty");
  const Layer features{Layer::Kind::dots, "The map", "#0072b2", map.copy()};
  Layer sure{Layer::Kind::lines, "The camera's path", "#d55e00", {}};
  Layer unsure{Layer::Kind::lines, "Not ok", "#9ca3af", {}};
  Layer ends{Layer::Kind::marks, "The camera's path", "#d55e00", {}};
  Points extent;
  for (std::size_t i = 1; i < track.size(); ++i) {
    if (track[i - 1].phase == TrackPhase::starting) continue;
    Points& line = (track[i - 1].ok() && track[i].ok() ? sure : unsure).points;
    for (const std::size_t k : {i - 1, i})
      line.emplace_back(track[k].T_camera_object.inverse().translation());
  }
  if (!sure.points.empty()) {
    ends.points = {sure.points.front(), sure.points.back()};
    ends.labels = {"first", "last"};
    // The view takes in the path and the near features; far ones would shrink both to a dot.
    const Moments path_moments = moments(sure.points);
    extent = sure.points;
    const double reach = 2 * (path_moments.centroid.norm() + path_moments.spread());
    std::copy_if(features.points.begin(), features.points.end(), std::back_inserter(extent),
                 [&](const Eigen::Vector3d& point) { return point.norm() < reach; });
  }
  extent.emplace_back(0, 0, 0);
  detail::Report page{"A track, in the object's frame", verdict};
  page.layers = {{Layer::Kind::marks, "", "#000000", extent}, features, unsure, sure, ends};
  page.up = -Eigen::Vector3d::UnitY();
  page.view_from = {1, -0.3, -0.4};
  detail::PageTable run{"The run", {"Frames", "State", "Why"}};
  for (const TrackStretch& stretch : verdict.stretches) {
    if (!stretch.ok()) run.marked.push_back(run.rows.size());
    run.rows.push_back(
        {stretch.frames, to_string(stretch.phase), stretch.ok() ? "" : stretch.message});
  }
  page.tables = {
      run, detail::pose_table("The last T_camera_object", track.back().T_camera_object),
      detail::error_bar_table(track.back().covariance, "of its origin, in the map's unit")};
  return page.html(options);
}

}  // namespace posefit
