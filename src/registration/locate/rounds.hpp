// The rounds of the search, and when it may stop.
#pragma once

#include "registration/locate/contest.hpp"

namespace posefit::detail {

inline constexpr std::size_t kNever = SIZE_MAX;

/// A "hit" is a seed that has led to the best fit on its own. After enough of them a better pose
/// would hardly have been missed; that takes fewer if the best has decisive odds.
struct SearchRound {
  std::size_t blocks;
  std::size_t block_seeds;
  std::size_t candidates;  ///< Fitted to the surface itself.
  std::size_t hits_if_decisive = 0;
  std::size_t hits_otherwise = 0;
  bool is_hasty = false;  ///< It meets few rivals, so the odds against them count for less.
};

inline constexpr std::array<SearchRound, 5> kSearchRounds{{{3, 384, 4, 5, kNever, true},
                                                           {3, 2048, 16, 2, kNever},
                                                           {9, 2048, 32, 0, 6},
                                                           {27, 2048, 48, 0, 3},
                                                           {54, 2048, 48}}};
/// For one more point, while no pose is decided. The rounds of a sequence add up.
inline constexpr SearchRound kLiveRound{3, 256, 8};
inline constexpr double kHastyLogOdds = 3;

inline bool may_stop(const Problem& problem, const SearchRound& round, const Contest& contest,
                     std::size_t hits) {
  const Hypothesis& best = contest.best();
  if (is_noise_at_limit(problem, best)) return false;
  // Under heavy noise or among many outliers, many poses fit.
  if (round.is_hasty && (is_wide(problem, best) || problem.allows_many_outliers())) return false;

  const LogOdds odds = contest.log_odds();
  if (odds.against_any > kDecisiveLogOdds + (round.is_hasty ? kHastyLogOdds : 0))
    return hits >= round.hits_if_decisive;
  // Where the right pose is hard to miss, more search would only lengthen the list of rivals.
  const bool has_rivals = odds.as_ranked < kClearLogOdds;
  if (!round.is_hasty && has_rivals && are_spread(problem) &&
      best.estimated_sigma > kLooseSigma * problem.size())
    return true;
  if (round.hits_otherwise == kNever) return false;
  if (problem.measured.points.size() < kFewPoints && has_rivals) return true;
  // Among many outliers a wrong pose is easily hit, and the right one seldom.
  return !problem.allows_many_outliers() && hits >= round.hits_otherwise;
}

}  // namespace posefit::detail
