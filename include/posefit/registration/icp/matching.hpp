// The `match` and `weigh` parts of the ICP loop.
#pragma once

#include <memory>

#include "posefit/core/statistics.hpp"
#include "posefit/registration/icp/state.hpp"
#include "posefit/search/detail/nearest_tracker.hpp"

namespace posefit {
namespace detail {

/// Sets each current match to `find(i, where point i now lies)`.
template <class Find>
void match_each(IcpState& state, const Find& find) {
  parallel_blocks(state.end - state.begin, NearestTracker::kBlock, state.options.threads,
                  [&](std::size_t first, std::size_t last) {
                    for (std::size_t i = state.begin + first; i < state.begin + last; ++i) {
                      state.matches[i] =
                          find(i, Eigen::Vector3d(state.pose * state.source.points[i]));
                    }
                  });
}

}  // namespace detail

/// Pairs each point with the closest point of a mesh, or the nearest point of a cloud.
class ClosestMatching {
 public:
  void operator()(IcpState& state) {
    if (state.target.triangles() != nullptr || state.target.tip_radius() > 0) {
      detail::match_each(state, [&](std::size_t /*i*/, const Eigen::Vector3d& point) {
        const Contact contact = state.target.closest(point);
        return Match{contact.point, contact.normal, contact.distance,
                     detail::square(contact.distance), 1};
      });
      return;
    }
    if (!tracker_)
      tracker_ =
          std::make_shared<detail::NearestTracker>(*state.target.points(), state.matches.size());
    const CloudView cloud = state.target.discs();
    detail::match_each(state, [&](std::size_t i, const Eigen::Vector3d& point) {
      const Neighbour near = tracker_->nearest(i - state.begin, point, state.options.max_distance);
      return Match{cloud.points[near.index], cloud.normals[near.index],
                   std::sqrt(near.squared_distance), near.squared_distance, 1};
    });
  }

 private:
  std::shared_ptr<detail::NearestTracker> tracker_;
};

/// Pairs each point with the one that minimises distance² + `normal_weight`·(1 − cos θ), exactly.
class OrientedMatching {
 public:
  void operator()(IcpState& state) {
    if (state.normal_weight == 0) return closest_(state);
    const Eigen::Matrix3d rotation = state.pose.linear();
    detail::match_each(state, [&](std::size_t i, const Eigen::Vector3d& point) {
      const NormalPreference wanted{rotation * state.source.normals[i], state.normal_weight,
                                    state.are_normals_oriented()};
      const Contact contact = state.target.most_likely(point, wanted);
      return Match{contact.point, contact.normal, contact.distance,
                   detail::square(contact.distance) + wanted.penalty(contact.normal), 1};
    });
  }

 private:
  ClosestMatching closest_;
};

/// Applies the options' gate, trimming and loss, in that order.
inline void weigh_by_distance(IcpState& state) {
  const IcpOptions& options = state.options;
  const bool needs_ranks =
      options.keep < 1 || (options.loss != Loss::Kind::squared && !options.loss_scale);
  std::vector<double> distances;
  for (std::size_t i = state.begin; i < state.end; ++i) {
    Match& match = state.matches[i];
    if (match.distance > options.max_distance) match.weight = 0;
    if (needs_ranks && match.weight > 0) distances.push_back(match.distance);
  }
  if (options.keep == 1 && options.loss == Loss::Kind::squared) return;

  double limit = options.max_distance;
  Loss loss{options.loss, options.loss_scale.value_or(1)};
  if (!distances.empty()) {
    limit = detail::quantile(distances, std::nextafter(options.keep, 0.0));
    // In medians of a Gaussian's absolute value, the scales at which each loss is 95% efficient.
    const double medians = loss.kind == Loss::Kind::huber    ? 2
                           : loss.kind == Loss::Kind::cauchy ? 3.5
                                                             : 7;
    loss.scale = options.loss_scale.value_or(
        std::max(medians * detail::quantile(distances, 0.5), 1e-9 * state.radius()));
  }
  for (std::size_t i = state.begin; i < state.end; ++i) {
    Match& match = state.matches[i];
    match.weight *= match.distance > limit ? 0 : loss.weight(detail::square(match.distance));
  }
}

}  // namespace posefit
