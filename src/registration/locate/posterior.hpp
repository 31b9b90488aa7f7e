// Samples the posterior of the pose and of σ around one cluster of fits. The curvature at a single
// fit is overconfident, since the surface bends and other minima lie close by.
//
// The sampler is Metropolis with differential-evolution steps (ter Braak and Vrugt, 2008): a step
// is the difference of two earlier samples, so steps take the posterior's shape, and a full-length
// one hops between minima. Between those come preconditioned Crank-Nicolson (pCN) steps, which
// cross a nearly Gaussian posterior in a few steps. Each chain has its own case of the errors, and
// walks in the coordinates in which that case's linearised posterior is standard normal, so that
// all can share their steps.
#pragma once

#include "registration/errors/covering.hpp"
#include "registration/locate/chain_map.hpp"
#include "registration/locate/clusters.hpp"
#include "registration/locate/local_density.hpp"

namespace posefit::detail {

struct Posterior {
  Pose mean;
  Matrix6d covariance = Matrix6d::Zero();  ///< About the mean's translation.
  double sigma = 0;
};

class PosteriorSampler {
 public:
  PosteriorSampler(const Objective& objective, const Cluster& cluster, const Linearization& linear)
      : problem_(objective.problem),
        cluster_(cluster),
        is_wide_(is_wide(problem_, cluster.best(), linear.effective_share)),
        reference_(linear.pose),
        cases_(linear.errors->draw()),
        density_(
            objective, cluster.best(), linear, cases_,
            std::sqrt(linear.errors->covariance(cases_[kChains / 2]).diagonal().head<3>().sum()) *
                problem_.radius()),
        random_(problem_.options.seed, ~0ULL) {
    const double cell = density_.cell();
    for (std::size_t chain = 0; chain < kChains; ++chain) {
      const ErrorCase& one = cases_[chain];
      const Cholesky<6>& root = roots_.emplace_back(linear.errors->covariance(one));
      const Matrix6d apparent = linear.errors->apparent_map(one, root);
      const Matrix6d further = Matrix6d::Identity() - apparent;
      apparent_.set(chain, apparent.lazyProduct(one.motion), apparent.lazyProduct(root.lower()),
                    cell);
      further_.set(chain, further.lazyProduct(one.motion), further.lazyProduct(root.lower()), cell);
      log_sigmas_[chain] = static_cast<float>(std::log(one.sigma / cell));
      log_sigma_widths_[chain] =
          one.is_sigma_fixed
              ? 0
              : static_cast<float>(1 / std::sqrt(2 * linear.errors->degrees_of_freedom()));
    }
  }

  Posterior run() {
    Samples samples = draw_from_fits();
    for (std::size_t row = 0; row < kRows; ++row)
      std::copy_n(samples[row].begin(), kChains, states_[row].begin());
    evaluate(states_, densities_);
    if (cluster_.probability < kWorthSampling) return summarize(walk(samples, kRoughWalk));
    const Samples pilot = walk(samples, kPilotWalk);
    if (acceptance() > kFastAcceptance && !cluster_.best().has_fewer_inliers_than(kAmplePoints)) {
      Posterior posterior = summarize(walk(pilot, kShortWalk));
      posterior.covariance *= kShortWalkWidening;
      return posterior;
    }
    if (acceptance() > kEasyAcceptance) return summarize(walk(pilot, kGaussianWalk));
    const Schedule& schedule = is_wide_ ? kWideSchedule : kBentSchedule;
    for (int stage = 0; stage < schedule.adaptations; ++stage)
      samples = walk(samples, kAdaptingWalk);
    return summarize(walk(samples, schedule.kept));
  }

 private:
  struct Walk {
    int steps;
    int period;  ///< One step in so many is differential evolution, and the others are pCN.
  };
  static constexpr int kMostlyPcn = 4;
  static constexpr int kInTurn = 2;
  static constexpr int kHopPeriod = 12;  // Of the full-length steps.
  static constexpr int kThinning = 4;    // States that are closer together say the same.

  static constexpr double kWorthSampling = 0.9;  // Beside likelier rivals, a spread hardly matters,
  static constexpr Walk kRoughWalk{32, kInTurn};     // and this is enough.
  static constexpr Walk kPilotWalk{24, kMostlyPcn};  // It shows how many pCN steps are accepted.
  static constexpr double kEasyAcceptance =
      0.3;  // With this many, the posterior is nearly Gaussian,
  static constexpr Walk kGaussianWalk{96, kMostlyPcn};  // and this is enough.

