// Generalised least squares for the tip, averaged over models of the errors by their restricted
// likelihood. An error is the sum of independent noise, a first-order autoregression along the
// rows, and a field that is linear in the rotation matrix. The three share one 3×3 covariance.
//
// Three of the field's 27 coefficients look just like another tip, and leave no residual. The
// others show how large those are likely to be.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <vector>

#include "posefit/calibration/detail/pivot_consensus.hpp"

namespace posefit::detail::pivot {

/// A pose's equations hold its rotation by rows, less the mean one; a 1; and its miss.
inline constexpr int kOne = 9, kMiss = 10, kColumns = 13;
using Columns = std::array<double, kColumns>;

/// The mean of a run of poses. The fit weighs the steps between runs, in which a slow swing would
/// otherwise drown in the jitter of the rotations, and the tip come out short.
struct Run {
  Columns columns{};
  double count = 0;
};

/// The products of the columns under the inverse of the errors' correlation, K.
struct Products {
  std::array<Columns, kColumns> sums{};
  double log_determinant = 0;  ///< Of K.

  void add(const Columns& columns, double weight) {
    for (std::size_t i = 0; i < kColumns; ++i) {
      for (std::size_t j = 0; j < kColumns; ++j) sums[i][j] += weight * columns[i] * columns[j];
    }
  }

  double operator()(int i, int j) const {
    return sums[static_cast<std::size_t>(i)][static_cast<std::size_t>(j)];
  }
};

/// The field's modes: the principal components of the rotations' entries, under K⁻¹.
class Field {
 public:
  explicit Field(const Products& products) : products_(products) {
    const auto centred = [&](int i, int j) {
      return products(i, j) - products(i, kOne) * products(j, kOne) / products(kOne, kOne);
    };
    Eigen::Matrix<double, kOne, kOne> entries;
    for (int k = 0; k < kOne * kOne; ++k) entries(k) = centred(k / kOne, k % kOne);
    const Spectrum<kOne> spectrum(entries);
    information = std::max(spectrum.values[kOne - 1], kRidge);
    for (int k = kOne - 1; k >= 0 && spectrum.values[k] > kLeastMode * information; --k) {
      Mode& mode = modes_.emplace_back();
      mode.share = spectrum.values[k] / information;
      double* column = mode.products.data();
      for (int i = 0; i < kColumns; ++i) {
        for (int j = 0; j < kOne; ++j) column[i] += centred(i, j) * spectrum.vectors(j, k);
        column[i] /= std::sqrt(spectrum.values[k]);
      }
    }
  }

  /// The products once K has the field, by Sherman and Morrison's formula. Its strongest mode has
  /// `size` times the variance that the other errors give it; the rest fall off by `slope`.
  Products added(double size, double slope) const {
    Products sum = products_;
    for (const Mode& mode : modes_) {
      const double ratio = size * std::pow(mode.share, slope);
      sum.add(mode.products, -ratio / (1 + ratio));
      sum.log_determinant += std::log1p(ratio);
    }
    return sum;
  }

  double information = 0;  ///< On the strongest mode.

 private:
  struct Mode {
    Columns products{};
    double share = 0;  ///< Its information, over the strongest mode's.
  };

