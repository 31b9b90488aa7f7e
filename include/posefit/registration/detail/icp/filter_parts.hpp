// The two filters as parts of the ICP loop.
#pragma once

#include <vector>

#include "posefit/filters/bingham_filter.hpp"
#include "posefit/filters/dual_quaternion_filter.hpp"
#include "posefit/registration/detail/icp/verdict.hpp"

namespace posefit::detail {

/// Feeds the filter one small batch at each iteration. Matches made at an earlier pose are wrong,
/// so the filter forgets them: at first at once, and ever more slowly as the pose comes to rest.
class BinghamBatches {
 public:
  explicit BinghamBatches(std::size_t batch_size) : batch_size_(batch_size) {}

  void match(IcpState& state) {
    const std::size_t count = state.matches.size();
    state.begin = state.end + batch_size_ > count ? (state.end == count ? 0 : count - batch_size_)
                                                  : state.end;
    state.end = std::min(count, state.begin + batch_size_);
    matching_(state);
  }

  Pose update(IcpState& state) {
    const auto [rms, weight] = state.rms_and_weight();
    if (weight == 0) return state.pose;
    state.normal_weight += (OrientedNoise(state).normal_weight() - state.normal_weight) / memory_;
    filter_.fade(1 - 1 / memory_);
    // Only ratios matter to the mode, so a pair of weight one has a variance of one.
    filter_.add_prior(
        Bingham(quaternion_form(1e-9 * square(state.radius()) * state.pose.linear())));
    for (std::size_t i = state.begin; i < state.end; ++i) {
      const Match& match = state.matches[i];
      if (match.weight < 1e-12) continue;
      filter_.update(match.point, state.source.points[i], 1 / std::sqrt(match.weight));
      if (state.normal_weight == 0) continue;
      filter_.update_normal(matched_normal(state, i), state.source.normals[i],
                            std::sqrt(2 / (match.weight * state.normal_weight)));
    }
    return filter_.pose();
  }

  /// The pose is at rest when it has gone no further than steps in random directions would take it.
  bool stop(const IcpState& state, double distance) {
    if (is_step_negligible(state, distance) && memory_ == 1) return true;
    if (state.matches.size() <= batch_size_) return false;
    if (steps_++ == 0) mark_ = state.pose;
    squared_steps_ += distance * distance;
    if (steps_ < kWindows * memory_) return false;
    const bool is_at_rest =
        square(state.moments.distance(mark_, state.pose)) < 1.5 * squared_steps_;
    steps_ = squared_steps_ = 0;
    if (!is_at_rest) return false;
    const double remembered = memory_ * static_cast<double>(batch_size_);
    memory_ *= 2;
    return remembered >= std::min(kEnoughPoints, 2.0 * static_cast<double>(state.matches.size()));
  }

  static constexpr double kEnoughPoints = 600;

 private:
  static constexpr double kWindows = 12;

  std::size_t batch_size_;
  OrientedMatching matching_;
  BinghamFilter filter_;
  double memory_ = 1;  ///< In batches.
  Pose mark_ = Pose::Identity();
  double steps_ = 0;
  double squared_steps_ = 0;
};

/// A new filter for each set of matches, so that no measurement is counted twice.
inline DualQuaternionFilter filter_matches(IcpState& state, Pairing pairing) {
  const OrientedNoise noise(state);
  state.normal_weight = noise.normal_weight();
  Cloud target;
  Cloud source;
  std::vector<double> weights;
  for (std::size_t i = 0; i < state.matches.size(); ++i) {
    if (state.matches[i].weight < 1e-12) continue;
    weights.push_back(state.matches[i].weight);
    target.points.push_back(state.matches[i].point);
    source.points.push_back(state.source.points[i]);
    if (state.normal_weight == 0) continue;
    target.normals.push_back(matched_normal(state, i));
    source.normals.push_back(state.source.normals[i]);
  }
  DualQuaternionFilter filter(Eigen::Quaterniond(state.pose.linear()), kPi, {{}, pairing});
  filter.update_batch(target, source, std::sqrt(noise.variance),
                      noise.concentration > 0 ? 1 / std::sqrt(noise.concentration) : 1, weights);
  return filter;
}

inline IcpParts dqf_parts(Pairing pairing) {
  return {OrientedMatching(), weigh_by_distance,
          [pairing](IcpState& state) { return filter_matches(state, pairing).pose(); },
          is_step_negligible, IcpParts::Steps::extrapolated};
}

}  // namespace posefit::detail
