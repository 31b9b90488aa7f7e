// The steps of `align`, and its verdict.
#pragma once

#include "posefit/registration/detail/scans/agreement.hpp"
#include "posefit/registration/detail/scans/descent.hpp"
#include "posefit/registration/detail/scans/shape_matches.hpp"

namespace posefit::detail {

class Aligner {
 public:
  Aligner(const Pyramid& pyramid, const AlignOptions& options)
      : levels_(pyramid.levels), options_(options) {}

  Alignment from_guess() const {
    Alignment free = judged(descend(options_.init, {}));
    if (free.status != Status::degenerate) return free;
    // Along a free motion only the scans' borders pull, so it is run again with those held.
    Alignment held = judged(descend(
        options_.init, held_at(Agreement(levels_[0], free.T_target_source, options_.threads))));
    if (held.status == Status::degenerate) return held;
    return free;
  }

  Alignment from_shapes() const {
    const ScanLevel& level = levels_.back();
    const Moments shape = moments(level.source.points);
    AlignOptions quick = options_;
    quick.method = AlignOptions::Method::gicp;

    ShapeMatches matches(level, options_);
    std::vector<Pose> tried;
    std::vector<Alignment> found;
    std::size_t least = 5;
    for (int round = 0; round < 6; ++round) {
      const std::optional<Pose> start = matches.next_pose(least);
      if (!start) break;
      Descent descent{*start};
      descent.run(level, 1, {scans::kShapeGate * level.cell}, quick);
      const std::size_t support = matches.spend(descent.pose) + matches.spend(*start);
      const auto is_known = [&](const Pose& pose) {
        return shape.distance(pose, descent.pose) < scans::kSamePose * level.cell;
      };
      if (std::any_of(tried.begin(), tried.end(), is_known)) continue;
      tried.push_back(descent.pose);
      const Agreement rough(levels_[0], descent.pose, options_.threads);
      found.push_back(rough.consistency < scans::kWorthRefining
                          ? judged(descent, rough)
                          : judged(descend(descent.pose, {})));
      // Once a pose holds, only a rival with comparable support matters.
      if (holds(found.back())) least = std::max(least, support / 3);
    }
    return best_of(std::move(found), shape, level.cell);
  }

 private:
  static double needed_consistency(const Agreement& agreement) {
    return std::max(
        scans::kLeastConsistency,
        scans::kConsistencyAtNoOverlap - scans::kConsistencySlope * agreement.either_overlap);
  }

  static bool holds(const Alignment& result) {
    return result.ok() || result.status == Status::degenerate;
  }

  Descent descend(const Pose& start, const HeldMotions& held) const {
    const auto gate_of = [&](const ScanLevel& level, double cells) {
      return options_.max_distance.value_or(cells * level.cell);
    };
    Descent descent{start};
    if (!options_.global)
      descent.run(
          levels_.back(), 1,
          {gate_of(levels_.back(), scans::kWideGate), gate_of(levels_.back(), scans::kGate)},
          options_, held);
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

  Alignment judged(const Descent& descent) const {
    return judged(descent, Agreement(levels_[0], descent.pose, options_.threads));
  }

  Alignment judged(const Descent& descent, const Agreement& agreement) const {
    Alignment result;
    result.T_target_source = descent.pose;
    result.overlap = agreement.overlap;
    result.rms = agreement.rms;
    result.noise = agreement.count > 0 ? agreement.rms : 0;
    result.covariance = {agreement.pivot, agreement.covariance()};
    const std::string advice =
        options_.global
            ? " Do they show the same thing, in the same unit?"
            : " Start closer or search globally; if the scans are noisy, try a larger voxel.";
    const auto percent = [](double share) { return short_text(100 * share, 2) + "%"; };

    Verdict& verdict = result;
    if (agreement.count < Pyramid::kLeastPoints) {
      verdict = {Status::too_few, "The scans do not meet." + advice};
    } else if (agreement.either_overlap < scans::kLeastOverlap ||
               agreement.consistency < needed_consistency(agreement)) {
      verdict = {Status::poor_fit,
                 "The scans overlap by " + percent(agreement.either_overlap) +
                     ", and where one lies over the other, " + percent(agreement.consistency) +
                     " of the points agree. That is too little to trust." + advice};
    } else if (agreement.normals_alike < scans::kLeastSquaredCosine) {
      verdict = {Status::poor_fit,
                 "At this voxel the scans' normals are mostly noise, so any pose would fit. Try a "
                 "larger one."};
    } else if (const HeldMotions held = held_at(agreement); !held.modes.empty()) {
      result.free_motions = add_free_motions(held.modes, agreement.radius, result.covariance);
      verdict = {Status::degenerate, "The overlap does not fix the pose. It " +
                                         described(result.free_motions) +
                                         ". Scan a feature that stops this."};
    } else if (descent.ending == Status::not_converged) {
      verdict = {Status::not_converged,
                 "The pose was still moving at the iteration limit." + advice};
    } else {
      verdict = {Status::ok,
                 "The scans agree, over " + percent(agreement.overlap) + " of the source."};
    }
    return result;
  }

  Alignment best_of(std::vector<Alignment> found, const Moments& shape, double cell) const {
    if (found.empty()) {
      Alignment none;
      static_cast<Verdict&>(none) = {
          Status::poor_fit,
          "No shapes of the two scans match. Do they show the same thing, in the same unit?"};
      return none;
    }
    const auto is_worse = [](const Alignment& a, const Alignment& b) {
      return std::pair(holds(a), a.overlap) < std::pair(holds(b), b.overlap);
    };
    Alignment best = *std::max_element(found.begin(), found.end(), is_worse);
    // The ratio of overlaps stands in for the odds; see `Alignment`.
    std::vector<Alternative> rivals;
    for (const Alignment& other : found) {
      const bool competes =
          holds(other) && other.overlap > scans::kRivalOverlap * best.overlap &&
          other.rms < scans::kRivalResidual * best.rms + scans::kResidualFloor * cell;
      if (competes &&
          shape.distance(other.T_target_source, best.T_target_source) > scans::kSamePose * cell)
        rivals.push_back({other.T_target_source, other.overlap / best.overlap});
    }
    if (best.ok() && settle_rivals(rivals)) {
      best.alternatives = rivals;
      static_cast<Verdict&>(best) = {
          Status::ambiguous,
          counted(rivals.size() + 1, "pose") +
              " fit about equally, as when a shape repeats. Give a guess, or scan more."};
    }
    return best;
  }

  const std::vector<ScanLevel>& levels_;
  const AlignOptions& options_;
};

}  // namespace posefit::detail
