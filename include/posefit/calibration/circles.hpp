// Where a sweep's axis lies, from the concentric circles that its markers draw (after Nissler and
// others).
#pragma once

#include <optional>
#include <vector>

#include "posefit/calibration/sweep.hpp"
#include "posefit/core/detail/planar.hpp"
#include "posefit/core/least_squares.hpp"
#include "posefit/core/ransac.hpp"
#include "posefit/core/statistics.hpp"

namespace posefit {

/// Three estimates of a point on the axis.
struct CircleCentres {
  Eigen::Vector3d averaged;  ///< Of each marker's own RANSAC circle, by their inliers.
  /// The least squared differences of radius, over all pairs in each track.
  Eigen::Vector3d without_radii;
  Eigen::Vector3d with_radii;  ///< The least squared distances from circles of free radius.
};

/// The points lie in the plane through the camera. There are none if no marker draws an arc.
[[nodiscard]] inline std::optional<CircleCentres> fit_circles(const Sweep& sweep,
                                                              const Eigen::Vector3d& direction,
                                                              std::uint64_t seed = 0);

namespace detail {

/// The common centre of some arcs. The best radius of each is its mean one, and Σ (rᵢ − rⱼ)² over
/// its pairs is n·Σ (rᵢ − mean)². So both fits take linear time, and differ only in each arc's
/// weight.
inline Eigen::Vector2d common_centre(const std::vector<Points2d>& arcs, Eigen::Vector2d centre,
                                     bool is_pairwise) {
  const auto linearize = [&](const Eigen::Vector2d& at) {
    NormalEquations<2> equations;
    for (const Points2d& arc : arcs) {
      const auto count = static_cast<double>(arc.size());
      double radius = 0;
      Eigen::Vector2d slope = Eigen::Vector2d::Zero();
      for (const Eigen::Vector2d& point : arc) {
        radius += (at - point).norm() / count;
        slope += (at - point).normalized() / count;
      }
      for (const Eigen::Vector2d& point : arc) {
        const double miss = (at - point).norm() - radius;
        equations.add((at - point).normalized() - slope, miss, is_pairwise ? count : 1);
        equations.cost += (is_pairwise ? count : 1) * miss * miss / 2;
      }
    }
    return equations;
  };
  minimize<2>(centre, linearize, std::plus<Eigen::Vector2d>());
  return centre;
}

/// Its model is the centre and the radius.
struct CircleEstimator {
  using Model = Eigen::Vector3d;
  static constexpr std::size_t kSampleSize = 3;

  Points2d points;
  double threshold;

  std::size_t size() const { return points.size(); }

  template <class Consider>
  void solve(const std::array<std::size_t, 3>& rows, const Consider& consider) const {
    const Eigen::Vector2d u = points[rows[1]] - points[rows[0]];
    const Eigen::Vector2d v = points[rows[2]] - points[rows[0]];
    const Eigen::Vector2d mixed =
        (u.squaredNorm() * v - v.squaredNorm() * u) / (2 * cross_2d(u, v));
    if (mixed.allFinite())
      consider(
          Model(points[rows[0]].x() + mixed.y(), points[rows[0]].y() - mixed.x(), mixed.norm()));
  }

  double miss(const Model& circle, std::size_t row) const {
    return std::abs((points[row] - circle.head<2>()).norm() - circle.z());
  }

  RansacScore score(const Model& circle, std::size_t begin, std::size_t end) const {
    RansacScore total;
    for (std::size_t i = begin; i < end; ++i) total.add(square(miss(circle, i)), square(threshold));
    return total;
  }

  Points2d inliers(const Model& circle) const {
    Points2d near;
    for (std::size_t i = 0; i < size(); ++i) {
      if (miss(circle, i) <= threshold) near.push_back(points[i]);
    }
    return near;
  }

  Model polish(const Model& circle) const {
    const Points2d near = inliers(circle);
    const Eigen::Vector2d centre = common_centre({near}, circle.head<2>(), false);
    double radius = 0;
    for (const Eigen::Vector2d& point : near)
      radius += (point - centre).norm() / static_cast<double>(near.size());
    return {centre.x(), centre.y(), radius};
  }
};

}  // namespace detail

inline std::optional<CircleCentres> fit_circles(const Sweep& sweep,
                                                const Eigen::Vector3d& direction,
                                                std::uint64_t seed) {
  const Eigen::Vector3d along = detail::unit_normal("direction", direction);
  const Eigen::Vector3d u = along.unitOrthogonal();
  const Eigen::Vector3d v = along.cross(u);
  const std::vector<detail::Track> tracks = detail::tracks_of(sweep);
  // Along the axis, nothing moves but the noise.
  std::vector<double> jitter;
  for (const detail::Track& track : tracks) {
    for (std::size_t i = 1; i < track.size(); ++i) {
      const Eigen::Vector3d position = sweep[track[i]].T_camera_marker.translation();
      jitter.push_back(
          std::abs(along.dot(position - sweep[track[i - 1]].T_camera_marker.translation())) +
          1e-6 * position.norm());
    }
  }
  if (jitter.empty()) return std::nullopt;
  const double threshold = 5 * detail::quantile(jitter, 0.5);

  Random random(seed);
  std::vector<Points2d> arcs;
  Eigen::Vector2d sum = Eigen::Vector2d::Zero();
  double total = 0;
  for (const detail::Track& track : tracks) {
    detail::CircleEstimator estimator{{}, threshold};
    for (const std::size_t i : shuffled_rows(track.size(), random)) {
      const Eigen::Vector3d position = sweep[track[i]].T_camera_marker.translation();
      estimator.points.emplace_back(u.dot(position), v.dot(position));
    }
    const auto found = ransac(estimator, {0.9999, 200, seed});
    if (!found.model || found.score.inliers < 4 || found.model->z() < 5 * threshold) continue;
    arcs.push_back(estimator.inliers(*found.model));
    sum += static_cast<double>(found.score.inliers) * found.model->head<2>();
    total += static_cast<double>(found.score.inliers);
  }
  if (arcs.empty()) return std::nullopt;
  const auto lifted = [&](const Eigen::Vector2d& point) -> Eigen::Vector3d {
    return point.x() * u + point.y() * v;
  };
  return CircleCentres{lifted(sum / total), lifted(detail::common_centre(arcs, sum / total, true)),
                       lifted(detail::common_centre(arcs, sum / total, false))};
}

}  // namespace posefit
