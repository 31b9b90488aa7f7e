// Samples the posterior of the pose and of σ around one cluster of fits. The curvature at a single
// fit is overconfident, since the surface bends and other minima lie close by.
//
// The sampler is Metropolis with differential-evolution steps (ter Braak and Vrugt, 2008): a step
// is the difference of two earlier samples, so steps take the posterior's shape, and a full-length
// one hops between minima.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "kernels/local_likelihood.hpp"
#include "posefit/core/statistics.hpp"
#include "registration/locate/clusters.hpp"

namespace posefit::detail {

struct Posterior {
  Pose mean;
  Matrix6d covariance = Matrix6d::Zero();  ///< About the mean's translation.
  double sigma = 0;
};

class PosteriorSampler {
 public:
  PosteriorSampler(const Problem& problem, const Cluster& cluster)
      : problem_(problem),
        cluster_(cluster),
        reference_(cluster.leader().pose),
        random_(problem.options.seed, ~0ULL) {
    const Hypothesis& leader = cluster.leader();
    if (problem.init) reference_from_guess_ = problem.from_init(reference_);
    const Matrix6d covariance = Cholesky<6>(leader.information).inverse();
    const double play =
        std::sqrt(covariance(0, 0) + covariance(1, 1) + covariance(2, 2)) * problem.radius();
    // Cells must be small beside the noise, yet a loose pose must not reach too many of them.
    cell_ = std::max(kLocalCell * leader.noise.sigma(),
                     std::min(play / 4, problem.model.field.cell_size()));

    for (std::size_t i = 0; i < leader.contacts.size(); ++i) {
      append(reference_.linear() * problem.probes.points[i] / cell_, grids_.arms);
      if (problem.probes.normals.empty() || leaves_out_normals()) continue;
      append(reference_.linear() * problem.probes.normals[i], grids_.normals);
    }
    grids_.slots.resize(leader.contacts.size() << kernels::LocalGrids::kSlotBits);
    grids_.stray_odds =
        static_cast<float>(leader.noise.stray_share() / (1 - leader.noise.stray_share()));
    grids_.stray_scale = static_cast<float>(leader.noise.stray_scale() / cell_);
    // The fit has chosen the triangles whose normals agree best, which flatters their σ.
    grids_.normal_width = static_cast<float>(4 * leader.normal_noise.width());
    grids_.measure = measure;
    // Where the surface is rough or thin, closest distances fall short of σ; this puts that right.
    const double tilt = leader.inliers * (1 - problem.model.closeness(leader.noise.sigma()));
    if (!problem.options.noise)
      grids_.sigma_prior = {static_cast<float>(tilt),
                            static_cast<float>(problem.sigma_knee() / cell_),
                            static_cast<float>(cell_ / (kLargestSigma * problem.size()))};
    for (float& threshold : thresholds_)
      threshold = static_cast<float>(std::log(1 - random_.uniform()));
  }

  Posterior run() {
    grids_.context = this;
    Samples samples = draw_from_fits();
    for (std::size_t row = 0; row < kRows; ++row)
      std::copy_n(samples[row].begin(), kChains, states_[row].begin());
    evaluate(states_, densities_);

    if (cluster_.probability < kWorthSampling) return summarize(walk(walk(samples, 32), 64));
    // Short walks adapt the steps, and a long one is kept.
    const int effort = cluster_.leader().noise.sigma() > kWideSigma * problem_.size() ? 2 : 1;
    for (int stage = 0; stage < 2 * effort; ++stage) samples = walk(samples, 80);
    return summarize(walk(samples, 288 * effort));
  }

 private:
  static constexpr std::size_t kChains = kernels::kChains;
  static constexpr std::size_t kRows = 7;
  static constexpr std::size_t kSigmaRow = 6;
  using Samples = std::array<std::vector<float>, kRows>;

  static void append(const Vector3d& vector, std::vector<float>& floats) {
    for (const double value : vector)
      floats.push_back(static_cast<float>(std::clamp(value, -1e12, 1e12)));
  }

  /// Normals jump from facet to facet, which makes a landscape of false peaks. Where the positions
  /// alone fix the pose, the uncertainty is taken from them.
  bool leaves_out_normals() const {
    return !problem_.probes.normals.empty() && cluster_.leader().inliers > kFewPoints - 1;
  }

  static kernels::LocalCell measure(const void* context, std::size_t probe, const float* offset) {
    const auto& self = *static_cast<const PosteriorSampler*>(context);
    const Contact contact =
        self.problem_.model.surface.closest(self.reference_ * self.problem_.probes.points[probe] +
                                            self.cell_ * Vector3d{offset[0], offset[1], offset[2]});
    return {0, kernels::pack_plane(contact.away.data(), contact.distance / self.cell_),
            kernels::pack_plane(contact.normal.data(), 0)};
  }

