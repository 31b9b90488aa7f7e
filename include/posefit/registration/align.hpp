// The pose between two dense scans that overlap in part. It needs no settings, and no normals. By
// default each level is GICP (Segal and others, RSS 2009).
#pragma once

#include "posefit/core/detail/units.hpp"
#include "posefit/registration/detail/scans/mesh_aligner.hpp"
#include "posefit/registration/detail/scans/mistakes.hpp"
#include "posefit/registration/detail/scans/planar_aligner.hpp"
#include "posefit/registration/scan_points.hpp"

namespace posefit {

/// Coarse to fine on voxels, from `options.init` or from matching shapes. Scans that are outlines
/// in one plane, as a planar lidar's are, get a pose within that plane.
inline Alignment align(PointsView target, PointsView source, const AlignOptions& options = {});

namespace detail {

/// Without taking in a lock or a prior.
inline Alignment align_points(PointsView target, PointsView source, const AlignOptions& options);

}  // namespace detail

/// Against a mesh, the scan keeps to one side of a thin wall, and what lies just off the surface
/// does not pull. Overloads for meshes are templates only so that an argument in braces, such as
/// `{}`, still means points.
template <class = void>
Alignment align(const Mesh& target, PointsView source, const AlignOptions& options = {}) {
  if (target.triangles.empty()) return align(PointsView(target.vertices), source, options);
  detail::require_valid(options);
  Alignment result = detail::align_constrained(source, options, [&](const AlignOptions& started) {
    return detail::MeshAligner(target, source, true, started, detail::align_points).run();
  });
  if (!result.ok())
    result.message += detail::scene_advice(
        source.size(), moments(source).spread() / moments(target.vertices).spread());
  return result;
}

template <class = void>
Alignment align(PointsView target, const Mesh& source, const AlignOptions& options = {}) {
  if (source.triangles.empty()) return align(target, PointsView(source.vertices), options);
  return detail::align_constrained(source.vertices, options, [&](const AlignOptions& started) {
    return detail::MeshAligner(source, target, false, started, detail::align_points).run();
  });
}

template <class = void>
Alignment align(const Mesh& target, const Mesh& source, const AlignOptions& options = {}) {
  if (target.triangles.empty()) return align(PointsView(target.vertices), source, options);
  if (source.triangles.empty()) return align(target, PointsView(source.vertices), options);
  return align(target, PointsView(scan_points(source, options.seed)), options);
}

namespace detail {

/// A failed verdict, with what the scans' sizes say of their units. It is no test of a pose that
/// fits, since a scan may be a small part of a map.
inline Verdict with_size_advice(const Verdict& failed, PointsView target, PointsView source) {
  constexpr std::size_t kSample = 1024;
  const double ratio = moments(even_sample(source, kSample)).spread() /
                       moments(even_sample(target, kSample)).spread();
  const double factor = std::max(ratio, 1 / ratio);
  if (!std::isnormal(ratio) || factor < scans::kSuspectSizeRatio) return failed;
  const bool is_sure =
      factor > scans::kSureSizeRatio || is_ratio_of_units(ratio, scans::kSizeTolerance);
  return {failed.status,
          failed.message + " The source spans " + short_text(ratio, 2) +
              " times the target's size: check the units.",
          is_sure ? Reason::wrong_unit : failed.reason};
}

/// If the voxel `may_grow`, it does so while the scans seem to be noise.
inline AlignmentAttempt attempt_at(PointsView target, PointsView source, AlignOptions options,
                                   bool may_grow) {
  if (std::optional<Alignment> planar = align_outlines(target, source, options)) return {*planar};
  for (int growths = 0;; ++growths) {
    const Pyramid pyramid(target, source, options);
    AlignmentAttempt attempt = Aligner(pyramid, options).run();
    if (!may_grow || !attempt.saw_only_noise || growths == scans::kVoxelGrowths) return attempt;
    options.voxel = scans::kVoxelGrowth * pyramid.voxel;
  }
}

inline Alignment align_at(PointsView target, PointsView source, const AlignOptions& options,
                          bool may_grow) {
  return attempt_at(target, source, options, may_grow).result;
}

inline AlignmentAttempt attempt_alignment(PointsView target, PointsView source,
                                          const AlignOptions& options) {
  return attempt_at(target, source, options, !options.voxel);
}

inline Alignment align_and_test(PointsView target, PointsView source, const AlignOptions& options) {
  const ScanMistakes mistakes(target, source, options, attempt_alignment);
  if (options.scale) return mistakes.with_scale();
  AlignmentAttempt attempt = attempt_alignment(target, source, options);
  std::optional<Verdict> mistake = mistakes.test_scale(attempt);
  // A guess has already chosen a side.
  if (!mistake && options.global) mistake = mistakes.test_mirror(attempt);
  if (!mistake) return attempt.result;
  static_cast<Verdict&>(attempt.result) = *mistake;
  attempt.result.alternatives.clear();
  attempt.result.free_motions.clear();
  return attempt.result;
}

inline Alignment align_points(PointsView target, PointsView source, const AlignOptions& options) {
  require_valid(options);
  Alignment result = align_and_test(target, source, options);
  if (result.status == Status::too_few || result.status == Status::poor_fit)
    static_cast<Verdict&>(result) = with_size_advice(result, target, source);
  if (options.viewpoint) result.message += " The viewpoint is not used, as the target is no mesh.";
  return result;
}

}  // namespace detail

inline Alignment align(PointsView target, PointsView source, const AlignOptions& options) {
  return detail::align_constrained(source, options, [&](const AlignOptions& started) {
    return detail::align_points(target, source, started);
  });
}

}  // namespace posefit
