// A model that is coloured by how a scan deviates from it, and grey where the scan has no points.
#pragma once

#include <map>

#include "posefit/core/statistics.hpp"
#include "posefit/registration/deviations.hpp"
#include "posefit/report/detail/probe_layers.hpp"

namespace posefit::detail {

/// Halves the longest edges, to leave about `count` triangles. A CAD model's faces are too large to
/// show a dent.
inline Mesh subdivided(Mesh mesh, std::size_t count) {
  const auto length = [&](const Triangle& triangle, std::size_t k) {
    return (mesh.vertices[triangle[k]] - mesh.vertices[triangle[(k + 1) % 3]]).squaredNorm();
  };
  std::vector<std::pair<double, Triangle>> heap;
  const auto add = [&](Triangle triangle) {
    for (int turn = 0;
         turn < 2 && length(triangle, 0) < std::max(length(triangle, 1), length(triangle, 2));
         ++turn)
      std::rotate(triangle.begin(), triangle.begin() + 1, triangle.end());
    heap.emplace_back(length(triangle, 0), triangle);
    std::push_heap(heap.begin(), heap.end());
  };
  for (const Triangle& triangle : mesh.triangles) add(triangle);
  std::map<std::pair<int, int>, int> middles;
  while (!heap.empty() && heap.size() < count) {
    std::pop_heap(heap.begin(), heap.end());
    const auto [a, b, c] = heap.back().second;
    heap.pop_back();
    const auto [middle, is_new] =
        middles.try_emplace(std::minmax(a, b), static_cast<int>(mesh.vertices.size()));
    if (is_new) mesh.vertices.push_back(Eigen::Vector3d((mesh.vertices[a] + mesh.vertices[b]) / 2));
    add({a, middle->second, c});
    add({middle->second, b, c});
  }
  mesh.triangles.clear();
  for (const auto& entry : heap) mesh.triangles.push_back(entry.second);
  return mesh;
}

/// Its outer bins are open, so that a stray does not squeeze the rest. Bins beyond the tolerance
/// are marked, and it is an edge of one unless it is far narrower than they.
inline PageTable histogram_of(const std::vector<double>& distances,
                              std::optional<double> tolerance) {
  constexpr int kHalf = 6;  // Bins to either side of zero.
  constexpr double kCovered = 0.998;
  constexpr double kLongestBar = 24;
  std::vector<double> sizes = distances;
  for (double& size : sizes) size = std::abs(size);
  double width = std::max({quantile(sizes, kCovered), tolerance.value_or(0), 1e-300}) / (kHalf - 1);
  if (tolerance && 2 * *tolerance > width) width = *tolerance / std::round(*tolerance / width);
  std::array<std::size_t, 2 * kHalf> counts{};
  for (const double distance : distances)
    ++counts[static_cast<std::size_t>(std::clamp(distance / width + kHalf, 0.0, 2 * kHalf - 1.0))];
  const auto most = static_cast<double>(*std::max_element(counts.begin(), counts.end()));
  PageTable histogram{"Their histogram", {"Deviation", "Points", ""}};
  for (int bin = 2 * kHalf - 1; bin >= 0; --bin) {
    const double low = width * (bin - kHalf);
    std::string range = short_text(low) + " to " + short_text(low + width);
    if (bin == 0) range = "Under " + short_text(low + width);
    if (bin == 2 * kHalf - 1) range = "Over " + short_text(low);
    std::string bar;
    for (int k = 0; k < kLongestBar * static_cast<double>(counts[bin]) / most; ++k) bar += "█";
    if (tolerance && std::abs(low + width / 2) > std::max(*tolerance, width) && counts[bin] > 0)
      histogram.marked.push_back(histogram.rows.size());
    histogram.rows.push_back({range, std::to_string(counts[bin]), bar});
  }
  return histogram;
}

class DeviationMap {
 public:
  /// It is to be drawn `copies` times.
  DeviationMap(Surface target, std::size_t copies) : target_(std::move(target)) {
    const std::size_t count = 2 * kMostTriangles / std::max<std::size_t>(copies, 1);
    if (target_.triangles() != nullptr) {
      shown_ = subdivided(decimate(target_.triangles()->mesh(), count / 2), count);
    } else {
      const PointsView cloud = target_.discs().points;
      for (std::size_t i = 0; i < cloud.size(); i += 1 + cloud.size() / count)
        shown_.vertices.push_back(cloud[i]);
    }
  }

