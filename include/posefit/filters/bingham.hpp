// Bingham's distribution (1974) on unit quaternions, with density exp(qᵀ·M·Z·Mᵀ·q) / N. It is the
// same for q and −q, as they are the same rotation. Vectors are in Eigen's order: x y z w.
#pragma once

#include <algorithm>
#include <vector>

#include "posefit/core/detail/checks.hpp"
#include "posefit/core/random.hpp"
#include "posefit/core/wahba.hpp"
#include "posefit/filters/detail/bingham_integral.hpp"
#include "posefit/filters/detail/quaternion_algebra.hpp"

namespace posefit {

class Bingham {
 public:
  /// The uniform distribution. Its mode is the identity.
  Bingham() : Bingham(Eigen::Matrix4d::Zero()) {}

  /// From the matrix A of exp(qᵀ·A·q). Only its symmetric part counts.
  explicit Bingham(const Eigen::Matrix4d& parameter) {
    if (!parameter.allFinite()) detail::refuse("parameter", "must be finite");
    const detail::Spectrum<4> spectrum(0.5 * (parameter + parameter.transpose()));
    arrange(spectrum.vectors, spectrum.values);
  }

  /// From orthonormal columns M, and a concentration for each, in any order.
  Bingham(const Eigen::Matrix4d& axes, const Eigen::Vector4d& concentrations) {
    const Eigen::Matrix4d identity = Eigen::Matrix4d::Identity();
    if (!((detail::congruent(axes, identity) - identity).norm() < 1e-6)) {
      detail::refuse("axes", "must be orthonormal");
    }
    if (!concentrations.allFinite()) detail::refuse("concentrations", "must be finite");
    arrange(axes, concentrations);
  }

  /// The distribution around `mode` whose density falls off as a Gaussian of this covariance does.
  /// Like `tangent_covariance`, that is over ω in the turn exp(ω)·mode.
  static Bingham around(const Eigen::Quaterniond& mode, const Eigen::Matrix3d& covariance) {
    detail::require_positive("the length of mode", mode.norm());
    detail::require_covariance("covariance", covariance);
    Eigen::Matrix4d local = Eigen::Matrix4d::Zero();
    local.topLeftCorner<3, 3>() = -2 * detail::Cholesky<3>(covariance).inverse();
    return Bingham(detail::congruent(detail::right_product(mode.normalized().coeffs()), local));
  }

  /// The distribution with this E[q·qᵀ]. Concentrations end at 1e15, where rounding begins.
  static Bingham from_second_moment(const Eigen::Matrix4d& moment) {
    detail::require_positive("the trace of moment", moment.trace());
    if (!moment.allFinite()) detail::refuse("moment", "must be finite");
    const detail::Spectrum<4> spectrum(moment);
    Eigen::Vector4d ratios;
    for (int i = 0; i < 4; ++i) {
      ratios[i] = std::max(spectrum.values[3 - i] / spectrum.values[3], 5e-16);
    }
    return {spectrum.vectors, concentrations_for(ratios).reverse()};
  }

  /// The maximum-likelihood fit. Signs do not matter. `weights` is empty, or has one for each.
  static Bingham fit(const std::vector<Eigen::Quaterniond>& rotations,
                     const std::vector<double>& weights = {}) {
    detail::require_weights(weights, rotations.size());
    Eigen::Matrix4d scatter = Eigen::Matrix4d::Zero();
    for (std::size_t i = 0; i < rotations.size(); ++i) {
      const Eigen::Vector4d& q = rotations[i].coeffs();
      detail::require_positive("the length of each rotation", q.norm());
      const double weight = (weights.empty() ? 1 : weights[i]) / q.squaredNorm();
      for (int j = 0; j < 4; ++j) scatter.col(j) += (weight * q[j]) * q;
    }
    detail::require_positive("the total weight of the rotations", scatter.trace());
    return from_second_moment(scatter);
  }

  const Eigen::Matrix4d& axes() const { return axes_; }  ///< M; the first column is the mode.
  /// The diagonal of Z. It starts with zero, and descends.
  const Eigen::Vector4d& concentrations() const { return concentrations_; }
  Eigen::Matrix4d parameter() const { return with_axes(concentrations_); }
  Eigen::Quaterniond mode() const { return Eigen::Quaterniond(axes_.col(0)); }

  /// N, by the sphere's own measure: 2π² for the uniform distribution.
  double normalizer() const { return detail::BinghamIntegral(concentrations_).value; }

  /// ∂N/∂zᵢ.
  Eigen::Vector4d normalizer_gradient() const {
    const detail::BinghamIntegral integral(concentrations_);
    return integral.value * integral.moments;
  }