  Products products_;
  std::vector<Mode> modes_;
};

/// A Kalman filter whitens the runs, in linear time. `lag` is the correlation of consecutive rows'
/// lasting errors, whose variance is 1, and `noise` the variance of the independent ones.
inline Products whitened(const std::vector<Run>& runs, double lag, double noise) {
  Products products;
  Columns state{};       // The lasting error at the last row so far,
  double explained = 0;  // and the variance of that estimate.
  for (const Run& run : runs) {
    const double n = run.count;
    const double decay = std::pow(lag, n);
    // The covariances of the run's mean with its last row, with the row before it, and with itself.
    const double with_last = (1 - decay) / (n * (1 - lag));
    const double with_before = lag * with_last;
    const double own = (1 + lag - 2 * with_before) / (n * (1 - lag)) + noise / n;

    const double variance = own - square(with_before) * explained;
    const double gain = (with_last - with_before * decay * explained) / variance;
    Columns innovation;
    for (std::size_t i = 0; i < kColumns; ++i) {
      innovation[i] = run.columns[i] - with_before * state[i];
      state[i] = decay * state[i] + gain * innovation[i];
    }
    explained = square(decay) * explained + square(gain) * variance;
    products.add(innovation, 1 / variance);
    products.log_determinant += std::log(variance);
  }
  return products;
}

/// The fit under one model of the errors.
struct Hypothesis {
  Vector6d step = Vector6d::Zero();  ///< Of the tip, and of the pivot less the mean rotation's tip.
  Matrix6d covariance;
  Eigen::Matrix3d scatter = Eigen::Matrix3d::Identity();  ///< The errors' covariance, over K.
  double log_weight = 0;
  double row_variance = 0;  ///< Of one row's error, per axis.

  Hypothesis(const Products& products, double runs, double floor) {
    // Axis a of a miss changes by column(a, k) times step[k], for the tip; and by −step[3 + a].
    const auto column = [](int axis, int k) { return 3 * axis + k; };
    const double dof = std::max(runs - 2, 1.0);
    double isotropic = 0;
    for (int round = 0;; ++round) {
      const Cholesky<3> noise(scatter);
      const Eigen::Matrix3d weight = noise.inverse();
      Matrix6d hessian = Matrix6d::Zero();
      Vector6d descent = Vector6d::Zero();
      for (int ab = 0; ab < 9; ++ab) {
        const int a = ab / 3;
        const int b = ab % 3;
        const double w = weight(a, b);
        for (int i = 0; i < 3; ++i) {
          for (int j = 0; j < 3; ++j) hessian(i, j) += w * products(column(a, i), column(b, j));
          hessian(3 + b, i) = hessian(i, 3 + b) -= w * products(column(a, i), kOne);
          descent[i] -= w * products(column(a, i), kMiss + b);
        }
        hessian(3 + a, 3 + b) = w * products(kOne, kOne);
        descent[3 + a] += w * products(kOne, kMiss + b);
      }
      double ridge = 0;
      for (int i = 0; i < 6; ++i) ridge += kRidge * hessian(i, i);
      add_diagonal(hessian, ridge, ridge);
      const Cholesky<6> factor(hessian);
      step = factor.solve(descent);
      if (round == 2) {
        covariance = factor.inverse();
        log_weight = -0.5 * (3 * products.log_determinant + factor.log_determinant() +
                             (dof + 2 + kImaginedPoses) * noise.log_determinant() -
                             3 * kImaginedPoses * std::log(isotropic));
        return;
      }

      const Eigen::Matrix3d misses = products_of_misses(products);
      isotropic = std::max(misses.trace() / (3 * dof), 0.0) + square(floor);
      for (int ab = 0; ab < 9; ++ab) {
        const double imagined = ab / 3 == ab % 3 ? kImaginedPoses * isotropic : 0;
        scatter(ab) = (misses(ab) + imagined) / (dof + kImaginedPoses);
      }
    }
  }

 private:
  Eigen::Matrix3d products_of_misses(const Products& products) const {
    const std::array<double, 3> tip = {step[0], step[1], step[2]};
    const auto miss_times = [&](int axis, const auto& other) {
      return other(kMiss + axis) - step[3 + axis] * other(kOne) + tip[0] * other(3 * axis) +
             tip[1] * other(3 * axis + 1) + tip[2] * other(3 * axis + 2);
    };
    Eigen::Matrix3d misses;
    for (int ab = 0; ab < 9; ++ab) {
      misses(ab) = miss_times(
          ab / 3, [&](int i) { return miss_times(ab % 3, [&](int j) { return products(i, j); }); });
    }
    return misses;
  }
};

/// The posterior of the tip and the pivot.
class Posterior {
 public:
  Vector6d model;
  Matrix6d covariance = Matrix6d::Zero();
  double sigma = 0;  ///< Of a row's error per axis, with what the fit has absorbed of it.

