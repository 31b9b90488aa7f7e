// The essential matrix of two views: firstᵀ·E·second = 0, with E = [t]×·R for T_first_second.
// Every E that is returned has a squared norm of 2, as for a unit t, and either sign.
#pragma once

#include <optional>

#include "posefit/core/least_squares.hpp"
#include "posefit/core/pose.hpp"
#include "posefit/core/solutions.hpp"
#include "posefit/core/wahba.hpp"
#include "posefit/kernels/minimal_solvers.hpp"
#include "posefit/solvers/detail/rays.hpp"

namespace posefit {

using FiveVectors = std::array<Eigen::Vector3d, 5>;

/// Every essential matrix that fits five matches (Nistér, 2004). Nothing is allocated.
[[nodiscard]] inline Solutions<Eigen::Matrix3d, 10> five_point(const FiveVectors& first,
                                                               const FiveVectors& second) {
  Solutions<Eigen::Matrix3d, 10> found;
  found.count = detail::kernels::solve_five_point(detail::unit_bearings(first)[0].data(),
                                                  detail::unit_bearings(second)[0].data(),
                                                  found.items[0].data());
  return found;
}

[[nodiscard]] inline Eigen::Matrix3d essential_matrix(const Pose& T_first_second) {
  return cross_matrix(T_first_second.translation().normalized()) *
         Eigen::Matrix3d(T_first_second.linear());
}

/// The four T_first_second, with unit translations, of the essential matrix nearest to this one.
[[nodiscard]] inline std::array<Pose, 4> poses_of_essential(const Eigen::Matrix3d& essential) {
  detail::require_positive("the norm of essential", essential.norm());
  const Eigen::Matrix3d unit = std::sqrt(2.0) / essential.norm() * essential;
  const Eigen::Vector3d t = detail::Spectrum<3>(unit * unit.transpose()).vectors.col(0);
  // [t]×ᵀ·E = (I − t·tᵀ)·R, and the other sign gives R turned half round the baseline.
  const Eigen::Matrix3d across = cross_matrix(-t) * unit;
  const Eigen::Matrix3d rotation = best_rotation(across);
  const Eigen::Matrix3d twisted = best_rotation(-across);
  return {make_pose(rotation, t), make_pose(rotation, -t), make_pose(twisted, t),
          make_pose(twisted, -t)};
}

/// Of the four, the pose that puts the most matches in front of both cameras, if any has one there.
[[nodiscard]] inline std::optional<Pose> pose_from_essential(const Eigen::Matrix3d& essential,
                                                             PointsView first, PointsView second) {
  detail::require_same_size("first", first.size(), "second", second.size());
  std::optional<Pose> best;
  std::size_t most = 0;
  for (const Pose& pose : poses_of_essential(essential)) {
    std::size_t in_front = 0;
    for (std::size_t i = 0; i < first.size(); ++i) {
      const Eigen::Vector3d turned = pose.linear() * detail::unit_bearing(second[i]);
      const Eigen::Vector3d ray = detail::unit_bearing(first[i]);
      if (detail::scaled_depths(ray, turned, pose.translation()).minCoeff() > 0) ++in_front;
    }
    if (in_front > most) best = pose;
    most = std::max(most, in_front);
  }
  return best;
}

/// The linear fit to eight matches or more, moved to the nearest essential matrix. Each view's
/// bearings are whitened first, which is Hartley's normalisation (1997) for any lens. There is none
/// if the matches leave E free, as exact ones of a plane do.
[[nodiscard]] inline std::optional<Eigen::Matrix3d> eight_point(PointsView first,
                                                                PointsView second) {
  detail::require_same_size("first", first.size(), "second", second.size());
  const auto whitener = [](PointsView bearings) {
    NormalEquations<3> sums;
    for (std::size_t i = 0; i < bearings.size(); ++i)
      sums.add(detail::unit_bearing(bearings[i]), 0, 1);
    return detail::Cholesky<3>(sums.hessian);
  };
  const detail::Cholesky<3> left = whitener(first);
  const detail::Cholesky<3> right = whitener(second);
  if (first.size() < 8 || !left.positive() || !right.positive()) return std::nullopt;

  NormalEquations<9> sums;
  for (std::size_t i = 0; i < first.size(); ++i) {
    const Eigen::Matrix3d outer = left.solve_lower(first[i].normalized()) *
                                  right.solve_lower(second[i].normalized()).transpose();
    sums.add(NormalEquations<9>::Vector(outer.data()), 0, 1);
  }
  const detail::Spectrum<9> spectrum(sums.hessian);
  if (!(spectrum.values[1] > 1e-13 * spectrum.values[8])) return std::nullopt;
  Eigen::Matrix3d essential(spectrum.vectors.data());
  for (int j = 0; j < 3; ++j) essential.col(j) = left.solve_upper(essential.col(j));
  essential.transposeInPlace();
  for (int j = 0; j < 3; ++j) essential.col(j) = right.solve_upper(essential.col(j));
  return essential_matrix(poses_of_essential(essential.transpose())[0]);
}

}  // namespace posefit
