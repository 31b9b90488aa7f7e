// The parts of the report on touched points. Everything in its view is in the model's frame.
#pragma once

#include "posefit/geometry/decimation.hpp"
#include "posefit/probing/guide.hpp"
#include "posefit/report/detail/scene.hpp"

namespace posefit::detail {

// More than these would only slow the browser.
inline constexpr std::size_t kMostListed = 5000;
inline constexpr std::size_t kMostTriangles = 30000;
inline constexpr std::size_t kMostDots = 60000;

inline Layer model_layer(const Model& model, const Guidance& guidance) {
  Layer layer{Layer::Kind::dots, "Model", "#7d8ba1", {}};
  if (model.surface().triangles() != nullptr) {
    Mesh mesh = decimate(model.surface().triangles()->mesh(), kMostTriangles);
    layer.kind = Layer::Kind::surface;
    layer.points = std::move(mesh.vertices);
    layer.triangles = std::move(mesh.triangles);
  } else {
    const PointsView cloud = model.surface().discs().points;
    for (std::size_t i = 0; i < cloud.size(); i += 1 + cloud.size() / kMostDots)
      layer.points.push_back(cloud[i]);
  }
  if (!guidance.has_pose()) return layer;
  for (const Eigen::Vector3d& point : layer.points)
    layer.values.push_back(predicted_error(guidance.result, point).radius_95);
  return layer;
}

/// Adds the probes and strays to the view, and their residuals to the tables. A probe's colour is
/// its signed residual less the stand-off, so that a wrong part of the model shows as a patch.
inline void add_probes(const Registration& result, PointsView touched, const Records& rows,
                       Report& report) {
  std::vector<Layer> probes;
  for (const char* colour : {"#1e3a8a", "#60a5fa", "#f8fafc", "#f9a8d4", "#9d174d"})
    probes.push_back({Layer::Kind::marks, "Probes", colour, {}});
  const auto height = [&](std::size_t i) {
    return result.signed_residuals.empty() ? result.residuals[i] : result.signed_residuals[i];
  };
  const double step = std::max(result.noise, 1e-300);
  const auto layer_of = [&](std::size_t i) -> Layer& {
    return probes[static_cast<std::size_t>(
        2.5 + std::clamp((height(i) - result.standoff) / step, -2.0, 2.0))];
  };
  Layer strays{Layer::Kind::marks, "Strays", "#dc2626", {}};
  const std::size_t stride = 1 + touched.size() / kMostListed;
  PageTable table{stride == 1 ? "Residuals" : "Residuals of one row in " + std::to_string(stride),
                  {"Point", "Signed distance", ""}};
  std::vector<std::pair<double, std::size_t>> worst_first;
  for (std::size_t i = 0; i < touched.size(); i += stride)
    worst_first.emplace_back(-result.residuals[i], i);
  std::sort(worst_first.begin(), worst_first.end());
  for (const auto& [negated, i] : worst_first) {
    const bool is_stray = std::binary_search(result.outliers.begin(), result.outliers.end(), i);
    (is_stray ? strays : layer_of(i)).points.push_back(result.to_target(touched[i]));
    if (is_stray && result.outliers.size() <= 10) strays.labels.push_back(rows.name_of(i));
    if (is_stray) table.marked.push_back(table.rows.size());
    table.rows.push_back({rows.name_of(i), short_text(height(i)), is_stray ? "stray" : ""});
  }
  report.layers.insert(report.layers.end(), probes.begin(), probes.end());
  report.layers.push_back(strays);
  report.tables.push_back({"Errors of the points",
                           {},
                           {{"Noise per axis", short_text(result.noise, 2)},
                            {"Of that, shared by neighbours", short_text(result.lasting_noise, 2)},
                            {"Stand-off", short_text(result.standoff, 2)}}});
  if (!result.group_standoffs.empty()) report.tables.back().rows.pop_back();
  for (const auto& [group, standoff] : result.group_standoffs)
    report.tables.back().rows.push_back({"Stand-off of " + group, short_text(standoff, 2)});
  report.tables.push_back(
      {"Colours of the probes",
       {"Colour", "Off the fit by"},
       {{"White", "under " + short_text(0.5 * step, 2)},
        {"Light blue inside, pink outside", "up to " + short_text(1.5 * step, 2)},
        {"Dark blue inside, dark red outside", "more"}}});
  report.tables.push_back(table);
}

inline void add_rivals(const Registration& result, PointsView touched, Report& report) {
  constexpr std::array kColours{"#ea580c", "#9333ea", "#0284c7", "#a16207", "#64748b"};
  PageTable table{"Rival poses", {"Rival", "Probability", "Degrees away", "Distance away"}};
  for (std::size_t k = 0; k < result.alternatives.size(); ++k) {
    const Pose& pose = result.alternatives[k].pose;
    const std::string name = "Rival " + std::to_string(k + 1);
    table.rows.push_back(
        {std::to_string(k + 1), short_text(100 * result.alternatives[k].probability, 2) + "%",
         short_text(degrees(angle_between(pose.linear(), result.T_target_source.linear()))),
         short_text(moments(touched).distance(pose, result.T_target_source))});
    if (k >= kColours.size()) continue;
    const PointsView shown(touched.data(), std::min(touched.size(), kMostListed));
    report.layers.push_back(
        {Layer::Kind::marks, name, kColours[k], transformed(pose, shown), {}, k >= 2});
  }
  report.tables.push_back(table);
}

inline void add_landmarks(const Registration& result, const Landmarks& landmarks, Report& report) {
  PageTable table{"Landmarks", {"Landmark", "Distance"}, {}, result.landmark_outliers};
  Layer places{Layer::Kind::marks, "Landmarks", "#b45309", {}};
  Layer misses{Layer::Kind::lines, "Landmarks", "#b45309", {}};
  for (std::size_t i = 0; i < result.landmark_residuals.size(); ++i) {
    const std::string name =
        i < landmarks.labels.size() ? landmarks.labels[i] : "row " + std::to_string(i);
    table.rows.push_back({name, short_text(result.landmark_residuals[i])});
    if (i >= std::min(landmarks.target.size(), landmarks.source.size())) continue;
    places.points.push_back(landmarks.target[i]);
    places.labels.push_back(name);
    misses.points.insert(misses.points.end(),
                         {landmarks.target[i], result.to_target(landmarks.source[i])});
  }
  report.layers.insert(report.layers.end(), {misses, places});
  report.tables.push_back(table);
}

inline void add_checks(const Registration& result, Report& report) {
  PageTable table{"Checks", {"Check", "Off by", "Limit", ""}};
  for (const Check& check : result.checks) {
    if (!check.ok()) table.marked.push_back(table.rows.size());
    table.rows.push_back(
        {(check.is_landmark ? "Landmark " : "Touch ") + std::to_string(table.rows.size()),
         short_text(check.residual, 2), short_text(check.limit, 2),
         check.ok() ? "passed" : "failed"});
  }
  report.tables.push_back(table);
}

inline void add_errors(const Guidance& guidance, const Records& targets, Report& report) {
  PageTable table{"Predicted error", {"Where", "RMS", "95% within"}};
  const auto add_row = [&](const std::string& name, const PredictedError& error, double unit = 1) {
    table.rows.push_back(
        {name, short_text(unit * error.rms, 2), short_text(unit * error.radius_95, 2)});
  };
  add_row("The whole surface", guidance.surface_error);
  Layer places{Layer::Kind::marks, "Targets", "#0f766e", {}};
  for (std::size_t i = 0; i < guidance.targets.size(); ++i) {
    const TargetError& error = guidance.targets[i];
    add_row(targets.name_of(i), error);
    if (error.angle)
      add_row(targets.name_of(i) + ": its angle, in degrees", *error.angle, degrees(1));
    if (error.depth) add_row(targets.name_of(i) + ": its depth", *error.depth);
    places.points.push_back(error.point);
    if (guidance.targets.size() <= 20) places.labels.push_back(targets.name_of(i));
  }
  if (guidance.has_pose()) report.tables.insert(report.tables.begin(), table);
  report.layers.push_back(places);
}

/// The direction from which the touches are seen best; `otherwise` if they lie all around.
inline Eigen::Vector3d touched_side(const Model& model, const Registration& result,
                                    PointsView touched, const Eigen::Vector3d& otherwise) {
  constexpr double kOneSided = 0.2;  // The length of their normals' mean.
  const Cloud& samples = model.samples();
  const PointIndex index(samples.points);
  const Eigen::Vector3d middle = result.to_target(moments(touched).centroid);
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  double winding = 0;
  for (std::size_t i = 0; i < touched.size(); ++i) {
    const std::size_t row = index.nearest(result.to_target(touched[i])).value_or(Neighbour()).index;
    sum += samples.normals[row];
    winding += samples.normals[row].dot(samples.points[row] - middle);
  }
  const bool is_one_sided = sum.norm() > kOneSided * static_cast<double>(touched.size());
  return is_one_sided ? Eigen::Vector3d(std::copysign(1.0, winding) * sum.normalized()) : otherwise;
}

/// The ends of a ball around the touches and the next probe; none if that is most of the model.
inline Points touched_region(const Model& model, const Guidance& guidance, PointsView touched) {
  constexpr double kMostShown = 0.5;  // Of the model's diagonal.
  constexpr double kLeastShown = 0.1;
  const Registration& result = guidance.result;
  Eigen::AlignedBox3d box;
  for (std::size_t i = 0; i < touched.size(); ++i) {
    if (!std::binary_search(result.outliers.begin(), result.outliers.end(), i))
      box.extend(result.to_target(touched[i]));
  }
  const double whole = bounding_box(model.samples().points).diagonal().norm();
  if (box.isEmpty()) return {};
  box.extend(guidance.next_probe.point);
  if (box.diagonal().norm() > kMostShown * whole) return {};
  const Eigen::Vector3d half =
      std::max(box.diagonal().norm(), kLeastShown * whole) / 2 * Eigen::Vector3d::UnitX();
  return {box.center() - half, box.center() + half};
}

}  // namespace posefit::detail
