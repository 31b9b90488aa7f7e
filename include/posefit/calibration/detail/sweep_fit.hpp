// The joint fit of a sweep: each detection is its marker's pose, turned about the axis by its
// frame's angle. The angles are eliminated frame by frame, so the work is linear in the detections.
#pragma once

#include <map>
#include <vector>

#include "posefit/calibration/detail/scatter.hpp"
#include "posefit/calibration/sweep.hpp"
#include "posefit/core/covariance.hpp"
#include "posefit/core/least_squares.hpp"
#include "posefit/core/loss.hpp"

namespace posefit::detail {

class SweepFit {
 public:
  static constexpr std::size_t kMostMarkers = 64;  ///< The work grows with their number cubed.

  struct State {
    Axis axis;
    std::vector<Pose> markers;   ///< At an angle of zero.
    std::vector<double> angles;  ///< For each frame.
  };

  struct Sighting {
    std::size_t row;
    std::size_t marker;
    std::array<bool, 2> is_kept;  ///< Its orientation, and its position.
  };

  std::vector<double> frame_numbers;
  std::vector<std::vector<Sighting>> frames;
  State state;
  std::array<double, 2> sigmas{};  ///< Of an orientation, and of a position.
  double size = 0;                 ///< The usual distance of a marker from the camera.
  bool converged = false;

  SweepFit(const Sweep& sweep, const std::vector<Track>& tracks, const std::vector<bool>& is_good,
           const Axis& start)
      : sweep_(sweep) {
    std::map<double, std::vector<Sighting>> by_frame;
    std::vector<double> distances;
    state = {start, std::vector<Pose>(std::min(tracks.size(), kMostMarkers)), {}};
    for (std::size_t marker = 0; marker < state.markers.size(); ++marker) {
      for (const std::size_t row : tracks[marker]) {
        by_frame[sweep[row].frame].push_back({row, marker, {is_good[row], true}});
        distances.push_back(sweep[row].T_camera_marker.translation().norm());
      }
    }
    size = std::max(quantile(distances, 0.5), 1e-100);
    for (auto& [number, sightings] : by_frame) {
      frame_numbers.push_back(number);
      frames.push_back(std::move(sightings));
    }
    chain_frames();
    for (int round = 0; round < 5; ++round) {
      judge_sightings(round > 0);
      // The first rounds only sort the wild detections from the rest.
      loss_ = round < 2 ? Loss{Loss::Kind::cauchy, 3} : Loss{};
      settle_angles(state);
      const auto found = minimize<Eigen::Dynamic>(
          state, [&](const State& at) { return linearize(at); },
          [&](const State& from, const Eigen::VectorXd& step) { return advance(from, step); },
          {30, 1e-3, 0});
      information_ = found.equations.hessian;
      converged = found.converged;
    }
  }

  /// The error of its orientation, then of its position, in the camera's axes.
  Vector6d miss(const State& at, double angle, const Sighting& sighting) const {
    const Pose expected = turned(at.axis, angle, at.markers[sighting.marker]);
    const Pose& seen = sweep_[sighting.row].T_camera_marker;
    return motion_between(seen, expected, seen.translation());
  }

  /// Of the axis as a rigid line, about its point. Along and about itself it has none.
  PoseCovariance covariance() const {
    const Cholesky<Eigen::Dynamic> factor(information_);
    const Eigen::Matrix<double, 6, 4> motions = axis_motions(state.axis);
    Eigen::Matrix4d inverse = Eigen::Matrix4d::Identity();
    for (int k = 0; k < 4 && factor.positive(); ++k)
      inverse.col(k) = factor.solve(Eigen::VectorXd::Unit(information_.rows(), k)).head<4>();
    const Eigen::Matrix<double, 6, 4> half = motions.lazyProduct(inverse);
    return {state.axis.point, half.lazyProduct(motions.transpose())};
  }

 private:
  using Equations = NormalEquations<Eigen::Dynamic>;

  static Pose turned(const Axis& axis, double angle, const Pose& pose) {
    Vector6d motion = Vector6d::Zero();
    motion.head<3>() = angle * axis.direction;
    return moved(pose, motion, axis.point);
  }

  /// Two tilts and two shifts.
  static Eigen::Matrix<double, 6, 4> axis_motions(const Axis& axis) {
    Eigen::Matrix<double, 6, 4> motions = Eigen::Matrix<double, 6, 4>::Zero();
    const Eigen::Vector3d u = axis.direction.unitOrthogonal();
    motions.block<3, 1>(0, 0) = motions.block<3, 1>(3, 2) = u;
    motions.block<3, 1>(0, 1) = motions.block<3, 1>(3, 3) = axis.direction.cross(u);
    return motions;
  }

