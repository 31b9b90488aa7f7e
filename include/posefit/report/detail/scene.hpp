// The 3-D view of a report, and the JSON from which viewer.js draws it.
#pragma once

#include "posefit/core/angles.hpp"
#include "posefit/core/covariance.hpp"
#include "posefit/geometry/mesh.hpp"
#include "posefit/io/detail/page.hpp"
#include "posefit/io/text.hpp"
#include "posefit/report/options.hpp"

namespace posefit::detail {

using io::PageTable;

struct Layer {
  enum class Kind { surface, dots, marks, lines };

  Kind kind;
  std::string name;    ///< Layers of one name share a checkbox. One with no name is not drawn.
  std::string colour;  ///< "#rrggbb"; marks and lines may add an opacity.
  Points points;       ///< For lines, two for each.
  std::vector<std::string> labels = {};
  bool hidden = false;
  std::vector<Triangle> triangles = {};
  std::vector<double> values = {};  ///< One for each point; they colour it in place of `colour`.
};

/// A small picture under the view.
struct Still {
  std::string title;
  Eigen::Vector3d view_from;
  std::string without = {};  ///< It shows all the layers but those of this name.
};

/// The screen's right, up and front.
inline std::vector<double> view_axes(const Eigen::Vector3d& from, const Eigen::Vector3d& upwards) {
  const Eigen::Vector3d front = from.normalized();
  const Eigen::Vector3d right = std::abs(front.dot(upwards)) < 0.95
                                    ? upwards.cross(front).normalized()
                                    : front.unitOrthogonal();
  const Eigen::Vector3d up = front.cross(right);
  return {right.x(), right.y(), right.z(), up.x(), up.y(), up.z(), front.x(), front.y(), front.z()};
}

inline Json layer_json(const Layer& layer, const Eigen::Vector3d& centre, double radius,
                       const io::Legend& range) {
  constexpr std::array kKinds{"surface", "dots", "marks", "lines"};
  // Four decimals of the view's radius are finer than a pixel, and keep the page small.
  const auto rounded = [](double x) { return std::round(std::clamp(x, -1e3, 1e3) * 1e4) / 1e4; };
  Json points = Json::array();
  for (const Eigen::Vector3d& point : layer.points) {
    for (int k = 0; k < 3; ++k) points.push(rounded((point[k] - centre[k]) / radius));
  }
  Json corners = Json::array();
  for (const Triangle& triangle : layer.triangles)
    corners.push(triangle[0]).push(triangle[1]).push(triangle[2]);
  Json values = Json::array();
  for (const double value : layer.values)
    values.push(
        rounded(std::clamp((value - range.low) / (range.high - range.low + 1e-300), 0.0, 1.0)));

  Json json = Json::object().set("kind", kKinds[static_cast<std::size_t>(layer.kind)]);
  json.set("name", layer.name).set("colour", layer.colour).set("hidden", layer.hidden);
  json.set("points", points).set("corners", corners);
  if (!layer.values.empty()) json.set("values", values);
  if (!layer.labels.empty()) json.set("labels", layer.labels);
  return json;
}

struct Report {
  std::string default_title;
  Verdict verdict;
  std::vector<Layer> layers = {};  ///< The view is fitted to the first.
  std::string value_name = {};     ///< What the layers' values are.
  Eigen::Vector3d view_from = Eigen::Vector3d::UnitZ();
  std::vector<PageTable> tables = {};
  Eigen::Vector3d up = Eigen::Vector3d::UnitY();
  std::vector<Still> stills = {};
  Points framed = {};              ///< If there are any, the view is fitted to these instead.
  bool is_unfinished = false;      ///< Its verdict is not shown in green, even if it is `ok`.
  bool are_values_signed = false;  ///< Zero is then amid their colours.

  std::string html(const ReportOptions& options) const {
    io::Legend legend{value_name, HUGE_VAL, -HUGE_VAL};
    const Points& fitted = framed.empty() ? layers.front().points : framed;
    const Eigen::Vector3d centre = bounding_box(fitted).center();
    double radius = 1e-300;
    for (const Eigen::Vector3d& point : fitted) radius = std::max(radius, (point - centre).norm());
    for (const Layer& layer : layers) {
      for (std::size_t i = 0; i < layer.values.size(); ++i) {
        if (!framed.empty() && (layer.points[i] - centre).norm() > radius) continue;
        legend.low = std::min(legend.low, layer.values[i]);
        legend.high = std::max(legend.high, layer.values[i]);
      }
    }
    if (are_values_signed && legend.low <= legend.high) {
      legend.high = std::max(legend.high, -legend.low);
      legend.low = -legend.high;
    }
    Json drawn = Json::array();
    for (const Layer& layer : layers) {
      if (!layer.points.empty() && !layer.name.empty())
        drawn.push(layer_json(layer, centre, radius, legend));
    }
    Json pictures = Json::array();
    for (const Still& still : stills) {
      Json entry = Json::object().set("title", still.title);
      pictures.push(
          entry.set("view", view_axes(still.view_from, up)).set("without", still.without));
    }
    Json scene = Json::object().set("view", view_axes(view_from, up));
    scene.set("stills", pictures).set("layers", drawn);
    return io::page_html(options.title.empty() ? default_title : options.title, verdict,
                         is_unfinished, scene, legend, tables);
  }
};

/// A round factor that draws a usual residual at about a tenth of the points' radius.
inline double residual_zoom(double rms, double radius) {
  const double ratio = radius / std::max(rms, 1e-6 * radius) / 6;
  if (!(ratio > 1)) return 1;
  const double decade = std::pow(10, std::floor(std::log10(ratio)));
  return decade * (ratio >= 5 * decade ? 5 : (ratio >= 2 * decade ? 2 : 1));
}

/// `place` says where the covariance's pivot is.
inline PageTable error_bar_table(const PoseCovariance& covariance, const std::string& place) {
  const auto rms = [&](int first) {
    return std::sqrt(covariance.matrix.block<3, 3>(first, first).trace());
  };
  return {"Uncertainty",
          {"Of", "RMS"},
          {{"The rotation, in degrees", short_text(degrees(rms(0)), 2)},
           {"The position " + place, short_text(rms(3), 2)}}};
}

inline PageTable pose_table(const std::string& name, const Pose& pose) {
  PageTable table{name, {}};
  for (int row = 0; row < 3; ++row) {
    table.rows.emplace_back();
    for (int column = 0; column < 4; ++column) {
      table.rows.back().push_back(
          short_text(column < 3 ? std::round(pose(row, column) * 1e6) / 1e6 : pose(row, 3), 9));
    }
  }
  return table;
}

}  // namespace posefit::detail
