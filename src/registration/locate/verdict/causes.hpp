// Why no pose fits: the tests that look for the mistake behind a misfit.
#pragma once

#include "registration/locate/scale_search.hpp"
#include "registration/locate/verdict/misfit.hpp"
#include "registration/locate/verdict/units.hpp"

namespace posefit::detail {

/// A right pose has decisive odds after this many rounds, and another object gains none from more.
inline constexpr std::size_t kMirrorRounds = 2;

/// Whether the points' mirror image has a pose, as with the other side's bone or a left-handed
/// frame. Guesses, locks, priors and landmarks are not used.
inline bool does_mirror_image_fit(const Problem& problem) {
  Cloud mirrored = problem.source.copy();
  for (Points* vectors : {&mirrored.points, &mirrored.normals, &mirrored.directions}) {
    for (Vector3d& vector : *vectors) vector.x() = -vector.x();
  }
  LocateOptions options = problem.options;
  options.init.reset();
  options.range.reset();
  options.lock = {};
  options.prior.reset();
  options.landmarks = {};
  if (options.viewpoint) options.viewpoint->x() *= -1;
  const Problem other(problem.model, mirrored, options);
  const Objective objective(other);
  const auto fits_after = [&](std::size_t rounds) {
    const SearchOutcome search = PoseSearch(objective).run(rounds);
    const Solution best(search.fits.front());
    return search.log_odds.as_ranked > kClearLogOdds &&
           !first_failure(kMisfitTests, {other, objective, search.log_odds, best, Mistakes()});
  };
  // One round finds the pose of spread points, but too few of its rivals to vouch for it.
  return (!are_spread(other) || fits_after(1)) && fits_after(kMirrorRounds);
}

/// Names the lock or the prior if a pose fits without them, and contradicts them.
inline Failure test_knowledge(const Objective& free, const SearchOutcome& search) {
  const Problem& problem = free.problem;
  Solution solution = SolutionBuilder(free, search.fits).build();
  if (problem.options.scale)
    add_scale_uncertainty(free, solution.fit, solution.effective_share, solution.result);
  if (first_failure(kMisfitTests, {problem, free, search.log_odds, solution, Mistakes()}))
    return {};
  return knowledge_of(problem).test(solution.result.uncertain_pose());
}

inline Failure test_knowledge_by_search(const Facts& facts) {
  if (!facts.free) return {};
  const Objective& free = facts.free->objective;
  const SearchOutcome search = PoseSearch(free).run(kMirrorRounds + 1, {facts.fit.pose});
  return search.log_odds.as_ranked > kClearLogOdds ? test_knowledge(free, search) : std::nullopt;
}

inline Failure test_knowledge_nearby(const Facts& facts) {
  if (!facts.free || !facts.free->seems_to_differ()) return {};
  const LogOdds sure{HUGE_VAL, HUGE_VAL, HUGE_VAL};
  return test_knowledge(facts.free->objective, {{facts.free->fit}, sure});
}

inline std::string raising_advice(double allowed) {
  return " If over " + short_text(100 * allowed, 2) + "% of them may be off the object, raise " +
         option_name("max_strays") + ".";
}

/// Empty unless more outliers than were allowed could be why nothing fits: that leaves a residual
/// far above any probe's noise, or many points left out.
inline std::string outlier_advice(const Facts& facts) {
  const double allowed = facts.problem.options.max_strays;
  const bool is_likely = facts.fit.inliers < (1 - allowed / 2) * facts.fit.count() ||
                         facts.fit.estimated_sigma > kLooseSigma * facts.problem.radius();
  const bool are_enough_left = (1 - allowed) * facts.count() >= kFewPoints;
  if (!is_likely || !are_enough_left || allowed >= LocateOptions::kMostStrays) return {};
  return raising_advice(allowed);
}

inline Verdict mirrored(const std::string& finding) {
  return {Status::poor_fit, finding + ": is the model of the other side, or is an axis negated?",
          Reason::mirror_image};
}

inline Failure test_mistakes(const Facts& facts) {
  const Mistakes& mistakes = facts.mistakes;
  if (mistakes.likeliest == Reason::none) return {};
  // Beside a fit that was held in the wrong place, any mistake looks like a gain.
  if (Failure failure = test_knowledge_by_search(facts)) return failure;
  if (mistakes.likeliest == Reason::object_moved) return moved_verdict(mistakes.movement.move);
  if (mistakes.likeliest == Reason::mirror_image)
    return mirrored("The points fit poorly, and their mirror image does fit");
  return Verdict{
      Status::poor_fit,
      "The points fit far better when they are scaled by " + short_text(mistakes.scale.scale, 4) +
          ". Check the calibration and the model's voxel size, or estimate the factor with " +
          option_name("scale") + ".",
      Reason::wrong_scale};
}

/// Adds the likeliest cause, which gives the reason if it is known.
inline Verdict with_cause(const Verdict& misfit, const Facts& facts) {
  const UnitCheck unit(facts);
  if (unit.is_mix_up()) return {misfit.status, misfit.message + unit.advice(), Reason::wrong_unit};
  if (Failure failure = test_knowledge_by_search(facts)) return *failure;
  if (facts.count() < 6) {
    const LocateOptions& options = facts.problem.options;
    std::string doubt = options.prior ? " Or the prior is wrong." : "";
    if (!options.lock.empty())
      doubt += " Or the lock is wrong: it holds those motions as " + option_name("init") +
               " has them, or else at zero.";
    return {misfit.status, misfit.message + doubt, misfit.reason};
  }
  if (does_mirror_image_fit(facts.problem))
    return mirrored("No pose fits the points, but their mirror image does fit");
  return {misfit.status,
          misfit.message + (unit.is_suspect() ? unit.advice() : outlier_advice(facts)),
          misfit.reason};
}

}  // namespace posefit::detail
