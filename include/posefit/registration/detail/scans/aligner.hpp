// The steps of `align`, and its verdict.
#pragma once

#include "posefit/registration/detail/scans/agreement.hpp"
#include "posefit/registration/detail/scans/constrained.hpp"
#include "posefit/registration/detail/scans/descent.hpp"
#include "posefit/registration/detail/scans/shape_search.hpp"

namespace posefit::detail {

inline std::string percent_text(double share) { return short_text(100 * share, 2) + "%"; }

/// Rounded down, so that one that falls short of a threshold does not read as the threshold.
inline std::string probability_text(double probability) {
  const bool has_two_digits = probability >= 0.1;
  return percent_text(has_two_digits ? std::floor(100 * probability) / 100 : probability);
}

inline std::string agreement_message(double overlap) {
  return "The scans agree, over " + percent_text(overlap) + " of the source.";
}

struct AlignmentAttempt {
  Alignment result;
  /// Whether the scans meet, but with normals that are noise. A larger voxel may then succeed,
  /// whatever else the verdict blames.
  bool saw_only_noise = false;
  double fit_share = 0;  ///< Of the smaller scan, on the other.
  ScaleHint scale = {};
};

class Aligner {
 public:
  Aligner(const Pyramid& pyramid, const AlignOptions& options)
      : levels_(pyramid.levels), voxel_(pyramid.voxel), options_(options) {}

  AlignmentAttempt run() const {
    AlignmentAttempt attempt = levels_.empty()   ? too_small()
                               : options_.global ? from_shapes()
                                                 : from_guess();
    attempt.result.voxel = voxel_;
    return attempt;
  }

 private:
  AlignmentAttempt too_small() const {
    AlignmentAttempt none;
    none.result.T_target_source = options_.init;
    static_cast<Verdict&>(none.result) = {
        Status::too_few,
        "Each scan needs points in " + std::to_string(Pyramid::kLeastPoints) +
            " voxels or more. Are they in the same unit, and is the voxel small enough?"};
    return none;
  }

  AlignmentAttempt from_guess() const {
    const Descent descent = descend(options_.init, {});
    const Agreement agreement = agreement_after(descent);
    Alignment free = judged(descent, agreement);
    if (free.status != Status::degenerate) return attempt_of(std::move(free), agreement);

    // Along a free motion only the scans' borders pull, so it is run again with those held.
    const Descent held_descent = descend(options_.init, held_at(agreement));
    const Agreement held_agreement = agreement_after(held_descent);
    Alignment held = judged(held_descent, held_agreement);
    return attempt_of(std::move(held.status == Status::degenerate ? held : free), held_agreement);
  }

  AlignmentAttempt from_shapes() const {
    const std::vector<kernels::PoseCandidate> candidates =
        allowed(candidate_poses(levels_, options_));
    if (candidates.empty()) {
      AlignmentAttempt none;
      static_cast<Verdict&>(none.result) = {
          Status::poor_fit, std::string("No shapes of the two scans match.") + kGlobalAdvice,
          Reason::no_overlap};
      return none;
    }
    const Descent descent = descend(pose_of(candidates[0].pose), {});
    const Agreement agreement = agreement_after(descent);
    Alignment result = judged(descent, agreement);
    if (do_meet(agreement) && !is_noise(agreement)) weigh_rivals(candidates, agreement, result);
    return attempt_of(std::move(result), agreement);
  }

  /// Those that a lock or a prior leaves. If that is none, it may be what is wrong, so all stay.
  std::vector<kernels::PoseCandidate> allowed(std::vector<kernels::PoseCandidate> all) const {
    if (!is_constrained(options_)) return all;
    const Moments shape = moments(levels_.back().source.points);
    const Knowledge knowledge = knowledge_of(options_, shape);
    PoseCovariance rough;
    add_diagonal(rough.matrix, square(levels_.back().cell / shape.spread()),
                 square(levels_.back().cell));
    std::vector<kernels::PoseCandidate> kept;
    for (const kernels::PoseCandidate& candidate : all) {
      const Pose pose = pose_of(candidate.pose);
      rough.pivot = pose * shape.centroid;
      if (!knowledge.test({pose, rough})) kept.push_back(candidate);
    }
    return kept.empty() ? all : kept;
  }

