// Aligned and stitched scans as a page.
#pragma once

#include "posefit/core/random.hpp"
#include "posefit/registration/align_options.hpp"
#include "posefit/report/detail/scene.hpp"

namespace posefit {
namespace detail {

inline constexpr std::size_t kDotsShown = 60000;  // More would only slow the browser.

inline std::string overlap_text(const Alignment& result) {
  return short_text(100 * result.overlap, 2) + "%";
}

/// At most `count` of the points, from all over.
inline Points thinned(PointsView points, std::size_t count, const Pose& pose = Pose::Identity()) {
  Random random;
  Points some;
  for (std::size_t i = 0; i < std::min(count, points.size()); ++i)
    some.push_back(pose * points[count < points.size() ? random.index(points.size()) : i]);
  return some;
}

/// Fits the view to the bulk of some points, and looks at their flattest side from the origin's.
inline void frame_view(const Points& points, Report& page) {
  const Moments shape = moments(points);
  const detail::Spectrum<3> axes(shape.covariance);
  Layer bulk{Layer::Kind::marks, "", "#000000", {shape.centroid}};
  std::copy_if(points.begin(), points.end(), std::back_inserter(bulk.points),
               [&](const Eigen::Vector3d& point) {
                 return (point - shape.centroid).norm() < 1.7 * shape.spread();
               });
  page.layers.insert(page.layers.begin(), bulk);
  page.view_from =
      -std::copysign(1.0, axes.vectors.col(0).dot(shape.centroid)) * axes.vectors.col(0);
  page.up = axes.vectors.col(1);
}

}  // namespace detail

/// The source on the target, before and after. `init` is the pose that it started from.
[[nodiscard]] inline std::string html_report(const Alignment& result, PointsView target,
                                             PointsView source, const Pose& init = Pose::Identity(),
                                             const ReportOptions& options = {}) {
  using detail::Layer, detail::thinned;
  constexpr std::size_t kEach = detail::kDotsShown / 2;
  const Points shown = thinned(target, kEach);
  detail::Report page{"Two scans", result};
  page.layers = {
      {Layer::Kind::dots, "Target", "#0072b2", shown},
      {Layer::Kind::dots, "Source, after", "#e69f00",
       thinned(source, kEach,
               make_pose(result.scale * result.T_target_source.linear(),
                         result.T_target_source.translation()))},
      {Layer::Kind::dots, "Source, before", "#d55e00", thinned(source, kEach, init), {}, true}};
  detail::frame_view(shown, page);
  page.stills = {{"Before", page.view_from, "Source, after"},
                 {"After", page.view_from, "Source, before"}};
  detail::PageTable fit{"The fit", {}};
  fit.rows = {{"Overlap", detail::overlap_text(result)},
              {"RMS", short_text(result.rms)},
              {"Voxel", short_text(result.voxel)}};
  page.tables = {fit, detail::pose_table("T_target_source", result.T_target_source),
                 detail::error_bar_table(result.covariance, "amid the overlap")};
  return page.html(options);
}

/// Gathers a verdict and a page as a `Stitcher`'s scans go by, keeping a sample of each.
class StitchReport {
 public:
  /// `scans` is how many are expected.
  explicit StitchReport(std::size_t scans)
      : shown_(1 + detail::kDotsShown / std::max<std::size_t>(scans, 1)) {}

  void add(const std::string& name, PointsView scan, const Alignment& result) {
    if (!result.ok()) table_.marked.push_back(table_.rows.size());
    const double place = double(table_.rows.size());
    table_.rows.push_back(
        {name, to_string(result.status), detail::overlap_text(result), short_text(result.rms)});
    if (!result.ok() || table_.marked.empty()) worst_ = static_cast<const Verdict&>(result);
    if (!result.ok()) return;
    for (const Eigen::Vector3d& point : detail::thinned(scan, shown_)) {
      before_.points.push_back(point);
      after_.points.push_back(result.T_target_source * point);
    }
    before_.values.resize(before_.points.size(), place);
    after_.values = before_.values;
    if (last_)
      path_.points.insert(path_.points.end(), {*last_, result.T_target_source.translation()});
    last_ = result.T_target_source.translation();
  }

  /// It is `ok` if every scan was, and else has the status and reason of the last that was not.
  [[nodiscard]] Verdict verdict() const {
    const std::size_t count = table_.rows.size();
    return {worst_.status,
            "It joined " + std::to_string(count - table_.marked.size()) + " of " +
                counted(count, "scan") + ".",
            worst_.reason};
  }

  [[nodiscard]] std::string html(const ReportOptions& options = {}) const {
    const std::string title = counted(table_.rows.size(), "scan") + ", in the frame of the first";
    detail::Report page{title, verdict(), {after_, before_, path_}, "Scan"};
    detail::frame_view(after_.points, page);
    page.stills = {{"Before", page.view_from, after_.name},
                   {"After", page.view_from, before_.name}};
    page.tables = {table_};
    return page.html(options);
  }

 private:
  using Layer = detail::Layer;

  std::size_t shown_;
  Verdict worst_;
  Layer before_{Layer::Kind::dots, "As they came", "#9ca3af", {}, {}, true};
  Layer after_{Layer::Kind::dots, "Stitched", "#0072b2", {}};
  Layer path_{Layer::Kind::lines, "The scanner's path", "#d55e00", {}};
  std::optional<Eigen::Vector3d> last_;
  detail::PageTable table_{"Scans", {"File", "Status", "Overlap", "RMS"}};
};

}  // namespace posefit
