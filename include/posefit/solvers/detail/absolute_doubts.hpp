// Mistakes in the input under which some of the matches still agree on a pose, which is then wrong.
#pragma once

#include <string>

#include "posefit/solvers/camera_pose.hpp"
#include "posefit/solvers/detail/reprojection.hpp"

namespace posefit::detail {

/// The points near any one plane of a mirrored world fit some pose.
inline bool does_mirror_fit(Sightings sightings, const RowList& rows, std::size_t inliers,
                            double threshold, std::uint64_t seed) {
  const std::size_t wanted = inliers + inliers / 2;
  for (Eigen::Vector3d& point : sightings.world) point.x() = -point.x();
  AbsoluteEstimator estimator(sightings, rows, p3p);
  estimator.threshold = threshold;
  const auto draws =
      static_cast<std::size_t>(std::min(draws_needed(wanted, rows.size(), 3, 0.999), 1e5));
  return ransac(estimator, {0.999, draws + 1, seed}).score.inliers >= wanted;
}

/// Whether freeing the focal length and the centre would take away most of the residual, and more
/// than chance could.
inline bool does_other_camera_fit(const Sightings& sightings, const Pose& pose,
                                  const RowList& inliers) {
  const Eigen::Matrix3d& matrix = sightings.camera->matrix();
  NormalEquations<9> equations;
  for (const std::size_t row : inliers) {
    const Eigen::Vector3d arm = pose.linear() * sightings.world[row];
    Camera::Jacobian slope;
    const std::optional<Eigen::Vector2d> off =
        sightings.miss(row, arm + pose.translation(), &slope);
    for (int k = 0; k < 2 && off; ++k) {
      const Vector6d moving = plane_jacobian(arm, {slope(k, 0), slope(k, 1), slope(k, 2)});
      NormalEquations<9>::Vector all = NormalEquations<9>::Vector::Unit(7 + k);
      for (int i = 0; i < 6; ++i) all[i] = moving[i];
      all[6] = (*sightings.pixels)[row][k] + (*off)[k] - matrix(k, 2);
      equations.add(all, (*off)[k], 1);
      equations.cost += square((*off)[k]);
    }
  }
  for (int i = 0; i < 9; ++i) equations.hessian(i, i) *= 1 + 1e-9;
  const Cholesky<9> factor(equations.hessian);
  const double dof = 2 * double(inliers.size()) - 9;
  if (!factor.positive() || dof < 1) return false;
  const double gain = factor.solve_lower(equations.gradient).squaredNorm();
  return gain > 0.5 * equations.cost &&
         tail_of_ratio(4, dof, gain * dof / std::max(equations.cost - gain, 1e-300)) < 1e-5;
}

/// What is wrong with a result that seems `ok`; empty if nothing is. `threshold` is that of its
/// consensus, if it has one.
inline std::string doubt_about(const AbsolutePose& result, const Sightings& sightings,
                               const RowList& rows, std::optional<double> threshold,
                               std::uint64_t seed) {
  RowList inliers;
  std::size_t near_misses = 0;
  const double near = threshold ? std::min(12 * *threshold, 0.1 * extent_of(sightings.rays)) : 0;
  for (const std::size_t row : rows) {
    if (!std::binary_search(result.outliers.begin(), result.outliers.end(), row)) {
      inliers.push_back(row);
    } else if (result.residuals[row] < near) {
      ++near_misses;
    }
  }
  if (threshold && 2 * inliers.size() < rows.size() &&
      does_mirror_fit(sightings, rows, inliers.size(), *threshold, seed))
    return "A mirror image fits far more of the matches. Look for a negated axis, or for two "
           "columns swapped.";
  if (near_misses > inliers.size())
    return "More matches just miss than agree. Check the camera, and the noise or the threshold.";
  const Pose pose =
      make_pose(result.T_camera_world.linear(), result.T_camera_world * sightings.centre);
  // Under two pixels, every real calibration leaves a pattern.
  if (sightings.camera != nullptr && result.rms > 2 &&
      does_other_camera_fit(sightings, pose, inliers))
    return "Another focal length or centre would fit far better. Check the camera, and the images' "
           "resolution.";
  return {};
}

}  // namespace posefit::detail