  /// While there is far to go, a lock keeps the scans out of the minima that it forbids.
  HeldMotions locked_at(const Pose& pose) const {
    const Moments shape = moments(levels_.back().source.points);
    const Pose centred = pose * make_pose(Eigen::Matrix3d::Identity(), shape.centroid);
    HeldMotions held{{}, centred.translation()};
    for (const PoseLock::Row& row :
         PoseLock(options_.lock, centred, -shape.centroid, shape.spread()).rows_at(centred))
      held.modes.push_back({row.motion, row.dual, 0});
    return held;
  }

  static AlignmentAttempt attempt_of(Alignment result, const Agreement& agreement) {
    return {std::move(result), is_only_noise(agreement),
            agreement.either_overlap * agreement.consistency, agreement.scale};
  }

  static double needed_consistency(const Agreement& agreement) {
    return std::max(
        scans::kLeastConsistency,
        scans::kConsistencyAtNoOverlap - scans::kConsistencySlope * agreement.either_overlap);
  }

  static constexpr const char* kGlobalAdvice = " Do they show the same thing, in the same unit?";

  static bool is_noise(const Agreement& agreement) {
    return agreement.normals_alike < scans::kLeastSquaredCosine;
  }
  static bool do_meet(const Agreement& agreement) {
    return agreement.count >= Pyramid::kLeastPoints;
  }
  static bool is_only_noise(const Agreement& agreement) {
    return do_meet(agreement) && is_noise(agreement);
  }
  static bool is_consistent(const Agreement& agreement) {
    return agreement.either_overlap >= scans::kLeastOverlap &&
           agreement.consistency >= needed_consistency(agreement);
  }

  Descent descend(const Pose& start, const HeldMotions& held) const {
    const auto gate_of = [&](const ScanLevel& level, double cells) {
      return options_.max_distance.value_or(cells * level.cell);
    };
    Descent descent{start};
    if (!options_.global) {
      const ScanLevel& coarse = levels_.back();
      std::vector<double> gates{gate_of(coarse, scans::kWideGate)};
      if (!options_.max_distance) gates.push_back(gate_of(coarse, scans::kGate));
      descent.run(coarse, 1 + coarse.source.points.size() / scans::kMostRoughPoints, gates,
                  options_, held.modes.empty() && !options_.lock.empty() ? locked_at(start) : held);
    }
    // A share of the points does most of the way, so that all of them need only a step or two.
    const ScanLevel& fine = levels_[0];
    const std::size_t stride = fine.source.points.size() > 4000 ? 4 : 1;
    descent.run(fine, stride, {gate_of(fine, scans::kGate)}, options_, held);
    // A gate that is given says which pairs are right, so it ends as plain GICP does.
    descent.is_plain = options_.max_distance.has_value();

    descent.run(fine, 1, {gate_of(fine, scans::kGate)}, options_, held);
    return descent;
  }

  static HeldMotions held_at(const Agreement& agreement) {
    HeldMotions held{{}, agreement.pivot};
    for (const MotionMode& mode : agreement.modes) {
      if (mode.eigenvalue < scans::kLeastEigenvalue) held.modes.push_back(mode);
    }
    return held;
  }

  Agreement agreement_after(const Descent& descent) const {
    return {levels_[0], descent.pose, options_.threads};
  }

  Alignment judged(const Descent& descent, const Agreement& agreement) const {
    Alignment result;
    result.T_target_source = descent.pose;
    result.overlap = agreement.overlap;
    result.rms = agreement.rms;
    result.noise = agreement.count > 0 ? agreement.rms : 0;
    if (do_meet(agreement)) result.covariance = {agreement.pivot, agreement.covariance()};
    const std::string advice =
        options_.global
            ? kGlobalAdvice
            : " Start closer or search globally; if the scans are noisy, try a larger voxel.";

    Verdict& verdict = result;
    if (!do_meet(agreement)) {
      verdict = {Status::too_few, "The scans do not meet." + advice, Reason::no_overlap};
    } else if (!is_consistent(agreement) && !options_.global) {
      verdict = {Status::poor_fit,
                 "The scans overlap by " + percent_text(agreement.either_overlap) +
                     ", and where one lies over the other, " + percent_text(agreement.consistency) +
                     " of the points agree. That is too little to trust." + advice,
                 agreement.either_overlap < scans::kLeastOverlap ? Reason::no_overlap
                                                                 : Reason::large_residuals};
    } else if (is_noise(agreement)) {
      verdict = {Status::poor_fit,
                 "At this voxel the scans' normals are mostly noise, so any pose would fit. Try a "
                 "larger one.",
                 Reason::voxel_too_small};
    } else if (const HeldMotions held = held_at(agreement); !held.modes.empty()) {
      result.free_motions = add_free_motions(held.modes, agreement.radius, result.covariance);
      verdict = {Status::degenerate, free_overlap_message(result.free_motions)};
    } else if (descent.ending == Status::not_converged) {
      verdict = {Status::not_converged,
                 "The pose was still moving at the iteration limit." + advice};
    } else {
      verdict = {Status::ok, agreement_message(agreement.overlap)};
    }
    return result;
  }

