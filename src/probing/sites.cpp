// Finds the places on a model that are fit to be touched.
#include "posefit/probing/detail/sites.hpp"

#include "registration/locate/search_model.hpp"

namespace posefit::detail {
namespace {

/// How far the surface leaves the tangent plane within `reach`, as a share of that. A sharp edge
/// within most of the reach gives over a fifth.
double unevenness(const SurfaceQuery& surface, const ProbeSite& site, double reach) {
  const Eigen::Vector3d first = reach * site.outward.unitOrthogonal();
  const Eigen::Vector3d second = site.outward.cross(first);
  double largest = 0;
  for (int k = 0; k < 6; ++k) {
    const Eigen::Vector3d offset = std::cos(k * kPi / 3) * first + std::sin(k * kPi / 3) * second;
    largest = std::max(largest, surface.closest(site.point + offset).distance / reach);
  }
  // On a thin wall or in a narrow gap, noise carries a point nearer to the other side.
  for (const double side : {-reach, reach}) {
    largest =
        std::max(largest, 1 - surface.closest(site.point + side * site.outward).distance / reach);
  }
  return largest;
}

/// The side from which a probe can come straight in, if there is one.
std::optional<ProbeSite> open_side(const SurfaceQuery& surface, ProbeSite site,
                                   const Moments& whole, double tip_radius) {
  if (!surface.is_cloud() || !surface.discs.is_oriented) {
    if (site.outward.dot(site.point - whole.centroid) < 0) site.outward = -site.outward;
  }
  if (surface.is_cloud()) return site;
  for (int side = 0; side < 2; ++side, site.outward = -site.outward) {
    if (!surface.escapes(site.point, site.outward, 1e-4 * whole.spread())) continue;
    const bool ball_fits =
        tip_radius == 0 ||
        surface.closest(site.point + tip_radius * site.outward).distance > 0.97 * tip_radius;
    if (ball_fits) return ProbeSite{site.point, site.outward};
  }
  return std::nullopt;
}

/// A way in at a slant, as to the wall of a hole.
std::optional<ProbeSite> slanted_side(const SurfaceQuery& surface, const ProbeSite& site,
                                      double size, double tip_radius) {
  constexpr int kAzimuths = 8;
  const Eigen::Vector3d first = site.outward.unitOrthogonal();
  const Eigen::Vector3d second = site.outward.cross(first);
  for (const double slant : {radians(40), radians(65), radians(80)}) {
    for (int k = 0; k < 2 * kAzimuths; ++k) {
      const Eigen::Vector3d outward = (k < kAzimuths ? 1 : -1) * site.outward;
      const double azimuth = 2 * kPi * k / kAzimuths;
      const Eigen::Vector3d way =
          std::cos(slant) * outward +
          std::sin(slant) * (std::cos(azimuth) * first + std::sin(azimuth) * second);
      const Eigen::Vector3d centre = site.point + tip_radius * outward;
      if (surface.escapes(centre, way, 1e-4 * size) &&
          surface.closest(centre).distance >= 0.97 * tip_radius)
        return ProbeSite{site.point, outward, way};
    }
  }
  return std::nullopt;
}

/// Those in holes and slots, which no probe reaches along their normal. They are awkward, but may
/// be all that tells the sides of a part apart.
std::vector<ProbeSite> find_recessed_sites(const SearchModel& model) {
  constexpr std::size_t kMost = 256;
  const SurfaceQuery bare = model.surface.without_tip();
  const Moments whole = moments(model.whole.points);
  const double tip_radius = model.surface.tip_radius;
  std::vector<ProbeSite> sites;
  for (std::size_t i = 0;
       i < model.samples.points.size() && sites.size() < kMost && !bare.is_cloud(); ++i) {
    const Contact contact = model.layers.exposed().closest(model.samples.points[i]);
    const ProbeSite site{contact.point, contact.normal};
    if ((model.region && model.region->distance(site.point) > 0) ||
        open_side(bare, site, whole, tip_radius))
      continue;
    if (const auto slanted = slanted_side(bare, site, whole.spread(), tip_radius))
      sites.push_back(*slanted);
  }
  return sites;
}

/// Sites in the model's region that are open to a probe, and clear of edges. There is always one.
std::vector<ProbeSite> find_sites(const SearchModel& model) {
  const SurfaceQuery bare = model.surface.without_tip();
  const Moments whole = moments(model.whole.points);
  const SurfaceQuery exposed = model.layers.exposed();
  // Where a small feature must tell near symmetries apart, every sample may be needed.
  constexpr std::size_t kUsualSamples = 1536;  // A tenth of the model's radius apart.
  const bool needs_all = model.self_matches().has_near();
  const PointsView samples(
      model.samples.points[0].data(),
      std::min(model.samples.points.size(), needs_all ? SIZE_MAX : kUsualSamples));
  const std::vector<std::size_t> order = spatial_order(samples);
  std::vector<ProbeSite> any(samples.size());
  std::vector<std::optional<ProbeSite>> sides(samples.size());
  std::vector<double> by_sample(samples.size());
  parallel_blocks(samples.size(), 64, model.threads, [&](std::size_t begin, std::size_t end) {
    for (std::size_t k = begin; k < end; ++k) {
      const std::size_t i = order[k];
      const Contact contact = exposed.closest(samples[i]);
      any[i] = {contact.point, contact.normal};
      if (model.region && model.region->distance(contact.point) > 0) continue;
      const std::optional<ProbeSite> side =
          open_side(bare, any[i], whole, model.surface.tip_radius);
      if (side) by_sample[i] = unevenness(exposed, *side, 0.04 * model.moments.spread());
      sides[i] = side;
    }
  });
  std::vector<ProbeSite> open;
  std::vector<double> roughness;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    if (const std::optional<ProbeSite>& side = sides[i]) {
      open.push_back(*side);
      roughness.push_back(by_sample[i]);
    }
  }
  if (open.empty()) return any;

  // On a model that is rough all over, the smoother part of it has to do.
  std::vector<double> ranked = roughness;
  const double limit = std::max(0.25, quantile(ranked, 0.5));
  std::vector<ProbeSite> sites;
  for (std::size_t i = 0; i < open.size(); ++i) {
    if (roughness[i] <= limit) sites.push_back(open[i]);
  }
  return sites;
}

}  // namespace
}  // namespace posefit::detail

posefit_kernels::Packet posefit_kernels::find_probe_sites(const SearchModel& model) {
  using namespace posefit::detail;
  ProbeSites sites{find_sites(model), 0, model.self_matches().has_near()};
  sites.open = sites.all.size();
  if (sites.has_near_symmetry) {
    for (const ProbeSite& site : find_recessed_sites(model)) sites.all.push_back(site);
  }
  return Packer::pack(sites);
}
