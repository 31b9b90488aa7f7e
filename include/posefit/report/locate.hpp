// A located object as JSON, and as a page.
#pragma once

#include "posefit/report/detail/probe_layers.hpp"
#include "posefit/report/json.hpp"

namespace posefit {
namespace detail {

/// "1 deg and 0.5 in depth".
inline std::string tolerances_text(const Guidance& guidance) {
  std::string text = guidance.tolerance ? short_text(*guidance.tolerance) : "";
  const auto add = [&](const std::string& part) { text += (text.empty() ? "" : " and ") + part; };
  if (guidance.angle_tolerance) add(short_text(degrees(*guidance.angle_tolerance)) + " deg");
  if (guidance.depth_tolerance) add(short_text(*guidance.depth_tolerance) + " in depth");
  return text;
}

}  // namespace detail

[[nodiscard]] inline Json to_json(const Probe& probe) {
  return Json::object().set("point", probe.point).set("direction", probe.direction);
}

[[nodiscard]] inline Json to_json(const NextProbe& next) {
  Json json = to_json(static_cast<const Probe&>(next)).set("source_point", next.source_point);
  json.set("source_direction", next.source_direction);
  return json.set("separates_rivals", next.separates_rivals);
}

[[nodiscard]] inline Json to_json(const Guidance& guidance, const Records& rows = {},
                                  const Records& targets = {}) {
  Json json = to_json(guidance.result, rows).set("surface_error", to_json(guidance.surface_error));
  json.set("targets", to_json(guidance.targets, targets)).set("enough", guidance.enough);
  return json.set("next_probe", to_json(guidance.next_probe));
}

/// The model coloured by its predicted error, with the probes, rival poses and the next probe.
[[nodiscard]] inline std::string html_report(const Guidance& guidance, const Model& model,
                                             PointsView touched,
                                             const ReportOptions& options = {}) {
  using detail::Layer;
  const Registration& result = guidance.result;
  detail::require_same_size("touched", touched.size(), "residuals", result.residuals.size());
  detail::Report page{"Points on a model", result, {detail::model_layer(model, guidance)}};
  if (guidance.enough) {
    page.verdict.message += " For a tolerance of " + detail::tolerances_text(guidance) +
                            (*guidance.enough ? ": enough." : ": keep probing.");
    page.is_unfinished = !*guidance.enough;
  }
  const std::string& unit = options.rows.unit;
  page.value_name = "Predicted error, 95% radius" + (unit.empty() ? "" : " (" + unit + ")");
  page.tables = {detail::pose_table("T_target_source", result.T_target_source)};
  detail::add_rivals(result, touched, page);
  detail::add_landmarks(result, options.landmarks, page);
  detail::add_checks(result, page);
  detail::add_probes(result, touched, options.rows, page);
  detail::add_errors(guidance, options.targets, page);
  if (guidance.has_pose()) page.framed = detail::touched_region(model, guidance, touched);

  const NextProbe& next = guidance.next_probe;
  const Eigen::Vector3d tail = next.point - 0.3 * model.spread() * next.direction;
  if (!guidance.enough.value_or(false)) {
    page.layers.push_back({Layer::Kind::lines, "Next probe", "#db2777", {next.point, tail}});
    page.layers.push_back({Layer::Kind::marks, "Next probe", "#db2777", {next.point}, {"next"}});
  }
  // Facing the model's broadest side shows most of it; of the two, the one with the next probe.
  const Eigen::Vector3d thinnest =
      detail::Spectrum<3>(moments(model.samples().points).covariance).vectors.col(0);
  page.view_from =
      std::copysign(1.0, -thinnest.dot(next.direction)) * thinnest - 0.3 * next.direction;
  if (!page.framed.empty())
    page.view_from = detail::touched_side(model, result, touched, page.view_from);
  if (const int upright = detail::upright_axis(result.lock); upright >= 0) {
    page.up = Eigen::Vector3d::Unit(upright);
    page.view_from += (0.5 - page.view_from[upright]) * page.up;
  }
  return page.html(options);
}

}  // namespace posefit
