#pragma once

#include <cstddef>
#include <vector>

#include "posefit/kernels/namespace.hpp"

namespace posefit_kernels {

/// Collapses edges by their quadric error. `vertices` has x y z for each, from 0 to 1, and the
/// result has three of their numbers for each triangle that is left.
std::vector<unsigned> collapse_edges(const std::vector<float>& vertices,
                                     const std::vector<unsigned>& corners, std::size_t triangles);

}  // namespace posefit_kernels
