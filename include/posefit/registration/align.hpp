// The pose between two dense scans that overlap in part. It needs no settings, and no normals. By
// default each level is GICP (Segal and others, RSS 2009).
#pragma once

#include "posefit/registration/detail/scans/aligner.hpp"

namespace posefit {

/// Coarse to fine on voxels, from `options.init` or from matching shapes.
inline Alignment align(PointsView target, PointsView source, const AlignOptions& options = {}) {
  detail::require_valid(options);
  const detail::Pyramid pyramid(target, source, options);
  Alignment result;
  if (pyramid.levels.empty()) {
    result.T_target_source = options.init;
    result.message = "Each scan needs points in " + std::to_string(detail::Pyramid::kLeastPoints) +
                     " voxels or more. Are they in the same unit, and is the voxel small enough?";
  } else {
    const detail::Aligner aligner(pyramid, options);
    result = options.global ? aligner.from_shapes() : aligner.from_guess();
  }
  result.voxel = pyramid.voxel;
  return result;
}

}  // namespace posefit
