// Generalised ICP (Segal, Haehnel and Thrun): both sides are thin discs, and each pair's offset is
// weighed by the inverse of the sum of their covariances.
#pragma once

#include "posefit/geometry/normals.hpp"
#include "posefit/registration/detail/icp/verdict.hpp"

namespace posefit {

/// One Gauss-Newton step. The state's source must have normals, of either sign.
inline Pose gicp_update(const IcpState& state) {
  detail::require_same_size("source.points", state.source.points.size(), "source.normals",
                            state.source.normals.size());
  return detail::newton_step(state, detail::disc_equations(state));
}

/// Normals that the source lacks are estimated, so it should be dense. `align` adds all else that
/// two scans need.
inline IcpResult gicp(const Surface& target, const CloudView& source,
                      const IcpOptions& options = {}) {
  IcpState state(target, source, options);
  if (state.source.normals.empty())
    state.source.normals = estimate_normals(state.source.points, {10, {}, options.threads});
  return run_icp(state, {ClosestMatching(), weigh_by_distance, gicp_update, is_step_negligible,
                         IcpParts::Steps::damped});
}

}  // namespace posefit
