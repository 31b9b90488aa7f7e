// Matches between two views: their Sampson residuals, their refinement, and their part in RANSAC.
#pragma once

#include <vector>

#include "posefit/core/loss.hpp"
#include "posefit/core/ransac.hpp"
#include "posefit/kernels/match_scores.hpp"
#include "posefit/solvers/essential.hpp"

namespace posefit::detail {

/// A product that stays in registers. Eigen's is a call, whose vector loads wait for scalar stores.
struct Scalars3 {
  double x, y, z;

  double dot(const Eigen::Vector3d& other) const {
    return x * other[0] + y * other[1] + z * other[2];
  }
};

inline Scalars3 product_of(const Eigen::Matrix3d& m, const Eigen::Vector3d& v) {
  const auto row = [&](int i) { return m(i, 0) * v[0] + m(i, 1) * v[1] + m(i, 2) * v[2]; };
  return {row(0), row(1), row(2)};
}

inline Scalars3 transposed_product_of(const Eigen::Matrix3d& m, const Eigen::Vector3d& v) {
  const auto column = [&](int j) { return m(0, j) * v[0] + m(1, j) * v[1] + m(2, j) * v[2]; };
  return {column(0), column(1), column(2)};
}

struct RayPair {
  std::size_t row;
  Ray first;
  Ray second;
  std::array<Eigen::Vector3d, 2> first_slopes;
  std::array<Eigen::Vector3d, 2> second_slopes;

  /// The pixels' distance from a match that fits E, to first order, with a sign. `slope` gets its
  /// derivative over E.
  EIGEN_ALWAYS_INLINE double sampson(const Eigen::Matrix3d& essential,
                                     Eigen::Matrix3d* slope = nullptr) const {
    const Scalars3 in_first = product_of(essential, second.bearing);
    const Scalars3 in_second = transposed_product_of(essential, first.bearing);
    const double a = in_first.dot(first_slopes[0]), b = in_first.dot(first_slopes[1]);
    const double c = in_second.dot(second_slopes[0]), d = in_second.dot(second_slopes[1]);
    const double scale = 1 / std::sqrt(a * a + b * b + c * c + d * d + 1e-300);
    const double residual = scale * in_first.dot(first.bearing);
    if (slope == nullptr) return residual;
    const double pull = residual * scale;
#pragma GCC unroll 9
    for (int k = 0; k < 9; ++k) {
      const int i = k % 3, j = k / 3;
      const double left =
          scale * (first.bearing[i] - pull * (a * first_slopes[0][i] + b * first_slopes[1][i]));
      const double right = scale * pull * (c * second_slopes[0][j] + d * second_slopes[1][j]);
      slope->data()[k] = second.bearing[j] * left - right * first.bearing[i];
    }
    return residual;
  }

  /// Whether the rays meet behind a camera by more than `slack` pixels of parallax.
  bool is_behind(const Pose& pose, double slack) const {
    const Eigen::Vector3d turned = pose.linear().lazyProduct(second.bearing);
    return scaled_depths(first.bearing, turned, pose.translation()).minCoeff() < 0 &&
           (first.bearing - turned).squaredNorm() > slack * slack * first_slopes[0].squaredNorm();
  }
};

using RayPairs = std::vector<const RayPair*>;

/// Two directions across a unit translation.
inline std::array<Eigen::Vector3d, 2> across_baseline(const Pose& pose) {
  const Eigen::Vector3d baseline = pose.translation();
  const Eigen::Vector3d first = baseline.unitOrthogonal();
  return {first, baseline.cross(first)};
}

/// How E changes with a turn of the second camera about its centre, then a shift across the
/// baseline.
inline Eigen::Matrix<double, 9, 5> essential_changes(const Pose& at) {
  const Eigen::Matrix3d rotation = at.linear();
  const Eigen::Matrix3d baseline = cross_matrix(at.translation());
  const std::array<Eigen::Vector3d, 2> across = across_baseline(at);
  Eigen::Matrix<double, 9, 5> changes;
  for (int k = 0; k < 5; ++k) {
    const Eigen::Matrix3d left =
        k < 3 ? Eigen::Matrix3d(baseline * cross_matrix(Eigen::Vector3d::Unit(k)))
              : cross_matrix(across[k - 3]);
    changes.col(k) = NormalEquations<9>::Vector(Eigen::Matrix3d(left * rotation).data());
  }
  return changes;
}

/// Takes a step of `essential_changes`.
inline Pose advanced_on_sphere(const Pose& from, const NormalEquations<5>::Vector& step) {
  const std::array<Eigen::Vector3d, 2> across = across_baseline(from);
  const Eigen::Vector3d shifted = from.translation() + step[3] * across[0] + step[4] * across[1];
  return make_pose(rotation_exp(step.head<3>()) * Eigen::Matrix3d(from.linear()),
                   shifted.normalized());
}

/// The equations are over the steps of `essential_changes`.
inline LeastSquaresResult<5> refine_sampson(Pose& pose, const RayPairs& pairs,
                                            const LeastSquaresOptions& options,
                                            const Loss& loss = {}) {
  const auto linearize = [&](const Pose& at) {
    const Eigen::Matrix3d essential = cross_matrix(at.translation()) * Eigen::Matrix3d(at.linear());
    const Eigen::Matrix<double, 9, 5> changes = essential_changes(at);
    NormalEquations<5> equations;
    for (const RayPair* pair : pairs) {
      Eigen::Matrix3d slope;
      const double residual = pair->sampson(essential, &slope);
      equations.add(changes.transpose().lazyProduct(NormalEquations<9>::Vector(slope.data())),
                    residual, loss.weight(residual * residual));
      equations.cost += loss.cost(residual * residual) / 2;
    }
    return equations;
  };
  return minimize<5>(pose, linearize, advanced_on_sphere, options);
}

/// Of E's four poses, the one with the fewest matches behind a camera.
inline Pose frontmost_pose(const Eigen::Matrix3d& essential, const RayPairs& pairs) {
  Pose best = Pose::Identity();
  std::ptrdiff_t fewest = PTRDIFF_MAX;
  for (const Pose& pose : poses_of_essential(essential)) {
    const auto behind = std::count_if(
        pairs.begin(), pairs.end(), [&](const RayPair* pair) { return pair->is_behind(pose, 0); });
    if (behind < fewest) best = pose;
    fewest = std::min(fewest, behind);
  }
  return best;
}

class RelativeEstimator {
 public:
  using Model = Eigen::Matrix3d;
  static constexpr std::size_t kSampleSize = 5;