  /// The log density less that of the mode. It needs no normaliser, so it is quick.
  double relative_log_density(const Eigen::Quaterniond& q) const {
    double sum = 0;
    for (int i = 1; i < 4; ++i) {
      sum += concentrations_[i] * detail::square(axes_.col(i).dot(q.coeffs()));
    }
    return sum / q.squaredNorm();
  }

  double log_density(const Eigen::Quaterniond& q) const {
    return relative_log_density(q) - std::log(normalizer());
  }

  /// E[q·qᵀ].
  Eigen::Matrix4d second_moment() const {
    return with_axes(detail::BinghamIntegral(concentrations_).moments);
  }

  /// The covariance of 2·sin(θ/2)·axis for the turn q·mode⁻¹. For small turns that is ω.
  Eigen::Matrix3d tangent_covariance() const {
    Eigen::Vector4d moments = detail::BinghamIntegral(concentrations_).moments;
    moments[0] = 0;
    const Eigen::Matrix4d undo = detail::right_product(mode().conjugate().coeffs());
    return 4 * detail::congruent(undo, with_axes(moments)).topLeftCorner<3, 3>();
  }

  /// An exact draw, by rejection from an angular central Gaussian (Kent and others, 2013).
  Eigen::Quaterniond sample(Random& random) const {
    // The envelope is tightest where Σ 1 / (b − 2zᵢ) = 1. From b = 1, Newton's steps rise to that.
    double b = 1;
    for (int iteration = 0; iteration < 6; ++iteration) {
      const Eigen::Array4d terms = 1 / (b - 2 * concentrations_.array());
      b += (terms.sum() - 1) / terms.square().sum();
    }
    for (;;) {
      Eigen::Vector4d x;
      for (int i = 0; i < 4; ++i)
        x[i] = random.normal() / std::sqrt(1 - 2 * concentrations_[i] / b);
      x.normalize();
      const double depth = -concentrations_.dot(x.cwiseAbs2());
      if (random.uniform() < std::exp(2 - b / 2 - depth) * detail::square((b + 2 * depth) / 4)) {
        return Eigen::Quaterniond(Eigen::Vector4d(axes_.lazyProduct(x)));
      }
    }
  }

 private:
  void arrange(const Eigen::Matrix4d& axes, const Eigen::Vector4d& concentrations) {
    std::array<int, 4> order{3, 2, 1, 0};
    for (std::size_t i = 1; i < 4; ++i) {
      for (std::size_t j = i; j > 0 && concentrations[order[j]] > concentrations[order[j - 1]];
           --j) {
        std::swap(order[j], order[j - 1]);
      }
    }
    for (int i = 0; i < 4; ++i) {
      axes_.col(i) = axes.col(order[i]);
      concentrations_[i] = concentrations[order[i]] - concentrations[order[0]];
    }
  }

  Eigen::Matrix4d with_axes(const Eigen::Vector4d& diagonal) const {
    return detail::congruent(axes_, diagonal.asDiagonal());
  }

  /// Solves for the concentrations that give these ratios of E[xᵢ²] to E[x₀²]. The ratio is close
  /// to 1 / (1 − 2zᵢ) at both extremes, so correcting zᵢ by what that rule misses converges.
  static Eigen::Vector4d concentrations_for(const Eigen::Vector4d& ratios) {
    Eigen::Vector4d z = Eigen::Vector4d::Zero();
    for (int i = 1; i < 4; ++i) z[i] = 0.5 - 0.5 / ratios[i];
    for (int iteration = 0; iteration < 200; ++iteration) {
      const Eigen::Vector4d moments = detail::BinghamIntegral(z).moments;
      double largest = 0;
      for (int i = 1; i < 4; ++i) {
        const double miss = std::log(moments[i] / moments[0] / ratios[i]);
        largest = std::max(largest, std::abs(miss));
        z[i] = std::min(z[i - 1], z[i] - miss * std::max(-z[i], 2.0));
      }
      if (largest < 1e-11) break;
    }
    return z;
  }

  Eigen::Matrix4d axes_;
  Eigen::Vector4d concentrations_;
};

/// The normalised product of two densities: what two independent sources of evidence say together.
[[nodiscard]] inline Bingham product(const Bingham& a, const Bingham& b) {
  return Bingham(a.parameter() + b.parameter());
}

/// The Bingham distribution with the second moment of p·q, for independent p from `a` and q from
/// `b`.
[[nodiscard]] inline Bingham compose(const Bingham& a, const Bingham& b) {
  const Eigen::Vector4d shares = detail::BinghamIntegral(a.concentrations()).moments;
  const Eigen::Matrix4d right = b.second_moment();
  Eigen::Matrix4d moment = Eigen::Matrix4d::Zero();
  for (int i = 0; i < 4; ++i) {
    moment += shares[i] * detail::congruent(detail::left_product(a.axes().col(i)), right);
  }
  return Bingham::from_second_moment(moment);
}

}  // namespace posefit
