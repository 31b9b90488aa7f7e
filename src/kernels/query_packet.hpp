// Queries that lie together, each with the nearest of the points that they have been shown.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "posefit/kernels/namespace.hpp"

namespace posefit_kernels {

struct alignas(64) QueryPacket {
  static constexpr std::size_t kWidth = 8;
  using Lanes = std::array<double, kWidth>;

  std::array<Lanes, 3> queries;
  Lanes squared;  ///< From its nearest point so far,
  Lanes rows;     ///< and which that is.
  std::array<double, 3> centre;
  double bound;  ///< The squared distance beyond which no query wants a point.
};

/// Shows the packet some rows of the points. It gives the distance from the centre within
/// which a point could still be nearer to one of its queries.
using ShowPoints = double (*)(QueryPacket&, const double* points, const std::uint32_t* rows,
                              std::size_t count);
ShowPoints best_show_points();

}  // namespace posefit_kernels
