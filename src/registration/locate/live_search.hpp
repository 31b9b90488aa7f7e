// The search for one more point, which goes on from what the last left in the running.
#pragma once

#include "registration/locate/pose_search.hpp"

namespace posefit::detail {

struct SearchHistory {
  std::vector<Pose> survivors;  ///< Distinct good minima, as T_target_source, the likeliest first.
  bool was_ok = false;
  bool was_decisive = false;
  double outliers = 0;        ///< Their expected number, under the best fit.
  std::size_t first_row = 0;  ///< Those before it were touched before the object moved.
  std::optional<ObjectMove> move = {};

  // Of the last update that solved; the result has the later points' residuals too.
  std::size_t solved_count = 0;
  const Layer* layer = nullptr;
  Registration result = {};

  bool was_decided() const { return was_ok && was_decisive; }
};

class LiveSearch : private PoseSearch {
 public:
  using PoseSearch::PoseSearch;

  /// Brings the history up to date, but for `was_ok`.
  SearchOutcome resume(SearchHistory& history) {
    all_minima_.emplace();
    std::vector<Pose> starts = objective_.own_starts();
    const std::size_t most_starts = starts.size() + (history.was_decided() ? 1 : kUndecidedStarts);
    Seeds seeds;
    for (const Pose& survivor : history.survivors) {
      const Pose pose = problem_.from_source(survivor);
      if (starts.size() < most_starts) starts.push_back(pose);
      seeds.push_back(seed_at(problem_, pose));
    }
    contest_.enter(starts);
    const Seeds minima = field_.settle(std::move(seeds));
    if (history.survivors.empty() && problem_.measured.points.size() >= kFewPoints) {
      run_rounds(0);  // The points came all at once.
    } else if (history.was_decided() && !has_new_outlier(history)) {
      defend(minima, starts);
    } else {
      reopen(minima, history);
    }
    SearchOutcome outcome = finish();
    history.survivors = survivors_of(outcome);
    history.was_decisive = outcome.log_odds.is_decisive();
    history.layer = outcome.fits.front().layer;
    history.outliers = outcome.fits.front().outliers();
    return outcome;
  }

 private:
  static constexpr std::size_t kUndecidedStarts = 4;
  static constexpr std::size_t kSurvivors = 128;
  static constexpr std::size_t kSurvivorsIfDecisive = 32;

  bool has_new_outlier(const SearchHistory& history) const {
    return contest_.best().outliers() > history.outliers + 0.5;
  }

  /// One more point that fits only adds to the odds, so the old rivals are all it must beat.
  void defend(const Seeds& minima, const std::vector<Pose>& starts) {
    all_minima_ = minima;
    contest_.enter(field_.best_distinct(minima, 2, kOtherValley * problem_.radius(), starts));
    try_twins();
    if (!contest_.log_odds().is_decisive()) run_rounds(1);
  }

  /// Short rounds may keep a pose in the running, but only a full search may declare it sure.
  void reopen(const Seeds& minima, const SearchHistory& history) {
    explore(kLiveRound, minima);
    try_twins();
    if (!(contest_.log_odds().as_ranked > kPromisingLogOdds)) return;
    if (!history.was_ok || has_new_outlier(history)) run_rounds(1);
    perturb_best();
  }

  std::vector<Pose> survivors_of(const SearchOutcome& outcome) {
    std::vector<Pose> survivors;
    for (std::size_t i = 0; i < std::min(outcome.fits.size(), kSurvivorsIfDecisive); ++i)
      survivors.push_back(problem_.to_source(outcome.fits[i].pose));
    const std::size_t count = outcome.log_odds.is_decisive() ? kSurvivorsIfDecisive : kSurvivors;
    for (const Pose& pose : field_.best_distinct(std::move(*all_minima_), count, 2 * cell_, {}))
      survivors.push_back(problem_.to_source(pose));
    return survivors;
  }
};

}  // namespace posefit::detail
