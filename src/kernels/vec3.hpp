// Scalar vectors beside the SIMD lanes. With Eigen's in their place, which pair two of the three
// coordinates in a register, a closest point takes 10% longer and P3P 25% (AVX-512, g++ 12).
#pragma once

#include <array>
#include <cmath>
#include <cstddef>

#include "posefit/kernels/triangle_tree.hpp"

namespace posefit_kernels {

using Vec3 = std::array<double, 3>;

inline Vec3 load(const double* xyz) { return {xyz[0], xyz[1], xyz[2]}; }
inline Vec3 operator+(const Vec3& a, const Vec3& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}
inline Vec3 operator-(const Vec3& a, const Vec3& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}
inline Vec3 operator*(double scale, const Vec3& a) {
  return {scale * a[0], scale * a[1], scale * a[2]};
}
inline double dot(const Vec3& a, const Vec3& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
inline double length(const Vec3& a) { return std::sqrt(dot(a, a)); }

inline Vec3 cross(const Vec3& a, const Vec3& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

inline std::array<Vec3, 3> corners_of(const MeshArrays& mesh, std::size_t triangle) {
  const int* corner = mesh.corners + 3 * triangle;
  return {load(mesh.vertices + std::ptrdiff_t{3} * corner[0]),
          load(mesh.vertices + std::ptrdiff_t{3} * corner[1]),
          load(mesh.vertices + std::ptrdiff_t{3} * corner[2])};
}

}  // namespace posefit_kernels
