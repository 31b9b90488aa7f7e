#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "registration/locate/refine.hpp"

namespace posefit::detail {

/// Local best fits so close together that they count as one answer with a wider spread.
struct Cluster {
  std::vector<const Hypothesis*> members;  ///< The likeliest first.
  double probability = 0;

  const Hypothesis& leader() const { return *members.front(); }
};

/// Poses that put the probes further apart than this are different answers.
inline double rival_distance(const Problem& problem, double sigma) {
  return std::max(kSameAnswer * problem.radius(),
                  std::min(5 * sigma, 2 * kSameAnswer * problem.radius()));
}

/// Groups fits that are sorted by evidence. The likeliest cluster comes first.
inline std::vector<Cluster> cluster_fits(const Problem& problem,
                                         const std::vector<Hypothesis>& fits) {
  std::vector<Cluster> clusters;
  const double gap = rival_distance(problem, fits.front().noise.sigma());
  double total = 0;
  for (const Hypothesis& fit : fits) {
    auto home = std::find_if(clusters.begin(), clusters.end(), [&](const Cluster& cluster) {
      return problem.distance(cluster.leader().pose, fit.pose) < gap;
    });
    if (home == clusters.end()) home = clusters.emplace(home);
    const double weight = std::exp(fit.log_evidence - fits.front().log_evidence);
    home->members.push_back(&fit);
    home->probability += weight;
    total += weight;
  }
  for (Cluster& cluster : clusters) cluster.probability /= total;
  std::stable_sort(clusters.begin(), clusters.end(), [](const Cluster& a, const Cluster& b) {
    return a.probability > b.probability;
  });
  return clusters;
}

}  // namespace posefit::detail
