// It uses only what nanoflann 1.4 to 1.12 have in common.
#include "posefit/kernels/point_tree.hpp"

#include <algorithm>
#include <cstdint>
#include <limits>

#include <nanoflann.hpp>

#include "kernels/query_packet.hpp"
#include "kernels/vec3.hpp"

namespace posefit_kernels {

struct PointTree {
  using Metric = nanoflann::L2_Simple_Adaptor<double, PointTree>;

  static constexpr std::size_t kLeafSize = 32;

  const double* points;
  std::size_t count;
  nanoflann::KDTreeSingleIndexAdaptor<Metric, PointTree, 3> index;
  double squared_patch_radius = 0;  ///< The usual distance of a point's tenth nearest.

  PointTree(const double* coordinates, std::size_t size)
      : points(coordinates), count(size), index(3, *this, {kLeafSize}) {}

  std::size_t kdtree_get_point_count() const { return count; }
  double kdtree_get_pt(std::size_t row, std::size_t axis) const { return points[3 * row + axis]; }
  template <class Box>
  bool kdtree_get_bbox(Box& /*box*/) const {
    return false;
  }
};

namespace {

// NOLINTBEGIN(readability-identifier-naming): nanoflann fixes these names.
struct ResultSet {
  using DistanceType = double;
  using IndexType = std::uint32_t;

  static bool full() { return true; }
  static void sort() {}
};

/// Keeps the nearest in order, in slots that start out at the bound.
struct NearestSet : ResultSet {
  PointHit* first;
  PointHit* last;

  double worstDist() const { return last->squared_distance; }
  bool addPoint(double squared, std::size_t row) const {
    if (squared >= worstDist()) return true;
    PointHit* slot = last;
    for (; slot != first && slot[-1].squared_distance > squared; --slot) *slot = slot[-1];
    *slot = {row, squared};
    return true;
  }
};

struct VisitingSet : ResultSet {
  double bound;
  double (*visit)(const void*, PointHit);
  const void* context;

  double worstDist() const { return bound; }
  bool addPoint(double squared, std::size_t row) {
    if (squared < bound) bound = visit(context, {row, squared});
    return true;
  }
};

/// For a search from a packet's centre, a margin further than its queries need.
struct PacketSet : ResultSet {
  static constexpr std::size_t kShownTogether = 12;  // That hides the wait for the new reach.

  QueryPacket& packet;
  SearchedBall& ball;
  const double* points;
  ShowPoints show;
  double margin;
  std::size_t shown = 0;
  bool has_overflowed = false;