  // With more still, and points to spare, half of that is. A shorter walk sees less of the tails,
  // which the factor on its covariance makes up for.
  static constexpr double kFastAcceptance = 0.6;
  static constexpr Walk kShortWalk{48, kMostlyPcn};
  static constexpr double kShortWalkWidening = 1.05;

  /// For any other posterior: short walks adapt the steps to its shape, and a long one is kept.
  struct Schedule {
    int adaptations;
    Walk kept;
  };
  static constexpr Walk kAdaptingWalk{56, kInTurn};
  static constexpr Schedule kBentSchedule{2, {256, kInTurn}};
  static constexpr Schedule kWideSchedule{4, {512, kInTurn}};

  static constexpr float kPcnMemory = 0.6F;  // The share of its state that a pCN step keeps.
  static constexpr float kPcnWidth = 1.15F;  // Wider than the linearised posterior, for the tails.
  /// Of the difference of two samples. The optimum for a Gaussian in seven dimensions is 0.64 (ter
  /// Braak), and a bent posterior wants less.
  static constexpr std::array kStepShare{0.25, 0.7};

  static constexpr std::size_t kChains = kernels::kChains;
  static constexpr std::size_t kRows = 7;
  static constexpr std::size_t kSigmaRow = 6;
  using Samples = std::array<std::vector<float>, kRows>;

  /// Of the pCN steps so far. A wide posterior has minima that they do not show.
  double acceptance() const { return is_wide_ ? 0 : accepted_pcn_steps_ / pcn_steps_; }

  /// Draws around each fit, in proportion to its weight.
  Samples draw_from_fits() {
    std::vector<double> running(cluster_.weights.size());
    std::partial_sum(cluster_.weights.begin(), cluster_.weights.end(), running.begin());
    const Pose& best = cluster_.best().pose;
    Samples samples;
    for (std::size_t i = 0; i < 8 * kChains; ++i) {
      // An odd stride deals the fits evenly to the cases, which are ranked.
      const double place =
          (static_cast<double>(13 * i % kChains) + random_.uniform()) / kChains * running.back();
      const auto which = static_cast<std::size_t>(
          std::upper_bound(running.begin(), running.end() - 1, place) - running.begin());
      Vector6d state = random_.normal_vector<6>();
      if (which > 0)
        state += roots_[i % kChains].solve_lower(motion_between(
            best, problem_.copy_near(cluster_.members[which]->pose, best), best.translation()));
      for (int row = 0; row < 6; ++row) samples[row].push_back(static_cast<float>(state[row]));
      samples[kSigmaRow].push_back(static_cast<float>(random_.normal()));
    }
    return samples;
  }

  kernels::ChainStates apparent_states(const kernels::ChainStates& states) const {
    kernels::ChainStates result = apparent_(states);
    for (std::size_t chain = 0; chain < kChains; ++chain)
      result[kSigmaRow][chain] =
          log_sigmas_[chain] + log_sigma_widths_[chain] * states[kSigmaRow][chain];
    return result;
  }

  void evaluate(const kernels::ChainStates& states, kernels::ChainValues& densities) {
    density_.evaluate(apparent_states(states), further_(states), densities);
    // A σ that is fixed has no say in the density, and its coordinate must not drift.
    for (std::size_t chain = 0; chain < kChains; ++chain) {
      const float state = log_sigma_widths_[chain] == 0 ? states[kSigmaRow][chain] : 0;
      densities[chain] -= 0.5F * state * state;
    }
  }

  /// Draws are made once, and each step takes a window of them at random.
  using Draws = std::array<float, 4096>;

  /// Even quantiles in random order: a sample's own error would bias every walk alike.
  static Draws table_of(double (*quantile_at)(double)) {
    Draws draws;
    for (std::size_t i = 0; i < draws.size(); ++i)
      draws[i] = static_cast<float>(
          quantile_at((static_cast<double>(i) + 0.5) / static_cast<double>(draws.size())));
    Random random;
    shuffle(draws, draws.size(), random);
    return draws;
  }

  /// By Newton's method, which from zero never overshoots.
  static double normal_quantile(double share) {
    double x = 0;
    for (double step = 1; std::abs(step) > 1e-3; x += step)
      step =
          (share - std::erfc(-x / std::sqrt(2.0)) / 2) * std::sqrt(2 * kPi) * std::exp(x * x / 2);
    return x;
  }

  const float* window(const Draws& draws) { return &draws[random_.index(draws.size() - kChains)]; }

