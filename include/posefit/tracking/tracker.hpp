// Tracks and maps an unknown tumbling target from one camera's feature tracks: FastSLAM 2.0
// (Montemerlo and others, 2003), in a hybrid form attributed to Augenstein and Rock.
//
// The object's frame has the camera's axes at the first frame, and its origin amid the first
// features. Without a known distance, the unit of length is the camera's distance from that origin
// at the start.
#pragma once

#include "posefit/tracking/detail/following.hpp"
#include "posefit/tracking/tracked_pose.hpp"

namespace posefit {

/// Call `update` with each frame in turn; `map` gives the features so far.
class Tracker {
 public:
  explicit Tracker(const Camera& camera, const TrackerOptions& options = {})
      : camera_(camera), options_(options) {
    detail::require_valid(options);
  }
  // A copy would share its keyframes with the original.
  Tracker(const Tracker&) = delete;
  Tracker& operator=(const Tracker&) = delete;
  Tracker(Tracker&&) = default;
  Tracker& operator=(Tracker&&) = default;
  ~Tracker() = default;

  /// Takes the next frame, which may be empty. `time` is in any unit, and must rise. With the
  /// camera's own pose, the target's motion is predicted in the world. A frame that is refused
  /// changes nothing.
  TrackedPose update(double time, const std::vector<Observation>& observations,
                     const std::optional<Pose>& T_world_camera = {}) {
    if (!std::isfinite(time) || (time_ && time <= *time_))
      detail::refuse("time", "must be finite and later than the last frame's, but is " +
                                 detail::exact_text(time));
    if (T_world_camera) detail::require_rigid("T_world_camera", *T_world_camera);
    TrackedPose result;
    result.residuals.assign(observations.size(), NAN);
    const std::vector<detail::Seen> seen =
        detail::usable_observations(camera_, observations, result.outliers);

    if (following_ && T_world_camera && T_world_camera_) {
      Pose T_new_old = T_world_camera->inverse() * *T_world_camera_;
      T_new_old.translation() *= scale_ ? 1 / *scale_ : 0;
      following_->particles.change_camera(T_new_old);
    }
    if (!following_) {
      if (time_) period_ = std::min(period_, time - *time_);
      if (auto first = start_.take(time, seen, options_, result))
        following_.emplace(start_.frames(), std::move(*first), period_, options_);
    }
    if (following_) following_->take(time, seen, result);
    time_ = time;
    T_world_camera_ = T_world_camera;

    std::sort(result.outliers.begin(), result.outliers.end());
    update_scale();
    if (scale_) result.rescale(*scale_);
    return result;
  }

  /// An earlier frame's pose against the map as it is now, which has learnt from the frames since.
  /// `live` is what `update` returned for it, and is returned again if the map does not fit.
  TrackedPose revisit(const std::vector<Observation>& observations, TrackedPose live) const {
    detail::require_same_size("observations", observations.size(), "live.residuals",
                              live.residuals.size());
    if (!following_) return live;
    if (live.scale) live.rescale(1);
    std::vector<std::size_t> left_out;
    following_->revisit(detail::usable_observations(camera_, observations, left_out), left_out,
                        live);
    std::sort(live.outliers.begin(), live.outliers.end());
    if (scale_) live.rescale(*scale_);
    return live;
  }

  /// The features whose place is known, in order of their ids.
  std::vector<MapPoint> map() const {
    std::vector<MapPoint> points;
    if (!following_ || following_->has_diverged()) return points;
    const double factor = scale_.value_or(1);
    for (const auto& [id, feature] : following_->map.features) {
      if (!feature.is_mapped()) continue;
      Eigen::Matrix3d jacobian = feature.anchor.axes;
      jacobian.col(2) = feature.anchor.centre - feature.point();
      jacobian *= factor / feature.summary.mean.z();
      points.push_back({id, factor * feature.point(),
                        jacobian * feature.summary.covariance * jacobian.transpose()});
    }
    return points;
  }

 private:
  void update_scale() {
    if (!following_ || following_->has_diverged() || !options_.known_distance) return;
    const auto& features = following_->map.features;
    const auto first = features.find(options_.known_distance->first);
    const auto second = features.find(options_.known_distance->second);
    if (first == features.end() || second == features.end() || !first->second.is_mapped() ||
        !second->second.is_mapped())
      return;
    const double length = (first->second.point() - second->second.point()).norm();
    if (length > 0) scale_ = options_.known_distance->length / length;
  }

  Camera camera_;
  TrackerOptions options_;
  detail::Start start_;
  std::optional<detail::Following> following_;
  std::optional<double> time_;
  std::optional<Pose> T_world_camera_;
  std::optional<double> scale_;
  double period_ = HUGE_VAL;
};

}  // namespace posefit
