// The fits to the matches of two views: a consensus, a pure rotation, and the minima that compete.
#pragma once

#include <string>
#include <vector>

#include "posefit/core/points.hpp"
#include "posefit/solvers/camera_pose.hpp"
#include "posefit/solvers/detail/heavy_tails.hpp"
#include "posefit/solvers/detail/repeats.hpp"
#include "posefit/solvers/detail/transfer.hpp"

namespace posefit::detail {

class TwoViewFits {
 public:
  /// `pixel` is the size of one, in the unit of the residuals.
  TwoViewFits(const Rays& first, const Rays& second, const CameraPoseOptions& options, double pixel)
      : options_(options), pixel_(pixel), count_(first.size()), extent_(extent_of(first)) {
    require_same_size("first", first.size(), "second", second.size());
    require_valid(options);
    Random random(options.seed);
    repeats_ = Repeats(bearings_of(first), bearings_of(second));
    storage_.reserve(count_);
    pairs_.reserve(count_);
    for (const std::size_t row : shuffled_rows(count_, random)) {
      if (!first[row] || !second[row] || !repeats_.is_evidence(row)) continue;
      storage_.push_back(
          {row, *first[row], *second[row], first[row]->slopes(), second[row]->slopes()});
      pairs_.push_back(&storage_.back());
    }
    threshold_ = options.threshold.value_or(options.noise ? kSigmas * *options.noise : 3 * pixel);
  }
  TwoViewFits(const TwoViewFits&) = delete;
  TwoViewFits& operator=(const TwoViewFits&) = delete;

 protected:
  static constexpr double kSigmas = 3.5;

  struct ViewFit {
    Pose pose;
    RayPairs inliers;
    double threshold;
    LeastSquaresResult<5> found;

    double squares() const { return 2 * found.equations.cost; }
    double dof() const { return std::max(static_cast<double>(inliers.size()) - 5, 1.0); }
  };

  static std::size_t distinct_among(const RayPairs& pairs) {
    Points seen;
    for (std::size_t i = 0; i < pairs.size() && seen.size() < 8; ++i) {
      if (std::find(seen.begin(), seen.end(), pairs[i]->first.bearing) == seen.end())
        seen.push_back(pairs[i]->first.bearing);
    }
    return seen.size();
  }

  double variance_of(const ViewFit& fit) const {
    return options_.noise ? square(*options_.noise)
                          : std::max(fit.squares() / fit.dof(), square(1e-6 * pixel_));
  }

  ViewFit fitted(Pose pose, RayPairs inliers, double threshold) const {
    const LeastSquaresResult<5> found =
        refine_sampson(pose, inliers, {100, square(1e-10 * pixel_), 1e-7});
    return {pose, std::move(inliers), threshold, found};
  }

  RayPairs inliers_of(const Pose& pose, double threshold) const {
    const Eigen::Matrix3d essential = essential_matrix(pose);
    RayPairs near;
    near.reserve(pairs_.size());
    for (const RayPair* pair : pairs_) {
      if (std::abs(pair->sampson(essential)) <= threshold &&
          !pair->is_behind(pose, 1.5 * threshold))
        near.push_back(pair);
    }
    return near;
  }

  /// A wrong match that lies on its epipolar line mostly has a parallax like no other, and so a
  /// leverage that would let it steer the fit alone.
  RayPairs without_lone_parallax(const Pose& pose, RayPairs pairs) const {
    if (pairs.size() < 30 || 10 * pairs.size() > 9 * pairs_.size()) return pairs;
    const auto parallax = [&](const RayPair* pair) {
      return (pair->first.bearing - pose.linear().lazyProduct(pair->second.bearing)).norm();
    };
    std::vector<double> all;
    for (const RayPair* pair : pairs) all.push_back(parallax(pair));
    const double limit = 1.5 * quantile(all, 0.96);
    const auto is_lone = [&](const RayPair* pair) { return parallax(pair) > limit; };
    pairs.erase(std::remove_if(pairs.begin(), pairs.end(), is_lone), pairs.end());
    return pairs;
  }

  /// Features are found more sharply in some places than in others. Where the residuals show that,
  /// the pose leans on the precise ones, and keeps the wider error bar of least squares.
  ViewFit with_heavy_tails(ViewFit fit) const {
    const std::optional<Loss> loss = loss_for_heavy_tails(residual_sizes(fit));
    if (!loss || loss->scale < kTightestThreshold * pixel_) return fit;
    refine_sampson(fit.pose, fit.inliers, {30, 0, 1e-6}, *loss);
    fit.found.equations = refine_sampson(fit.pose, fit.inliers, {0, 0, 0}).equations;
    return fit;
  }

