// The search of `locate`, in rounds of growing effort. It stops as soon as one pose is so much
// likelier than all others that luck cannot explain it.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "registration/locate/field_search.hpp"
#include "registration/locate/rounds.hpp"
#include "registration/locate/twins.hpp"

namespace posefit::detail {

struct SearchOutcome {
  std::vector<Hypothesis> fits;  ///< The local best fits that matter, the likeliest first.
  LogOdds log_odds;
};

class PoseSearch {
 public:
  explicit PoseSearch(const Objective& objective)
      : objective_(objective),
        problem_(objective.problem),
        field_(objective),
        contest_(objective),
        cell_(problem_.model.field.cell_size()) {}

  /// `starts` are tried besides its own.
  SearchOutcome run(std::size_t most_rounds = kSearchRounds.size(),
                    const std::vector<Pose>& starts = {}) {
    contest_.enter(starts);
    contest_.enter(objective_.own_starts());
    run_rounds(0, most_rounds);
    return finish();
  }

  /// It looks no further than around the starts.
  SearchOutcome run_from(const std::vector<Pose>& starts) {
    for (const SketchLoss& loss : {kWideLoss, kNarrowLoss}) contest_.enter(starts, loss);
    perturb_best();
    return finish();
  }

 protected:
  void run_rounds(std::size_t first, std::size_t end = kSearchRounds.size()) {
    for (std::size_t index = first; index < end; ++index) {
      explore(kSearchRounds[index]);
      try_twins();
      perturb_best();
      const std::size_t hits =
          field_.count_near(explored_, contest_.best().pose, kHitGap * problem_.radius());
      if (may_stop(problem_, kSearchRounds[index], contest_, hits)) return;
    }
  }

  /// `known` are minima from an earlier search.
  void explore(const SearchRound& round, const Seeds& known = {}) {
    const SeedPlan plan{round.blocks * (problem_.allows_many_outliers() ? kOutlierEffort : 1),
                        round.block_seeds / std::max(copies_searched(), saving_by_lock())};
    Seeds minima = gather(plan.blocks, [&](std::size_t block, Random& random) {
      return field_.explore(blind_seeds(problem_, block, plan.block_seeds, random));
    });
    explored_.insert(explored_.end(), minima.begin(), minima.end());
    minima.insert(minima.end(), known.begin(), known.end());
    enter_minima(std::move(minima), round.candidates);
    for (const Term* term : objective_.terms())
      explore_from(*term, term->seed_plan(plan), round.candidates);
  }

  void try_twins() {
    while_improving([&](const Hypothesis& best) {
      Random random = next_stream();
      contest_.enter(twins_of(objective_, best, random.uniform()));
    });
  }

  /// Looks for minima closer to the best than the field can resolve: across a thin wall, or a few
  /// facets along.
  void perturb_best() {
    while_improving([&](const Hypothesis& best) {
      if (perturbed_ && is_in_basin(problem_, best, *perturbed_, kSameFit)) return;
      perturbed_ = {best.pose, best.layer};
      contest_.enter(starts_around(best));
      contest_.enter_other_layers();
      contest_.enter_terms_starts();
    });
  }

  SearchOutcome finish() {
    const LogOdds odds = contest_.log_odds();
    return {std::move(contest_).finish(), odds};
  }

  const Objective& objective_;
  const Problem& problem_;
  FieldSearch field_;
  Contest contest_;
  double cell_;
  std::optional<Seeds> all_minima_;  ///< They are kept only if this is set.

 private:
  static constexpr std::size_t kOutlierEffort = 3;  // Fewer seeds lead to the pose among many.
  static constexpr std::size_t kMostCopies = 4;     // Beyond, seeds are the least of the work.
  static constexpr int kMostImprovements = 4;
  static constexpr double kHitGap = 0.15;  // In radii.

  // Basin hopping on the field, around its best minima.
  static constexpr double kHopGap = 0.15;       // In radii, between those minima.
  static constexpr double kHopAngle = 0.5;      // At most, in radians,
  static constexpr double kHopDistance = 0.25;  // and in radii.
  static constexpr std::size_t kHopSeeds = 64;
  static constexpr std::size_t kLeastValleys = 4;  // The best, and three to measure it against.

  // The same on the surface itself, around the best fit.
  static constexpr std::size_t kPerturbations = 6;  // Each length with each loss.
  static constexpr std::size_t kCrowdedEffort = 8;
  static constexpr std::array kPerturbationCells{0.5, 1.0, 2.0};
  static constexpr double kLeastPerturbation = 1.5;  // In σ; less comes back to the best.

  Random next_stream() { return Random(problem_.options.seed, streams_++); }

  /// Runs tasks that each draw from a random stream of their own, and joins their results.
  template <class Task>
  Seeds gather(std::size_t count, const Task& task) {
    std::vector<Seeds> parts(count);
    parallel_for(count, problem_.options.threads, [&](std::size_t i) {
      Random random(problem_.options.seed, streams_ + i);
      parts[i] = task(i, random);
    });
    streams_ += count;
    Seeds all;
    for (const Seeds& part : parts) all.insert(all.end(), part.begin(), part.end());
    return all;
  }

