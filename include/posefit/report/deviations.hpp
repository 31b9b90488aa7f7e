// Copies in their scene, and a scan on its model, as pages that show the deviations.
#pragma once

#include "posefit/report/detail/deviation_map.hpp"
#include "posefit/report/scans.hpp"

namespace posefit {

/// The copies that `find` gave, amid the scene around them.
[[nodiscard]] inline std::string html_report(const std::vector<Finding>& copies,
                                             const Surface& target, PointsView scene,
                                             const ReportOptions& options = {}) {
  if (copies.empty()) detail::refuse("copies", "must not be empty");
  detail::Report page{"A part in a scene", copies[0]};
  detail::DeviationMap map(target, copies.size());
  detail::PageTable table{"Copies", {"Copy", "Status", "Probability", "In view", "RMS"}};
  if (options.tolerance) table.header.push_back("Within ±" + short_text(*options.tolerance));
  std::vector<detail::PageTable> poses;
  detail::Layer numbers{detail::Layer::Kind::marks, "Numbers", "#1d2430", {}};
  std::vector<bool> is_taken(scene.size());
  for (const Finding& copy : copies) {
    if (copy.rows.empty() || copy.reason == Reason::not_found) continue;
    const Deviations found = deviations(target, scene, copy);
    map.draw(found, copy.T_target_source.inverse(), page);
    for (const std::size_t row : found.rows) is_taken[row] = true;
    const Points& unseen = page.layers.back().points;
    page.framed.insert(page.framed.end(), unseen.begin(), unseen.end());
    page.framed.push_back(scene[copy.rows[0]]);
    if (!copy.ok()) table.marked.push_back(table.rows.size());
    numbers.points.push_back(scene[copy.rows[0]]);
    numbers.labels.push_back(std::to_string(table.rows.size()));
    table.rows.push_back({numbers.labels.back(), to_string(copy.status),
                          short_text(100 * copy.probability) + "%",
                          short_text(100 * copy.visible, 2) + "%", short_text(copy.rms, 2)});
    if (options.tolerance)
      table.rows.back().push_back(short_text(100 * found.share_within(*options.tolerance)) + "%");
    poses.push_back(detail::pose_table("T_target_source of copy " + numbers.labels.back(),
                                       copy.T_target_source));
    poses.push_back(detail::error_bar_table(copy.covariance, "amid the model"));
  }
  const Eigen::AlignedBox3d box = bounding_box(page.framed);
  Points rest;
  for (std::size_t row = 0; row < scene.size(); ++row) {
    if (!is_taken[row] &&
        (box.isEmpty() || (scene[row] - box.center()).norm() < box.diagonal().norm()))
      rest.push_back(scene[row]);
  }
  page.layers.push_back(
      {detail::Layer::Kind::dots, "Scene", "#cfc6b6", detail::thinned(rest, detail::kDotsShown)});
  page.layers.push_back(numbers);
  if (page.framed.empty()) page.framed = page.layers[0].points;
  if (page.framed.empty()) page.framed = {{0, 0, 0}};
  page.view_from = copies[0].viewpoint - bounding_box(page.framed).center();
  page.up = -Eigen::Vector3d::UnitY();  // A camera's.
  page.tables = {table};
  map.add_tables(options.tolerance, page);
  page.tables.insert(page.tables.end(), poses.begin(), poses.end());
  return page.html(options);
}

/// The target in the colours of the source's deviations.
[[nodiscard]] inline std::string html_report(const Alignment& result, const Surface& target,
                                             const Deviations& found,
                                             const ReportOptions& options = {}) {
  detail::Report page{"A scan on its model", result};
  detail::DeviationMap map(target, 1);
  map.draw(found, Pose::Identity(), page);
  for (const detail::Layer& layer : page.layers)
    page.framed.insert(page.framed.end(), layer.points.begin(), layer.points.end());
  if (!found.points.empty()) {
    Eigen::Vector3d facing = 1e-9 * page.view_from;
    const detail::Sides sides(target, page.framed);
    for (const Eigen::Vector3d& point : detail::thinned(found.points, detail::kMostListed))
      facing += sides.outward(target.closest(point));
    page.view_from = facing;
  }
  map.add_tables(options.tolerance, page);
  page.tables.push_back(detail::pose_table("T_target_source", result.T_target_source));
  page.tables.push_back(detail::error_bar_table(result.covariance, "amid the overlap"));
  return page.html(options);
}

/// A CSV with the columns copy, row, x, y, z and deviation. A `space` is written as a marker.
inline void write_deviations(const std::string& path, const std::vector<Deviations>& copies,
                             std::optional<Space> space = {}) {
  std::string text = space ? std::string("# SPACE=") + to_string(*space) + "\n" : "";
  text += "copy,row,x,y,z,deviation\n";
  for (std::size_t copy = 0; copy < copies.size(); ++copy) {
    const auto& [rows, points, distances] = copies[copy];
    for (std::size_t i = 0; i < rows.size(); ++i) {
      text += std::to_string(copy) + "," + std::to_string(rows[i]);
      for (const double value : {points.at(i).x(), points[i].y(), points[i].z(), distances.at(i)})
        text += "," + exact_text(value);
      text += '\n';
    }
  }
  write_file(path, text);
}

}  // namespace posefit
