// The three ways to run `locate`: on all the points, with an unknown scale, and for one more point.
#pragma once

#include "posefit/core/detail/units.hpp"
#include "registration/locate/live_search.hpp"
#include "registration/locate/scale_search.hpp"
#include "registration/locate/symmetric_result.hpp"
#include "registration/locate/tip_error.hpp"
#include "registration/locate/verdict/verdict.hpp"

namespace posefit::detail {

struct Conclusion {
  Registration result;
  Mistakes mistakes;
};

/// `scale` is what the problem's source has been multiplied by.
inline Conclusion conclude(const Objective& objective, const SearchOutcome& search,
                           bool is_live = false, double scale = 1) {
  const Problem& problem = objective.problem;
  Solution solution = SolutionBuilder(objective, search.fits).build();
  std::optional<FreeFit> free;
  if (FreeFit::is_possible(problem, solution.fit)) free.emplace(problem, solution.fit);
  const Mistakes mistakes = free ? Mistakes(free->objective, free->fit, is_live)
                                 : Mistakes(objective, solution.fit, is_live);
  Registration& result = solution.result;
  result.scale = scale;
  if (problem.options.tip_covariance)
    result.covariance.matrix += covariance_from_tip(problem, solution.fit);
  if (problem.options.scale)
    add_scale_uncertainty(objective, solution.fit, solution.effective_share, result);
  apply_symmetry(problem, result);
  result.covariance =
      problem.lock.confined(problem.from_source(result.T_target_source), result.covariance);
  static_cast<Verdict&>(result) =
      judge({problem, objective, search.log_odds, solution, mistakes, free ? &*free : nullptr});
  if (!result.ok())
    result.message += scene_advice(problem.source.points.size(), problem.radius() / problem.size());
  if (result.reason == Reason::object_moved) result.move = mistakes.movement.move;
  if (result.status != Status::ambiguous) result.alternatives.clear();
  if (result.status != Status::degenerate) result.free_motions.clear();
  return {std::move(result), mistakes};
}

/// It finds the scale, and then solves for the scaled points as for any.
inline Registration locate_with_scale(const Problem& problem) {
  const ScaleOutcome found = search_scale(problem);
  const auto scale_each = [&](Points& points) {
    for (Vector3d& point : points) point *= found.scale;
  };
  Cloud source = problem.source.copy();
  LocateOptions options = problem.options;
  scale_each(source.points);
  scale_each(options.landmarks.source);
  if (options.viewpoint) *options.viewpoint *= found.scale;
  // These keep the points' centre where they had it.
  const Pose T_source_scaled(
      Eigen::Translation3d((1 - found.scale) * problem.measured.T_source_measured.translation()));
  if (options.init && options.lock.empty()) options.init = *options.init * T_source_scaled;
  const Problem scaled(problem.model, source, options);
  const Objective objective(scaled);
  SearchOutcome search = PoseSearch(objective).run(
      kSearchRounds.size(), {scaled.from_source(problem.to_source(found.pose) * T_source_scaled)});
  search.log_odds.against_other_scales = found.log_odds;
  return conclude(objective, search, false, found.scale).result;
}

inline bool is_solvable(const Problem& problem) {
  return problem.is_solvable(static_cast<double>(problem.measured.points.size()));
}

inline Registration locate_all(const SearchModel& model, const CloudView& source,
                               const LocateOptions& options) {
  const Problem problem(model, source, options);
  const Objective objective(problem);
  if (!is_solvable(problem)) return too_few_points(objective);
  if (options.scale) return locate_with_scale(problem);
  return conclude(objective, PoseSearch(objective).run()).result;
}

/// Gives a result for the rows after a move those before it too, as outliers.
inline void add_earlier_rows(const SearchModel& model, PointsView points,
                             const SearchHistory& history, Registration& result) {
  const std::size_t first = history.first_row;
  std::vector<double> heights(first);
  std::vector<double> distances(first);
  std::vector<std::size_t> rows(first);
  for (std::size_t i = 0; i < first; ++i) {
    heights[i] = model.layers.whole().height_at(result.to_target(points[i])).value;
    distances[i] = std::abs(heights[i]);
    rows[i] = i;
  }
  for (std::size_t& row : result.outliers) row += first;
  result.outliers.insert(result.outliers.begin(), rows.begin(), rows.end());
  result.signed_residuals.insert(result.signed_residuals.begin(), heights.begin(), heights.end());
  result.residuals.insert(result.residuals.begin(), distances.begin(), distances.end());
  if (result.move && result.move->row) {
    *result.move->row += first;
    static_cast<Verdict&>(result) = moved_verdict(*result.move);
  } else if (!result.move) {
    result.move = history.move;
    result.message += " It uses the touches from row " + std::to_string(first) +
                      " on, as the object moved before that.";
  }
}

/// Among many points, one more that fits changes nothing to speak of. So it only gets its residual,
/// until the points have grown by a share, which keeps the mean cost of an update flat.
inline bool takes_without_solving(const CloudView& source, SearchHistory& history) {
  constexpr std::size_t kManyLivePoints = 48;  // Guided probing has ended by then.
  constexpr double kGrowth = 0.1;              // The error bar is then 5% wider than it could be.
  constexpr double kUsualSigmas = 3.5;         // One right point in 2,000 lies further off.
  Registration& result = history.result;
  const std::size_t count = source.points.size();
  const std::size_t solved =
      history.solved_count - std::min(history.first_row, history.solved_count);
  const PointQuality* quality = source.quality;
  const bool are_alike =
      quality == nullptr || (quality->noise.empty() && quality->covariances.empty() &&
                             quality->standoffs.empty() && quality->groups.empty());
  // A point that fits the best pose may be the one that rules out its rivals.
  const bool has_rivals = result.status == Status::ambiguous && !history.was_ok;
  if (history.layer == nullptr || has_rivals || !are_alike || solved < kManyLivePoints ||
      count != result.residuals.size() + 1 || result.reason == Reason::object_moved ||
      static_cast<double>(count - history.solved_count) > kGrowth * static_cast<double>(solved))
    return false;
  const double height = history.layer->height_at(result.to_target(source.points[count - 1])).value;
  if (!(std::abs(height - result.standoff) < kUsualSigmas * result.noise)) return false;
  const auto inliers = static_cast<double>(count - result.outliers.size());
  result.rms = std::sqrt(square(result.rms) + (square(height) - square(result.rms)) / inliers);
  result.signed_residuals.push_back(height);
  result.residuals.push_back(std::abs(height));
  return true;
}

/// Once a move is sure, it goes on from the touches after it. Landmarks and a prior are
/// from before.
inline Registration locate_live(const SearchModel& model, const CloudView& source,
                                LocateOptions options, SearchHistory& history) {
  constexpr std::size_t kLeastAfterMove = 6;  // Fewer may be a run of outliers.
  if (takes_without_solving(source, history)) return history.result;
  Cloud later = source.copy();
  change_rows(later, [&](auto& rows) {
    rows.erase(rows.begin(), rows.begin() + static_cast<std::ptrdiff_t>(history.first_row));
  });
  if (history.first_row > 0) {
    options.landmarks = {};
    options.prior.reset();
  }
  const Problem problem(model, later, options);
  const Objective objective(problem);
  Conclusion found;
  if (!is_solvable(problem)) {
    found.result = too_few_points(objective);
  } else if (options.scale) {
    found.result = locate_with_scale(problem);
  } else {
    found = conclude(objective, LiveSearch(objective).resume(history), true);
  }
  Registration& result = found.result;
  history.was_ok = result.ok() || result.reason == Reason::symmetric_model;
  if (history.first_row > 0) add_earlier_rows(model, source.points, history, result);
  const MoveFinding& movement = found.mistakes.movement;
  if (result.reason == Reason::object_moved && movement.later_points >= kLeastAfterMove &&
      movement.log_odds > kDecisiveLogOdds) {
    history.move = result.move;
    history.first_row = result.move->row.value_or(0);
  }
  history.solved_count = source.points.size();
  return history.result = std::move(result);
}

}  // namespace posefit::detail
