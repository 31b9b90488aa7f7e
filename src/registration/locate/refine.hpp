// The exact stage of `locate`: a pose is fitted to the surface itself, together with the noise,
// and is given the evidence by which it competes with others.
#pragma once

#include <algorithm>
#include <vector>

#include "posefit/core/statistics.hpp"
#include "registration/locate/standoff.hpp"

namespace posefit::detail {

/// How a sketch's Cauchy loss is set.
struct SketchLoss {
  int passes;        ///< Each sets the scale anew.
  double medians;    ///< The scale, in median distances.
  double shrinkage;  ///< What a loss of that scale takes off a Gaussian's squares.
  double inside_factor = 1;
};
inline constexpr SketchLoss kWideLoss{1, 5, 1};
/// It narrows as it goes, and so finds the fit that has more outliers.
inline constexpr SketchLoss kNarrowLoss{3, 1, 3};

/// Points may lie on a coat, but not inside the material. It finds the bare surface under gum or
/// flash.
inline constexpr SketchLoss kOneSidedLoss{8, 1, 3, 10};

struct Start {
  Placement placement;  ///< It needs no contacts.
  SketchLoss loss = kWideLoss;
  bool may_join = true;  ///< Whether to give up once it heads for a known fit.
};

class Refiner {
 public:
  /// Fits the first `count` of the plausible points.
  Refiner(const Objective& objective, std::size_t count)
      : objective_(objective),
        problem_(objective.problem),
        count_(std::min(count, problem_.measured.plausible)) {}

  /// A few steps under a Cauchy loss as wide as the residuals: enough to tell a hopeless start.
  /// There is none if it has joined one of the `known` fits.
  std::optional<Hypothesis> sketch(const Start& start,
                                   const std::vector<Hypothesis>& known = {}) const {
    Hypothesis fit;
    static_cast<Placement&>(fit) = place_points(
        problem_, start.placement.at(problem_.lock.project(start.placement.pose)), count_);
    fit.noise.inside_factor = start.loss.inside_factor;
    for (int pass = 0; pass < start.loss.passes; ++pass) {
      const double median =
          std::max(median_distance(fit), problem_.least_sigma() / start.loss.medians);
      fit.noise.cauchy_scale = start.loss.medians * median;
      LeastSquaresOptions options = kRoughDescent;
      if (!known.empty() &&
          problem_.distance(fit.pose, known.front().pose) > kElsewhere * problem_.radius())
        options.tolerance += kShortfallShare * shortfall(median, known.front());
      if (!descend(fit, options, known.data(), start.may_join ? known.size() : 0)) return {};
    }
    const double squares = start.loss.shrinkage * weighted_squares(fit);
    fit.noise.cauchy_scale = 0;
    fit.noise.points =
        PointNoise(objective_.surface.sigma_from(squares, fit.count() / problem_.dilution()),
                   problem_.outlier_prior().share, problem_.outlier_prior());
    estimate_noise(fit);
    weigh(fit);
    return fit;
  }

  void finish(Hypothesis& fit) const {
    settle(fit);
    for (int round = 0; round < kStandoffRounds && problem_.errors.group_names().size() > 1;
         ++round) {
      fit = *sketch({with_likeliest_lifts(objective_, fit)});
      settle(fit);
    }
    // A stand-off moves the pose, which shows more of it.
    for (int round = 0; round < kStandoffRounds; ++round) {
      const std::optional<Placement> start = with_likeliest_standoff(objective_, fit);
      if (!start) break;
      Hypothesis other = *sketch({*start});
      settle(other);
      const bool is_only_noise =
          is_blurred(problem_, fit) && other.sigma() > kLeastSharpening * fit.sigma();
      if (is_only_noise || !(other.log_evidence > fit.log_evidence)) break;
      fit = std::move(other);
    }
    if (problem_.noise) impose_noise(fit);
  }

  Hypothesis refine(const Placement& start) const {
    Hypothesis fit = *sketch({start});
    finish(fit);
    return fit;
  }

 private:
  // The cost is a log likelihood, so these stop within a third and a tenth of a standard deviation.
  static constexpr LeastSquaresOptions kRoughDescent{3, 0.05, 0};
  static constexpr LeastSquaresOptions kFullDescent{20, 0.003, 0};
  /// A rival elsewhere that is far behind need not be exact: it stops at a gain of this share of
  /// the gap.
  static constexpr double kShortfallShare = 0.04;
  static constexpr double kFarBehind =
      7;  // Times the best σ. More would stop a start that still falls.
  static constexpr std::size_t kMostJoined = 8;  // Most starts that repeat a fit repeat a good one.
  static constexpr double kSettledSigma = 0.9;   // A smaller fall in σ hardly changes the weights.
  static constexpr int kSettlingRounds = 8;      // Exact points take that many to reach rounding.
  static constexpr int kStandoffRounds = 3;
  static constexpr double kLeastSharpening = 0.6;  // Noise around a thin part gives less.
  static constexpr int kNoiseRounds = 3;           // Of expectation-maximisation, between descents.