  /// A Crank-Nicolson step, which keeps a Gaussian as it is. `bias` gets the fall in its log
  /// density.
  void propose_pcn(kernels::ChainStates& proposal, kernels::ChainValues& bias) {
    static const Draws kNormals = table_of(normal_quantile);
    const float fresh = kPcnWidth * std::sqrt(1 - kPcnMemory * kPcnMemory);
    for (std::size_t row = 0; row < kRows; ++row) {
      const float* draws = window(kNormals);
      const float signed_fresh = random_.bits() % 2 == 0 ? fresh : -fresh;
      for (std::size_t chain = 0; chain < kChains; ++chain) {
        const float from = states_[row][chain];
        const float to = proposal[row][chain] = kPcnMemory * from + signed_fresh * draws[chain];
        bias[chain] += (to * to - from * from) * (0.5F / (kPcnWidth * kPcnWidth));
      }
    }
  }

  /// Each chain takes its own pair from two windows that start anywhere in the archive.
  void propose_difference(const Samples& archive, bool is_hop, kernels::ChainStates& proposal) {
    const std::size_t windows = archive[0].size() - kChains;
    const std::size_t from = random_.index(windows);
    const std::size_t to = random_.index(windows);
    const auto length =
        static_cast<float>(is_hop ? 1 : random_.uniform(kStepShare[0], kStepShare[1]));
    for (std::size_t row = 0; row < kRows; ++row) {
      for (std::size_t chain = 0; chain < kChains; ++chain) {
        proposal[row][chain] =
            states_[row][chain] + length * (archive[row][to + chain] - archive[row][from + chain]);
      }
    }
  }

  /// Advances every chain, and returns their thinned states.
  Samples walk(const Samples& archive, const Walk& plan) {
    static const Draws kLogUniforms = table_of([](double share) { return std::log(share); });
    Samples visited;
    kernels::ChainStates proposal;
    kernels::ChainValues densities;
    for (int step = 1; step <= plan.steps; ++step) {
      const bool is_pcn = step % plan.period != 0;
      kernels::ChainValues bias{};
      if (is_pcn) {
        propose_pcn(proposal, bias);
        pcn_steps_ += kChains;
      } else {
        propose_difference(archive, step % kHopPeriod == 0, proposal);
      }
      evaluate(proposal, densities);
      const float* threshold = window(kLogUniforms);
      for (std::size_t chain = 0; chain < kChains; ++chain) {
        if (!(densities[chain] - densities_[chain] + bias[chain] > threshold[chain])) continue;
        accepted_pcn_steps_ += is_pcn ? 1 : 0;
        densities_[chain] = densities[chain];
        for (std::size_t row = 0; row < kRows; ++row) states_[row][chain] = proposal[row][chain];
      }
      for (std::size_t row = 0; row < kRows && step % kThinning == 0; ++row) {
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
    kernels::ChainStates states;
    kernels::ChainStates further{};
    for (std::size_t i = 0; i < motions.size(); ++i) {
      if (i % kChains == 0) {
        for (std::size_t row = 0; row < kRows; ++row)
          std::copy_n(&samples[row][i], kChains, states[row].begin());
        further = further_(states);
        states = apparent_states(states);
      }
      for (int row = 0; row < 6; ++row)
        motions[i][row] = (states[row][i % kChains] + further[row][i % kChains]) *
                          (row < 3 ? 1 : density_.cell());
      mean += motions[i] / count;
      log_sigma += states[kSigmaRow][i % kChains] / count;
    }
    for (Vector6d& motion : motions) motion -= mean;
    return {
        problem_.lock.project(moved(reference_, mean, reference_.translation())),
        covering_covariance(std::move(motions), problem_.radius(), problem_.lock.lock().count()),
        problem_.noise.value_or(density_.cell() * std::exp(log_sigma))};
  }

  const Problem& problem_;
  const Cluster& cluster_;
  bool is_wide_;
  Pose reference_;
  std::vector<ErrorCase> cases_;
  std::vector<Cholesky<6>> roots_;  ///< Of their covariances.
  LocalDensity density_;
  Random random_;
  ChainMap apparent_;
  ChainMap further_;  ///< From the apparent pose to the true one.
  kernels::ChainValues log_sigmas_{};
  kernels::ChainValues log_sigma_widths_{};
  kernels::ChainStates states_{};
  kernels::ChainValues densities_{};
  double pcn_steps_ = 0;
  double accepted_pcn_steps_ = 0;
};

}  // namespace posefit::detail