  /// Draws from each fit's own Gaussian, in proportion to its evidence.
  Samples draw_from_fits() {
    std::vector<double> running;
    std::vector<Cholesky<6>> factors;
    for (const Hypothesis* fit : cluster_.members) {
      running.push_back((running.empty() ? 0 : running.back()) +
                        std::exp(fit->log_evidence - cluster_.leader().log_evidence));
      factors.emplace_back(fit->information);
    }
    Samples samples;
    for (std::size_t i = 0; i < 8 * kChains; ++i) {
      const double place =
          (static_cast<double>(i % kChains) + random_.uniform()) / kChains * running.back();
      const auto which = static_cast<std::size_t>(
          std::upper_bound(running.begin(), running.end() - 1, place) - running.begin());
      const Hypothesis& fit = *cluster_.members[which];
      const Vector6d motion = motion_between(reference_, fit.pose, reference_.translation()) +
                              factors[which].solve_upper(random_.normal_vector<6>());
      for (int row = 0; row < 6; ++row)
        samples[row].push_back(static_cast<float>(row < 3 ? motion[row] : motion[row] / cell_));
      const double doubt =
          problem_.options.noise ? 0 : 1 / std::sqrt(2 * std::max(fit.inliers - 6, 1.0));
      samples[kSigmaRow].push_back(
          static_cast<float>(std::log(fit.noise.sigma() / cell_) + doubt * random_.normal()));
    }
    return samples;
  }

  void evaluate(const kernels::ChainStates& states, kernels::ChainValues& densities) {
    kernels::local_log_likelihood(grids_, states, densities);
    for (std::size_t chain = 0; chain < kChains && problem_.init; ++chain) {
      Vector6d from_guess = reference_from_guess_;
      for (int row = 0; row < 6; ++row)
        from_guess[row] += states[row][chain] * (row < 3 ? 1 : cell_);
      densities[chain] += static_cast<float>(problem_.log_prior(from_guess));
    }
  }

  /// Advances every chain, and returns every fourth state.
  Samples walk(const Samples& archive, int steps) {
    Samples visited;
    kernels::ChainStates proposal;
    kernels::ChainValues densities;
    const std::size_t windows = archive[0].size() - kChains;
    for (int step = 1; step <= steps; ++step) {
      // Each chain takes its own pair from two windows that start anywhere in the archive.
      const std::size_t from = random_.index(windows);
      const std::size_t to = random_.index(windows);
      const auto length =
          static_cast<float>(step % 8 == 0 ? 1 : random_.uniform(kStepShare[0], kStepShare[1]));
      for (std::size_t row = 0; row < kRows; ++row) {
        for (std::size_t chain = 0; chain < kChains; ++chain) {
          proposal[row][chain] = states_[row][chain] +
                                 length * (archive[row][to + chain] - archive[row][from + chain]);
        }
      }
      evaluate(proposal, densities);
      const float* threshold = &thresholds_[random_.index(thresholds_.size() - kChains)];
      for (std::size_t chain = 0; chain < kChains; ++chain) {
        if (!(densities[chain] - densities_[chain] > threshold[chain])) continue;
        densities_[chain] = densities[chain];
        for (std::size_t row = 0; row < kRows; ++row) states_[row][chain] = proposal[row][chain];
      }
      for (std::size_t row = 0; row < kRows && step % 4 == 0; ++row) {
        visited[row].insert(visited[row].end(), states_[row].begin(), states_[row].end());
      }
    }
    return visited;
  }

  Posterior summarize(const Samples& samples) const {
    std::vector<Vector6d> motions(samples[0].size());
    const auto count = static_cast<double>(motions.size());
    Vector6d mean = Vector6d::Zero();
    double log_sigma = 0;
    for (std::size_t i = 0; i < motions.size(); ++i) {
      for (int row = 0; row < 6; ++row)
        motions[i][row] = row < 3 ? samples[row][i] : samples[row][i] * cell_;
      mean += motions[i] / count;
      log_sigma += samples[kSigmaRow][i] / count;
    }
    for (Vector6d& motion : motions) motion -= mean;
    // The best fit has used the normals, so the answer lies between it and the mean.
    if (leaves_out_normals()) mean = mean / 2;
    return {moved(reference_, mean, reference_.translation()), covering_covariance(motions),
            problem_.options.noise.value_or(cell_ * std::exp(log_sigma))};
  }

  /// The covariance, widened until its 95% ellipsoid holds 95% of the samples: users read it as a
  /// Gaussian's, and the posterior's tails are heavier.
  static Matrix6d covering_covariance(const std::vector<Vector6d>& motions) {
    Matrix6d covariance = Matrix6d::Zero();
    for (const Vector6d& motion : motions) covariance.noalias() += motion * motion.transpose();
    covariance = covariance / static_cast<double>(motions.size());
    const Cholesky<6> factor(covariance);
    if (!factor.positive()) return covariance;
    std::vector<double> distances;
    distances.reserve(motions.size());
    for (const Vector6d& motion : motions)
      distances.push_back(factor.solve_lower(motion).squaredNorm());
    return std::max(1.0, quantile(distances, 0.95) / kChiSquared6) * covariance;
  }

  const Problem& problem_;
  const Cluster& cluster_;
  Pose reference_;
  Vector6d reference_from_guess_ = Vector6d::Zero();
  Random random_;
  double cell_;

  kernels::LocalGrids grids_;
  kernels::ChainStates states_{};
  kernels::ChainValues densities_{};
  std::array<float, 1024> thresholds_{};  ///< Logs of uniform draws.
};

}  // namespace posefit::detail
