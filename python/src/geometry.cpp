// Surfaces, indexes and clouds.
#include "jobs.hpp"
#include "posefit/geometry/decimation.hpp"
#include "posefit/geometry/normals.hpp"
#include "posefit/geometry/sampling.hpp"
#include "posefit/geometry/voxels.hpp"
#include "posefit/search/region.hpp"

namespace posefit::python {

Surface AnySurface::built(int threads) && {
  if (const Surface* surface = std::get_if<Surface>(&given)) return *surface;
  if (Mesh* mesh = std::get_if<Mesh>(&given)) return Surface(std::move(*mesh), threads);
  return Surface(std::get<CloudView>(given), threads);
}

AnySurface Convert<AnySurface>::load(const Input& input) {
  if (py::isinstance<Surface>(input.object)) return {python::load<Surface>(input)};
  const bool is_pair =
      (py::isinstance<py::tuple>(input.object) || py::isinstance<py::list>(input.object)) &&
      py::len(input.object) == 2;
  if (is_pair || input.has("mesh") || input.has("faces") || input.has("triangles")) {
    if (Mesh mesh = python::load<Mesh>(input); is_pair || !mesh.triangles.empty())
      return {std::move(mesh)};
  }
  return {python::load<CloudView>(input)};
}

void visit_options(Keywords& keywords, NormalOptions& options) {
  keywords("neighbours", options.neighbours)("viewpoint", options.viewpoint)("threads",
                                                                             options.threads);
}

struct SurfaceOptions : ThreadOptions {
  std::optional<double> tip_radius;
};

void visit_options(Keywords& keywords, SurfaceOptions& options) {
  keywords("threads", options.threads)("tip_radius", options.tip_radius);
}

/// A sampler with the mesh that must outlive it.
struct MeshSampler {
  std::unique_ptr<const Mesh> mesh;
  SurfaceSampler sampler;

  explicit MeshSampler(Mesh given)
      : mesh(std::make_unique<const Mesh>(std::move(given))), sampler(*mesh) {}
};

/// N x 3 x 3, of symmetric matrices.
struct Covariances {
  std::vector<Eigen::Matrix3d> all;
};

template <>
struct Convert<Covariances> {
  static py::object dump(const Covariances& covariances) {
    const std::vector<Eigen::Matrix3d>& all = covariances.all;
    return new_array(all.empty() ? nullptr : all[0].data(),
                     {static_cast<py::ssize_t>(all.size()), 3, 3});
  }
};

struct SurfaceHits {
  Points points;
  std::vector<double> distances;
  std::vector<std::size_t> triangles;
};

struct Neighbours {
  std::vector<std::size_t> indexes;
  std::vector<double> squared_distances;

