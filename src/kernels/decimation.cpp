#include "posefit/kernels/decimation.hpp"

#include <meshoptimizer.h>

namespace posefit_kernels {

std::vector<unsigned> collapse_edges(const std::vector<float>& vertices,
                                     const std::vector<unsigned>& corners, std::size_t triangles) {
  constexpr float kAnyError = 1;  // Relative to the mesh's size.
  std::vector<unsigned> kept(corners.size());
  kept.resize(meshopt_simplify(kept.data(), corners.data(), corners.size(), vertices.data(),
                               vertices.size() / 3, 3 * sizeof(float), 3 * triangles, kAnyError, 0,
                               nullptr));
  return kept;
}

}  // namespace posefit_kernels
