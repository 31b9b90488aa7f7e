#pragma once

#include "posefit/core/types.hpp"

namespace posefit {

/// The point of a surface that is closest to a query.
struct Contact {
  Eigen::Vector3d point = Eigen::Vector3d::Zero();
  Eigen::Vector3d normal = {0, 0, 1};  ///< Of the triangle or disc; of either sign.
  /// The unit direction in which the distance grows. It leaves the normal beyond an edge.
  Eigen::Vector3d away = {0, 0, 1};
  double distance = 0;
};

}  // namespace posefit
