// Scans, the poses measured between them, and their poses in one frame.
#pragma once

#include <functional>
#include <set>

#include "posefit/registration/align.hpp"

namespace posefit::detail {

struct NetworkScan {
  PointsView points;  ///< The caller's.
  Moments shape;
  SharedSketch sketch;  ///< Null if it has too few points, or is an outline.
  SharedScan voxels;    ///< Null if the sketch is.
  Pose pose = Pose::Identity();
};

struct Link {
  std::size_t target;
  std::size_t source;
  Alignment result;
  double weight = 1;  ///< What the pose graph has left of it.
};

using ScanPair = std::pair<std::size_t, std::size_t>;

class ScanNetwork {
 public:
  using Progress =
      std::function<void(const std::string& stage, std::size_t done, std::size_t count)>;

  std::vector<NetworkScan> scans;
  std::vector<std::size_t> members;  ///< Those that have a pose, ascending.
  std::vector<Link> links;           ///< They connect the members; others may be of other groups.
  double cell = 0;                   ///< Of the sketches.

  /// `options` has a voxel.
  ScanNetwork(const std::vector<Points>& all, const AlignOptions& options, bool may_grow,
              Progress progress)
      : scans(all.size()), options_(options), may_grow_(may_grow), progress_(std::move(progress)) {
    std::vector<double> counts;
    counts.reserve(all.size());
    cell = Pyramid::kCoarseFactor * voxel();
    for (const Points& points : all)
      counts.push_back(static_cast<double>(voxel_downsample(points, cell).size()));
    cell = sketch_cell(cell, static_cast<std::size_t>(quantile(counts, 0.5)));
    for_each("preparing", all.size(), [&](std::size_t i) {
      scans[i] = {all[i], moments(all[i]),
                  outline_frame(all[i]) ? nullptr : sketch_of(all[i], cell, 1), nullptr};
      if (scans[i].sketch) scans[i].voxels = voxel_scan_of(all[i], voxel());
    });
  }

  const AlignOptions& options() const { return options_; }
  double voxel() const { return options_.voxel.value_or(0); }
  void report(const std::string& stage, std::size_t done, std::size_t count) const {
    if (progress_) progress_(stage, done, count);
  }

  /// On all threads, with reports from this one.
  template <class Task>
  void for_each(const std::string& stage, std::size_t count, const Task& task) const {
    constexpr std::size_t kBatch = 32;
    for (std::size_t first = 0; first < count; first += kBatch) {
      report(stage, first, count);
      parallel_for(std::min(kBatch, count - first), options_.threads,
                   [&](std::size_t i) { task(first + i); });
    }
  }

  Pose between(std::size_t target, std::size_t source) const {
    return scans[target].pose.inverse() * scans[source].pose;
  }

  /// With no `init`, by a global search.
  Link measure(std::size_t target, std::size_t source, const std::optional<Pose>& init) const {
    AlignOptions options = options_;
    options.global = !init;
    options.init = init.value_or(Pose::Identity());
    // Products of many poses drift from being rigid.
    options.init.linear() =
        Eigen::Quaterniond(Eigen::Matrix3d(options.init.linear())).normalized().matrix();
    if (scans[target].voxels && scans[source].voxels) {
      const Pyramid pyramid(*scans[target].voxels, scans[source].voxels, voxel());
      AlignmentAttempt attempt = Aligner(pyramid, options).run();
      if (!may_grow_ || !attempt.saw_only_noise) return {target, source, std::move(attempt.result)};
    }
    return {target, source,
            align_at(scans[target].points, scans[source].points, options, may_grow_)};
  }

  /// How the scans meet at their poses; none for those that are out of each other's reach.
  std::optional<kernels::SketchOverlap> overlap(std::size_t target, std::size_t source,
                                                const Pose& pose) const {
    const NetworkScan& fixed = scans[target];
    const NetworkScan& moving = scans[source];
    const double reach = kReach * (fixed.shape.spread() + moving.shape.spread());
    if (!fixed.sketch || !moving.sketch ||
        (pose * moving.shape.centroid - fixed.shape.centroid).norm() > reach)
      return std::nullopt;
    return kernels::overlap_of(*fixed.sketch, *moving.sketch, entries_of(pose));
  }

  double gap(std::size_t a, std::size_t b) const {
    return (scans[a].pose * scans[a].shape.centroid - scans[b].pose * scans[b].shape.centroid)
        .norm();
  }