  /// `pose` takes the target's frame to the page's.
  void draw(const Deviations& found, const Pose& pose, Report& page) {
    const Layer::Kind kind = shown_.triangles.empty() ? Layer::Kind::dots : Layer::Kind::surface;
    Layer seen{kind, "Seen", "#2d96aa", {}};
    Layer unseen{kind, "Not seen", "#b8bec9", {}};
    const std::vector<double> values = values_at_vertices(found);
    std::map<std::pair<bool, int>, int> numbers;
    const auto number_of = [&](bool is_seen, int vertex) {
      Layer& layer = is_seen ? seen : unseen;
      const auto [entry, is_new] =
          numbers.try_emplace({is_seen, vertex}, static_cast<int>(layer.points.size()));
      if (is_new) layer.points.push_back(pose * shown_.vertices[vertex]);
      if (is_new && is_seen) layer.values.push_back(values[vertex]);
      return entry->second;
    };
    for (const auto& [a, b, c] : shown_.triangles) {
      const bool is_seen = !std::isnan(values[a] + values[b] + values[c]);
      (is_seen ? seen : unseen)
          .triangles.push_back(
              {number_of(is_seen, a), number_of(is_seen, b), number_of(is_seen, c)});
    }
    for (std::size_t i = 0; i < values.size() && kind == Layer::Kind::dots; ++i)
      number_of(!std::isnan(values[i]), static_cast<int>(i));
    page.value_name = "Deviation";
    page.are_values_signed = true;
    page.layers.insert(page.layers.end(), {seen, unseen});
    all_.distances.insert(all_.distances.end(), found.distances.begin(), found.distances.end());
  }

  /// Of all that was drawn.
  void add_tables(std::optional<double> tolerance, Report& page) const {
    if (all_.distances.empty()) return;
    const auto [low, high] = std::minmax_element(all_.distances.begin(), all_.distances.end());
    const auto count = static_cast<double>(all_.distances.size());
    const double squares = std::inner_product(all_.distances.begin(), all_.distances.end(),
                                              all_.distances.begin(), 0.0);
    PageTable figures{"Deviations", {}};
    figures.rows = {{"Points", std::to_string(all_.distances.size())},
                    {"RMS", short_text(std::sqrt(squares / count), 2)},
                    {"Lowest", short_text(*low, 2)},
                    {"Highest", short_text(*high, 2)}};
    if (tolerance)
      figures.rows.push_back({"Within ±" + short_text(*tolerance),
                              short_text(100 * all_.share_within(*tolerance)) + "%"});
    page.tables.insert(page.tables.end(), {figures, histogram_of(all_.distances, tolerance)});
  }

 private:
  static constexpr std::size_t kAveraged = 8;

  /// The mean of the few points around each, which leaves a third of their noise; NaN if there are
  /// none.
  std::vector<double> values_at_vertices(const Deviations& found) const {
    constexpr std::size_t kSample = 256;
    std::vector<double> values(shown_.vertices.size(), NAN);
    if (found.points.size() <= kAveraged) return values;
    Points feet;
    for (const Eigen::Vector3d& point : found.points) feet.push_back(target_.closest(point).point);
    const PointIndex index(feet);
    std::vector<double> reaches;
    for (std::size_t i = 0; i < feet.size(); i += 1 + feet.size() / kSample)
      reaches.push_back(index.k_nearest(feet[i], kAveraged).back().squared_distance);
    const double reach = std::sqrt(quantile(reaches, 0.9));
    std::array<Neighbour, kAveraged> near;
    for (std::size_t i = 0; i < values.size(); ++i) {
      const std::size_t count = index.nearest_few(shown_.vertices[i], reach, near);
      if (count > 0) values[i] = 0;
      for (std::size_t k = 0; k < count; ++k)
        values[i] += found.distances[near[k].index] / static_cast<double>(count);
    }
    return values;
  }

  Surface target_;
  Mesh shown_;
  Deviations all_;
};

}  // namespace posefit::detail
