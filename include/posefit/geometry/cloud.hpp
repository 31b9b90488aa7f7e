#pragma once

#include "posefit/core/points.hpp"

namespace posefit {

struct Cloud {
  Points points;
  Points normals;  ///< Empty, or one for each point.
};

/// Points, with or without normals, that someone else owns. It must not outlive them:
/// `CloudView view = read_points(path);` dangles at once.
struct CloudView {
  PointsView points;
  PointsView normals;

  CloudView(const Cloud& cloud POSEFIT_LIFETIME_BOUND)
      : points(cloud.points), normals(cloud.normals) {}
  CloudView(const Points& positions POSEFIT_LIFETIME_BOUND) : points(positions) {}
  CloudView(const Eigen::Matrix3Xd& positions POSEFIT_LIFETIME_BOUND) : points(positions) {}
  CloudView(PointsView positions, PointsView directions = {})
      : points(positions), normals(directions) {}
};

}  // namespace posefit