  /// Precise scans that agree at the finest level say more than their sketches can.
  double fine_log_odds(const Agreement& agreement) const {
    const double disagreement = 1 - agreement.consistency + scans::kLeastDisagreement;
    const double sharpness = std::log(scans::kUsualDisagreement / disagreement);
    const double residual =
        std::clamp(agreement.rms / levels_[0].cell, scans::kLeastResidual, scans::kUsualResidual);
    const double precision =
        is_consistent(agreement) ? std::log(scans::kUsualResidual / residual) : 0;
    return scans::kSharpnessGain * sharpness + scans::kPrecisionGain * precision;
  }

  /// The candidates and having no pose at all share a probability of one, by their odds. The first
  /// is the result's.
  void weigh_rivals(const std::vector<kernels::PoseCandidate>& candidates,
                    const Agreement& agreement, Alignment& result) const {
    const double none = -fine_log_odds(agreement);
    const Moments shape = moments(levels_.back().source.points);
    // A pose that the finest level has moved far is no longer the one that was weighed.
    const double moved_by =
        shape.distance(pose_of(candidates[0].pose), result.T_target_source) / levels_.back().cell;
    const double own = candidates[0].log_odds - square(moved_by / scans::kUsualRefinement);
    double of_rivals = 0;
    bool has_twin = false;
    for (const auto& [entries, log_odds] : candidates) {
      const Pose pose = pose_of(entries);
      if (&entries == &candidates[0].pose ||
          shape.distance(pose, result.T_target_source) < scans::kSamePose * levels_.back().cell)
        continue;
      result.alternatives.push_back({pose, std::exp(log_odds - own)});
      of_rivals += result.alternatives.back().probability;
      has_twin =
          has_twin || log_odds > std::max(own - scans::kTwinLogOdds, none + scans::kTwinLogOdds);
    }
    const double of_none = std::exp(std::min(none - own, 100.0));
    const double probability = 1 / (1 + of_rivals + of_none);
    result.probability = probability;
    for (Alternative& rival : result.alternatives) rival.probability *= probability;
    const auto is_negligible = [](const Alternative& rival) {
      return rival.probability < scans::kLeastListed;
    };
    result.alternatives.erase(
        std::remove_if(result.alternatives.begin(), result.alternatives.end(), is_negligible),
        result.alternatives.end());

    // An overlap that lets the pose slide has low odds, and rivals all along the way.
    const bool slides = result.status == Status::degenerate && is_consistent(agreement);
    if (slides || (probability > scans::kLeastProbability && !has_twin)) {
      result.alternatives.clear();
      if (result.ok() && probability < scans::kUnremarkedProbability)
        result.message += " The pose has a probability of " + probability_text(probability) + ".";
      return;
    }
    result.free_motions.clear();
    Verdict& verdict = result;
    if (of_rivals > of_none && !result.alternatives.empty()) {
      verdict = {Status::ambiguous,
                 counted(result.alternatives.size() + 1, "pose") +
                     " fit, as when a shape repeats; this one has a probability of " +
                     probability_text(probability) + ". Give a guess, or scan more."};
    } else {
      result.alternatives.clear();
      verdict = {Status::poor_fit,
                 "The best pose overlaps the scans by " + percent_text(agreement.either_overlap) +
                     ", and has a probability of only " + probability_text(probability) + "." +
                     kGlobalAdvice,
                 Reason::no_better_than_chance};
    }
  }

  const std::vector<ScanLevel>& levels_;
  double voxel_;
  const AlignOptions& options_;
};

}  // namespace posefit::detail