  Posterior(const std::vector<Pose>& poses, const Swing& swing, const Consensus& start,
            const Eigen::Matrix3d& mean_rotation, double floor)
      : model(start.model), floor_(floor), is_stations_(swing.is_stations) {
    std::size_t i = 0;
    for (const std::size_t end : run_ends(poses, start.rows, swing.run_turn)) {
      Run run{{}, static_cast<double>(end - i)};
      for (; i < end; ++i) {
        const Pose& pose = poses[start.rows[i]];
        const Eigen::Vector3d miss = miss_of(poses, start.rows[i], model);
        double* sums = run.columns.data();
        for (int k = 0; k < 9; ++k) sums[k] += pose(k / 3, k % 3) - mean_rotation(k / 3, k % 3);
        sums[kOne] += 1;
        for (int k = 0; k < 3; ++k) sums[kMiss + k] += miss[k];
      }
      for (double& sum : run.columns) sum /= run.count;
      runs_.push_back(run);
    }
    // The mean of orthogonal matrices is the shorter, the more they vary.
    swing_ = std::max(3 - mean_rotation.squaredNorm(), kRidge);
    const Eigen::Vector3d tip = turn_of(model).normalized();
    for (int k = 0; k < 9; ++k) shaft_[k / 3] += mean_rotation(k / 3, k % 3) * tip[k % 3];
    for (int k = 0; k < 9; ++k)
      to_tip_(k / 3, k % 3) = mean_rotation(k % 3, k / 3) - tip[k / 3] * shaft_[k % 3];

    consider(0, 0, 1 - kLastingPrior);
    const std::size_t independent = hypotheses_.size();
    const double longest =
        std::max(kLongMemory, kMemoryInLogs * static_cast<double>(start.rows.size()));
    const int memories = 1 + static_cast<int>(std::log2(longest));
    for (int k = 0; k < memories; ++k) {
      for (const double noise : kNoiseRatios) {
        consider(std::exp(-std::ldexp(1.0, -k)), noise,
                 kLastingPrior / memories / static_cast<double>(kNoiseRatios.size()));
      }
    }
    std::vector<double> weights = shares();
    double chance = 0;
    for (std::size_t k = 0; k < independent; ++k) chance += weights[k];
    if (is_stations_ && chance * kStationOdds > 1) {
      while (hypotheses_.size() > independent) hypotheses_.pop_back();
      weights = shares();
    }
    average(weights, mean_rotation);
  }

 private:
  /// Adds one model of the errors in time, with no field and with each size of one.
  void consider(double lag, double noise, double prior) {
    const Field field(whitened(runs_, lag, noise));
    const auto add = [&](double size, double slope, double chance) {
      Hypothesis fit(field.added(size, slope), static_cast<double>(runs_.size()), floor_);
      if (lag > 0) add_lasting_turn(fit);
      fit.log_weight += std::log(prior * chance);
      // The field's mean over this swing looks like another pivot.
      const double variance = size / field.information * swing_;
      for (int k = 0; k < 9; ++k) fit.covariance(3 + k / 3, 3 + k % 3) += variance * fit.scatter(k);
      fit.row_variance = (1 + noise) * fit.scatter.trace() / 3;
      if (std::isfinite(fit.log_weight)) hypotheses_.push_back(fit);
    };
    add(0, 0, 1 - kFieldPrior);
    // Stations' errors seldom last, and then the fields of such a model are not worth their time.
    if (is_stations_ && lag > 0 && !hypotheses_.empty() &&
        hypotheses_.back().log_weight < hypotheses_.front().log_weight)
      return;
    for (const double slope : kFieldSlopes) {
      for (int k = 1; k <= kFieldSizes; ++k)
        add(std::pow(kFieldStep, k), slope, kFieldPrior / kFieldSizes / kFieldSlopes.size());
    }
  }

