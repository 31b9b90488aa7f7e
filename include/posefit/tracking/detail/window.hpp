// The recent keyframes, which are adjusted together with their features. Older ones hold the frame.
#pragma once

#include <deque>

#include "posefit/tracking/detail/bundle.hpp"
#include "posefit/tracking/detail/matches.hpp"

namespace posefit::detail {

class Window {
 public:
  /// The covariance of the newest keyframe, given those that are fixed.
  Matrix6d covariance = Matrix6d::Zero();

  /// Whether the view has changed enough: by its parallax, or by features that no keyframe has.
  bool wants(const Pose& pose, double inverse_depth, const FeatureMatches& inliers) const {
    const double parallax =
        (View(pose).centre - View(recent_.back().keyframe->pose).centre).norm() * inverse_depth;
    const auto many_have_under = [&](std::size_t sightings) {
      std::size_t young = 0;
      for (const FeatureMatch& match : inliers)
        young += match.feature->sightings.size() < sightings ? 1 : 0;
      return 3 * young > inliers.size();
    };
    if (many_have_under(tracking::kTies))
      return many_have_under(1) || parallax > tracking::kTyingAngle;
    const double angle = tracking::kKeyPixels / inliers[0].seen->ray.gauges[0].norm();
    return parallax > std::clamp(angle, tracking::kLeastKeyAngle, tracking::kMostKeyAngle);
  }

  void open(const Pose& pose) {
    recent_.push_back({std::make_shared<Keyframe>(Keyframe{pose, count_++}), {}});
    std::size_t sightings = 0;
    for (const Entry& entry : recent_) sightings += entry.ids.size();
    while (recent_.size() > std::size_t(sightings > tracking::kFewSightings
                                            ? tracking::kShortWindow
                                            : tracking::kLongWindow)) {
      sightings -= recent_.front().ids.size();
      recent_.pop_front();
    }
  }

  /// Adds a sighting to the newest keyframe.
  void record(std::int64_t id, Feature& feature, const Ray& ray) {
    recent_.back().ids.push_back(id);
    feature.sightings.push_back({recent_.back().keyframe, ray});
    thin(feature);
  }

  /// Adjusts the window, and gives all the particles its features. Returns the newest pose.
  Pose adjust(FeatureMap& map, double noise) {
    std::map<std::int64_t, Feature*> features;
    std::map<std::size_t, std::pair<Keyframe*, std::size_t>> keyframes;  // With their views.
    for (const Entry& entry : recent_) {
      for (const std::int64_t id : entry.ids) {
        Feature* feature = map.find(id);
        if (feature == nullptr || feature->sightings.size() < 2) continue;
        if (!features.emplace(id, feature).second) continue;
        for (const KeySighting& sighting : feature->sightings)
          keyframes[sighting.keyframe->number].first = sighting.keyframe.get();
      }
    }
    Keyframe& newest = *recent_.back().keyframe;
    if (keyframes.count(newest.number) == 0) return newest.pose;

    Bundle bundle{{}, {}, 0, noise};
    for (auto& [number, entry] : keyframes) {
      entry.second = bundle.state.poses.size();
      bundle.state.poses.push_back(entry.first->pose);
      if (bundle.fixed == 0 || number < recent_.front().keyframe->number) ++bundle.fixed;
    }
    for (const auto& [id, feature] : features) {
      bundle.tracks.push_back({id, feature->anchor, feature->prior_inverse_depth, {}});
      bundle.state.places.push_back(feature->summary.mean);
      for (const KeySighting& sighting : feature->sightings)
        bundle.tracks.back().sights.push_back(
            {keyframes[sighting.keyframe->number].second, &sighting.ray});
    }
    const std::optional<Matrix6d> found = bundle.adjust(features.size() > 40 ? 3 : 12);
    if (!found) return newest.pose;
    covariance = *found;
    if (bundle.fixed == 1) keep_scale(bundle, features);

    for (const auto& entry : keyframes)
      entry.second.first->pose = bundle.state.poses[entry.second.second];
    const std::vector<View> views = bundle.state.views();
    for (std::size_t j = 0; j < bundle.tracks.size(); ++j) {
      const Cholesky<3> factor(
          bundle.fit_place(bundle.tracks[j], views, bundle.state.places[j]).hessian);
      Feature& feature = *features[bundle.tracks[j].id];
      feature.anchor = bundle.tracks[j].anchor;
      if (factor.positive()) feature.agree_on({bundle.state.places[j], factor.inverse()});
    }
    return newest.pose;
  }

 private:
  struct Entry {
    std::shared_ptr<Keyframe> keyframe;
    std::vector<std::int64_t> ids;
  };

  /// With one fixed pose nothing holds the scale, so the features are given back their depths.
  void keep_scale(Bundle& bundle, std::map<std::int64_t, Feature*>& features) {
    std::vector<double> ratios{1};
    for (std::size_t j = 0; j < bundle.tracks.size(); ++j) {
      const Feature& feature = *features[bundle.tracks[j].id];
      if (feature.is_mapped())
        ratios.push_back(bundle.state.places[j].z() / feature.summary.mean.z());
    }
    bundle.stretch(std::clamp(quantile(ratios, 0.5), 0.5, 2.0));
    covariance.bottomRows<3>().setZero();
    covariance.rightCols<3>().setZero();
  }

  /// Of the sightings that have left the window, drops the later of the two most alike.
  void thin(Feature& feature) const {
    std::vector<KeySighting>& sightings = feature.sightings;
    Points directions;
    for (const KeySighting& sighting : sightings) {
      if (sighting.keyframe->number >= recent_.front().keyframe->number) break;
      directions.emplace_back(sighting.keyframe->pose.linear().transpose() * sighting.ray.bearing);
    }
    while (directions.size() > tracking::kMostOld) {
      std::pair<double, std::ptrdiff_t> closest{HUGE_VAL, 1};
      for (std::size_t a = 1; a < directions.size(); ++a) {
        for (std::size_t b = 0; b < a; ++b)
          closest = std::min(closest, {(directions[a] - directions[b]).squaredNorm(),
                                       static_cast<std::ptrdiff_t>(a)});
      }
      sightings.erase(sightings.begin() + closest.second);
      directions.erase(directions.begin() + closest.second);
    }
  }

  std::deque<Entry> recent_;
  std::size_t count_ = 0;
};

}  // namespace posefit::detail