  /// Each frame's angle follows from the markers met before it, and each new marker's pose from
  /// that.
  void chain_frames() {
    // 0: not met. 1: by a doubtful detection. 2: by a good one.
    std::vector<int> trust(state.markers.size());
    double angle = 0;
    for (const std::vector<Sighting>& frame : frames) {
      std::array<std::vector<double>, 2> changes;
      for (const Sighting& sighting : frame) {
        if (trust[sighting.marker] == 0) continue;
        const Detection expected{0, 0, turned(state.axis, angle, state.markers[sighting.marker])};
        const double change =
            twist_of(turn_between(expected, sweep_[sighting.row]), state.axis.direction);
        if (trust[sighting.marker] == 2 && sighting.is_kept[0]) changes[0].push_back(change);
        const Eigen::Vector3d from = state.axis.offset_to(expected.T_camera_marker.translation());
        const Eigen::Vector3d to =
            state.axis.offset_to(sweep_[sighting.row].T_camera_marker.translation());
        changes[1].push_back(
            from.norm() > 0.05 * size
                ? std::atan2(from.cross(to).dot(state.axis.direction), from.dot(to))
                : change);
      }
      if (!changes[1].empty()) angle += quantile(changes[changes[0].empty() ? 1 : 0], 0.5);
      state.angles.push_back(angle);
      for (const Sighting& sighting : frame) {
        if (trust[sighting.marker] >= (sighting.is_kept[0] ? 2 : 1)) continue;
        trust[sighting.marker] = sighting.is_kept[0] ? 2 : 1;
        state.markers[sighting.marker] =
            turned(state.axis, -angle, sweep_[sighting.row].T_camera_marker);
      }
    }
  }

  /// Estimates both noises, and, if `gates`, keeps what is within them.
  void judge_sightings(bool gates) {
    std::array<std::vector<double>, 2> lengths;
    for (std::size_t f = 0; f < frames.size(); ++f) {
      for (const Sighting& sighting : frames[f]) {
        const Vector6d error = miss(state, state.angles[f], sighting);
        lengths[0].push_back(error.head<3>().norm());
        lengths[1].push_back(error.tail<3>().norm());
      }
    }
    // The angles are fitted mostly to whichever is the sharper.
    const double markers = 3 * static_cast<double>(state.markers.size()) + 2;
    const double on_positions = position_share() * static_cast<double>(frames.size());
    const std::array<double, 2> fitted{markers + static_cast<double>(frames.size()) - on_positions,
                                       markers + on_positions};
    for (std::size_t part = 0; part < 2; ++part) {
      const Scatter scatter(lengths[part], fitted[part], part == 0 ? 1e-7 : 1e-7 * size);
      std::size_t next = 0;
      double squares = 0, count = 0;
      for (std::vector<Sighting>& frame : frames) {
        for (Sighting& sighting : frame) {
          const double length = lengths[part][next++];
          if (gates) sighting.is_kept[part] = length <= scatter.limit;
          squares += length <= scatter.limit ? length * length : 0;
          count += length <= scatter.limit ? 3 : 0;
        }
      }
      const double dof = std::max(count - fitted[part], 1.0);
      sigmas[part] = std::max(std::sqrt(squares / dof), 0.3 * scatter.sigma);
    }
  }

  double position_share() const {
    if (sigmas[0] == 0) return 0;
    const double information =
        square(state.axis.offset_to(state.markers[0].translation()).norm() / sigmas[1]);
    return information / (information + 1 / square(sigmas[0]));
  }

  /// The weights of the six numbers of a miss. Its cost is added to `cost`.
  Vector6d weights_of(const Vector6d& error, const Sighting& sighting, double& cost) const {
    Vector6d weights = Vector6d::Zero();
    for (int part = 0; part < 2; ++part) {
      if (!sighting.is_kept[part]) continue;
      const double squared = error.segment<3>(3 * part).squaredNorm() / square(sigmas[part]);
      weights.segment<3>(3 * part).setConstant(loss_.weight(squared) / square(sigmas[part]));
      cost += loss_.cost(squared) / 2;
    }
    return weights;
  }

  Vector6d angle_slope(const Axis& axis, const Eigen::Vector3d& position) const {
    Vector6d slope;
    slope << axis.direction, axis.direction.cross(position - axis.point);
    return slope;
  }

