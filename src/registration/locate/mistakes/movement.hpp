// Whether the object moved while it was touched. The rows are in time order, and each gets the
// first pose plus a share of one motion: none and then all of it for a jump, or a growing one for a
// drift. The evidence for that is weighed against the evidence for one pose with outliers.
#pragma once

#include "registration/locate/linearization.hpp"

namespace posefit::detail {

struct MoveFinding {
  ObjectMove move;
  double log_odds = -HUGE_VAL;
  std::size_t later_points = 0;
};

class MoveTest {
 public:
  MoveTest(const Objective& objective, const Hypothesis& fit)
      : objective_(objective), problem_(objective.problem), fit_(fit), order_(fit.contacts.size()) {
    std::iota(order_.begin(), order_.end(), std::size_t{0});
    const std::vector<std::size_t>& rows = problem_.measured.rows;
    std::sort(order_.begin(), order_.end(),
              [&](std::size_t a, std::size_t b) { return rows[a] < rows[b]; });
    const std::size_t count = std::min(order_.size(), kMostPoints);
    for (std::size_t i = 0; i < count; ++i)
      points_.push_back(order_[(2 * i + 1) * order_.size() / (2 * count)]);
  }

  /// `least_log_odds` is what the caller needs; it saves the work on any less.
  MoveFinding run(double least_log_odds) const {
    // Among many outliers, a run of them is more likely clutter than the object elsewhere.
    if (points_.size() < kLeastEarlier + kLeastLater || problem_.allows_many_outliers()) return {};
    const std::vector<std::size_t> splits = likely_splits();
    if (splits.empty()) return {};
    const Course still = fitted(kStill, -HUGE_VAL);
    const double hopeless = still.log_evidence + least_log_odds - kHopelessMargin;
    Course best = fitted(kDrift, hopeless);
    for (const std::size_t split : splits) {
      Course course = fitted(split, hopeless);
      if (const std::size_t better = best_split(course, points_);
          better != split && is_split(better)) {
        Course other = fitted(better, hopeless);
        if (other.log_evidence > course.log_evidence) course = std::move(other);
      }
      if (course.log_evidence > best.log_evidence) best = std::move(course);
    }
    double log_odds = best.log_evidence - still.log_evidence;
    if (!(log_odds > least_log_odds) || !is_sound(best)) return {};
    // Neighbours in time are often neighbours in space, and then share errors that pass for a move.
    log_odds += std::min(correlation_gain(best) - correlation_gain(still), 0.0);
    return finding(best, is_traced() ? kTracedShare * log_odds : log_odds);
  }

 private:
  static constexpr std::size_t kMostPoints = 96;
  /// Fewer earlier points could be outliers, which some pose always fits, and the fit has left them
  /// out.
  static constexpr std::size_t kLeastEarlier = 8;
  static constexpr std::size_t kLeastLater = 2;
  /// Half of the prior is on a move among the last so many.
  static constexpr std::size_t kRecent = 5;
  static constexpr std::size_t kStill = 0;  // In place of a split.
  static constexpr std::size_t kDrift = SIZE_MAX;
  static constexpr double kDriftPrior = 0.2;
  /// The move's prior is Student's t with this scale, in radii: a millimetre on a bone.
  static constexpr double kUsualMove = 0.02;
  static constexpr double kMoveDegrees = 2;
  /// In the screening, so that one outlier sets off nothing.
  static constexpr double kClippedSigmas = 4;
  static constexpr double kScreenLogOdds = 2;
  /// In radii. With residuals this large, the screening's linear model may miss a move.
  static constexpr double kSuspectSigma = 0.015;
  static constexpr int kIterations = 12;
  static constexpr int kWideIterations = 4;
  // A course has settled when a step gains less than this, and σ keeps this share. It then no
  // longer makes up the margin, in log odds.
  static constexpr double kSettledGain = 0.5;
  static constexpr double kSettledSigma = 0.95;
  static constexpr double kHopelessMargin = 4;
  /// Of the σ of one pose, which has taken up the move. With that, the prior would hold it back.
  static constexpr double kHopedSigma = 0.35;
  static constexpr double kTracedStep = 0.3;  // In radii. Touches at random are over one apart.
  /// A dragged pointer lifts and digs in for a stretch at a time, which no field over space
  /// explains.
  static constexpr double kTracedShare = 0.25;

