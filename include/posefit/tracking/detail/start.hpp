// Waits for parallax. It follows the rotation from two views, until one map is clearly the best.
#pragma once

#include "posefit/solvers/relative_pose.hpp"
#include "posefit/tracking/detail/first_map.hpp"

namespace posefit::detail {

class Start {
 public:
  const EarlyFrames& frames() const { return frames_; }

  /// Fills in what is known so far. The map is in the object's frame, and valid until the next
  /// call.
  std::optional<FirstMap> take(double time, std::vector<Seen> seen, const TrackerOptions& options,
                               TrackedPose& result) {
    const Eigen::Matrix3d before =
        frames_.empty() ? Eigen::Matrix3d::Identity() : frames_.back().rotation;
    result.T_camera_object.linear() = before;
    result.covariance.matrix.setIdentity();
    if (seen.size() < tracking::kLeastShared) {
      result.message = "It needs " + std::to_string(tracking::kLeastShared) +
                       " features or more in a frame to start.";
      return std::nullopt;
    }
    keep({time, std::move(seen), before});
    static_cast<Verdict&>(result) = {
        Status::degenerate,
        "There is too little parallax for a map so far. Only the rotation is given, and a turn of "
        "the target may pass for a shift."};
    for (int axis = 0; axis < 3; ++axis)
      result.free_motions.push_back(free_slide(Eigen::Vector3d::Unit(axis)));
    if (frames_.size() == 1) return std::nullopt;

    Rays first;
    Rays last;
    const std::vector<std::int64_t> shared = shared_with_last(frames_.front());
    for (const std::int64_t id : shared) {
      first.emplace_back(frames_.front().find(id)->ray);
      last.emplace_back(frames_.back().find(id)->ray);
    }
    const double focal = frames_.back().seen[0].ray.gauges[0].norm();
    const double drift = std::max(tracking::kStartPixels, focal / tracking::kStartFocal);
    const double threshold = options.noise ? tracking::kStartSigmas * *options.noise : drift;
    const CameraPoseOptions two_view{{0.999, 2000, options.seed}, {}, threshold};
    const RelativePose relative = RelativeSolver(last, first, two_view, 1).solve();
    if (relative.status == Status::poor_fit) static_cast<Verdict&>(result) = relative;
    if (relative.status == Status::poor_fit || relative.status == Status::too_few)
      return std::nullopt;

    std::vector<std::int64_t> ids;
    for (std::size_t i = 0; i < shared.size(); ++i) {
      if (!std::binary_search(relative.outliers.begin(), relative.outliers.end(), i))
        ids.push_back(shared[i]);
    }
    const Eigen::Matrix3d plain_turn = rotation_of(ids);
    const Eigen::Matrix3d turn =
        relative.ok() ? Eigen::Matrix3d(relative.T_first_second.linear()) : plain_turn;
    result.T_camera_object.linear() = frames_.back().rotation = turn * frames_.front().rotation;
    result.angular_velocity = rotation_log(turn) / (time - frames_.front().time);
    if (relative.T_first_second.translation().isZero() || ids.size() < tracking::kLeastShared ||
        !is_worth_a_try(ids, plain_turn))
      return std::nullopt;
    return best_map(ids, relative, options, result);
  }

 private:
  std::vector<std::int64_t> shared_with_last(const EarlyFrame& frame) const {
    std::vector<std::int64_t> ids;
    for (const Seen& seen : frame.seen) {
      if (frames_.back().find(seen.id) != nullptr) ids.push_back(seen.id);
    }
    return ids;
  }

  /// Keeps a few frames, evenly spread, of which the first still shares features with the last.
  void keep(EarlyFrame frame) {
    frames_.push_back(std::move(frame));
    while (frames_.size() > 1) {
      const std::size_t wanted =
          std::clamp<std::size_t>(frames_.front().seen.size() / tracking::kSharedOneIn,
                                  tracking::kLeastShared, tracking::kAmpleShared);
      if (shared_with_last(frames_.front()).size() >= wanted) break;
      frames_.erase(frames_.begin());
      tried_at_ = 0;
    }
    if (frames_.size() <= tracking::kMostFrames) return;
    std::pair<double, std::ptrdiff_t> closest{HUGE_VAL, 1};
    for (std::size_t i = 1; i + 1 < frames_.size(); ++i)
      closest = std::min(
          closest, {frames_[i + 1].time - frames_[i - 1].time, static_cast<std::ptrdiff_t>(i)});
    frames_.erase(frames_.begin() + closest.second);
  }

