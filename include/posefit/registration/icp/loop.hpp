// The one loop of the ICP family: match, weigh, update, stop.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "posefit/registration/detail/icp/acceleration.hpp"
#include "posefit/registration/icp/state.hpp"

namespace posefit {

struct IcpParts {
  /// How the steps that `update` proposes are taken.
  enum class Steps {
    as_given,
    extrapolated,  ///< For point-to-point updates, which fall short.
    damped,        ///< For Gauss-Newton updates, which can swing between two sets of matches.
  };

  std::function<void(IcpState&)> match;   ///< Fills in the matches at the state's pose.
  std::function<void(IcpState&)> weigh;   ///< Lowers their weights.
  std::function<Pose(IcpState&)> update;  ///< The next pose.
  /// Whether to stop after a step that moves the points this far.
  std::function<bool(const IcpState&, double)> stop;
  Steps steps = Steps::as_given;
};

/// Runs the parts from the state's pose. It returns `ok` if they stop, `too_few` if under three
/// pairs are left, and `not_converged` at the limit.
inline Status iterate(IcpState& state, const IcpParts& parts, int max_iterations);

namespace detail {

/// Takes the steps of an iteration as its parts ask.
class Stepper {
 public:
  Stepper(const IcpState& state, IcpParts::Steps steps)
      : steps_(steps), accelerator_(state.radius()) {
    if (steps_ == IcpParts::Steps::extrapolated && !state.options.accelerate)
      steps_ = IcpParts::Steps::as_given;
  }

  /// Goes back to the plain step if the last jump has raised the cost of the pairs that led to it.
  bool takes_back_jump(IcpState& state) {
    if (!plain_) return false;
    double cost = 0;
    for (std::size_t i = 0; i < weights_.size(); ++i) cost += weights_[i] * cost_of(state, i);
    const bool is_worse = cost > cost_;
    if (is_worse) {
      state.pose = *plain_;
      accelerator_.restart();
    }
    plain_.reset();
    return is_worse;
  }

  /// Moves the state towards `next`, and returns how far the unextrapolated step moves the points.
  double take(IcpState& state, Pose next) {
    if (steps_ == IcpParts::Steps::damped) next = damp(state, next);
    const double distance = state.moments.distance(state.pose, next);
    if (steps_ == IcpParts::Steps::extrapolated) {
      const Pose jump = accelerator_.extrapolate(state.pose, next);
      if (state.moments.distance(jump, next) > 0) remember(state, next);
      next = jump;
    }
    state.pose = next;
    return distance;
  }

  /// Ends on a plain step, since no matches have vouched for the last jump.
  void finish(IcpState& state) const { state.pose = plain_.value_or(state.pose); }

 private:
  /// The match's cost, under the weight that normals had before the jump.
  double cost_of(const IcpState& state, std::size_t i) const {
    const Match& match = state.matches[i];
    if (state.normal_weight == 0 || normal_weight_ == 0) return match.cost;
    const double cosine = match.normal.dot(state.pose.linear() * state.source.normals[i]);
    return square(match.distance) + normal_weight_ * (1 - cosine);
  }

  void remember(const IcpState& state, const Pose& plain) {
    plain_ = plain;
    normal_weight_ = state.normal_weight;
    weights_.resize(state.matches.size());
    cost_ = 0;
    for (std::size_t i = 0; i < weights_.size(); ++i) {
      weights_[i] = state.matches[i].weight;
      cost_ += weights_[i] * cost_of(state, i);
    }
  }

  Pose damp(const IcpState& state, const Pose& next) {
    const Vector6d motion = motion_between(state.pose, next, state.pose.translation());
    Vector6d step = motion;
    step.head<3>() *= state.radius();
    const bool swings = step.dot(last_step_) < -0.3 * last_step_.squaredNorm();
    gain_ = swings ? gain_ / 2 : std::min(1.0, 1.1 * gain_);
    last_step_ = step;
    // The linear model is no good for more than about half a radian.
    const double share = std::min(gain_, 0.5 * state.radius() / (step.norm() + 1e-300));
    return moved(state.pose, share * motion, state.pose.translation());
  }

  IcpParts::Steps steps_;
  PoseAccelerator accelerator_;
  std::optional<Pose> plain_;
  std::vector<double> weights_;
  double cost_ = 0;
  double normal_weight_ = 0;
  Vector6d last_step_ = Vector6d::Zero();
  double gain_ = 1;
};

}  // namespace detail

inline Status iterate(IcpState& state, const IcpParts& parts, int max_iterations) {
  detail::Stepper stepper(state, parts.steps);
  Status status = Status::not_converged;
  for (state.iteration = 0; state.iteration < max_iterations && status != Status::ok;
       ++state.iteration) {
    parts.match(state);
    if (stepper.takes_back_jump(state)) parts.match(state);
    parts.weigh(state);
    const auto has_weight = [](const Match& match) { return match.weight > 0; };
    const bool is_batch = state.end - state.begin < state.matches.size();
    if (!is_batch && std::count_if(state.matches.begin(), state.matches.end(), has_weight) < 3) {
      return Status::too_few;
    }
    const double distance = stepper.take(state, parts.update(state));
    if (parts.stop(state, distance)) status = Status::ok;
  }
  stepper.finish(state);
  return status;
}

}  // namespace posefit