  static constexpr int kUnknowns = 13;  // The first pose, the motion and the stand-off.
  using Equations = NormalEquations<kUnknowns>;

  struct Course {
    std::size_t split;
    Pose first;
    double standoff;
    PointNoise noise;
    Vector6d motion = Vector6d::Zero();
    double inliers = 0;
    double log_evidence = 0;
    std::vector<Residual> residuals = {};

    Pose last() const { return moved(first, motion, first.translation()); }
  };

  double count() const { return static_cast<double>(points_.size()); }
  const Vector3d& point(std::size_t i) const { return problem_.measured.points[points_[i]]; }
  bool is_split(std::size_t split) const {
    return split >= kLeastEarlier && split + kLeastLater <= points_.size();
  }

  double share_at(std::size_t split, std::size_t i) const {
    if (split == kDrift) return static_cast<double>(i) / (count() - 1);
    return split != kStill && i >= split ? 1 : 0;
  }

  double log_prior(std::size_t split) const {
    if (split == kStill) return 0;
    if (split == kDrift) return std::log(kDriftPrior);
    const double recent = split + kRecent >= points_.size() ? 1.0 / (kRecent - 1) : 0;
    return std::log((1 - kDriftPrior) * (recent + 1 / count()) / 2);
  }

  bool is_traced() const {
    std::vector<double> steps;
    for (std::size_t i = 1; i < order_.size(); ++i)
      steps.push_back(
          (problem_.measured.points[order_[i]] - problem_.measured.points[order_[i - 1]]).norm());
    return quantile(steps, 0.5) < kTracedStep * problem_.radius();
  }

  /// From the linearised fit: the best split, and the start of a run of outliers at the end.
  std::vector<std::size_t> likely_splits() const {
    const double sigma = fit_.sigma();
    std::vector<NormalEquations<6>> tails(points_.size() + 1);
    double squares = 0;
    for (std::size_t i = points_.size(); i-- > 0;) {
      const Contact& contact = fit_.contacts[points_[i]];
      tails[i] = tails[i + 1];
      const double residual = std::min(contact.distance, kClippedSigmas * sigma);
      tails[i].add(plane_jacobian(fit_.pose.linear() * point(i), contact.away), residual,
                   1 / square(sigma));
      squares += square(residual / sigma);
    }
    problem_.add_vague_prior(tails[0].hessian);
    const Matrix6d covariance = Cholesky<6>(tails[0].hessian).inverse();
    std::size_t best = 0;
    double most = kScreenLogOdds;
    for (std::size_t split = kLeastEarlier; is_split(split); ++split) {
      // The Schur complement of the first pose, and the score for the motion.
      const Matrix6d gain = tails[split].hessian.lazyProduct(covariance);
      Matrix6d information = tails[split].hessian - gain.lazyProduct(tails[split].hessian);
      const Vector6d score = tails[split].gradient - gain.lazyProduct(tails[0].gradient);
      const double width = 2 * kClippedSigmas * sigma / 3;
      add_diagonal(information, square(problem_.radius() / width), 1 / square(width));
      const Cholesky<6> factor(information);
      const double occam =
          factor.log_determinant() / 2 + 6 * std::log(width) - 3 * std::log(problem_.radius());
      // σ may have taken up the move, so what counts is the share of the squares that it explains.
      const double explained = factor.solve_lower(score).squaredNorm();
      const double left = std::max(1 - explained / squares, 1e-6);
      const double log_odds = std::max(explained, -(count() - 6) * std::log(left)) / 2 - occam;
      if (log_odds > most) best = split;
      most = std::max(most, log_odds);
    }
    std::vector<std::size_t> splits;
    if (best > 0) splits.push_back(best);
    if (const std::size_t run = start_of_outliers(); is_split(run) && run != best)
      splits.push_back(run);
    // A fit that has taken a move for noise shows little of where that was.
    const bool is_suspect = best > 0 || sigma > kSuspectSigma * problem_.radius();
    for (const std::size_t split :
         {points_.size() / 2, 2 * points_.size() / 3, 3 * points_.size() / 4}) {
      if (is_suspect && is_split(split) && split != best) splits.push_back(split);
    }
    return splits;
  }

