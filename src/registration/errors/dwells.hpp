// A pointer that dwells gives many points with one error, which must count as one.
#pragma once

#include "posefit/search/point_index.hpp"
#include "registration/errors/priors.hpp"

namespace posefit::detail {

/// For each point, the one that stands for it: the most central of its dwell. A mean would lie off
/// a curved surface. Dwells are gathered in the order of the points.
inline std::vector<std::size_t> dwell_leaders(const Points& points, double radius) {
  const std::size_t none = points.size();
  std::vector<std::size_t> leaders(points.size(), none);
  const PointIndex index(points);
  std::vector<Neighbour> near;
  const auto gather = [&](const Eigen::Vector3d& centre) {
    index.within_unsorted(centre, kDwellRadius * radius, near);
    const auto is_taken = [&](const Neighbour& one) { return leaders[one.index] != none; };
    near.erase(std::remove_if(near.begin(), near.end(), is_taken), near.end());
  };
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (leaders[i] != none) continue;
    gather(points[i]);
    std::size_t leader = i;
    if (near.size() > 2) {
      Eigen::Vector3d offset = Eigen::Vector3d::Zero();
      for (const Neighbour& one : near) offset += points[one.index] - points[i];
      gather(points[i] + offset / static_cast<double>(near.size()));
      double least = HUGE_VAL;
      for (const Neighbour& one : near) {
        if (one.squared_distance < least) leader = one.index;
        least = std::min(least, one.squared_distance);
      }
    }
    leaders[i] = leader;
    for (const Neighbour& one : near) leaders[one.index] = leader;
  }
  return leaders;
}

}  // namespace posefit::detail
