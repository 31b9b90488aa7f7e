// The maps of all the particles, stored feature by feature. Resampling renumbers a feature's
// variants and copies none, and a feature on which all the particles agree is kept once.
#pragma once

#include <map>
#include <memory>
#include <numeric>

#include "posefit/core/statistics.hpp"
#include "posefit/tracking/detail/landmark.hpp"

namespace posefit::detail {

struct Keyframe {
  Pose pose;
  std::size_t number;
};

struct KeySighting {
  std::shared_ptr<Keyframe> keyframe;
  Ray ray;
};

struct Feature {
  Anchor anchor;
  double prior_inverse_depth = 1;       ///< The scene's, when it was first seen.
  Landmark summary;                     ///< Over the particles.
  std::vector<Landmark> variants = {};  ///< Empty while all the particles have the summary.
  std::vector<std::uint32_t> variant_of = {};
  std::vector<KeySighting> sightings = {};
  int hits = 1;
  int misses = 0;             ///< In a row.
  std::size_t last_seen = 0;  ///< A count of frames.
  bool has_returned = false;  ///< From an absence, and has not fitted closely since.

  const Landmark& of(std::size_t particle) const {
    return variants.empty() ? summary : variants[variant_of[particle]];
  }
  /// Whether its depth is known well enough to hold the pose and the scale.
  bool is_firm() const {
    return summary.covariance(2, 2) < square(tracking::kFirmSigma * prior_inverse_depth);
  }
  /// Whether it has a place that can be written down, and a third sighting to confirm that.
  bool is_mapped() const {
    return is_firm() && hits >= tracking::kLeastHits && summary.mean.z() > 0 &&
           square(summary.mean.z()) > square(tracking::kMappedSigmas) * summary.covariance(2, 2);
  }
  Eigen::Vector3d point() const { return anchor.point(summary.mean); }

  void agree_on(const Landmark& landmark) {
    summary = landmark;
    variants = std::vector<Landmark>();
    variant_of = std::vector<std::uint32_t>();
  }
};

class FeatureMap {
 public:
  std::map<std::int64_t, Feature> features;

  Feature* find(std::int64_t id) {
    const auto found = features.find(id);
    return found == features.end() ? nullptr : &found->second;
  }

  /// Gives each particle `landmark_of(particle)`. The weights sum to 1.
  template <class LandmarkOf>
  void assign(std::int64_t id, Feature& feature, const std::vector<double>& weights,
              const LandmarkOf& landmark_of) {
    scratch_.resize(weights.size());
    Landmark summary;
    for (std::size_t i = 0; i < weights.size(); ++i) {
      scratch_[i] = landmark_of(i);
      summary.mean += weights[i] * scratch_[i].mean;
      summary.covariance += weights[i] * scratch_[i].covariance;
    }
    feature.summary = summary;
    feature.variants.swap(scratch_);
    feature.variant_of.resize(weights.size());
    std::iota(feature.variant_of.begin(), feature.variant_of.end(), 0U);
    split_.push_back(id);
  }

  /// Particle i takes over the map of particle `parents[i]`. The parents ascend.
  void resample(const std::vector<std::size_t>& parents) {
    std::sort(split_.begin(), split_.end());
    split_.erase(std::unique(split_.begin(), split_.end()), split_.end());
    std::vector<std::uint32_t> renumbered(parents.size());
    const auto is_settled = [&](std::int64_t id) {
      Feature* feature = find(id);
      if (feature == nullptr || feature->variants.empty()) return true;
      for (std::size_t i = 0; i < parents.size(); ++i)
        renumbered[i] = feature->variant_of[parents[i]];
      feature->variant_of.swap(renumbered);
      if (feature->variant_of.front() != feature->variant_of.back()) return false;
      feature->agree_on(feature->of(0));
      return true;
    };
    split_.erase(std::remove_if(split_.begin(), split_.end(), is_settled), split_.end());
  }

  /// Forgets features that left before they were mapped, and then the longest unseen beyond `most`.
  void retire(std::size_t now, std::size_t most) {
    if (now % tracking::kPatience != 0) return;
    std::vector<double> ages;
    for (const auto& entry : features) {
      if (entry.second.is_mapped()) ages.push_back(-double(now - entry.second.last_seen));
    }
    const double oldest = ages.size() > most ? -nth_smallest(ages, ages.size() - most) : HUGE_VAL;
    for (auto next = features.begin(); next != features.end();) {
      const std::size_t age = now - next->second.last_seen;
      const bool is_dead =
          age > tracking::kPatience && (!next->second.is_mapped() || double(age) >= oldest);
      next = is_dead ? features.erase(next) : std::next(next);
    }
  }

 private:
  std::vector<std::int64_t> split_;  ///< Features that may have variants.
  std::vector<Landmark> scratch_;
};

}  // namespace posefit::detail