  /// Measures the pairs that overlap most, and those that close the longest cycles.
  void add_overlapping_links() {
    std::vector<std::vector<std::size_t>> neighbours(scans.size());
    for (const Link& link : links) {
      neighbours[link.target].push_back(link.source);
      neighbours[link.source].push_back(link.target);
      tried_.insert(std::minmax(link.target, link.source));
    }
    std::vector<std::vector<std::size_t>> partners(members.size());
    for_each("finding overlaps", members.size(),
             [&](std::size_t i) { partners[i] = best_partners(members[i], neighbours); });
    std::vector<ScanPair> pairs;
    for (std::size_t i = 0; i < members.size(); ++i) {
      for (const std::size_t other : partners[i]) {
        if (tried_.insert(std::minmax(members[i], other)).second)
          pairs.emplace_back(std::minmax(members[i], other));
      }
    }
    std::vector<Link> measured(pairs.size());
    for_each("aligning pairs", pairs.size(), [&](std::size_t i) {
      measured[i] =
          measure(pairs[i].first, pairs[i].second, between(pairs[i].first, pairs[i].second));
    });
    for (Link& link : measured) {
      // A pair of bare walls can slide by metres, and would drag the graph along.
      const double move = scans[link.source].shape.distance(link.result.T_target_source,
                                                            between(link.target, link.source));
      if ((link.result.ok() || link.result.status == Status::degenerate) &&
          move < kFarthestMove * cell)
        links.push_back(std::move(link));
    }
  }

  /// Moves all poses together; the first member's stays. It gives their covariances if asked.
  std::vector<PoseCovariance> adjust(bool wants_covariances) {
    std::vector<kernels::GraphNode> nodes;
    std::vector<std::size_t> node_of(scans.size(), SIZE_MAX);
    for (const std::size_t scan : members) {
      const Eigen::Vector3d& centre = scans[scan].shape.centroid;
      node_of[scan] = nodes.size();
      nodes.push_back({entries_of(scans[scan].pose), {centre.x(), centre.y(), centre.z()}, {}});
    }
    std::vector<kernels::GraphEdge> edges;
    std::vector<Link*> used;
    for (Link& link : links) {
      if (node_of[link.target] == SIZE_MAX) continue;
      used.push_back(&link);
      auto [pivot, matrix] = link.result.covariance;
      edges.push_back({node_of[link.target],
                       node_of[link.source],
                       entries_of(link.result.T_target_source),
                       {pivot.x(), pivot.y(), pivot.z()},
                       {},
                       1});
      // A noisy sensor distorts too, which all of a pair's points share and its error bar omits.
      const double distortion = kDistortion * square(std::min(link.result.rms, cell)) / voxel();
      add_diagonal(matrix, square(distortion / scans[link.source].shape.spread()),
                   square(distortion));
      std::copy_n(matrix.data(), matrix.size(), edges.back().covariance.begin());
    }
    kernels::adjust_pose_graph(nodes, edges, 0, wants_covariances);
    for (std::size_t i = 0; i < used.size(); ++i) used[i]->weight = edges[i].weight;
    std::vector<PoseCovariance> covariances;
    for (const std::size_t scan : members) {
      scans[scan].pose = pose_of(nodes[node_of[scan]].pose);
      covariances.push_back({scans[scan].pose * scans[scan].shape.centroid,
                             Matrix6d(nodes[node_of[scan]].covariance.data())});
    }
    return covariances;
  }

 private:
  // Half a voxel for a Kinect, and next to none for a laser.
  static constexpr double kDistortion = 5;
  static constexpr double kReach = 1.5;        // Of the sum of two scans' RMS radii.
  static constexpr std::size_t kNearest = 16;  // Of each kind, tested for overlap,
  static constexpr std::size_t kPartners = 2;  // and chosen.
  static constexpr int kShortCycle = 3;        // In links.
  static constexpr double kLeastOverlap = 0.15;
  static constexpr double kFarthestMove = 3;  // In cells; more drift takes a global search.

  std::vector<std::size_t> best_partners(
      std::size_t scan, const std::vector<std::vector<std::size_t>>& neighbours) const {
    std::set<std::size_t> close{scan};
    for (int hop = 0; hop < kShortCycle; ++hop) {
      for (const std::size_t known : std::vector(close.begin(), close.end()))
        close.insert(neighbours[known].begin(), neighbours[known].end());
    }
    std::array<std::vector<std::pair<double, std::size_t>>, 2> kinds;
    for (const std::size_t other : members) {
      if (other != scan && tried_.count(std::minmax(scan, other)) == 0)
        kinds[close.count(other)].emplace_back(gap(scan, other), other);
    }
    std::vector<std::size_t> partners;
    for (std::vector<std::pair<double, std::size_t>>& ranked : kinds) {
      std::sort(ranked.begin(), ranked.end());
      ranked.resize(std::min(ranked.size(), kNearest));
      for (auto& [cost, other] : ranked) {
        // Outlines have no sketch, and keep the order of their gaps.
        const auto shared = overlap(scan, other, between(scan, other));
        cost = shared               ? -shared->on
               : scans[scan].sketch ? 0
                                    : cost / scans[scan].shape.spread() - 1;
      }
      std::sort(ranked.begin(), ranked.end());
      for (std::size_t k = 0;
           k < std::min(ranked.size(), kPartners) && ranked[k].first < -kLeastOverlap; ++k)
        partners.push_back(ranked[k].second);
    }
    return partners;
  }

  AlignOptions options_;
  bool may_grow_;
  Progress progress_;
  std::set<ScanPair> tried_;
};

}  // namespace posefit::detail
