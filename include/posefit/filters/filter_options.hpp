// What the Bingham and the dual-quaternion filter share.
#pragma once

#include <optional>

#include "posefit/core/detail/checks.hpp"
#include "posefit/core/registration.hpp"
#include "posefit/core/statistics.hpp"

namespace posefit {

/// How points are differenced, so that the translation drops out.
enum class Pairing {
  centroid,  ///< Each against the centroid of the earlier ones. This loses nothing.
  disjoint,  ///< The first against the second, and so on, as Srivatsan and others do.
};

struct FilterOptions {
  /// σ per axis of a pair that states none. If it is not given, it is estimated from the residuals;
  /// then the filter takes only such pairs: no normals, prior or prediction.
  std::optional<double> noise;
  /// By default, `centroid` for the Bingham filter and `disjoint` for the dual-quaternion filter.
  std::optional<Pairing> pairing;
};

/// How well a pose must be known, with 95% confidence, for a filter to have converged.
struct PoseTolerance {
  double distance = 0;  ///< At the centroid of the points.
  double angle = 0;
};

namespace detail {

inline bool is_within(const Registration& estimate, const PoseTolerance& tolerance) {
  require_positive("tolerance.distance", tolerance.distance);
  require_positive("tolerance.angle", tolerance.angle);
  const Matrix6d& covariance = estimate.covariance.matrix;
  return estimate.ok() && radius_95(covariance.topLeftCorner<3, 3>()) <= tolerance.angle &&
         radius_95(covariance.bottomRightCorner<3, 3>()) <= tolerance.distance;
}

/// Keeps a filter from mixing measurements of known noise with ones of unknown noise, since nothing
/// says how to weigh the ones against the others.
class NoiseKnowledge {
 public:
  explicit NoiseKnowledge(const FilterOptions& options) : is_stated_(options.noise.has_value()) {
    if (!options.noise) return;
    require_positive("options.noise", *options.noise);
    usual_weight_ = 1 / square(*options.noise);
  }

  bool is_stated() const { return is_stated_; }

  /// For a measurement that states no noise.
  double usual_weight() {
    if (usual_weight_ > 0) return usual_weight_;
    note(true, false);
    return 1;
  }

  double weight_of(double sigma) {
    require_positive("noise", sigma);
    note_stated();
    return 1 / (sigma * sigma);
  }

  void note_stated() { note(false, true); }
  void merge(const NoiseKnowledge& other) { note(other.is_unknown_, other.is_stated_); }

 private:
  void note(bool unknown, bool stated) {
    if ((is_unknown_ || unknown) && (is_stated_ || stated)) {
      refuse("options.noise", "is needed to weigh a pair against anything that states its noise");
    }
    is_unknown_ |= unknown;
    is_stated_ |= stated;
  }

  double usual_weight_ = 0;
  bool is_stated_;
  bool is_unknown_ = false;
};

inline void require_pair(const Eigen::Vector3d& target, const Eigen::Vector3d& source) {
  require_finite("target", target);
  require_finite("source", source);
}

}  // namespace detail
}  // namespace posefit
