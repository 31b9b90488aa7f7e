// Iterative closest point, and its kin that need no more settings. Each is a local method: it finds
// the minimum that `options.init` leads to. The target is a mesh or a cloud.
#pragma once

#include "posefit/registration/detail/icp/verdict.hpp"

namespace posefit {

/// Point to point (Besl and McKay): closest points, then Kabsch.
inline IcpResult icp(const Surface& target, const CloudView& source,
                     const IcpOptions& options = {}) {
  IcpState state(target, source.points, options);
  return run_icp(state, {ClosestMatching(), weigh_by_distance, point_to_point_update,
                         is_step_negligible, IcpParts::Steps::extrapolated});
}

/// Point to plane (Chen and Medioni). It needs far fewer iterations, from a start that is close.
inline IcpResult plane_icp(const Surface& target, const CloudView& source,
                           const IcpOptions& options = {}) {
  IcpState state(target, source.points, options);
  return run_icp(state, detail::plane_parts());
}

/// Iterative most-likely oriented point (Billings and Taylor): it minimises Σ d² / 2σ² − k·cos θ
/// over the matches and the pose, and estimates σ² and k anew each time. Without normals it is
/// `icp`.
inline IcpResult imlop(const Surface& target, const CloudView& source,
                       const IcpOptions& options = {}) {
  IcpState state(target, source, options);
  return run_icp(state, detail::imlop_parts());
}

}  // namespace posefit
