// What goes into the tracker, and what comes out.
#pragma once

#include <cstdint>
#include <optional>

#include "posefit/core/detail/checks.hpp"
#include "posefit/core/registration.hpp"

namespace posefit {

/// A feature in one frame. Its id is the same whenever it is seen.
struct Observation {
  std::int64_t id = 0;
  Eigen::Vector2d pixel = Eigen::Vector2d::Zero();
};

struct KnownDistance {
  std::int64_t first = 0;  ///< The ids of two features.
  std::int64_t second = 0;
  double length = 0;
};

struct TrackerOptions {
  /// The hybrid filter solves for the translation. The Bayesian one predicts it from its velocity.
  enum class Method { hybrid, bayesian };

  Method method = Method::hybrid;
  int particles = 50;
  std::optional<double> noise;  ///< σ of a pixel per axis. It is estimated if not given.
  bool refine = true;           ///< Adjusts the recent keyframes and their features together.
  std::optional<KnownDistance> known_distance;
  std::size_t max_features = 10000;  ///< Beyond this, those unseen for longest are forgotten.
  std::uint64_t seed = 0;
};

enum class TrackPhase {
  starting,  ///< There is no map yet, and only a rotation.
  tracking,
  coasting,  ///< The pose is a prediction.
  lost,      ///< It has coasted for too long, and waits for features that it knows.
};

constexpr const char* to_string(TrackPhase phase) {
  constexpr std::array kNames{"starting", "tracking", "coasting", "lost"};
  return kNames[static_cast<std::size_t>(phase)];
}

/// It can be `ok` only while tracking. Rows are the frame's observations; a residual is in pixels,
/// and NaN for a feature that is new.
struct [[nodiscard]] TrackedPose : Estimate {
  TrackPhase phase = TrackPhase::starting;
  Pose T_camera_object = Pose::Identity();
  /// In the camera's axes, per unit of time. It is against the world if the camera's pose is given.
  Eigen::Vector3d angular_velocity = Eigen::Vector3d::Zero();
  /// The factor that turned the tracker's own lengths into those of the known distance, once both
  /// of its features are mapped.
  std::optional<double> scale;

  /// Puts its lengths in terms of another such factor, as that of a later frame.
  void rescale(double new_scale) {
    const double factor = new_scale / scale.value_or(1);
    T_camera_object.translation() *= factor;
    covariance.pivot *= factor;
    covariance.matrix.bottomRows<3>() *= factor;
    covariance.matrix.rightCols<3>() *= factor;
    scale = new_scale;
  }
};

struct MapPoint {
  std::int64_t id = 0;
  Eigen::Vector3d point = Eigen::Vector3d::Zero();       ///< In the object's frame.
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();  ///< If the poses were exact.
};

namespace detail {

inline void require_valid(const TrackerOptions& options) {
  require_positive("options.particles", options.particles);
  require_positive("options.max_features", static_cast<double>(options.max_features));
  if (options.noise) require_positive("options.noise", *options.noise);
  if (!options.known_distance) return;
  require_positive("options.known_distance.length", options.known_distance->length);
  if (options.known_distance->first == options.known_distance->second)
    refuse("options.known_distance", "must name two different features");
}

}  // namespace detail
}  // namespace posefit