  void settle_angles(State& at) const {
    for (std::size_t f = 0; f < frames.size(); ++f) {
      for (int iteration = 0; iteration < 3; ++iteration) {
        double gradient = 0;
        double curvature = 1e-6;
        double cost = 0;
        for (const Sighting& sighting : frames[f]) {
          const Vector6d error = miss(at, at.angles[f], sighting);
          const Vector6d slope = angle_slope(
              at.axis, sweep_[sighting.row].T_camera_marker.translation() + error.tail<3>());
          const Vector6d weighted = weights_of(error, sighting, cost).cwiseProduct(slope);
          gradient += weighted.dot(error);
          curvature += weighted.dot(slope);
        }
        at.angles[f] -= gradient / curvature;
        if (gradient * gradient < 1e-2 * curvature) break;
      }
    }
  }

  /// The whole sweep moves with the axis, and each marker moves about its own position.
  State advance(State at, const Eigen::VectorXd& step) const {
    const Vector6d motion = axis_motions(at.axis).lazyProduct(step.head<4>());
    for (std::size_t m = 0; m < at.markers.size(); ++m) {
      const Pose own = moved(at.markers[m], step.segment<6>(4 + 6 * static_cast<Eigen::Index>(m)),
                             at.markers[m].translation());
      at.markers[m] = moved(own, motion, at.axis.point);
    }
    at.axis = {at.axis.point + motion.tail<3>(),
               (rotation_exp(motion.head<3>()) * at.axis.direction).normalized()};
    settle_angles(at);
    return at;
  }

  Equations linearize(const State& at) const {
    const auto count = static_cast<Eigen::Index>(4 + 6 * at.markers.size());
    Equations equations{Eigen::MatrixXd::Zero(count, count), Eigen::VectorXd::Zero(count)};
    const Eigen::Matrix<double, 6, 4> motions = axis_motions(at.axis);
    std::vector<std::pair<Eigen::Index, double>> coupling;
    for (std::size_t f = 0; f < frames.size(); ++f) {
      const Eigen::Matrix3d turn = rotation_exp(at.angles[f] * at.axis.direction);
      coupling.assign({{0, 0}, {1, 0}, {2, 0}, {3, 0}});
      double curvature = 1e-6;
      double gradient = 0;
      for (const Sighting& sighting : frames[f]) {
        const Vector6d error = miss(at, at.angles[f], sighting);
        const Eigen::Vector3d position =
            sweep_[sighting.row].T_camera_marker.translation() + error.tail<3>();
        // The axis's four numbers, the marker's six, and the angle.
        Eigen::Matrix<double, 6, 11> jacobian = Eigen::Matrix<double, 6, 11>::Zero();
        jacobian.topLeftCorner<3, 4>() = motions.topRows<3>();
        jacobian.bottomLeftCorner<3, 4>() =
            point_jacobian(position - at.axis.point).lazyProduct(motions);
        jacobian.block<3, 3>(0, 4) = jacobian.block<3, 3>(3, 7) = turn;
        jacobian.col(10) = angle_slope(at.axis, position);
        const Vector6d weights = weights_of(error, sighting, equations.cost);
        NormalEquations<11> own;
        for (int k = 0; k < 6; ++k) own.add(jacobian.row(k).transpose(), error[k], weights[k]);

        const auto place = [&](int k) {
          return k < 4 ? k : 6 * static_cast<Eigen::Index>(sighting.marker) + k;
        };
        for (int j = 0; j < 10; ++j) {
          for (int i = 0; i < 10; ++i) equations.hessian(place(i), place(j)) += own.hessian(i, j);
          equations.gradient[place(j)] += own.gradient[j];
          if (j < 4) coupling[j].second += own.hessian(j, 10);
          if (j >= 4) coupling.emplace_back(place(j), own.hessian(j, 10));
        }
        curvature += own.hessian(10, 10);
        gradient += own.gradient[10];
      }
      for (const auto& [j, right] : coupling) {
        for (const auto& [i, left] : coupling) equations.hessian(i, j) -= left * right / curvature;
        equations.gradient[j] -= right * gradient / curvature;
      }
    }
    // Turning all the markers and taking that off every angle changes nothing, and must not be
    // free.
    for (Eigen::Index i = 0; i < count; ++i) {
      const bool is_turn = i < 2 || (i >= 4 && (i - 4) % 6 < 3);
      equations.hessian(i, i) += 1e-10 * equations.hessian(i, i) + (is_turn ? 1 : 1 / square(size));
    }
    return equations;
  }

  const Sweep& sweep_;
  Loss loss_;
  Eigen::MatrixXd information_;
};

}  // namespace posefit::detail
