// Two orders of points, each by a radix sort.
#pragma once

#include <cstddef>

#include "posefit/kernels/namespace.hpp"

namespace posefit_kernels {

/// Fills `rows` with all the rows, by x, then y, then z, and then by their number.
void order_by_coordinates(const double* points, std::size_t count, std::size_t* rows);

/// Sorts some rows along a Z-order curve through their box.
void order_along_curve(const double* points, std::size_t* rows, std::size_t count);

}  // namespace posefit_kernels