  static Neighbours of(const std::vector<Neighbour>& found) {
    Neighbours all;
    for (const auto& [index, squared_distance] : found) {
      all.indexes.push_back(index);
      all.squared_distances.push_back(squared_distance);
    }
    return all;
  }
};

namespace {

SurfaceHits closest_hits(const SurfaceIndex& index, PointsView queries, ThreadOptions options) {
  SurfaceHits hits{Points(queries.size()), std::vector<double>(queries.size()),
                   std::vector<std::size_t>(queries.size())};
  // Each slice reuses the last one's memory. Fresh pages for all would cost as much as the search.
  constexpr std::size_t kSlice = 1 << 14;
  for (std::size_t row = 0; row < queries.size();) {
    const PointsView slice(queries.data() + 3 * row, std::min(kSlice, queries.size() - row));
    for (const SurfaceHit& hit : index.closest_points(slice, options.threads)) {
      hits.points[row] = hit.point;
      hits.distances[row] = hit.distance;
      hits.triangles[row++] = hit.triangle;
    }
  }
  return hits;
}

template <class Sampler>
Cloud drawn(const Sampler& sampler, std::size_t count, std::optional<std::uint64_t> seed) {
  Random random(seed.value_or(0));
  return sampler.draw(count, random);
}

void bind_sampling(py::module_& module) {
  Class<MeshSampler>(module, "SurfaceSampler", "Draws points from a mesh, uniformly by area.")
      .constructor("SurfaceSampler(mesh)", [](Mesh mesh) { return MeshSampler(std::move(mesh)); })
      .property(
          "area", [](const MeshSampler& self) { return self.sampler.area(); }, "Of the mesh.")
      .method(
          "draw(self, count, seed)",
          [](const MeshSampler& self, std::size_t count, std::optional<std::uint64_t> seed) {
            return drawn(self.sampler, count, seed);
          },
          "Independent points with their triangles' normals. The seed is 0 by default.")
      .remade();
  Class<VoxelGrid>(module, "VoxelGrid", "voxel_downsample for points that come in parts.",
                   Sharing::unbroken)
      .constructor("VoxelGrid(voxel)", [](double voxel) { return VoxelGrid(voxel); })
      .method(
          "add(self, points)", [](VoxelGrid& self, PointsView points) { self.add(points); },
          "Takes more points.")
      .method(
          "points(self)", [](const VoxelGrid& self) { return self.points(); },
          "The mean in each cube, in the order in which they were first hit.")
      .method(
          "counts(self)", [](const VoxelGrid& self) { return self.counts(); },
          "How many points each of those stands for.");
}

}  // namespace

void bind_geometry(py::module_& module) {
  bind_sampling(module);
  Record<Contact>(module, "Contact", "The point of a surface that is closest to a query.")
      .field("point", &Contact::point)
      .field("normal", &Contact::normal, "Of either sign.")
      .field("away", &Contact::away, "The direction in which the distance grows.")
      .field("distance", &Contact::distance);
  Record<SurfaceHit>(module, "SurfaceHit", "A point of a mesh.")
      .field("point", &SurfaceHit::point)
      .field("distance", &SurfaceHit::distance)
      .field("triangle", &SurfaceHit::triangle);
  Record<SurfaceHits>(module, "SurfaceHits", "A point of a mesh for each query.")
      .field("points", &SurfaceHits::points)
      .field("distances", &SurfaceHits::distances)
      .field("triangles", &SurfaceHits::triangles);
  Record<Neighbours>(module, "Neighbours", "Rows of the indexed points.")
      .field("indexes", &Neighbours::indexes)
      .field("squared_distances", &Neighbours::squared_distances);
  Class<Surface>(module, "Surface", "A mesh or a cloud, prepared as the target of the ICP family.")
      .constructor(
          "Surface(surface)",
          [](AnySurface surface, const SurfaceOptions& options) {
            const Surface built = std::move(surface).built(options.threads);
            return options.tip_radius ? built.offset_by(*options.tip_radius) : built;
          },
          "With a tip_radius, it is where the centre of such a ball lies when it touches.")
      .property(
          "tip_radius", [](const Surface& self) { return self.tip_radius(); },
          "0 for the surface itself.")
      .property(
          "is_oriented", [](const Surface& self) { return self.is_oriented(); },
          "False if its normals were estimated, so that their signs mean nothing.")
      .method(
          "closest(self, query)",
          [](const Surface& self, const Eigen::Vector3d& query) { return self.closest(query); },
          "The closest point to one query.")
      .method("draw(self, count, seed)", drawn<Surface>,
              "Independent points with their normals. The seed is 0 by default.")
      .remade();
  Class<SurfaceIndex>(module, "SurfaceIndex", "Exact closest points and ray casts on a mesh.")
      .constructor("SurfaceIndex(mesh)",
                   [](Mesh mesh, ThreadOptions options) {
                     return SurfaceIndex(std::move(mesh), options.threads);
                   })
      .method(
          "closest(self, query, max_distance)",
          [](const SurfaceIndex& self, const Eigen::Vector3d& query,
             std::optional<double> max_distance) {
            return self.closest(query, max_distance.value_or(HUGE_VAL));
          },
          "The closest point to one query; None if it is beyond max_distance.")
      .method("closest_points(self, queries)", closest_hits,
              "The closest point to each of N x 3 queries.")
      .method(
          "cast(self, origin, direction, max_distance)",
          [](const SurfaceIndex& self, const Eigen::Vector3d& origin,
             const Eigen::Vector3d& direction, std::optional<double> max_distance) {
            return self.cast(origin, direction, max_distance.value_or(HUGE_VAL));
          },
          "The first point that a ray meets, if any.")
      .remade();
  Class<PointIndex>(module, "PointIndex", "A kd-tree over its own copy of the points.")
      .constructor("PointIndex(points)", [](PointsView points) { return PointIndex(points); })
      .method(
          "nearest(self, queries)",
          [](const PointIndex& self, PointsView queries, ThreadOptions options) {
            return Neighbours::of(self.nearest_to_each(queries, options.threads));
          },
          "The nearest point to each of N x 3 queries.")
      .method(
          "k_nearest(self, query, count)",
          [](const PointIndex& self, const Eigen::Vector3d& query, std::size_t count) {
            return Neighbours::of(self.k_nearest(query, count));
          },
          "The nearest few to one query, nearest first.")
      .method(
          "within(self, query, radius)",
          [](const PointIndex& self, const Eigen::Vector3d& query, double radius) {
            return Neighbours::of(self.within(query, radius));
          },
          "All within the radius of one query, nearest first.")
      .remade();
  Class<Region>(module, "Region", "The part of a model's frame that a probe can reach.")
      .method("ball(centre, radius)", Region::ball, "A ball.")
      .method(
          "box(low, high)",
          [](const Eigen::Vector3d& low, const Eigen::Vector3d& high) {
            return Region::box({low, high});
          },
          "A box between two corners.")
      .method(
          "near(piece, margin)",
          [](AnySurface given, std::optional<double> margin) {
            const Surface piece = std::move(given).built(0);
            return margin ? Region::near(piece, *margin) : Region::near(piece);
          },
          "All within the margin of a mesh or a cloud. By default the margin suits its size.")
      .method(
          "distance(self, point)",
          [](const Region& self, const Eigen::Vector3d& point) { return self.distance(point); },
          "How far outside the point lies; 0 inside.")
      .method(
          "contains(self, point)",
          [](const Region& self, const Eigen::Vector3d& point) { return self.contains(point); },
          "Whether the point lies inside.")
      .remade();
  define(module, "transformed(pose, points)", transformed, "The points as the pose moves them.");
  define(module, "voxel_downsample(points, voxel)", voxel_downsample,
         "The mean of the points in each cube.");
  define(module, "estimate_normals(points)", estimate_normals,
         "A unit normal for each point. Their signs mean nothing without a viewpoint.");
  define(
      module, "estimate_covariances(points)",
      [](PointsView points, const NormalOptions& options) {
        return Covariances{estimate_covariances(points, options)};
      },
      "The covariance of each point's neighbours, as N x 3 x 3.");
  define(module, "decimate(mesh, triangles)", decimate,
         "A coarser mesh, of about so many triangles.");
}

}  // namespace posefit::python