  static std::vector<double> residual_sizes(const ViewFit& fit) {
    std::vector<double> sizes;
    const Eigen::Matrix3d essential = essential_matrix(fit.pose);
    for (const RayPair* pair : fit.inliers) sizes.push_back(std::abs(pair->sampson(essential)));
    return sizes;
  }

  ViewFit consensus_of(const Pose& start) const {
    ViewFit fit{start, {}, threshold_, {}};
    for (int round = 0; round < 6; ++round) {
      double threshold = fit.threshold;
      if (!options_.threshold && !options_.noise && fit.inliers.size() >= 20) {
        std::vector<double> sizes = residual_sizes(fit);
        const double sigma = 1.4826 * quantile(sizes, 0.5) * (1 + 10 / fit.dof());
        threshold = std::clamp(kSigmas * sigma, kTightestThreshold * pixel_, 12 * pixel_);
      }
      RayPairs near = without_lone_parallax(fit.pose, inliers_of(fit.pose, threshold));
      if (near == fit.inliers || (round > 0 && near.size() < 6)) break;
      fit = fitted(fit.pose, std::move(near), threshold);
    }
    return options_.threshold ? fit : with_heavy_tails(std::move(fit));
  }

  std::optional<ViewFit> rotation_of(const RayPairs& pairs, double threshold,
                                     std::size_t iterations) const {
    const TransferEstimator estimator(pairs, threshold, TransferEstimator::Kind::rotation);
    const auto found = ransac(estimator, {0.9999, iterations, options_.seed});
    if (!found.model) return std::nullopt;
    const Eigen::Matrix3d rotation = estimator.polish(*found.model);
    return ViewFit{
        make_pose(rotation, Eigen::Vector3d::Zero()), estimator.inliers(rotation), threshold, {}};
  }

  /// How many wrong matches may have slipped in among the inliers.
  double false_inliers(const ViewFit& fit) const {
    const auto outliers = static_cast<double>(pairs_.size() - fit.inliers.size());
    return std::min(outliers, 2 + 2 * outliers * 2 * fit.threshold / extent_);
  }

  /// Each false inlier errs by up to the threshold, and the fit leans towards those it can reach.
  double widening_for_false_inliers(const ViewFit& fit) const {
    constexpr double kRightMatchesWorth = 35;  // From the coverage in study_focal.
    const auto outliers = static_cast<double>(pairs_.size() - fit.inliers.size());
    return 1 + kRightMatchesWorth * outliers * 2 * fit.threshold / extent_ / fit.dof();
  }

  bool is_explained_by(const Eigen::Matrix3d& h, const ViewFit& fit) const {
    return explains_parallax(h, essential_matrix(fit.pose), fit.inliers, variance_of(fit),
                             options_.noise ? 1e9 : fit.dof(), false_inliers(fit));
  }

  using Candidates = std::vector<std::pair<double, ViewFit>>;  ///< With odds, in any scale.

  static bool is_among(const Candidates& fits, const Pose& pose) {
    const Eigen::Matrix3d essential = essential_matrix(pose);
    return std::any_of(fits.begin(), fits.end(), [&](const auto& known) {
      const Eigen::Matrix3d other = essential_matrix(known.second.pose);
      return std::min((essential - other).norm(), (essential + other).norm()) < 0.03;
    });
  }

  /// The share of its inliers that a fit puts behind a camera, beyond what noise explains.
  static double share_behind(const ViewFit& fit, double sigma) {
    const auto is_behind = [&](const RayPair* pair) {
      return pair->is_behind(fit.pose, 5 * sigma);
    };
    return double(std::count_if(fit.inliers.begin(), fit.inliers.end(), is_behind)) /
           double(fit.inliers.size());
  }

  /// The scene's H, if it is a plane.
  std::optional<Eigen::Matrix3d> plane_of(const ViewFit& fit) const {
    const TransferEstimator estimator(fit.inliers, 6 * std::sqrt(variance_of(fit)),
                                      TransferEstimator::Kind::plane);
    auto plane = ransac(estimator, {0.9999, 10, options_.seed}).model;
    // The search may end on a fit to part of its inliers, which is too rough for the test.
    if (plane) plane = estimator.polish(*plane);
    return plane && is_explained_by(*plane, fit) ? plane : std::nullopt;
  }

  /// If the scene is a plane: those of its two poses that have it in front of both cameras. Their
  /// epipolar residuals are different parts of the same noise, and cannot decide between them.
  Candidates planar_fits(const ViewFit& fit) const {
    const std::optional<Eigen::Matrix3d> plane = plane_of(fit);
    if (!plane) return {};
    const double sigma = std::sqrt(variance_of(fit));
    const RayPairs on_plane =
        TransferEstimator(pairs_, 6 * sigma, TransferEstimator::Kind::plane).inliers(*plane);
    if (on_plane.size() < 6) return {};
    Candidates fits;
    for (const Pose& pose : poses_of_homography(*plane)) {
      ViewFit twin =
          fitted(frontmost_pose(essential_matrix(pose), on_plane), on_plane, fit.threshold);
      if (!is_among(fits, twin.pose) && share_behind(twin, sigma) < 0.02)
        fits.emplace_back(1, std::move(twin));
    }
    return fits;
  }

