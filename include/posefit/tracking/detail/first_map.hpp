// A map from the first few frames. Two views of a small or flat target fit a mirrored shape that
// turns the other way almost as well, so each reading is adjusted over all the frames between.
#pragma once

#include "posefit/core/points.hpp"
#include "posefit/solvers/detail/epipolar.hpp"
#include "posefit/tracking/detail/bundle.hpp"
#include "posefit/tracking/detail/matches.hpp"

namespace posefit::detail {

struct EarlyFrame {
  double time;
  std::vector<Seen> seen;                                  ///< In order of their ids.
  Eigen::Matrix3d rotation = Eigen::Matrix3d::Identity();  ///< As it was reported.

  const Seen* find(std::int64_t id) const {
    const auto found = std::partition_point(seen.begin(), seen.end(),
                                            [&](const Seen& one) { return one.id < id; });
    return found != seen.end() && found->id == id ? &*found : nullptr;
  }
};

using EarlyFrames = std::vector<EarlyFrame>;

/// Its frame is the first camera's. It points into the frames, which must outlive it.
struct FirstMap {
  Bundle bundle;
  /// Of the last frame.
  Eigen::Matrix3d rotation_covariance = Eigen::Matrix3d::Constant(HUGE_VAL);

  /// `ids` are right in the first frame and the last.
  FirstMap(const EarlyFrames& frames, const std::vector<std::int64_t>& ids,
           const Pose& T_last_first, double noise) {
    bundle.noise = noise;
    bundle.state.poses.assign(frames.size(), Pose::Identity());
    bundle.state.poses.back() = T_last_first;
    const std::vector<View> views = bundle.state.views();
    for (const std::int64_t id : ids) {
      const Bundle::Sight first{0, &frames.front().find(id)->ray};
      const Bundle::Sight last{frames.size() - 1, &frames.back().find(id)->ray};
      bundle.tracks.push_back({id, Anchor::along(views[0], *first.ray), 1, {first, last}});
      bundle.state.places.push_back(crossing(bundle.tracks.back().anchor, views.back(), *last.ray));
    }
    if (!normalise()) return;
    place_frames_between(frames);
    Sights sights = sights_of(frames);
    for (Bundle::Track& track : bundle.tracks) track.sights = sights[track.id];
    adjust();
  }

  double rotation_sigma() const { return std::sqrt(rotation_covariance.trace()); }
  const Pose& last() const { return bundle.state.poses.back(); }
  /// The baseline over the usual depth.
  double parallax() const { return last().translation().norm(); }

  /// The last pose, if the shape is this one's mirror image in depth.
  Pose mirrored() const {
    Eigen::Vector3d middle = Eigen::Vector3d::Zero();
    for (const Bundle::Track& track : bundle.tracks) middle += track.anchor.axes.col(2);
    return mirrored_in_depth(last().linear(), last() * middle.normalized(), middle.normalized());
  }

  /// Whether nine tenths of it lie in front of the cameras.
  bool is_plausible() const {
    const auto is_behind = [](const Eigen::Vector3d& place) { return place.z() < -tracking::kFar; };
    const Points& places = bundle.state.places;
    const auto behind = std::count_if(places.begin(), places.end(), is_behind);
    return std::isfinite(rotation_sigma()) && 10 * std::size_t(behind) <= places.size();
  }

  /// The sum of squared residuals in units of `noise`, with a cap on each.
  double cost(double noise) const {
    double sum = 0;
    for (const double residual : bundle.residuals())
      sum += square(std::min(residual / noise, tracking::kCostCap));
    return sum;
  }

  double estimated_noise() const {
    std::vector<double> residuals = bundle.residuals();
    const double numbers = 2 * double(residuals.size());
    const double dof =
        numbers - 3 * double(bundle.tracks.size()) - 6 * double(bundle.state.poses.size()) + 7;
    return quantile(residuals, 0.5) / tracking::kMedianLength *
           std::sqrt(numbers / std::max(dof, 1.0));
  }

  /// Takes in every feature of which two sightings or more agree, and drops the other sightings.
  void complete(const EarlyFrames& frames, double noise) {
    bundle.noise = noise;
    bundle.tracks.clear();
    bundle.state.places.clear();
    const std::vector<View> views = bundle.state.views();
    for (const auto& [id, sights] : sights_of(frames)) add_track(id, sights, views);
    rotation_covariance.setConstant(HUGE_VAL);
    if (bundle.tracks.size() >= 6) adjust();
  }

