// The cost that SQPnP and DLS minimise: Σ |Pᵢ·(R·xᵢ + t)|², where Pᵢ takes a point to its offset
// from ray i. The best t is linear in R, which leaves rᵀ·Ω·r over r = vec R.
#pragma once

#include <algorithm>
#include <vector>

#include "posefit/core/least_squares.hpp"
#include "posefit/core/pose.hpp"
#include "posefit/solvers/detail/rays.hpp"

namespace posefit::detail {

using Vector9d = Eigen::Matrix<double, 9, 1>;
using Matrix9d = Eigen::Matrix<double, 9, 9>;

class ObjectSpaceCost {
 public:
  ObjectSpaceCost(PointsView world, PointsView bearings) : world_(world), bearings_(bearings) {
    require_same_size("world", world.size(), "bearings", bearings.size());
    if (world.size() < 3) return;
    bool is_narrow = true;
    for (std::size_t i = 0; i < world.size(); ++i) {
      centre_ += world[i] - world[0];
      is_narrow &=
          bearings[i].z() > 0 && square(bearings[i].z()) > 0.03 * bearings[i].squaredNorm();
    }
    centre_ = world[0] + centre_ / static_cast<double>(world.size());
    const Sums sums = sum_matches(is_narrow);
    if (!sums.allFinite()) {
      require_finite("world", world);
      require_normals("bearings", bearings, world.size());
    }
    eliminate_translation(sums);
  }

  /// False if the points or the rays are too few, or all alike.
  bool is_proper() const { return is_proper_; }
  const Matrix9d& omega() const { return omega_; }  ///< Scaled to a trace of one.

  /// Descends to the nearest minimum, and keeps it if it is new and has the points in front.
  void descend_from(Eigen::Matrix3d rotation) {
    const auto advance = [](const Eigen::Matrix3d& from,
                            const Eigen::Vector3d& step) -> Eigen::Matrix3d {
      return rotation_exp(step) * from;
    };
    const auto linearize = [&](const Eigen::Matrix3d& at) { return equations_at(at); };
    const double cost =
        minimize<3>(rotation, linearize, advance, {100, 1e-19, 1e-11}).equations.cost;
    const auto is_same = [&](const Minimum& other) {
      return (other.pose.linear() - rotation).squaredNorm() < 1e-6;
    };
    if (!std::isfinite(cost) || std::any_of(minima_.begin(), minima_.end(), is_same)) return;

    const Eigen::Vector3d centre_seen = translation_.lazyProduct(Vector9d(rotation.data()));
    double in_front = 0;
    for (std::size_t i = 0; i < world_.size(); i += 1 + world_.size() / 16) {
      in_front +=
          std::copysign(1.0, bearings_[i].dot(rotation * (world_[i] - centre_) + centre_seen));
    }
    if (in_front <= 0) return;
    const auto is_worse = [&](const Minimum& other) { return other.cost > 2 * cost; };
    minima_.insert(std::find_if(minima_.begin(), minima_.end(), is_worse),
                   {2 * cost, make_pose(rotation, centre_seen - rotation * centre_)});
  }

  double least_cost() const { return minima_.empty() ? HUGE_VAL : minima_.front().cost; }

  /// The best first.
  std::vector<Pose> minima() const {
    std::vector<Pose> poses;
    poses.reserve(minima_.size());
    for (const Minimum& minimum : minima_) poses.push_back(minimum.pose);
    return poses;
  }

 private:
  /// The six entries of PᵀP, times each of xx xy xz yy yz zz x y z 1.
  using Sums = Eigen::Matrix<double, 6, 10>;
  static constexpr std::array<std::array<int, 3>, 3> kPair{{{0, 1, 2}, {1, 3, 4}, {2, 4, 5}}};

  struct Minimum {
    double cost;
    Pose pose;
  };

  /// Within 80° of the axis the offset is taken at equal z, as in SQPnP; beyond, at right angles.
  Sums sum_matches(bool is_narrow) const {
    Sums sums = Sums::Zero();
    for (std::size_t i = 0; i < world_.size(); ++i) {
      const Eigen::Vector3d b =
          bearings_[i] * (1 / (is_narrow ? bearings_[i].z() : bearings_[i].norm()));
      Vector6d form;
      if (is_narrow) {
        form << 1, 0, -b.x(), 1, -b.y(), b.x() * b.x() + b.y() * b.y();
      } else {
        form << 1 - b.x() * b.x(), -b.x() * b.y(), -b.x() * b.z(), 1 - b.y() * b.y(),
            -b.y() * b.z(), 1 - b.z() * b.z();
      }
      const Eigen::Vector3d p = world_[i] - centre_;
      const double x = p.x(), y = p.y(), z = p.z();
      const std::array<double, 10> monomials{x * x, x * y, x * z, y * y, y * z, z * z, x, y, z, 1};
      for (int k = 0; k < 10; ++k) sums.col(k) += monomials[k] * form;
    }
    return sums;
  }

  void eliminate_translation(const Sums& sums) {
    Eigen::Matrix3d total;
    Eigen::Matrix<double, 3, 9> mixed;
    for (int a = 0; a < 9; ++a) {
      total(a % 3, a / 3) = sums(kPair[a % 3][a / 3], 9);
      for (int i = 0; i < 3; ++i) mixed(i, a) = sums(kPair[i][a % 3], 6 + a / 3);
      for (int b = 0; b < 9; ++b) omega_(a, b) = sums(kPair[a % 3][b % 3], kPair[a / 3][b / 3]);
    }
    const Cholesky<3> factor(total);
    if (!factor.positive() || !(factor.lower().diagonal().minCoeff() > 1e-7)) return;
    translation_ = -factor.inverse().lazyProduct(mixed);
    omega_ += mixed.transpose().lazyProduct(translation_);
    is_proper_ = omega_.trace() > 0;
    omega_ /= omega_.trace();
  }

  /// Newton's model where that is convex, and else Gauss and Newton's.
  NormalEquations<3> equations_at(const Eigen::Matrix3d& rotation) const {
    Eigen::Matrix<double, 9, 3> slopes;
    for (int axis = 0; axis < 3; ++axis) {
      const Eigen::Matrix3d turned = cross_matrix(Eigen::Vector3d::Unit(axis)) * rotation;
      slopes.col(axis) = Vector9d(turned.data());
    }
    const Vector9d pull = omega_.lazyProduct(Vector9d(rotation.data()));
    const Eigen::Matrix<double, 9, 3> pulled = omega_.lazyProduct(slopes);
    const Eigen::Matrix3d bend = Eigen::Matrix3d(pull.data()) * rotation.transpose();
    NormalEquations<3> equations{slopes.transpose().lazyProduct(pulled),
                                 slopes.transpose().lazyProduct(pull), bend.trace() / 2};
    const Eigen::Matrix3d full = equations.hessian + (bend + bend.transpose()) / 2 -
                                 bend.trace() * Eigen::Matrix3d::Identity();
    if (Cholesky<3>(full).positive()) equations.hessian = full;
    return equations;
  }

  PointsView world_;
  PointsView bearings_;
  Eigen::Vector3d centre_ = Eigen::Vector3d::Zero();
  Matrix9d omega_ = Matrix9d::Zero();
  Eigen::Matrix<double, 3, 9> translation_ = Eigen::Matrix<double, 3, 9>::Zero();
  bool is_proper_ = false;
  std::vector<Minimum> minima_;
};

}  // namespace posefit::detail
