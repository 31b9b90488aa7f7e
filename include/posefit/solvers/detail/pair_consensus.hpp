// Finds which pairs are right, when many are not. With no threshold given, RANSAC runs at ever
// finer ones, and the consensus that is least likely to be chance wins.
#pragma once

#include <algorithm>
#include <vector>

#include "posefit/core/statistics.hpp"
#include "posefit/solvers/detail/pair_moments.hpp"
#include "posefit/solvers/fit_options.hpp"

namespace posefit::detail {

/// x ↦ pose · (scale · x).
struct Similarity {
  Pose pose = Pose::Identity();
  double scale = 1;

  Similarity() = default;
  Similarity(const PairMoments& moments, bool fits_scale) {
    const Eigen::Matrix3d rotation = moments.rotation();
    const double agreement = moments.agreement(rotation);
    if (fits_scale && agreement > 0 && moments.source_squares > 0) {
      scale = agreement / moments.source_squares;
    }
    pose = moments.pose_with(rotation, scale);
  }

  Eigen::Vector3d operator()(const Eigen::Vector3d& point) const {
    return pose * Eigen::Vector3d(scale * point);
  }
};

/// The estimator for `ransac`, over some of the rows.
class PairEstimator {
 public:
  using Model = Similarity;
  static constexpr std::size_t kSampleSize = 3;

  PairEstimator(PointsView target, PointsView source, const std::vector<std::size_t>& rows,
                bool fits_scale, double threshold)
      : fits_scale_(fits_scale), threshold_(threshold) {
    for (const std::size_t row : rows) {
      target_.push_back(target[row]);
      source_.push_back(source[row]);
    }
  }

  std::size_t size() const { return source_.size(); }

  template <class Consider>
  void solve(const std::array<std::size_t, 3>& rows, const Consider& consider) const {
    PairMoments moments;
    // A rigid motion keeps lengths, which rules out most wrong samples at a glance.
    for (std::size_t i = 0; i < 3 && !fits_scale_; ++i) {
      const std::size_t from = rows[i];
      const std::size_t to = rows[(i + 1) % 3];
      const double stretch =
          (target_[from] - target_[to]).norm() - (source_[from] - source_[to]).norm();
      if (std::abs(stretch) > 2 * threshold_) return;
    }
    for (const std::size_t row : rows) moments.add(target_[row], source_[row], 1);
    consider(Similarity(moments, fits_scale_));
  }

  RansacScore score(const Similarity& model, std::size_t begin, std::size_t end) const {
    RansacScore total;
    for (std::size_t i = begin; i < end; ++i) {
      total.add((model(source_[i]) - target_[i]).squaredNorm(), square(threshold_));
    }
    return total;
  }

  Similarity polish(Similarity model) const {
    std::vector<double> weights(size());
    for (int round = 0; round < 4; ++round) {
      for (std::size_t i = 0; i < size(); ++i) weights[i] = score(model, i, i + 1).inliers > 0;
      const PairMoments moments = pair_moments(target_, source_, weights);
      if (moments.weight < 3) break;
      model = Similarity(moments, fits_scale_);
    }
    return model;
  }

 private:
  Points target_;
  Points source_;
  bool fits_scale_;
  double threshold_;
};

struct Consensus {
  Similarity model;
  std::vector<std::size_t> rows;  ///< Its inliers.
  double threshold = 0;
  /// Minus the log of how many such consensuses wrong pairs would give by chance.
  double surprise = -std::numeric_limits<double>::infinity();
  bool converged = true;
};

class ConsensusSearch {
 public:
  ConsensusSearch(PointsView target, PointsView source, const FitOptions& options)
      : target_(target), source_(source), options_(options) {
    Random random(options.seed);
    for (const std::size_t row : shuffled_rows(source.size(), random)) {
      if (options.weights.empty() || options.weights[row] > 0) rows_.push_back(row);
    }
    std::vector<double> gaps;
    for (std::size_t i = 1; i < rows_.size(); ++i) {
      const double gap = (target[rows_[i]] - target[rows_[i - 1]]).norm();
      if (gap > 0) gaps.push_back(gap);
    }
    size_ = gaps.empty() ? 1 : quantile(gaps, 0.5);
  }

  Consensus best() const {
    if (options_.threshold) return search(rows_, *options_.threshold, options_);
    if (options_.noise) return search(rows_, kSigmas * *options_.noise, options_);
    Consensus level = settle(search(rows_, size_ / 8, options_));
    Consensus winner = level;
    // A few right pairs among very many wrong ones stand out only at a finer threshold.
    if (level.surprise < 20) {
      const Consensus fine = settle(search(rows_, size_ / 64, options_));
      if (fine.surprise > level.surprise) winner = level = fine;
    }
    RansacOptions brief = options_;
    brief.max_iterations = std::min<std::size_t>(brief.max_iterations, 2000);
    for (double threshold = level.threshold / 3; threshold > kFinest * size_; threshold /= 3) {
      level = search(winner.rows, threshold, brief);
      if (level.rows.size() < std::max<std::size_t>(4, winner.rows.size() / 10)) break;
      level = settle(level);
      level.converged = winner.converged;
      if (level.surprise > winner.surprise + kDecisive) winner = level;
    }
    return winner;
  }