  /// Moves to the object's frame: it has these axes in the first camera's, its origin is amid the
  /// features, and that lies at a distance of 1.
  void move_to_object(const Eigen::Matrix3d& rotation) {
    Points points;
    std::vector<std::size_t> rows;
    for (std::size_t j = 0; j < bundle.tracks.size(); ++j) {
      if (bundle.state.places[j].z() < tracking::kFar) continue;
      rows.push_back(points.size());
      points.push_back(bundle.tracks[j].anchor.point(bundle.state.places[j]));
    }
    const Eigen::Vector3d origin = median_point(points, rows);
    // A lens that sees all round may have the features' middle at its own centre.
    const double distance = std::max(origin.norm(), 0.1);
    bundle.stretch(1 / distance);
    const Pose T_first_object = make_pose(rotation, origin / distance);
    for (Pose& pose : bundle.state.poses) pose = pose * T_first_object;
    for (Bundle::Track& track : bundle.tracks) track.anchor.move(T_first_object.inverse());
  }

 private:
  using Sights = std::map<std::int64_t, std::vector<Bundle::Sight>>;

  static Sights sights_of(const EarlyFrames& frames) {
    Sights all;
    for (std::size_t view = 0; view < frames.size(); ++view) {
      for (const Seen& seen : frames[view].seen) all[seen.id].push_back({view, &seen.ray});
    }
    return all;
  }

  /// The place on an anchor's ray that another ray comes closest to.
  static Eigen::Vector3d crossing(const Anchor& anchor, const View& view, const Ray& ray) {
    const Eigen::Vector3d far = view.rotation * anchor.axes.col(2);
    const Eigen::Vector2d off(ray.gauges[0].dot(far), ray.gauges[1].dot(far));
    const Eigen::Vector3d baseline = view.rotation * (anchor.centre - view.centre);
    const Eigen::Vector2d slope(ray.gauges[0].dot(baseline), ray.gauges[1].dot(baseline));
    return {0, 0, -off.dot(slope) / (slope.squaredNorm() + 1e-12)};
  }

  /// Makes the median depth 1, and positive.
  bool normalise() {
    std::vector<double> values;
    for (const Eigen::Vector3d& place : bundle.state.places) values.push_back(place.z());
    const double median = quantile(values, 0.5);
    if (!(std::abs(median) > 1e-9 && std::abs(median) < 1e9)) return false;
    bundle.stretch(median);
    for (Bundle::Track& track : bundle.tracks) track.prior_inverse_depth = 1;
    return true;
  }

  void adjust() {
    const std::optional<Matrix6d> covariance = bundle.adjust(25);
    if (covariance && normalise()) rotation_covariance = covariance->topLeftCorner<3, 3>();
  }

  void place_frames_between(const EarlyFrames& frames) {
    std::vector<Feature> features;
    for (std::size_t j = 0; j < bundle.tracks.size(); ++j)
      features.push_back({bundle.tracks[j].anchor, 1, {bundle.state.places[j]}});
    for (std::size_t view = 1; view + 1 < frames.size(); ++view) {
      FeatureMatches matches;
      for (std::size_t j = 0; j < features.size(); ++j) {
        if (const Seen* seen = frames[view].find(bundle.tracks[j].id))
          matches.push_back({seen, &features[j]});
      }
      // Each starts a step from the one before it towards the last, to stay on the same reading.
      const Pose& before = bundle.state.poses[view - 1];
      const Eigen::Vector3d pivot = frames[0].find(bundle.tracks[0].id)->ray.bearing;
      const double share = (frames[view].time - frames[view - 1].time) /
                           (frames.back().time - frames[view - 1].time);
      bundle.state.poses[view] =
          PoseConsensus(moved(before, share * motion_between(before, last(), pivot), pivot),
                        matches, bundle.noise)
              .pose;
    }
  }

  /// Tries pairs of sightings from the two ends, and keeps the point that most sightings agree on.
  void add_track(std::int64_t id, const std::vector<Bundle::Sight>& sights,
                 const std::vector<View>& views) {
    Bundle::Track best{id, {}, 1, {}};
    Eigen::Vector3d best_place = Eigen::Vector3d::Zero();
    for (std::size_t pair = 0; pair < 9 && best.sights.size() < sights.size(); ++pair) {
      const std::size_t from_start = pair / 3, from_end = pair % 3;
      if (from_start + from_end + 1 >= sights.size()) continue;
      const Bundle::Sight& first = sights[from_start];
      const Bundle::Sight& second = sights[sights.size() - 1 - from_end];
      Bundle::Track track{id, Anchor::along(views[first.view], *first.ray), 1, {first, second}};
      Eigen::Vector3d place = crossing(track.anchor, views[second.view], *second.ray);
      bundle.fit_place(track, views, place);
      track.sights.clear();
      for (const Bundle::Sight& sight : sights) {
        const Projection seen(views[sight.view], track.anchor, place, *sight.ray);
        if (seen.miss.norm() < tracking::kGate * bundle.noise) track.sights.push_back(sight);
      }
      if (track.sights.size() <= best.sights.size() || place.z() < tracking::kFarBehind) continue;
      best = std::move(track);
      best_place = place;
    }
    if (best.sights.size() < 2 || 2 * best.sights.size() <= sights.size()) return;
    bundle.tracks.push_back(std::move(best));
    bundle.state.places.push_back(best_place);
  }
};

}  // namespace posefit::detail
