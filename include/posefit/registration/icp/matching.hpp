// The `match` and `weigh` parts of the ICP loop.
#pragma once

#include <optional>
#include <vector>

#include "posefit/core/statistics.hpp"
#include "posefit/registration/icp/state.hpp"

namespace posefit {
namespace detail {

inline constexpr std::size_t kMatchBlock = 256;  // Far more work than handing it to a thread.

/// Sets each current match to `find(i, where point i now lies)`.
template <class Find>
void match_each(IcpState& state, const Find& find) {
  parallel_blocks(state.end - state.begin, kMatchBlock, state.options.threads,
                  [&](std::size_t first, std::size_t last) {
                    for (std::size_t i = state.begin + first; i < state.begin + last; ++i) {
                      state.matches[i] =
                          find(i, Eigen::Vector3d(state.pose * state.source.points[i]));
                    }
                  });
}

/// What earlier matches with a cloud have found, which shortens or saves the next searches.
struct MatchMemory {
  std::vector<kernels::PointHit> hits;
  std::vector<std::vector<kernels::SearchedBall>> balls;  ///< For each block.
};

inline void match_nearest(IcpState& state, MatchMemory& memory) {
  std::vector<kernels::PointHit>& hits = memory.hits;
  const bool is_batch = state.end - state.begin < state.matches.size();
  memory.balls.resize(1 + state.matches.size() / kMatchBlock);
  const SurfaceQuery& cloud = state.target;
  const double bound = std::nextafter(square(state.options.max_distance), HUGE_VAL);
  hits.resize(state.matches.size());
  parallel_blocks(state.end - state.begin, kMatchBlock, state.options.threads,
                  [&](std::size_t first, std::size_t last) {
                    const std::size_t begin = state.begin + first;
                    const std::size_t count = last - first;
                    const Eigen::Matrix3d rotation = state.pose.linear();
                    const Eigen::Vector3d translation = state.pose.translation();
                    Points placed(count);
                    for (std::size_t i = 0; i < count; ++i) {
                      placed[i] =
                          rotation.lazyProduct(state.source.points[begin + i]) + translation;
                    }
                    require_finite("query", PointsView(placed[0].data(), count));
                    kernels::find_nearest_to_each(
                        *cloud.discs.tree, placed[0].data(), count, bound, &hits[begin],
                        is_batch ? nullptr : &memory.balls[first / kMatchBlock]);
                    for (std::size_t i = begin; i < begin + count; ++i) {
                      const auto [row, squared] = hits[i];
                      state.matches[i] = {cloud.disc_centres()[row], cloud.disc_normals()[row],
                                          std::sqrt(squared), squared, 1};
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
    if (!target_ || target_->points() != state.target.points()) memory_ = {};
    target_ = state.target;
    detail::match_nearest(state, memory_);
  }

 private:
  std::optional<Surface> target_;  ///< That the memory is of.
  detail::MatchMemory memory_;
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