  /// From the first frame to the last, if there were no parallax.
  Eigen::Matrix3d rotation_of(const std::vector<std::int64_t>& ids) const {
    Eigen::Matrix3d correlation = Eigen::Matrix3d::Zero();
    for (const std::int64_t id : ids)
      correlation.noalias() +=
          frames_.back().find(id)->ray.bearing * frames_.front().find(id)->ray.bearing.transpose();
    return best_rotation(correlation);
  }

  /// Whether the parallax has grown since the last try, or that was a while ago.
  bool is_worth_a_try(const std::vector<std::int64_t>& ids, const Eigen::Matrix3d& rotation) {
    std::vector<double> misses;
    misses.reserve(ids.size());
    for (const std::int64_t id : ids) {
      const Eigen::Vector3d turned = rotation * frames_.front().find(id)->ray.bearing;
      misses.push_back(frames_.back().find(id)->ray.miss(turned).norm());
    }
    const double parallax = quantile(misses, 0.7);
    tried_at_ *= tracking::kTryFading;
    if (parallax < std::max(tracking::kTryGrowth * tried_at_, tracking::kLeastTryPixels))
      return false;
    tried_at_ = parallax;
    return true;
  }

  std::optional<FirstMap> best_map(const std::vector<std::int64_t>& ids,
                                   const RelativePose& relative, const TrackerOptions& options,
                                   Verdict& verdict) const {
    const double least_noise = least_noise_of(frames_[0].seen[0].ray);
    double noise = std::max(relative.noise, least_noise);
    std::vector<FirstMap> maps{{frames_, ids, relative.T_first_second, noise}};
    maps.emplace_back(frames_, ids, maps[0].mirrored(), noise);
    for (std::size_t i = 0; i < std::min<std::size_t>(relative.alternatives.size(), 3); ++i)
      maps.emplace_back(frames_, ids, relative.alternatives[i].pose, noise);
    const auto is_implausible = [](const FirstMap& map) { return !map.is_plausible(); };
    maps.erase(std::remove_if(maps.begin(), maps.end(), is_implausible), maps.end());
    if (maps.empty()) return std::nullopt;

    const auto is_better = [&](const FirstMap& a, const FirstMap& b) {
      return a.cost(noise) < b.cost(noise);
    };
    FirstMap best = *std::min_element(maps.begin(), maps.end(), is_better);
    noise = options.noise.value_or(std::max(best.estimated_noise(), least_noise));
    const double most_cost = tracking::kRivalRatio * best.cost(noise) + tracking::kRivalMargin;
    for (const FirstMap& rival : maps) {
      const bool is_distinct =
          angle_between(rival.last().linear(), best.last().linear()) >
          std::max(tracking::kDistinctTurn * best.parallax(), best.rotation_sigma());
      if (!is_distinct || rival.cost(noise) > most_cost) continue;
      verdict = {Status::ambiguous,
                 "Two shapes that turn differently fit so far, as happens with one flat face."};
      return std::nullopt;
    }
    const bool is_sparse = ids.size() <= tracking::kSparseFeatures;
    const double refined = is_sparse ? tracking::kSparseSigma : tracking::kRefinedSigma;
    const double most_sigma =
        (options.refine ? refined : tracking::kUnrefinedSigma) * best.parallax();
    if (best.parallax() < tracking::kLeastParallax ||
        best.rotation_sigma() * noise / best.bundle.noise > 2 * most_sigma)
      return std::nullopt;
    best.complete(frames_, noise);
    const bool has_firm_depths = noise / frames_[0].seen[0].ray.gauges[0].norm() <
                                 tracking::kStartDepthSigma * best.parallax();
    if (!best.is_plausible() || best.rotation_sigma() > most_sigma || !has_firm_depths)
      return std::nullopt;
    best.move_to_object(frames_.front().rotation);
    return best;
  }

  EarlyFrames frames_;
  double tried_at_ = 0;  ///< The parallax in pixels at the last try.
};

}  // namespace posefit::detail
