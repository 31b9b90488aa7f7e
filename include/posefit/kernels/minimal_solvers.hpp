// Camera poses from the fewest matches. Vectors are x y z, bearings have unit length, and matrices
// are column by column. Each function returns how many solutions it wrote.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "posefit/kernels/namespace.hpp"

namespace posefit_kernels {

/// Each writes up to four 4×4 poses.
std::size_t solve_p3p(const double* world, const double* bearings, double* poses);
std::size_t solve_p3p_by_quartic(const double* world, const double* bearings, double* poses);

/// Up to ten essential matrices, each with firstᵀ·E·second = 0 and a squared norm of 2.
std::size_t solve_five_point(const double* first, const double* second, double* essentials);

/// The stationary points, in Cayley parameters s, of rᵀ·Ω·r for r = (1 + sᵀs)·vec R(s).
std::vector<std::array<double, 3>> cayley_stationary_points(const double* omega);

}  // namespace posefit_kernels