  /// About the log odds by which a fit with this median distance is behind the best.
  double shortfall(double median, const Hypothesis& best) const {
    const double freedom =
        std::max(std::min(best.inliers, static_cast<double>(count_)) - problem_.unknowns(), 0.0);
    return freedom * std::log(std::clamp(median / best.estimated_sigma, 1.0, kFarBehind));
  }

  /// False if it stopped because it heads for one of the known fits.
  bool descend(Hypothesis& fit, const LeastSquaresOptions& options,
               const Hypothesis* known = nullptr, std::size_t known_count = 0) const {
    bool has_joined = false;
    const auto advance = [&](const Placement& at, const Vector6d& step) {
      const Placement next =
          at.at(problem_.lock.project(moved(at.pose, step, at.pose.translation())));
      for (std::size_t k = 0; k < std::min(known_count, kMostJoined) && !has_joined; ++k)
        has_joined = is_in_basin(problem_, known[k], next, kJoinedFit);
      return has_joined ? at : place_points(problem_, next, count_);
    };
    minimize<6>(
        static_cast<Placement&>(fit),
        [&](const Placement& at) { return objective_.linearize(at, fit.noise); }, advance, options);
    return !has_joined;
  }

  void estimate_noise(Hypothesis& fit) const {
    for (int round = 0; round < kNoiseRounds; ++round) {
      for (const Term* term : objective_.terms()) term->estimate_noise(fit);
    }
  }

  /// Alternates between the pose and the noise until neither changes.
  void settle(Hypothesis& fit) const {
    for (int round = 0; round < kSettlingRounds; ++round) {
      const double sigma = fit.sigma();
      descend(fit, kFullDescent);
      estimate_noise(fit);
      if (fit.sigma() > kSettledSigma * sigma) break;
    }
    weigh(fit);
  }

  /// Goes on from the estimated noise to the stated one.
  void impose_noise(Hypothesis& fit) const {
    fit.noise.is_imposed = true;
    estimate_noise(fit);
    descend(fit, kFullDescent);
    estimate_noise(fit);
    weigh(fit);
  }

  /// Sets the information and the evidence, by Laplace's approximation.
  void weigh(Hypothesis& fit) const {
    const NormalEquations<6> equations = objective_.linearize(fit, fit.noise);
    fit.information = equations.hessian;
    fit.information.diagonal() *= 1 + 1e-12;  // Rounding must not make it singular.
    Matrix6d bounded = fit.information;
    problem_.add_vague_prior(bounded, kLongestBasin);
    fit.log_evidence = -equations.cost - objective_.ranking_cost(fit) +
                       fit.noise.points.log_prior(problem_.outlier_prior()) +
                       log_standoff_prior(problem_, fit) + fit.layer->log_prior(fit.count()) -
                       0.5 * Cholesky<6>(bounded).log_determinant();
    if (fit.noise.is_imposed) return;
    fit.log_evidence += problem_.log_sigma_prior(fit.sigma());
    fit.estimated_sigma = fit.sigma();
    fit.estimated_log_evidence = fit.log_evidence;
  }

  /// Of the points that should be on the surface.
  double median_distance(const Placement& placement) const {
    std::vector<double> distances;
    distances.reserve(placement.contacts.size());
    for (const Contact& contact : placement.contacts) distances.push_back(contact.distance);
    const auto middle =
        static_cast<std::size_t>(static_cast<double>(distances.size()) / (2 * problem_.dilution()));
    // A few points fit any pose, so the median is taken over the others.
    return nth_smallest(distances, std::min(middle + 2, distances.size() - 1));
  }

  /// Under the sketch's loss.
  double weighted_squares(const Hypothesis& fit) const {
    const Loss loss{Loss::Kind::cauchy, fit.noise.cauchy_scale};
    double sum = 0;
    for (const Contact& contact : fit.contacts) {
      // Among many outliers, those beyond the loss would make up most of the sum.
      if (problem_.allows_many_outliers() && contact.distance > loss.scale) continue;
      sum += square(contact.distance) * loss.weight(square(contact.distance));
    }
    return sum;
  }

  const Objective& objective_;
  const Problem& problem_;
  std::size_t count_;
};

}  // namespace posefit::detail
