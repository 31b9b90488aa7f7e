// The tip that most poses agree on, by ordinary least squares in RANSAC.
#pragma once

#include <vector>

#include "posefit/calibration/detail/pivot_swing.hpp"
#include "posefit/calibration/detail/scatter.hpp"
#include "posefit/core/least_squares.hpp"
#include "posefit/core/ransac.hpp"

namespace posefit::detail::pivot {

/// From the pivot to where a pose puts the tip. A model is the tip, then the pivot less the first
/// pose's position, so that far coordinates cost no accuracy.
inline Eigen::Vector3d miss_of(const std::vector<Pose>& poses, std::size_t row,
                               const Vector6d& model) {
  Eigen::Vector3d miss;
  const Pose& pose = poses[row];
  for (int k = 0; k < 3; ++k) {
    miss[k] = pose(k, 3) - poses[0](k, 3) - model[3 + k] + pose(k, 0) * model[0] +
              pose(k, 1) * model[1] + pose(k, 2) * model[2];
  }
  return miss;
}

struct Estimator {
  using Model = Vector6d;
  static constexpr std::size_t kSampleSize = 3;

  const std::vector<Pose>& poses;
  Rows order;
  double threshold = 0;

  std::size_t size() const { return order.size(); }

  template <class Places>
  NormalEquations<6> equations(const Places& places) const {
    NormalEquations<6> sums;
    for (const std::size_t place : places) {
      const Pose& pose = poses[order[place]];
      for (int k = 0; k < 3; ++k) {
        Vector6d slope;
        slope << pose(k, 0), pose(k, 1), pose(k, 2), -Eigen::Vector3d::Unit(k);
        sums.add(slope, pose(k, 3) - poses[0](k, 3), 1);
      }
    }
    sums.hessian.diagonal() *= 1 + 1e-14;
    return sums;
  }

  static Model solution_of(const NormalEquations<6>& sums) {
    return -Cholesky<6>(sums.hessian).solve(sums.gradient);
  }

  template <class Consider>
  void solve(const std::array<std::size_t, 3>& sample, const Consider& consider) const {
    if (const Model model = solution_of(equations(sample)); model.allFinite()) consider(model);
  }

  double miss(const Model& model, std::size_t row) const {
    return miss_of(poses, row, model).norm();
  }

  RansacScore score(const Model& model, std::size_t begin, std::size_t end) const {
    RansacScore total;
    for (std::size_t i = begin; i < end; ++i)
      total.add(square(miss(model, order[i])), square(threshold));
    return total;
  }

  std::vector<std::size_t> inliers(const Model& model) const {
    std::vector<std::size_t> places;
    for (std::size_t i = 0; i < size(); ++i) {
      if (miss(model, order[i]) <= threshold) places.push_back(i);
    }
    return places;
  }

  Model polish(const Model& model) const {
    const Model better = solution_of(equations(inliers(model)));
    return better.allFinite() ? better : model;
  }
};

struct Consensus {
  Vector6d model;
  double threshold = 0;  ///< A pose that misses by more has slipped.
  Rows rows;             ///< Those of the swing that have not, ascending.
  double squares = 0;    ///< The sum of their squared misses.

  /// `reach` is the spread of the positions, and `floor` their rounding.
  Consensus(const std::vector<Pose>& poses, const Rows& swing, double reach, double floor,
            std::uint64_t seed) {
    Random random(seed);
    Estimator estimator{poses, swing, kFirstThreshold * reach + floor};
    shuffle(estimator.order, swing.size(), random);
    model = swing.size() < kLeastPoses
                ? Estimator::solution_of(estimator.equations(shuffled_rows(swing.size(), random)))
                : ransac(estimator, {0.9999, 500, seed}).model.value_or(Vector6d::Zero());
    if (!model.allFinite()) model.setZero();
    for (int round = 0; round <= kRounds; ++round) {
      if (round > 0) model = estimator.polish(model);
      std::vector<double> misses;
      for (const std::size_t row : swing) misses.push_back(estimator.miss(model, row));
      threshold = estimator.threshold = Scatter(misses, 6, floor).limit;
    }
    for (const std::size_t row : swing) {
      const double miss = estimator.miss(model, row);
      if (miss > threshold) continue;
      rows.push_back(row);
      squares += square(miss);
    }
  }
};

}  // namespace posefit::detail::pivot