  /// The mirrored reading, if the matches lie within some 15° of their middle.
  static std::optional<Pose> narrow_twin(const ViewFit& fit) {
    Eigen::Vector3d first = Eigen::Vector3d::Zero();
    Eigen::Vector3d second = Eigen::Vector3d::Zero();
    for (const RayPair* pair : fit.inliers) {
      first += pair->first.bearing / double(fit.inliers.size());
      second += pair->second.bearing / double(fit.inliers.size());
    }
    const Eigen::Vector2d depths = scaled_depths(
        first.normalized(), fit.pose.linear() * second.normalized(), fit.pose.translation());
    if (first.norm() < std::cos(radians(15)) || !(depths.minCoeff() > 0)) return std::nullopt;
    const Pose twin = mirrored_in_depth(fit.pose.linear(), depths[0] * first, depths[1] * second);
    return twin.translation().norm() > 0 ? std::optional(twin) : std::nullopt;
  }

  /// The fit with the other minima that compete with it.
  Candidates with_rivals(const ViewFit& first) const {
    Candidates fits = planar_fits(first);
    if (fits.empty()) fits.emplace_back(1, first);
    const ViewFit fit = fits.front().second;
    const auto refine_rival = [&](const Eigen::Matrix3d& essential) {
      ViewFit rival = fitted(frontmost_pose(essential, fit.inliers), fit.inliers, fit.threshold);
      if (is_among(fits, rival.pose) || share_behind(rival, std::sqrt(variance_of(fit))) > 0.02)
        return;
      const double floor = square(1e-6 * pixel_);
      const double odds =
          rival_odds(fit.squares() + floor, rival.squares() + floor, fit.dof(), options_.noise);
      fits.emplace_back(std::min(odds, 1e100), std::move(rival));
    };
    if (const std::optional<Pose> twin = narrow_twin(fit)) refine_rival(essential_matrix(*twin));
    // Few matches, or little parallax, can leave minima of other kinds.
    if (fit.inliers.size() >= 30 && covariance_of(fit).matrix.trace() < square(radians(1.5)))
      return fits;
    const RelativeEstimator estimator(fit.inliers, 3 * fit.threshold);
    const auto consider = [&](const Eigen::Matrix3d& essential) {
      if (10 * estimator.score(essential, 0, estimator.size()).inliers >= 7 * estimator.size())
        refine_rival(essential);
    };
    Random random(options_.seed, 2);
    for (int draw = 0; draw < 8; ++draw)
      estimator.solve(draw_sample<5>(fit.inliers.size(), random), consider);
    return fits;
  }

  PoseCovariance covariance_of(const ViewFit& fit) const {
    const double variance = variance_of(fit) * widening_for_false_inliers(fit) *
                            (options_.noise ? 1 : widening_for_estimated_noise(5, fit.dof()));
    NormalEquations<5>::Matrix information = fit.found.equations.hessian / variance;
    for (int i = 0; i < 5; ++i) information(i, i) = information(i, i) * (1 + 1e-12) + 0.3;
    const auto inverse = Cholesky<5>(information).inverse();
    Eigen::Matrix<double, 6, 5> map = Eigen::Matrix<double, 6, 5>::Identity();
    for (int k = 0; k < 2; ++k) map.block<3, 1>(3, 3 + k) = across_baseline(fit.pose)[k];
    const Eigen::Matrix<double, 6, 5> half = map.lazyProduct(inverse);
    PoseCovariance covariance{fit.pose.translation(), half.lazyProduct(map.transpose())};
    // Along the baseline, a unit vector errs only to second order. That error follows from the
    // other five, so it gets enough room not to be counted twice.
    constexpr double kRoom = 4;
    const double along = square(kRoom * (inverse(3, 3) + inverse(4, 4))) + 1e-12 * inverse(3, 3);
    covariance.matrix.bottomRightCorner<3, 3>() +=
        along * covariance.pivot * covariance.pivot.transpose();
    return covariance;
  }

  const CameraPoseOptions& options_;
  double pixel_;
  std::size_t count_;
  double extent_;
  double threshold_ = 0;
  std::vector<RayPair> storage_;
  RayPairs pairs_;  ///< In random order.
  Repeats repeats_;
};

}  // namespace posefit::detail
