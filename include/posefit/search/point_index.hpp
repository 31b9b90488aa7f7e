// Nearest neighbours in a cloud, by nanoflann's kd-tree.
#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "posefit/core/detail/checks.hpp"
#include "posefit/core/detail/parallel.hpp"
#include "posefit/kernels/point_tree.hpp"

namespace posefit {

class Surface;

struct Neighbour {
  std::size_t index = 0;  ///< The row in the indexed points.
  double squared_distance = 0;
};

/// A kd-tree over its own copy of the points. It is immutable, and cheap to copy.
class PointIndex {
 public:
  explicit PointIndex(PointsView points) {
    points_ = std::make_shared<const Points>(points.copy());
    tree_ = detail::kernels::index_points(PointsView(*points_).data(), points.size());
  }

  const Points& points() const { return *points_; }

  /// The nearest point, if there is one within `max_distance`.
  std::optional<Neighbour> nearest(const Eigen::Vector3d& query,
                                   double max_distance = kNoLimit) const {
    std::array<Neighbour, 1> found;
    return nearest_few(query, max_distance, found) == 0 ? std::nullopt : std::optional(found[0]);
  }

  /// The nearest point to each. It is faster than asking one by one, since neighbours share a
  /// search.
  std::vector<Neighbour> nearest_to_each(PointsView queries, int threads = 0) const {
    constexpr std::size_t kBlock = 512;  // Far more work than handing it to a thread.
    detail::require_finite("queries", queries);
    if (points().empty() && !queries.empty())
      detail::refuse("queries", "has a row with no nearest point");
    const std::vector<std::size_t> order = detail::spatial_order(queries);
    std::vector<Neighbour> found(queries.size());
    detail::parallel_blocks(order.size(), kBlock, threads, [&](std::size_t begin, std::size_t end) {
      Points sorted(end - begin);
      std::array<Hit, kBlock> hits{};
      for (std::size_t i = begin; i < end; ++i) sorted[i - begin] = queries[order[i]];
      detail::kernels::find_nearest_to_each(*tree_, sorted[0].data(), end - begin, kNoLimit,
                                            hits.data(), nullptr);
      for (std::size_t i = begin; i < end; ++i)
        found[order[i]] = {hits[i - begin].row, hits[i - begin].squared_distance};
    });
    return found;
  }

  /// The `count` nearest points, or all if there are fewer; nearest first.
  std::vector<Neighbour> k_nearest(const Eigen::Vector3d& query, std::size_t count) const {
    std::vector<Hit> hits(std::min(count, points().size()));
    std::vector<Neighbour> found(hits.size());
    find_nearest(query, kNoLimit, hits.data(), found.data(), hits.size());
    return found;
  }

  /// As `k_nearest`, but only within `max_distance`, and with no allocation. It returns how many it
  /// found.
  template <std::size_t kCount>
  std::size_t nearest_few(const Eigen::Vector3d& query, double max_distance,
                          std::array<Neighbour, kCount>& found) const {
    std::array<Hit, kCount> hits;
    return find_nearest(query, max_distance, hits.data(), found.data(), kCount);
  }

  /// The point that minimises its squared distance plus `penalty(row)`, which is never negative.
  template <class Penalty>
  std::optional<Neighbour> cheapest(const Eigen::Vector3d& query, const Penalty& penalty) const {
    std::optional<Neighbour> best;
    double least = kNoLimit;
    visit_near(query, kNoLimit, [&](Hit hit) {
      const double cost = hit.squared_distance + penalty(hit.row);
      if (cost < least) best = {hit.row, hit.squared_distance};
      return least = std::min(least, cost);
    });
    return best;
  }

  /// Every point within `radius`; nearest first.
  std::vector<Neighbour> within(const Eigen::Vector3d& query, double radius) const {
    std::vector<Neighbour> found;
    within_unsorted(query, radius, found);
    std::sort(found.begin(), found.end(), [](const Neighbour& a, const Neighbour& b) {
      return std::pair(a.squared_distance, a.index) < std::pair(b.squared_distance, b.index);
    });
    return found;
  }

  /// The same in no order, into a list that can be used again.
  void within_unsorted(const Eigen::Vector3d& query, double radius,
                       std::vector<Neighbour>& found) const {
    found.clear();
    const double bound = bound_of(radius);
    visit_near(query, bound, [&](Hit hit) {
      found.push_back({hit.row, hit.squared_distance});
      return bound;
    });
  }

 private:
  friend class Surface;
  using Hit = detail::kernels::PointHit;

  static constexpr double kNoLimit = std::numeric_limits<double>::infinity();

  /// nanoflann keeps what is strictly nearer than the bound; our limits are inclusive.
  static double bound_of(double distance) {
    detail::require_non_negative("distance", distance);
    return distance * distance * (1 + 0x1p-52) + std::numeric_limits<double>::min();
  }

  /// `hits` is room for the kernel's answer.
  std::size_t find_nearest(const Eigen::Vector3d& query, double max_distance, Hit* hits,
                           Neighbour* found, std::size_t count) const {
    detail::require_finite("query", query);
    count =
        detail::kernels::find_nearest(*tree_, query.data(), bound_of(max_distance), hits, count);
    for (std::size_t i = 0; i < count; ++i) found[i] = {hits[i].row, hits[i].squared_distance};
    return count;
  }

  template <class Visit>
  void visit_near(const Eigen::Vector3d& query, double bound, const Visit& visit) const {
    detail::require_finite("query", query);
    detail::kernels::visit_near(
        *tree_, query.data(), bound,
        [](const void* context, Hit hit) { return (*static_cast<const Visit*>(context))(hit); },
        &visit);
  }

  std::shared_ptr<const Points> points_;
  std::shared_ptr<const detail::kernels::PointTree> tree_;  ///< It borrows those.
};

}  // namespace posefit
