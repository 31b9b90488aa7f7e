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
    if (seen.size() < kLeastShared) {
      result.message =
          "It needs " + std::to_string(kLeastShared) + " features or more in a frame to start.";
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
    // Real trackers drift by pixels over many frames, the more the finer the image.
    const double threshold = options.noise
                                 ? 5 * *options.noise
                                 : std::max(3.0, frames_.back().seen[0].ray.gauges[0].norm() / 700);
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
    if (relative.T_first_second.translation().isZero() || ids.size() < kLeastShared ||
        !is_worth_a_try(ids, plain_turn))
      return std::nullopt;
    return best_map(ids, relative, options, result);
  }

 private:
  static constexpr std::size_t kLeastShared = 8;
  static constexpr std::size_t kMostFrames = 8;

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
    while (frames_.size() > 1 &&
           shared_with_last(frames_.front()).size() <
               std::max(kLeastShared, std::min<std::size_t>(frames_.front().seen.size() / 4, 30))) {
      frames_.erase(frames_.begin());
      tried_at_ = 0;
    }
    if (frames_.size() <= kMostFrames) return;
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

  /// A try costs many frames' time, so it waits until the parallax has grown, or for a while.
  bool is_worth_a_try(const std::vector<std::int64_t>& ids, const Eigen::Matrix3d& rotation) {
    std::vector<double> misses;
    misses.reserve(ids.size());
    for (const std::int64_t id : ids)
      misses.push_back(frames_.back()
                           .find(id)
                           ->ray.miss(rotation * frames_.front().find(id)->ray.bearing)
                           .norm());
    const double parallax = quantile(misses, 0.7);
    tried_at_ *= 0.99;
    if (parallax < std::max(1.2 * tried_at_, 3.0)) return false;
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
    maps.erase(std::remove_if(maps.begin(), maps.end(),
                              [](const FirstMap& map) { return !map.is_plausible(); }),
               maps.end());
    if (maps.empty()) return std::nullopt;

    FirstMap best =
        *std::min_element(maps.begin(), maps.end(), [&](const FirstMap& a, const FirstMap& b) {
          return a.truncated_cost(noise) < b.truncated_cost(noise);
        });
    noise = options.noise.value_or(std::max(best.estimated_noise(), least_noise));
    for (const FirstMap& rival : maps) {
      const bool is_distinct = angle_between(rival.last().linear(), best.last().linear()) >
                               std::max(0.1 * best.parallax(), best.rotation_sigma());
      if (!is_distinct || rival.truncated_cost(noise) > 1.1 * best.truncated_cost(noise) + 30)
        continue;
      verdict = {Status::ambiguous,
                 "Two shapes that turn differently fit so far, as happens with one flat face."};
      return std::nullopt;
    }
    // Without refinement, an error in the relief stays for good. With it, a rough map will do if
    // the features are few, since waiting then loses more of them than it gains.
    const double most_sigma = (!options.refine   ? 0.012
                               : ids.size() > 25 ? 0.04
                                                 : 0.2) *
                              best.parallax();
    if (best.parallax() < radians(2) ||
        best.rotation_sigma() * noise / best.bundle.noise > 2 * most_sigma)
      return std::nullopt;
    best.complete(frames_, noise);
    const bool has_firm_depths =
        noise / frames_[0].seen[0].ray.gauges[0].norm() < 0.008 * best.parallax();
    if (!best.is_plausible() || best.rotation_sigma() > most_sigma || !has_firm_depths)
      return std::nullopt;
    best.move_to_object(frames_.front().rotation);
    return best;
  }

  EarlyFrames frames_;
  double tried_at_ = 0;  ///< The parallax in pixels at the last try.
};

}  // namespace posefit::detail
