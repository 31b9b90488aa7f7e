#pragma once

#include <utility>
#include <vector>

#include "posefit/probing/checks.hpp"
#include "posefit/registration/locate.hpp"

namespace posefit {

/// One point, with all that is known of it.
struct Touch {
  Eigen::Vector3d point = Eigen::Vector3d::Zero();
  std::optional<Eigen::Vector3d> normal = {};     ///< Either every touch has one, or none has.
  std::optional<Eigen::Vector3d> direction = {};  ///< In which the probe ran to it.
  // As in `PointQuality`.
  std::optional<double> noise = {};
  std::optional<Eigen::Matrix3d> covariance = {};  ///< Either every touch has one, or none has.
  std::optional<double> standoff = {};
  std::optional<std::string> group = {};
  std::optional<Eigen::Matrix3d> tool_rotation = {};  ///< They count only if every touch has one.
};

namespace detail {

inline Touch touch_of(const Cloud& cloud, std::size_t row) {
  const auto item_of = [&](const char* name, const auto& list) {
    if (!list.empty()) require_same_size("points", cloud.points.size(), name, list.size());
    return list.empty() ? std::nullopt : std::optional(list[row]);
  };
  const PointQuality& quality = cloud.quality;
  return {cloud.points[row],
          item_of("normals", cloud.normals),
          item_of("directions", cloud.directions),
          item_of("noise", quality.noise),
          item_of("covariances", quality.covariances),
          item_of("standoffs", quality.standoffs),
          item_of("groups", quality.groups),
          item_of("tool_rotations", quality.tool_rotations)};
}

/// If it throws, the cloud is not whole.
inline void append(const Touch& touch, Cloud& cloud) {
  require_finite("point", touch.point);
  if (touch.normal) unit_normal("normal", *touch.normal);
  if (touch.direction) require_finite("direction", *touch.direction);
  const std::size_t count = cloud.points.size();
  const auto with_all = [&](const char* name, const auto& item, auto& list) {
    if (count > 0 && list.empty() == item.has_value())
      refuse(name, "must be given with every point or with none");
    if (item) list.push_back(*item);
  };
  const auto with_any = [&](const auto& item, auto& list, const auto& blank) {
    if (!item && list.empty()) return;
    list.resize(count, blank);
    list.push_back(item.value_or(blank));
  };
  PointQuality& quality = cloud.quality;
  with_all("normal", touch.normal, cloud.normals);
  with_all("covariance", touch.covariance, quality.covariances);
  with_any(touch.direction, cloud.directions, Eigen::Vector3d(0, 0, 0));
  with_any(touch.noise, quality.noise, 0.0);
  with_any(touch.standoff, quality.standoffs, 0.0);
  with_any(touch.group, quality.groups, std::string());
  if (touch.tool_rotation && quality.tool_rotations.size() == count) {
    quality.tool_rotations.push_back(*touch.tool_rotation);
  } else {
    quality.tool_rotations.clear();
  }
  cloud.points.push_back(touch.point);
}

}  // namespace detail

/// `locate` for points that arrive one at a time. Each update goes on from the poses that the last
/// one left in the running, so it is quicker than a search from scratch. From 48 points on, one
/// that fits only gets its residual until they have grown by a tenth.
class LiveRegistration {
 public:
  explicit LiveRegistration(Model model, LocateOptions options = {})
      : model_(std::move(model)), options_(std::move(options)) {
    steps_.push_back(solve(source_, {}));
  }

  /// If it throws, the points so far are kept.
  const Registration& add(const Eigen::Vector3d& point) { return add_touch({point}); }

  /// Either every point has a normal, or none has.
  const Registration& add(const Eigen::Vector3d& point, const Eigen::Vector3d& normal) {
    return add_touch({point, normal});
  }

  const Registration& add_touch(const Touch& touch) {
    Cloud longer = source_;
    detail::append(touch, longer);
    steps_.push_back(solve(longer, steps_.back().history));
    source_ = std::move(longer);
    checked_.reset();
    if (steps_.size() > kMostSteps) steps_.erase(steps_.begin());
    return result();
  }

  /// Many points with one solve, as for a run that goes on from saved ones.
  const Registration& add_all(const CloudView& points) {
    const Cloud added = points.copy();
    Cloud longer = source_;
    for (std::size_t row = 0; row < added.points.size(); ++row)
      detail::append(detail::touch_of(added, row), longer);
    steps_ = {solve_anew(longer)};
    source_ = std::move(longer);
    checked_.reset();
    return result();
  }

  /// Tests the pose by a touch that takes no part in it. The result then has that check alone,
  /// until the next call.
  const Registration& check(const Touch& touch) {
    Cloud one;
    detail::append(touch, one);
    return checked_.emplace(checked(model_, steps_.back().result, one));
  }

  /// Takes back a check or else the last point, if there is one. The result is again what it was
  /// before that.
  const Registration& undo() {
    if (std::exchange(checked_, std::nullopt)) return result();
    if (source_.points.empty()) return result();
    detail::change_rows(source_, [](auto& rows) { rows.pop_back(); });
    steps_.pop_back();
    if (steps_.empty()) steps_.push_back(solve_anew(source_));
    return result();
  }

  /// Valid until the next `add`, `check` or `undo`.
  const Registration& result() const { return checked_ ? *checked_ : steps_.back().result; }
  const Cloud& source() const { return source_; }

 private:
  static constexpr std::size_t kMostSteps = 64;  // Undoing more than this searches again.

  struct Step {
    Registration result;
    detail::PreparedModel::History history;
  };

  Step solve(const Cloud& source, detail::PreparedModel::History history) const {
    LocateOptions options = options_;
    options.seed += source.points.size() << 32;  // Each update tries starts of its own.
    Registration result =
        static_cast<const detail::PreparedModel&>(model_).locate(source, options, &history);
    return {std::move(result), std::move(history)};
  }

  /// A second solve goes on from the touches after any move that the first has found.
  Step solve_anew(const Cloud& source) const {
    Step step = solve(source, {});
    return step.result.reason == Reason::object_moved ? solve(source, step.history) : step;
  }

  Model model_;
  LocateOptions options_;
  Cloud source_;
  std::vector<Step> steps_;
  std::optional<Registration> checked_;
};

}  // namespace posefit
