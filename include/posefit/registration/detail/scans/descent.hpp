// One level of an alignment, by any method of the ICP family.
#pragma once

#include "posefit/registration/detail/scans/pyramid.hpp"
#include "posefit/registration/em_icp.hpp"
#include "posefit/registration/filter_icp.hpp"
#include "posefit/registration/gicp.hpp"
#include "posefit/registration/icp.hpp"

namespace posefit::detail {

/// Motions that an alignment must not make.
struct HeldMotions {
  std::vector<MotionMode> modes;
  Eigen::Vector3d pivot = Eigen::Vector3d::Zero();

  Pose without(const Pose& from, const Pose& to) const {
    if (modes.empty()) return to;
    Vector6d motion = motion_between(from, to, pivot);
    for (const MotionMode& mode : modes) motion -= mode.dual.dot(motion) * mode.motion;
    return moved(from, motion, pivot);
  }
};

/// Gates the pairs, and lowers the weight of those that lie far across the surface. What is far
/// follows the median, so the loss tightens as the scans close. Empty `weights` are all one.
inline void weigh_across_surface(IcpState& state, const std::vector<double>& weights,
                                 double least_scale) {
  const Eigen::Matrix3d rotation = state.pose.linear();
  const Eigen::Vector3d translation = state.pose.translation();
  const auto height_of = [&](std::size_t i) {
    return state.matches[i].normal.dot(rotation.lazyProduct(state.source.points[i]) +
                                       (translation - state.matches[i].point));
  };
  std::vector<double> heights{0};
  for (std::size_t i = 0; i < state.matches.size(); i += 1 + state.matches.size() / 512) {
    if (state.matches[i].distance <= state.options.max_distance)
      heights.push_back(std::abs(height_of(i)));
  }
  const Loss loss{Loss::Kind::cauchy, std::max(3.5 * quantile(heights, 0.5), least_scale)};
  parallel_blocks(
      state.matches.size(), 1024, state.options.threads, [&](std::size_t begin, std::size_t end) {
        for (std::size_t i = begin; i < end; ++i) {
          Match& match = state.matches[i];
          match.weight =
              match.distance > state.options.max_distance
                  ? 0
                  : loss.weight(square(height_of(i))) * (weights.empty() ? 1 : weights[i]);
        }
      });
}

struct Descent {
  Pose pose;
  Status ending = Status::ok;
  bool is_plain = false;  ///< Whether all the pairs within the gate count about alike.

  /// Goes on from the pose with one in `stride` of the source's points, at each of the gates in
  /// turn.
  void run(const ScanLevel& level, std::size_t stride, const std::vector<double>& gates,
           const AlignOptions& options, const HeldMotions& held = {}) {
    Cloud source;
    std::vector<double> weights;
    source.points.reserve(level.source.points.size() / stride + 1);
    source.normals.reserve(source.points.capacity());
    for (std::size_t i = 0; i < level.source.points.size(); i += stride) {
      source.points.push_back(level.source.points[i]);
      source.normals.push_back(level.source.normals[i]);
      // The precise parts lead while there is far to go, as they have the fewest false minima.
      if (!is_plain) weights.push_back(stride > 1 ? level.weights[i] : std::sqrt(level.weights[i]));
    }
    using Method = AlignOptions::Method;
    IcpOptions settings;
    settings.init = pose;
    settings.seed = options.seed;
    settings.threads = options.threads;
    settings.oriented_normals = false;
    // A step within the standard error of the pose is lost in the scans' own faults.
    settings.step_tolerance = 1;
    if (options.method != Method::gicp && options.method != Method::plane && held.modes.empty()) {
      for (const double gate : gates)
        run_other(level.target, source, gate, options.method, settings);
      return;
    }

    IcpState state(level.target, PreparedCloud{std::move(source)}, settings);
    const auto weigh = [&](IcpState& at) {
      // Under a wide gate, a small part that is still far off must keep its pull.
      const double gate = at.options.max_distance;
      weigh_across_surface(at, weights,
                           is_plain                ? gate
                           : gate > 3 * level.cell ? 0.2 * gate
                                                   : 0.05 * level.cell);
    };
    const IcpParts parts{ClosestMatching(), weigh,
                         [&](IcpState& at) {
                           return held.without(at.pose, options.method == Method::plane
                                                            ? point_to_plane_update(at)
                                                            : gicp_update(at));
                         },
                         is_step_negligible, IcpParts::Steps::damped};
    for (const double gate : gates) {
      state.options.max_distance = gate;
      ending = iterate(state, parts, 40);
    }
    pose = state.from_source(state.pose);
  }

 private:
  void run_other(const Surface& target, const CloudView& source, double gate,
                 AlignOptions::Method method, IcpOptions settings) {
    using Method = AlignOptions::Method;
    settings.init = pose;
    settings.max_distance = gate;
    settings.loss = Loss::Kind::cauchy;
    settings.step_tolerance = 0.1;

    const IcpResult result = method == Method::icp       ? icp(target, source, settings)
                             : method == Method::imlop   ? imlop(target, source, settings)
                             : method == Method::em      ? em_icp(target, source, {settings})
                             : method == Method::bingham ? bingham_icp(target, source, {settings})
                                                         : dqf_icp(target, source, {settings});
    pose = result.T_target_source;
    ending = result.status == Status::not_converged ? result.status : Status::ok;
  }
};

}  // namespace posefit::detail