  /// `pairs` are in random order.
  RelativeEstimator(const RayPairs& pairs, double threshold)
      : pairs_(pairs), threshold_(threshold), columns_(18, pairs.size()) {
    for (std::size_t i = 0; i < pairs.size(); ++i) {
      columns_.set(0, i, pairs[i]->first.bearing.data(), 3);
      columns_.set(3, i, pairs[i]->first_slopes[0].data(), 6);
      columns_.set(9, i, pairs[i]->second.bearing.data(), 3);
      columns_.set(12, i, pairs[i]->second_slopes[0].data(), 6);
    }
  }

  std::size_t size() const { return pairs_.size(); }

  template <class Consider>
  void solve(const std::array<std::size_t, 5>& sample, const Consider& consider) const {
    FiveVectors first;
    FiveVectors second;
    for (std::size_t i = 0; i < 5; ++i) {
      first[i] = pairs_[sample[i]]->first.bearing;
      second[i] = pairs_[sample[i]]->second.bearing;
    }
    for (const Eigen::Matrix3d& essential : five_point(first, second)) consider(essential);
  }

  RansacScore score(const Eigen::Matrix3d& essential, std::size_t begin, std::size_t end) const {
    const kernels::MatchScore found =
        kernels::score_sampson(columns_, essential.data(), threshold_, begin, end);
    return {found.cost, found.inliers};
  }

  RayPairs near(const Eigen::Matrix3d& essential, double widening, std::size_t most) const {
    RayPairs found;
    for (std::size_t i = 0; i < pairs_.size() && found.size() < most; ++i) {
      if (std::abs(pairs_[i]->sampson(essential)) <= widening * threshold_)
        found.push_back(pairs_[i]);
    }
    return found;
  }

  /// Some dozens of inliers are enough to tell a good model; the final fit takes them all.
  Eigen::Matrix3d polish(Eigen::Matrix3d essential) const {
    Pose pose = poses_of_essential(essential)[0];
    for (const double widening : {2.0, 1.3}) {
      refine_sampson(pose, near(essential, widening, 80), {3, 0, 1e-2},
                     {Loss::Kind::cauchy, threshold_});
      essential = essential_matrix(pose);
    }
    return essential;
  }

 private:
  const RayPairs& pairs_;
  double threshold_;
  kernels::MatchColumns columns_;
};

/// In a narrow view, the scene's mirror image in depth, turning the other way, looks almost the
/// same. This is its T_first_second, given the middle of the scene in each camera's frame.
inline Pose mirrored_in_depth(const Eigen::Matrix3d& rotation, const Eigen::Vector3d& first,
                              const Eigen::Vector3d& second) {
  const Eigen::Matrix3d twin =
      reflection(first.normalized()) * rotation * reflection(second.normalized());
  return make_pose(twin, first - twin * second);
}

}  // namespace posefit::detail
