// A feature's place as (α, β, ρ): its direction and inverse depth from where it was first seen
// (Civera and others, 2008). A Gaussian then fits from the first sighting on, even at infinity.
#pragma once

#include "posefit/core/pose.hpp"
#include "posefit/solvers/detail/rays.hpp"
#include "posefit/tracking/detail/thresholds.hpp"

namespace posefit::detail {

/// A T_camera_object, taken apart.
struct View {
  Eigen::Matrix3d rotation;
  Eigen::Vector3d translation;
  Eigen::Vector3d centre;  ///< The camera's, in the object's frame.

  explicit View(const Pose& pose)
      : rotation(pose.linear()),
        translation(pose.translation()),
        centre(-(rotation.transpose() * translation)) {}
};

/// The frame of a feature's coordinates, in the object's. Its z is the first ray.
struct Anchor {
  Eigen::Matrix3d axes = Eigen::Matrix3d::Identity();
  Eigen::Vector3d centre = Eigen::Vector3d::Zero();

  static Anchor along(const View& view, const Ray& ray) {
    const Eigen::Vector3d z = view.rotation.transpose() * ray.bearing;
    Anchor anchor{{}, view.centre};
    anchor.axes.col(0) = z.unitOrthogonal();
    anchor.axes.col(1) = z.cross(z.unitOrthogonal());
    anchor.axes.col(2) = z;
    return anchor;
  }

  /// The point times ρ.
  Eigen::Vector3d scaled(const Eigen::Vector3d& place) const {
    return place.x() * axes.col(0) + place.y() * axes.col(1) + axes.col(2) + place.z() * centre;
  }
  Eigen::Vector3d point(const Eigen::Vector3d& place) const { return scaled(place) / place.z(); }

  void move(const Pose& motion) {
    axes = Eigen::Matrix3d(motion.linear()) * axes;
    centre = motion * centre;
  }
};

struct Landmark {
  Eigen::Vector3d mean = Eigen::Vector3d::Zero();
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();
};

/// By how many pixels a place misses a ray, and the slopes of that.
struct Projection {
  bool is_visible;
  Eigen::Vector2d miss;
  std::array<Eigen::Vector3d, 2> by_place;
  std::array<Vector6d, 2> by_pose;  ///< For a motion about the object's origin.

  EIGEN_ALWAYS_INLINE Projection(const View& view, const Anchor& anchor,
                                 const Eigen::Vector3d& place, const Ray& ray) {
    const Eigen::Vector3d arm = view.rotation * anchor.scaled(place);
    const Eigen::Vector3d seen = arm + place.z() * view.translation;
    const double depth = ray.bearing.dot(seen);
    is_visible = depth > 1e-3;
    const double inverse = is_visible ? 1 / depth : 0;
    const Eigen::Vector3d baseline = anchor.centre - view.centre;
    for (std::size_t k = 0; k < 2; ++k) {
      const double off = ray.gauges[k].dot(seen) * inverse;
      const Eigen::Vector3d slope = (ray.gauges[k] - off * ray.bearing) * inverse;
      const Eigen::Vector3d in_object = view.rotation.transpose() * slope;
      const Eigen::Vector3d turning = arm.cross(slope);
      miss[static_cast<int>(k)] = is_visible ? off : 1e6;
      by_place[k] = {in_object.dot(anchor.axes.col(0)), in_object.dot(anchor.axes.col(1)),
                     in_object.dot(baseline)};
      by_pose[k] << turning.x(), turning.y(), turning.z(), place.z() * slope.x(),
          place.z() * slope.y(), place.z() * slope.z();
    }
  }

  /// Mixes and scales the two rows so that their errors, the landmark's included, are independent
  /// with unit variance. Returns the determinant of the covariance that they had.
  EIGEN_ALWAYS_INLINE double whiten(const Eigen::Matrix3d& covariance, double variance) {
    const Eigen::Vector3d spread = covariance * by_place[0];
    const double first = spread.dot(by_place[0]) + variance;
    const double mixed = spread.dot(by_place[1]);
    const double share = mixed / first;
    const double second =
        std::max(by_place[1].dot(covariance * by_place[1]) + variance - share * mixed, variance);
    const double a = 1 / std::sqrt(first);
    const double b = 1 / std::sqrt(second);
    miss = {a * miss[0], b * (miss[1] - share * miss[0])};
    by_place = {a * by_place[0], b * (by_place[1] - share * by_place[0])};
    by_pose = {a * by_pose[0], b * (by_pose[1] - share * by_pose[0])};
    return first * second;
  }
};

/// A feature seen once, at about the inverse depth of its neighbours.
inline Landmark first_sighting(const View& view, const Anchor& anchor, const Ray& ray,
                               double inverse_depth, double variance) {
  const Eigen::Matrix3d to_anchor = (view.rotation * anchor.axes).transpose();
  const Eigen::Vector3d local =
      to_anchor * ray.bearing +
      inverse_depth * (anchor.axes.transpose() * (view.centre - anchor.centre));
  Landmark landmark{Eigen::Vector3d(local.x(), local.y(), inverse_depth) / local.z()};
  for (const Eigen::Vector3d& slope : ray.slopes()) {
    const Eigen::Vector3d across = to_anchor * slope;
    landmark.covariance.noalias() += variance * across * across.transpose();
  }
  landmark.covariance(2, 2) += square(inverse_depth);
  return landmark;
}

/// The Kalman update. It is iterated while it moves the depth far, as the second sighting does.
inline Landmark sighted(const Landmark& prior, const View& view, const Anchor& anchor,
                        const Ray& ray, double variance) {
  Eigen::Vector3d place = prior.mean;
  for (int round = 0;; ++round) {
    Projection seen(view, anchor, place, ray);
    if (!seen.is_visible) return prior;
    seen.whiten(prior.covariance, variance);
    const Eigen::Vector3d back = prior.mean - place;
    const Eigen::Vector3d first = prior.covariance * seen.by_place[0];
    const Eigen::Vector3d second = prior.covariance * seen.by_place[1];
    const Eigen::Vector3d next = prior.mean - (seen.miss[0] + seen.by_place[0].dot(back)) * first -
                                 (seen.miss[1] + seen.by_place[1].dot(back)) * second;
    if (round == 3 || std::abs(next.z() - place.z()) < 0.01 * std::abs(place.z())) {
      Landmark posterior{next, prior.covariance};
      posterior.covariance.noalias() -= first * first.transpose();
      posterior.covariance.noalias() -= second * second.transpose();
      return posterior;
    }
    place = next;
  }
}

}  // namespace posefit::detail
