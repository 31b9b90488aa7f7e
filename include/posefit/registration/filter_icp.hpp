// The two filters with unknown correspondence (Srivatsan and others, IJRR 2018 and 2019). Each uses
// the source's normals if it has any.
#pragma once

#include "posefit/registration/detail/icp/filter_parts.hpp"

namespace posefit {

struct BinghamIcpOptions : IcpOptions {
  std::size_t batch_size = 20;
};

struct DqfIcpOptions : IcpOptions {
  Pairing pairing = Pairing::centroid;
};

/// The Bingham filter on mini-batches: BFM, or BFN with normals. An iteration is one batch, and
/// `max_iterations` counts the batches that make up 600 points as one.
inline IcpResult bingham_icp(const Surface& target, const CloudView& source,
                             const BinghamIcpOptions& options = {}) {
  if (options.batch_size < 2) detail::refuse("options.batch_size", "must be 2 or more");
  IcpState state(target, source, options, true);
  const std::size_t batch_size = std::min(options.batch_size, state.matches.size());
  const bool is_one_batch = batch_size == state.matches.size();
  detail::BinghamBatches batches(batch_size);
  const IcpParts parts{
      [&](IcpState& at) { batches.match(at); }, weigh_by_distance,
      [&](IcpState& at) { return batches.update(at); },
      [&](const IcpState& at, double distance) { return batches.stop(at, distance); },
      is_one_batch ? IcpParts::Steps::extrapolated : IcpParts::Steps::as_given};
  const double per_iteration =
      is_one_batch
          ? 1
          : std::ceil(detail::BinghamBatches::kEnoughPoints / static_cast<double>(batch_size));
  const int limit = static_cast<int>(std::min(per_iteration * options.max_iterations, 1e9));
  return detail::conclude_local(state, parts, iterate(state, parts, limit));
}

/// The batch dual-quaternion filter: bDQF, or bDQFN with normals.
inline IcpResult dqf_icp(const Surface& target, const CloudView& source,
                         const DqfIcpOptions& options = {}) {
  // Disjoint pairs of neighbours would be too short to show a rotation.
  IcpState state(target, source, options, options.pairing == Pairing::disjoint);
  return run_icp(state, detail::dqf_parts(options.pairing));
}

}  // namespace posefit