  /// The row from which outliers outnumber the others by most, counting each twice.
  std::size_t start_of_outliers() const {
    std::size_t start = points_.size();
    double sum = 0;
    double most = 1;
    for (std::size_t i = points_.size(); i-- > kLeastEarlier;) {
      sum += 2 - 3 * fit_.inlier_probability(points_[i]);
      if (sum > most) start = i;
      most = std::max(most, sum);
    }
    return start;
  }

  double squared_length(const Vector6d& motion) const {
    return square(problem_.radius()) * turn_of(motion).squaredNorm() +
           shift_of(motion).squaredNorm();
  }

  /// Measures the residuals. `weigh(residual)` gives each its robust cost.
  template <class Weigh>
  Equations linearize(Course& course, const Weigh& weigh) const {
    Equations equations;
    course.residuals.clear();
    const Pose last = course.last();
    for (std::size_t i = 0; i < points_.size(); ++i) {
      const double share = share_at(course.split, i);
      const Pose pose =
          share == 0   ? course.first
          : share == 1 ? last
                       : moved(course.first, share * course.motion, course.first.translation());
      const Placement at{pose, fit_.layer, course.standoff, fit_.lifts};
      const Contact contact = contact_of(problem_, at, points_[i]);
      course.residuals.push_back(residual_of(problem_, at, points_[i], contact,
                                             course.noise.inlier_probability(contact.distance)));
      const double residual = course.residuals.back().height.value;
      const Vector6d jacobian = course.residuals.back().jacobian();
      Equations::Vector row;
      row << jacobian, share * jacobian, fit_.standoff == 0 ? 0 : -contact.away.norm();
      const RobustCost robust = weigh(residual);
      equations.add(row, residual, robust.weight);
      equations.cost += robust.cost;
    }
    const double spread =
        kMoveDegrees * square(kUsualMove * problem_.radius()) + squared_length(course.motion);
    const double precision = (kMoveDegrees + 6) / spread;
    for (int k = 0; k < 6; ++k) {
      const double unit = k < 3 ? problem_.radius() : 1;
      equations.hessian(k, k) += square(unit / (kLongestBasin * problem_.size()));
      equations.hessian(6 + k, 6 + k) += square(unit) * precision;
      equations.gradient[6 + k] += square(unit) * precision * course.motion[k];
    }
    equations.hessian(12, 12) += 1 / square(problem_.size());
    equations.cost += (kMoveDegrees + 6) / 2 * std::log(spread);
    return equations;
  }

