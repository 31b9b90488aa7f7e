// Bundle adjustment (Triggs and others, 2000) of a few poses. The points are eliminated: each step
// of the poses is followed by a fit of every point, which soon crosses the depth-rotation valley.
#pragma once

#include "posefit/core/least_squares.hpp"
#include "posefit/core/loss.hpp"
#include "posefit/core/statistics.hpp"
#include "posefit/tracking/detail/landmark.hpp"

namespace posefit::detail {

struct Bundle {
  struct Sight {
    std::size_t view;
    const Ray* ray;
  };
  struct Track {
    std::int64_t id;
    Anchor anchor;
    double prior_inverse_depth;  ///< The scene's. It holds ρ for a point without parallax.
    std::vector<Sight> sights;
  };
  struct State {
    std::vector<Pose> poses;
    Points places;

    std::vector<View> views() const { return std::vector<View>(poses.begin(), poses.end()); }
  };

  std::vector<Track> tracks;
  State state;
  std::size_t fixed = 1;  ///< The first poses stay.
  double noise = 1;

  /// Fits a point to fixed views, and returns what they say about it.
  NormalEquations<3> fit_place(const Track& track, const std::vector<View>& views,
                               Eigen::Vector3d& place) const {
    const auto linearize = [&](const Eigen::Vector3d& at) {
      NormalEquations<3> equations = prior_of(track, at);
      for (const Sight& sight : track.sights)
        add(Projection(views[sight.view], track.anchor, at, *sight.ray), equations);
      return equations;
    };
    return minimize<3>(place, linearize, std::plus<Eigen::Vector3d>(), {6, 0.003}).equations;
  }

  /// Returns the covariance of the last pose, about its translation.
  std::optional<Matrix6d> adjust(int iterations) {
    fit_places(state);
    const auto advance = [&](State next, const Eigen::VectorXd& step) {
      for (std::size_t i = fixed; i < next.poses.size(); ++i) {
        next.poses[i] =
            moved(next.poses[i], step.segment<6>(offset_of(i)), next.poses[i].translation());
      }
      fit_places(next);
      return next;
    };
    const auto found = minimize<Eigen::Dynamic>(
        state, [&](const State& at) { return reduced_equations(at); }, advance, {iterations, 0.1});
    const Cholesky<Eigen::Dynamic> factor(found.equations.hessian);
    if (!factor.positive()) return std::nullopt;
    const Matrix6d corner = factor.lower().bottomRightCorner<6, 6>();
    return widening_for_drift() * Cholesky<6>(corner.lazyProduct(corner.transpose())).inverse();
  }

  /// Of every sight, in pixels.
  std::vector<double> residuals() const {
    const std::vector<View> views = state.views();
    std::vector<double> all;
    for (std::size_t j = 0; j < tracks.size(); ++j) {
      for (const Sight& sight : tracks[j].sights)
        all.push_back(Projection(views[sight.view], tracks[j].anchor, state.places[j], *sight.ray)
                          .miss.norm());
    }
    return all;
  }

  /// Stretches all lengths about the first camera.
  void stretch(double factor) {
    const Eigen::Vector3d origin = View(state.poses[0]).centre;
    for (Pose& pose : state.poses)
      pose.translation() =
          -(pose.linear() * Eigen::Vector3d(origin + factor * (View(pose).centre - origin)));
    for (std::size_t j = 0; j < tracks.size(); ++j) {
      tracks[j].anchor.centre = origin + factor * (tracks[j].anchor.centre - origin);
      tracks[j].prior_inverse_depth /= factor;
      state.places[j].z() /= factor;
    }
  }

 private:
  Eigen::Index offset_of(std::size_t view) const {
    return 6 * static_cast<Eigen::Index>(view - fixed);
  }

