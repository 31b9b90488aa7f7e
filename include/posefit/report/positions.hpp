// Positions, and poses in the plane, as JSON.
#pragma once

#include "posefit/report/detail/common_keys.hpp"
#include "posefit/solvers/bearings.hpp"
#include "posefit/solvers/fit_2d.hpp"
#include "posefit/solvers/ranges.hpp"
#include "posefit/solvers/translation.hpp"
#include "posefit/solvers/triangulation.hpp"

namespace posefit {

template <int D>
[[nodiscard]] Json to_json(const RangeFix<D>& fix, const Records& rows = {}) {
  Json mirrors = Json::array();
  for (const auto& [position, probability] : fix.alternatives)
    mirrors.push(Json::object().set("position", position).set("probability", probability));
  Json json = detail::assessment_json(fix, rows).set("position", fix.position);
  json.set("covariance", detail::covariance_json(fix.position, fix.covariance));
  return json.set("heading", Json()).set("alternatives", mirrors);
}

[[nodiscard]] inline Json to_json(const BearingFix& fix, const Records& rows = {}) {
  Json json = detail::assessment_json(fix, rows).set("position", fix.position);
  json.set("covariance", detail::covariance_json(fix.position, fix.covariance));
  return json.set("heading", fix.heading).set("alternatives", Json::array());
}

[[nodiscard]] inline Json to_json(const Fit2d& result, const Records& rows = {}) {
  Json json = detail::assessment_json(result, rows).set("T_target_source", result.T_target_source);
  json.set("covariance", detail::covariance_json(result.pivot, result.covariance));
  return json.set("scale", result.scale).set("scale_sigma", result.scale_sigma);
}

[[nodiscard]] inline Json to_json(const Triangulation& result, const Records& rows = {}) {
  Json json = detail::assessment_json(result, rows).set("point", result.point);
  return json.set("covariance", detail::covariance_json(result.point, result.covariance));
}

[[nodiscard]] inline Json to_json(const TranslationFit& result, const Records& rows = {}) {
  return detail::assessment_json(result, rows).set("T_camera_world", result.T_camera_world);
}

}  // namespace posefit
