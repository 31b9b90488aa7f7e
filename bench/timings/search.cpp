// Nearest vertices beside plain nanoflann, and closest points beside Embree, on the bunny.
#include "posefit/search/point_index.hpp"
#include "posefit/search/surface_index.hpp"
#include "timings/common.hpp"
#include "timings/plain_nanoflann.hpp"

#ifdef POSEFIT_HAS_EMBREE
#include "timings/embree.hpp"
#endif

namespace posefit::bench {
namespace {

constexpr double kNear = 0.5;
constexpr double kFar = 15;

/// Times one way to find a distance, and checks it against another.
template <class Timed, class Reference>
void race(benchmark::State& state, double sigma, const Timed& timed, const Reference& reference) {
  const Points queries = queries_around_bunny(sigma);
  time_cases(
      state, queries.size(), [&](std::size_t i) { return timed(queries[i]); },
      [&](std::size_t i, double answer) {
        return std::abs(answer - reference(queries[i])) < 1e-3;
      });
}

void nearest_vertex(benchmark::State& state, double sigma, bool peer) {
  const PointIndex index(bunny().vertices);
  const PlainNanoflann plain(bunny().vertices);
  const auto ours = [&](const Eigen::Vector3d& query) {
    return index.nearest(query)->squared_distance;
  };
  const auto theirs = [&](const Eigen::Vector3d& query) {
    return plain.nearest(query).squared_distance;
  };
  peer ? race(state, sigma, theirs, ours) : race(state, sigma, ours, theirs);
}
BENCHMARK_CAPTURE(nearest_vertex, near_posefit, kNear, false);
BENCHMARK_CAPTURE(nearest_vertex, near_nanoflann, kNear, true);
BENCHMARK_CAPTURE(nearest_vertex, far_posefit, kFar, false);
BENCHMARK_CAPTURE(nearest_vertex, far_nanoflann, kFar, true);

void nearest_vertices(benchmark::State& state, double sigma, bool peer) {
  const Points queries = queries_around_bunny(sigma);
  const PointIndex index(bunny().vertices);
  const PlainNanoflann plain(bunny().vertices);
  const auto ours = [&](std::size_t) {
    double sum = 0;
    for (const Neighbour& found : index.nearest_to_each(queries, 1)) sum += found.squared_distance;
    return sum;
  };
  const auto theirs = [&](std::size_t) {
    double sum = 0;
    for (const Eigen::Vector3d& query : queries) sum += plain.nearest(query).squared_distance;
    return sum;
  };
  const auto is_same = [&](std::size_t, double sum) {
    return std::abs(sum - (peer ? ours(0) : theirs(0))) < 1e-4;
  };
  peer ? time_cases(state, 1, theirs, is_same) : time_cases(state, 1, ours, is_same);
}
BENCHMARK_CAPTURE(nearest_vertices, near_posefit, kNear, false)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(nearest_vertices, near_nanoflann, kNear, true)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(nearest_vertices, far_posefit, kFar, false)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(nearest_vertices, far_nanoflann, kFar, true)->Unit(benchmark::kMillisecond);

#ifdef POSEFIT_HAS_EMBREE
void closest_point(benchmark::State& state, double sigma, bool peer) {
  const SurfaceIndex index(bunny());
  EmbreeScene embree(bunny());
  const auto ours = [&](const Eigen::Vector3d& query) { return index.closest(query).distance; };
  const auto theirs = [&](const Eigen::Vector3d& query) { return embree.distance(query); };
  peer ? race(state, sigma, theirs, ours) : race(state, sigma, ours, theirs);
}
BENCHMARK_CAPTURE(closest_point, near_posefit, kNear, false);
BENCHMARK_CAPTURE(closest_point, near_embree, kNear, true);
BENCHMARK_CAPTURE(closest_point, far_posefit, kFar, false);
BENCHMARK_CAPTURE(closest_point, far_embree, kFar, true);

void prepare_embree(benchmark::State& state) {
  const Eigen::Vector3d vertex = bunny().vertices[0];
  time_cases(
      state, 1, [&](std::size_t) { return EmbreeScene(bunny()).distance(vertex); },
      [](std::size_t, double distance) { return distance < 1e-3; });
}
BENCHMARK(prepare_embree)->Unit(benchmark::kMillisecond);
#endif

}  // namespace
}  // namespace posefit::bench