  /// A real tracker's errors creep along each track. They then neither average out nor show fully
  /// in the residuals, so the usual factor for correlated errors is taken twice.
  double widening_for_drift() const {
    const std::vector<View> views = state.views();
    double products = 0;
    double squares = 1e-300;
    for (std::size_t j = 0; j < tracks.size(); ++j) {
      Eigen::Vector2d before = Eigen::Vector2d::Zero();
      for (const Sight& sight : tracks[j].sights) {
        const Eigen::Vector2d miss =
            Projection(views[sight.view], tracks[j].anchor, state.places[j], *sight.ray).miss;
        if (miss.norm() > tracking::kCauchyScale * noise) continue;
        products += miss.dot(before);
        squares += miss.squaredNorm();
        before = miss;
      }
    }
    const double correlation = std::clamp(products / squares, 0.0, tracking::kMostCorrelation);
    return square((1 + correlation) / (1 - correlation));
  }

  static NormalEquations<3> prior_of(const Track& track, const Eigen::Vector3d& place) {
    NormalEquations<3> equations;
    const double off = place.z() / track.prior_inverse_depth - 1;
    equations.add({0, 0, 1 / track.prior_inverse_depth}, off, tracking::kDepthPriorWeight);
    equations.cost = tracking::kDepthPriorWeight / 2 * off * off;
    return equations;
  }

  /// Returns the sight's weight.
  double add(const Projection& seen, NormalEquations<3>& equations) const {
    const Loss loss{Loss::Kind::cauchy, tracking::kCauchyScale};
    const double squared = seen.miss.squaredNorm() / square(noise);
    const double weight = loss.weight(squared) / square(noise);
    equations.cost += loss.cost(squared) / 2;
    equations.add(seen.by_place[0], seen.miss[0], weight);
    equations.add(seen.by_place[1], seen.miss[1], weight);
    return weight;
  }

  void fit_places(State& at) const {
    const std::vector<View> views = at.views();
    for (std::size_t j = 0; j < tracks.size(); ++j) fit_place(tracks[j], views, at.places[j]);
  }

  /// The Schur complement of the points.
  NormalEquations<Eigen::Dynamic> reduced_equations(const State& at) const {
    const Eigen::Index size = offset_of(at.poses.size());
    NormalEquations<Eigen::Dynamic> reduced{Eigen::MatrixXd::Zero(size, size),
                                            Eigen::VectorXd::Zero(size)};
    const std::vector<View> views = at.views();
    std::vector<std::pair<Eigen::Index, Eigen::Matrix<double, 6, 3>>> links;
    for (std::size_t j = 0; j < tracks.size(); ++j) {
      NormalEquations<3> point = prior_of(tracks[j], at.places[j]);
      links.clear();
      for (const Sight& sight : tracks[j].sights) {
        const Projection seen(views[sight.view], tracks[j].anchor, at.places[j], *sight.ray);
        const double weight = add(seen, point);
        if (sight.view < fixed) continue;
        const Eigen::Index first = offset_of(sight.view);
        const Vector6d u = weight * seen.by_pose[0];
        const Vector6d v = weight * seen.by_pose[1];
        for (int k = 0; k < 6; ++k)
          reduced.hessian.block<6, 1>(first, first + k) +=
              seen.by_pose[0][k] * u + seen.by_pose[1][k] * v;
        reduced.gradient.segment<6>(first) += seen.miss[0] * u + seen.miss[1] * v;
        links.emplace_back().first = first;
        for (int k = 0; k < 3; ++k)
          links.back().second.col(k) = seen.by_place[0][k] * u + seen.by_place[1][k] * v;
      }
      reduced.cost += point.cost;
      const Cholesky<3> factor(point.hessian);
      if (!factor.positive()) continue;
      const Eigen::Matrix3d inverse = factor.inverse();
      // Sights are in order of their views, so this fills the lower triangle.
      for (std::size_t a = 0; a < links.size(); ++a) {
        const Eigen::Matrix<double, 6, 3> gain = links[a].second.lazyProduct(inverse);
        reduced.gradient.segment<6>(links[a].first) -= gain.lazyProduct(point.gradient);
        for (std::size_t b = 0; b <= a; ++b)
          reduced.hessian.block<6, 6>(links[a].first, links[b].first) -=
              gain.lazyProduct(links[b].second.transpose());
      }
    }
    for (Eigen::Index i = 0; i < size; ++i) {
      for (Eigen::Index k = 0; k < i; ++k) reduced.hessian(k, i) = reduced.hessian(i, k);
    }
    return reduced;
  }
};

}  // namespace posefit::detail