  /// Repeats a step from the best fit for as long as it finds a clearly better one.
  template <class Step>
  void while_improving(const Step& step) {
    for (int attempt = 0; attempt < kMostImprovements; ++attempt) {
      const Hypothesis before = contest_.best();
      step(before);
      if (contest_.best().log_evidence < before.log_evidence + 1) return;
    }
  }

  /// A seed finds any copy of a pose, so with several, fewer seeds do as well.
  std::size_t copies_searched() const {
    const Symmetry& symmetry = problem_.self_matches.exact;
    if (!problem_.is_folded) return 1;
    return symmetry.turns.empty() ? std::min(symmetry.motions.size() + 1, kMostCopies)
                                  : kMostCopies;
  }

  /// A lock on the turns leaves far fewer basins.
  std::size_t saving_by_lock() const {
    const Lock& lock = problem_.lock.lock();
    return lock.holds(0) || lock.holds(1) ? kMostCopies : 1;
  }

  void explore_from(const Term& term, const SeedPlan& plan, std::size_t candidates) {
    if (plan.blocks == 0) return;
    Seeds first_block;
    Seeds minima = gather(plan.blocks, [&](std::size_t block, Random& random) {
      Seeds seeds = term.draw_seeds(plan.block_seeds, random);
      if (block == 0 && plan.are_whole_poses) first_block = seeds;
      return field_.explore(std::move(seeds));
    });
    contest_.enter(field_.best_distinct(std::move(first_block), 2, 2 * cell_, contest_.tried()));
    enter_minima(std::move(minima), candidates);
  }

  /// A good minimum often has a better one beside it, so the best hop before any is refined.
  void enter_minima(Seeds minima, std::size_t candidates) {
    const std::vector<Pose> centres =
        field_.best_distinct(minima, candidates / 2, kHopGap * problem_.radius(), {});
    const Seeds hopped = gather(centres.size(), [&](std::size_t i, Random& random) {
      const PoseRange range{kHopAngle, kHopDistance * problem_.radius()};
      return field_.settle(nearby_seeds(problem_, centres[i], range, kHopSeeds, random));
    });
    minima.insert(minima.end(), hopped.begin(), hopped.end());
    if (all_minima_) all_minima_->insert(all_minima_->end(), minima.begin(), minima.end());
    const std::vector<Pose> starts = starts_among(std::move(minima), candidates - 1);
    if (starts.empty()) return;
    // The others are dropped as soon as they head for what the first has found.
    contest_.enter({starts.front()});
    contest_.enter(std::vector<Pose>(starts.begin() + 1, starts.end()));
  }

  /// The best minima may all lie in one valley, and must be measured against other valleys too.
  std::vector<Pose> starts_among(Seeds minima, std::size_t count) const {
    std::vector<Pose> starts = field_.best_distinct(minima, count, cell_ / 2, contest_.tried());
    const double gap = kOtherValley * problem_.radius();
    std::size_t valleys = 1;
    for (const Pose& start : starts) valleys += problem_.distance(start, starts[0]) > gap ? 1 : 0;
    if (valleys >= kLeastValleys) return starts;
    for (const Pose& far : field_.best_distinct(std::move(minima), kLeastValleys, gap, starts))
      starts.push_back(far);
    return starts;
  }

  /// They lie along the directions that the points fix least, and take the two losses in turn.
  std::vector<Start> starts_around(const Hypothesis& best) {
    // Few points leave many minima side by side; so do outliers, and the faces of a machined part.
    const bool is_crowded = best.has_fewer_inliers_than(kFewPoints) ||
                            problem_.allows_many_outliers() || problem_.self_matches.has_near();
    const bool is_worth_more = is_crowded && contest_.log_odds().as_ranked > kPromisingLogOdds;
    const Cholesky<6> factor(best.information);
    Random random = next_stream();
    std::vector<Start> starts{{{best.pose, best.layer, 0, best.lifts}, kNarrowLoss, false}};
    const bool is_plain =
        !is_crowded && are_spread(problem_) && !best.has_fewer_inliers_than(kAmplePoints);
    const std::size_t count = kPerturbations * (is_worth_more ? kCrowdedEffort : is_plain ? 1 : 2);
    for (std::size_t i = 0; i < count; ++i) {
      const Vector6d draw = factor.solve_upper(random.normal_vector<6>());
      const double wanted = kPerturbationCells[i % kPerturbationCells.size()] * cell_;
      const Vector6d motion = std::max(wanted / problem_.reach_of(draw), kLeastPerturbation) * draw;
      starts.push_back(
          {{moved(best.pose, motion, best.pose.translation()), best.layer, 0, best.lifts},
           i % 2 == 0 ? kWideLoss : kNarrowLoss});
    }
    return starts;
  }

  std::uint64_t streams_ = 0;
  Seeds explored_;  ///< The minima that blind seeds led to.
  std::optional<Placement> perturbed_;
};

}  // namespace posefit::detail