  /// The best consensus among the pairs that `first` leaves out, if one of half its size is there.
  Consensus rival_of(const Consensus& first) const {
    std::vector<std::size_t> rest;
    for (const std::size_t row : rows_) {
      if (residual(first.model, row) > 2 * first.threshold) rest.push_back(row);
    }
    const std::size_t least = std::max<std::size_t>(3, first.rows.size() / 2);
    if (rest.size() < least) return {};
    RansacOptions limited = options_;
    limited.max_iterations = static_cast<std::size_t>(
        std::min(double(limited.max_iterations), 1 + draws_needed(least, rest.size(), 3, 0.999)));
    return search(rest, first.threshold, limited);
  }

  static constexpr double kBeyondChance = 6.9;  ///< A surprise of one in a thousand.

 private:
  static constexpr double kDecisive = 4.6;  // A finer consensus must be a hundred times the rarer.
  static constexpr double kSigmas = 4.6;    // One right pair in 10,000 lies further off.
  static constexpr double kFinest = 1e-7;

  double residual(const Similarity& model, std::size_t row) const {
    return (model(source_[row]) - target_[row]).norm();
  }

  Consensus search(const std::vector<std::size_t>& rows, double threshold,
                   const RansacOptions& options) const {
    const auto found =
        ransac(PairEstimator(target_, source_, rows, options_.scale, threshold), options);
    Consensus consensus = gather(found.model.value_or(Similarity()), threshold);
    consensus.converged = found.converged;
    return consensus;
  }

  Consensus gather(const Similarity& model, double threshold) const {
    Consensus consensus{model, {}, threshold};
    double squares = 0;
    double collisions = 0;
    double tries = 0;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const Eigen::Vector3d moved = model(source_[rows_[i]]);
      const double squared = (moved - target_[rows_[i]]).squaredNorm();
      if (squared > square(threshold)) continue;
      consensus.rows.push_back(rows_[i]);
      squares += squared;
      // Other rows' targets show how often a wrong pair lands this close.
      for (std::size_t k = 1; k < std::min<std::size_t>(rows_.size(), 17); ++k, ++tries) {
        const Eigen::Vector3d other = target_[rows_[(i + k) % rows_.size()]];
        collisions += (moved - other).squaredNorm() <= square(threshold) ? 1 : 0;
      }
    }
    const auto inliers = static_cast<double>(consensus.rows.size());
    if (inliers < 3) return consensus;
    const double dof = 3 * inliers - (options_.scale ? 7 : 6);
    const double reach = std::clamp(3 * std::sqrt(squares / dof), kFinest * size_,
                                    std::max(threshold, kFinest * size_));
    const double chance =
        std::max(collisions / tries * square(reach / threshold), 2 * std::pow(reach / size_, 3));
    consensus.surprise = -dof / 3 * std::log(std::min(chance, 1.0)) -
                         log_binomial(rows_.size(), consensus.rows.size()) - std::log(inliers);
    return consensus;
  }

  /// Moves the threshold to where the inliers' own scatter puts it.
  Consensus settle(Consensus consensus) const {
    const bool converged = consensus.converged;
    for (int round = 0; round < 12 && consensus.rows.size() >= 3; ++round) {
      PairMoments moments;
      for (const std::size_t row : consensus.rows) moments.add(target_[row], source_[row], 1);
      const Similarity model(moments, options_.scale);
      std::vector<double> residuals;
      for (const std::size_t row : consensus.rows) residuals.push_back(residual(model, row));
      const double dof = 3 * moments.weight - (options_.scale ? 7 : 6);
      // The median length of a standard normal in three dimensions is 1.538.
      const double variance = square(quantile(residuals, 0.5) / 1.538) * 3 * moments.weight / dof *
                              widening_for_estimated_noise(3, dof);
      const double threshold =
          std::clamp(kSigmas * std::sqrt(variance), kFinest * size_, size_ / 2);
      const std::size_t before = consensus.rows.size();
      consensus = gather(model, threshold);
      if (consensus.rows.size() == before) break;
    }
    consensus.converged = converged;
    return consensus;
  }

  PointsView target_;
  PointsView source_;
  const FitOptions& options_;
  std::vector<std::size_t> rows_;  ///< Those with weight, in random order.
  double size_;                    ///< The usual distance between two target points.
};

}  // namespace posefit::detail