  double worstDist() const { return ball.squared_radius; }
  bool addPoint(double /*squared*/, std::size_t row) {
    ball.rows[ball.count++] = static_cast<std::uint32_t>(row);
    if (ball.count == shown + kShownTogether) flush();
    return true;
  }
  void flush() {
    const double reach =
        margin + show(packet, points, ball.rows.data() + shown, ball.count - shown);
    ball.squared_radius = reach * reach;
    if (ball.count + kShownTogether > SearchedBall::kCapacity) {
      has_overflowed = true;
      ball.count = 0;
    }
    shown = ball.count;
  }
};
// NOLINTEND(readability-identifier-naming)

double squared_gap(const double* a, const double* b) {
  const Vec3 gap = load(a) - load(b);
  return dot(gap, gap);
}

/// Where each run of queries ends that lie within a squared distance of its first.
std::vector<std::size_t> packet_ends(const double* queries, std::size_t count, double longest) {
  std::vector<std::size_t> ends;
  for (std::size_t begin = 0, end = 0; begin < count; begin = ends.emplace_back(end)) {
    const std::size_t limit = std::min(count, begin + QueryPacket::kWidth);
    for (++end; end < limit && squared_gap(queries + 3 * begin, queries + 3 * end) < longest;)
      ++end;
  }
  return ends;
}

/// For a few queries whose hits have their distances.
QueryPacket packet_of(const double* queries, const PointHit* hits, std::size_t count,
                      double bound) {
  QueryPacket packet;
  packet.bound = bound;
  for (std::size_t lane = 0; lane < QueryPacket::kWidth; ++lane) {
    const std::size_t i = std::min(lane, count - 1);
    for (std::size_t k = 0; k < 3; ++k) packet.queries[k][lane] = queries[3 * i + k];
    packet.squared[lane] = hits[i].squared_distance;
    packet.rows[lane] = static_cast<std::uint32_t>(hits[i].row);
  }
  return packet;
}

/// With a ball that `is_kept`, it looks a little further if the packet seems to come to rest.
void search_together(const PointTree& tree, QueryPacket& packet, SearchedBall& ball, bool is_kept,
                     ShowPoints show) {
  constexpr double kMargin = 0.2;  // In patch radii.
  if (ball.count > 0) {
    packet.centre = ball.centre;
    const double reach = show(packet, tree.points, ball.rows.data(), ball.count);
    if (reach * reach < ball.squared_radius) return;
  }
  for (std::size_t k = 0; k < 3; ++k) {
    double low = packet.queries[k][0];
    double high = low;
    for (const double value : packet.queries[k])
      low = std::min(low, value), high = std::max(high, value);
    packet.centre[k] = (low + high) / 2;
  }
  const bool is_slow =
      ball.squared_radius < 0 ||
      squared_gap(packet.centre.data(), ball.centre.data()) < tree.squared_patch_radius;
  ball.centre = packet.centre;
  ball.count = 0;
  PacketSet results{{},   packet,
                    ball, tree.points,
                    show, is_kept && is_slow ? kMargin * std::sqrt(tree.squared_patch_radius) : 0};
  results.flush();
  tree.index.findNeighbors(results, packet.centre.data(), {});
  results.flush();
  if (results.has_overflowed || !is_kept) ball.count = 0;
}

double usual_squared_patch_radius(const PointTree& tree) {
  std::array<double, 15> radii{};
  for (std::size_t i = 0; i < radii.size() && tree.count > 0; ++i) {
    std::array<PointHit, 10> patch;
    const std::size_t found = find_nearest(tree, tree.points + 3 * (i * tree.count / radii.size()),
                                           HUGE_VAL, patch.data(), patch.size());
    radii[i] = found > 0 ? patch[found - 1].squared_distance : 0;
  }
  std::sort(radii.begin(), radii.end());
  return radii[radii.size() / 2];
}

}  // namespace

std::shared_ptr<const PointTree> build_point_tree(const double* points, std::size_t count) {
  auto tree = std::make_shared<PointTree>(points, count);
  tree->squared_patch_radius = usual_squared_patch_radius(*tree);
  return tree;
}

std::size_t find_nearest(const PointTree& tree, const double* query, double bound, PointHit* hits,
                         std::size_t count) {
  if (tree.count == 0 || count == 0) return 0;
  constexpr std::size_t kNone = std::numeric_limits<std::size_t>::max();
  std::fill_n(hits, count, PointHit{kNone, bound});
  NearestSet results{{}, hits, hits + count - 1};
  tree.index.findNeighbors(results, query, {});
  while (count > 0 && hits[count - 1].row == kNone) --count;
  return count;
}

void find_nearest_to_each(const PointTree& tree, const double* queries, std::size_t count,
                          double bound, PointHit* hits, std::vector<SearchedBall>* balls) {
  // In patch radii. The ball around a longer packet holds more points than its queries would meet
  // alone, which pays only if it serves again.
  const double length = balls != nullptr ? 3 : 1.5;
  const std::vector<std::size_t> ends =
      packet_ends(queries, count, length * length * tree.squared_patch_radius);
  const ShowPoints show = best_show_points();
  for (std::size_t i = 0; i < count; ++i)
    hits[i].squared_distance = squared_gap(queries + 3 * i, tree.points + 3 * hits[i].row);
  if (balls != nullptr) balls->resize(ends.size());
  SearchedBall own;
  for (std::size_t k = 0, begin = 0; k < ends.size(); begin = ends[k++]) {
    if (PointHit hit{}; balls == nullptr && ends[k] == begin + 1) {
      if (find_nearest(tree, queries + 3 * begin, std::min(bound, hits[begin].squared_distance),
                       &hit, 1) > 0)
        hits[begin] = hit;
      continue;
    }
    QueryPacket packet = packet_of(queries + 3 * begin, hits + begin, ends[k] - begin, bound);
    search_together(tree, packet, balls != nullptr ? (*balls)[k] : own, balls != nullptr, show);
    for (std::size_t i = begin; i < ends[k]; ++i)
      hits[i] = {static_cast<std::uint32_t>(packet.rows[i - begin]), packet.squared[i - begin]};
  }
}

void visit_near(const PointTree& tree, const double* query, double bound,
                double (*visit)(const void*, PointHit), const void* context) {
  VisitingSet results{{}, bound, visit, context};
  if (tree.count > 0) tree.index.findNeighbors(results, query, {});
}

}  // namespace posefit_kernels