  /// Gauss-Newton steps, in turn with expectation-maximisation of the noise. It gives up once it
  /// has settled with a `hopeless` log evidence.
  Course fitted(std::size_t split, double hopeless) const {
    Course course{split, fit_.pose, fit_.standoff, fit_.noise.points};
    const OutlierPrior prior = problem_.outlier_prior();
    const auto mixture = [&](double residual) { return course.noise(residual); };
    // At first no point is an outlier: those of either side may have passed for some.
    const auto wide = [&](double residual) {
      return RobustCost{
          0, 1 / square(kHopedSigma * fit_.sigma()) / (1 + square(residual / prior.scale))};
    };
    for (int iteration = 0; iteration < kIterations; ++iteration) {
      const bool is_wide = split != kStill && iteration < kWideIterations;
      const Equations equations = is_wide ? linearize(course, wide) : linearize(course, mixture);
      const double sigma = course.noise.sigma();
      course.log_evidence = log_evidence_of(course, equations);
      if (!is_wide) estimate_noise(course);
      const Equations::Vector step =
          -Cholesky<kUnknowns>(equations.hessian).solve(equations.gradient);
      if (!step.allFinite()) break;
      const bool has_settled = -step.dot(equations.gradient) / 2 < kSettledGain &&
                               course.noise.sigma() > kSettledSigma * sigma;
      if (!is_wide && has_settled && course.log_evidence < hopeless) return course;
      course.first = moved(course.first, step.head<6>(), course.first.translation());
      course.motion += step.segment<6>(6);
      course.standoff += step[12];
    }
    course.log_evidence = log_evidence_of(course, linearize(course, mixture));
    return course;
  }

  double log_evidence_of(const Course& course, const Equations& equations) const {
    return log_prior(course.split) - equations.cost -
           Cholesky<kUnknowns>(equations.hessian).log_determinant() / 2 +
           course.noise.log_prior(problem_.outlier_prior()) +
           problem_.log_sigma_prior(course.noise.sigma());
  }

  void estimate_noise(Course& course) const {
    double squares = 0;
    double later = 0;
    course.inliers = 0;
    for (std::size_t i = 0; i < points_.size(); ++i) {
      const Residual& residual = course.residuals[i];
      squares += residual.weight * square(residual.height.value);
      course.inliers += residual.weight;
      later += residual.weight * share_at(course.split, i);
    }
    const OutlierPrior prior = problem_.outlier_prior();
    const double sigma =
        objective_.surface.sigma_from(squares, course.inliers - std::min(later, 6.0));
    course.noise = PointNoise(
        problem_.noise.value_or(sigma),
        (count() - course.inliers + prior.share * prior.points) / (count() + prior.points), prior);
  }

  /// Where the points change from fitting the first pose to fitting the last.
  std::size_t best_split(const Course& course, const std::vector<std::size_t>& points) const {
    const Pose last = course.last();
    std::size_t best = 0;
    double sum = 0;
    double least = 0;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const auto cost_at = [&](const Pose& pose) {
        const Placement at{pose, fit_.layer, course.standoff, fit_.lifts};
        return course.noise(contact_of(problem_, at, points[i]).distance).cost;
      };
      sum += cost_at(course.first) - cost_at(last);
      if (sum < least) best = i + 1;
      least = std::min(least, sum);
    }
    return best;
  }

  /// Two poses fit another object better than one does, but not well.
  bool is_sound(const Course& course) const {
    return course.inliers > (1 - problem_.options.max_strays - kUsualOutlierShare) * count() &&
           (problem_.noise || course.noise.sigma() < kLooseSigma * problem_.radius());
  }

  double correlation_gain(const Course& course) const {
    ErrorSetting setting = objective_.error_setting(fit_, course.first, kLongestBasin);
    setting.sigma = course.noise.sigma();
    return ErrorModel(course.residuals, group_residuals(course.residuals, problem_.radius()),
                      setting)
        .log_bayes_factor();
  }

  MoveFinding finding(const Course& course, double log_odds) const {
    MoveFinding found{
        {std::nullopt, problem_.measured.moments.distance(course.first, course.last()),
         turn_of(course.motion).norm()},
        log_odds};
    if (course.split == kDrift) return found;
    const std::size_t split = order_.size() == points_.size()
                                  ? course.split
                                  : std::min(best_split(course, order_), order_.size() - 1);
    found.move.row = problem_.measured.rows[order_[split]];
    found.later_points = order_.size() - split;
    return found;
  }

  const Objective& objective_;
  const Problem& problem_;
  const Hypothesis& fit_;
  std::vector<std::size_t> order_;   ///< All the fit's points, in time order.
  std::vector<std::size_t> points_;  ///< Those that are tested, spread evenly over them.
};

}  // namespace posefit::detail