  /// The mean of the errors in the tracker's frame looks like another pivot, as K has it. But that
  /// of the errors in the tool's rotation looks like another tip. These do not move the tip along
  /// the shaft, so the excess of the scatter across the shaft shows their share.
  void add_lasting_turn(Hypothesis& fit) const {
    const Eigen::Vector3d axis = shaft_.normalized();
    double along = 0;
    for (int k = 0; k < 9; ++k) along += axis[k / 3] * fit.scatter(k) * axis[k % 3];
    const double across = (fit.scatter.trace() - along) / 2;
    // A tilted shaft turns some of what is across it along its mean direction.
    const double contrast = std::max(1.5 * shaft_.squaredNorm() - 0.5, kLeastTurnShare);
    const double share = std::clamp((1 - along / across) / contrast, kLeastTurnShare, 1.0);
    for (int k = 0; k < 9; ++k) {
      const int i = k / 3;
      const int j = k % 3;
      for (int a = 0; a < 3; ++a) {
        const double shared = share * to_tip_(i, a) * fit.covariance(3 + a, 3 + j);
        fit.covariance(3 + j, i) = fit.covariance(i, 3 + j) -= shared;
        for (int b = 0; b < 3; ++b) fit.covariance(i, b) += shared * to_tip_(b, j);
      }
    }
  }

  std::vector<double> shares() const {
    double best = -std::numeric_limits<double>::infinity();
    for (const Hypothesis& fit : hypotheses_) best = std::max(best, fit.log_weight);
    std::vector<double> weights;
    double total = 0;
    for (const Hypothesis& fit : hypotheses_)
      total += weights.emplace_back(std::exp(fit.log_weight - best));
    for (double& weight : weights) weight /= total;
    return weights;
  }

  void average(const std::vector<double>& weights, const Eigen::Matrix3d& mean_rotation) {
    Vector6d step = Vector6d::Zero();
    for (std::size_t k = 0; k < weights.size(); ++k) {
      for (int i = 0; i < 6; ++i) step[i] += weights[k] * hypotheses_[k].step[i];
    }
    // The doubt in the scatter's size, and in as much of its shape as was learnt.
    const double dof = std::max(static_cast<double>(runs_.size()) - 2, 1.0);
    const double widening = widening_for_estimated_noise(6, 3 * dof) *
                            (1 + kShapeDoubt * dof / square(dof + kImaginedPoses));
    Matrix6d centred = Matrix6d::Zero();
    double variance = 0;
    for (std::size_t k = 0; k < weights.size(); ++k) {
      const Hypothesis& fit = hypotheses_[k];
      const Vector6d offset = fit.step - step;
      for (int i = 0; i < 36; ++i)
        centred(i) += weights[k] * (widening * fit.covariance(i) + offset[i / 6] * offset[i % 6]);
      variance += weights[k] * fit.row_variance;
    }
    sigma = std::sqrt(variance);

    Matrix6d uncentre = Matrix6d::Identity();
    for (int k = 0; k < 9; ++k) uncentre(3 + k / 3, k % 3) = mean_rotation(k / 3, k % 3);
    for (int i = 0; i < 6; ++i) {
      for (int k = 0; k < 6; ++k) model[i] += uncentre(i, k) * step[k];
      for (int j = 0; j <= i; ++j) {
        for (int k = 0; k < 36; ++k)
          covariance(i, j) += uncentre(i, k / 6) * centred(k) * uncentre(j, k % 6);
        covariance(j, i) = covariance(i, j);
      }
    }
  }

  double floor_;
  bool is_stations_;
  double swing_ = 0;  ///< The summed variance of the rotation's entries.
  /// The shaft's mean direction, in the tracker's frame.
  Eigen::Vector3d shaft_ = Eigen::Vector3d::Zero();
  Eigen::Matrix3d to_tip_;  ///< Takes a shift in that frame to the tool's, across the shaft.
  std::vector<Run> runs_;
  std::vector<Hypothesis> hypotheses_;
};

}  // namespace posefit::detail::pivot
