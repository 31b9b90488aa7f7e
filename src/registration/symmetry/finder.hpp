// Finds the motions that take a model onto itself, or nearly. Each keeps the surface's centroid and
// covariance, so the candidates are half turns about its principal axes; where two variances are
// equal, turns about the third axis and half turns across it; and where all three are, any turn.
#pragma once

#include "registration/locate/rotation_spiral.hpp"
#include "registration/sampled_model.hpp"
#include "registration/symmetry/self_matches.hpp"
#include "registration/symmetry/witnesses.hpp"

namespace posefit::detail {

/// The places in a cycle of costs that are lower than their neighbours, the lowest first.
inline std::vector<std::size_t> lowest_dips(const std::vector<double>& costs, std::size_t most) {
  std::vector<std::size_t> dips;
  for (std::size_t i = 0; i < costs.size(); ++i) {
    if (costs[i] <= costs[(i + 1) % costs.size()] &&
        costs[i] <= costs[(i + costs.size() - 1) % costs.size()])
      dips.push_back(i);
  }
  std::stable_sort(dips.begin(), dips.end(),
                   [&](std::size_t a, std::size_t b) { return costs[a] < costs[b]; });
  dips.resize(std::min(dips.size(), most));
  return dips;
}

class SymmetryFinder {
 public:
  explicit SymmetryFinder(const SampledModel& model)
      : model_(model),
        surface_(model.surface.without_tip()),
        shape_(area_moments(surface_, Bulk(model.whole.points))),
        size_(shape_.spread()) {}

  SelfMatches run() {
    const Spectrum<3> principal(shape_.covariance);
    const auto are_equal = [&](int low, int high) {
      return principal.values[high] < kEqualVariances * principal.values[low];
    };
    if (are_equal(0, 2) && is_sphere()) return found_;
    if (are_equal(0, 2)) {
      search_about(smoothest_axis());
      search_all_turns();
    } else {
      if (are_equal(0, 1)) search_about(principal.vectors.col(2));
      if (are_equal(1, 2)) search_about(principal.vectors.col(0));
      for (int k = 0; k < 3; ++k) consider(turned_about(axis_along(principal.vectors.col(k)), kPi));
    }
    // Near symmetries nearly form a group too, so a few of them lead to the rest.
    for (std::size_t i = 0; i < found_.near.size() && !found_.axis; ++i) {
      for (std::size_t k = 0; k < std::min<std::size_t>(found_.near.size(), 3); ++k)
        consider(found_.near[i] * found_.near[k]);
    }
    return found_;
  }

 private:
  static constexpr double kOddAngle = 2.399963;  // The golden angle, which no pattern repeats at.
  static constexpr std::size_t kScanPoints = 24;
  static constexpr std::size_t kFitPoints = 128;
  static constexpr std::size_t kTestPoints = 256;

  FreeMotion axis_along(const Eigen::Vector3d& direction) const {
    return free_turn(direction, shape_.centroid, size_);
  }
  PointsView samples(std::size_t count) const { return {model_.whole.points[0].data(), count}; }

  /// They take a pass over the whole mesh, so a model with no likely candidate never makes them.
  const Witnesses& witnesses() {
    if (!witnesses_) witnesses_.emplace(surface_, model_.whole.points, size_);
    return *witnesses_;
  }

  double share_kept(const Pose& motion, std::size_t count, double error) const {
    double kept = 0;
    for (std::size_t i = 0; i < count; ++i)
      kept += surface_.closest(motion * model_.whole.points[i]).distance < error * size_ ? 1 : 0;
    return kept / static_cast<double>(count);
  }

  double cost_of(const Pose& motion, PointsView points, double error) const {
    double cost = 0;
    for (std::size_t i = 0; i < points.size(); ++i)
      cost += std::min(surface_.closest(motion * points[i]).distance, error * size_);
    return cost;
  }

  /// The one about which a turn lifts the surface least.
  Eigen::Vector3d smoothest_axis() const {
    Eigen::Matrix3d lifting = Eigen::Matrix3d::Zero();
    for (std::size_t i = 0; i < model_.whole.points.size(); ++i) {
      const Eigen::Vector3d lift =
          Eigen::Vector3d(model_.whole.points[i] - shape_.centroid).cross(model_.whole.normals[i]);
      lifting += lift.lazyProduct(lift.transpose());
    }
    return Spectrum<3>(lifting).vectors.col(0);
  }

  bool keeps_region(const Pose& motion) const {
    const double margin = model_.surface.tip_radius + kLooseError * size_;
    for (std::size_t i = 0;
         model_.region && i < std::min(model_.samples.points.size(), kTestPoints); ++i) {
      if (model_.region->distance(motion * model_.samples.points[i]) > margin) return false;
    }
    return true;
  }

  /// Fits the motion as far as it needs. Gives its error if it is a symmetry.
  std::optional<double> make_exact(Pose& motion, const Eigen::Vector3d& held) {
    if (share_kept(motion, kTestPoints, kLooseError) < 1 || !keeps_region(motion)) return {};
    if (const auto error = witnesses().error_of(motion); error && *error < kFlatError * size_ / 100)
      return error;
    const Pose fitted = fit_to_itself(surface_, witnesses().for_fitting(), motion, shape_, held);
    const std::optional<double> error = witnesses().error_of(fitted);
    if (error) motion = fitted;
    return error;
  }

  /// Fits the motion to most of the surface, and says whether it keeps that.
  bool make_near(Pose& motion, const Eigen::Vector3d& held) const {
    if (share_kept(motion, kScanPoints, kRoughError) < kNearShare) return false;
    for (const double error : {kRoughError, kNearError / 4}) {
      std::vector<Witness> some;
      for (std::size_t i = 0; i < kFitPoints; ++i)
        some.push_back({model_.whole.points[i], 1, error * size_});
      motion = fit_to_itself(surface_, some, motion, shape_, held);
    }
    return share_kept(motion, kTestPoints, kNearError) >= kNearShare;
  }

  bool is_in(const Symmetry& group, const Pose& motion, double error) const {
    return shape_.distance(group.nearest(motion.inverse(), Pose::Identity()), Pose::Identity()) <
           error * size_;
  }

  bool is_known(const Pose& motion) const {
    const auto is_it = [&](const Pose& near) {
      return is_in(found_.exact, motion * near.inverse(), kLooseError);
    };
    return is_in(found_.exact, motion, kLooseError) ||
           std::any_of(found_.near.begin(), found_.near.end(), is_it);
  }

  /// Adds the motion, and its products with those that are known.
  void add_exact(const Pose& motion, double error) {
    if (is_in(found_.exact, motion, kSameMotion)) return;
    std::vector<Pose> generators = generators_;
    generators.push_back(motion);
    Symmetry group = found_.exact;
    group.motions.push_back(motion);
    for (std::size_t i = 0; i < group.motions.size(); ++i) {
      if (group.motions.size() >= kLargestGroup) return;
      for (const Pose& generator : generators) {
        const Pose product = generator * group.motions[i];
        if (!is_in(group, product, kSameMotion)) group.motions.push_back(product);
      }
    }
    generators_ = generators;
    found_.exact = group;
    found_.facet_error = std::max(found_.facet_error, error);
  }

  void consider(Pose motion) {
    if (is_known(motion)) return;
    const Eigen::Vector3d axis = found_.axis ? found_.axis->direction : Eigen::Vector3d::Zero();
    const Eigen::Vector3d held = found_.exact.turns.empty() ? Eigen::Vector3d::Zero() : axis;
    std::optional<double> error = make_exact(motion, held);
    if (!error) {
      if (!make_near(motion, axis) || is_known(motion)) return;
      error = make_exact(motion, held);
    }
    if (error) return add_exact(motion, *error);
    // `locate` tries every turn about the axis anyway, so it needs only one that swaps its ends.
    const bool is_covered =
        found_.axis && (axis.dot(motion.linear() * axis) > kNearShare || has_flip(axis));
    if (!is_covered && found_.near.size() < kMostNear) found_.near.push_back(motion);
  }

  bool has_flip(const Eigen::Vector3d& axis) const {
    const auto flips = [&](const Pose& motion) {
      return axis.dot(motion.linear() * axis) < -kNearShare;
    };
    return std::any_of(found_.near.begin(), found_.near.end(), flips) ||
           std::any_of(found_.exact.motions.begin(), found_.exact.motions.end(), flips);
  }

  bool is_sphere() {
    std::vector<FreeMotion> turns;
    double largest = 0;
    for (int k = 0; k < 3; ++k) {
      turns.push_back(axis_along(Eigen::Vector3d::Unit(k)));
      const Pose turn = turned_about(turns.back(), kOddAngle);
      if (share_kept(turn, kTestPoints, kLooseError) < 1 || !keeps_region(turn)) return false;
      const std::optional<double> error = witnesses().error_of(turn);
      if (!error) return false;
      largest = std::max(largest, *error);
    }
    found_ = {{{}, turns}, largest, {}, {}};
    return true;
  }

  /// The axis of a turn, through the point of it that is nearest to the centroid.
  FreeMotion axis_of(const Pose& turn) const {
    const Eigen::Vector3d omega = rotation_log(turn.linear());
    const Eigen::Vector3d direction = omega.normalized();
    Eigen::Vector3d chord = turn * shape_.centroid - shape_.centroid;
    chord -= chord.dot(direction) * direction;
    const Eigen::Vector3d offset =
        (chord + direction.cross(chord) / std::tan(omega.norm() / 2)) / 2;
    return free_turn(direction, shape_.centroid + offset, size_);
  }

  /// Whether any turn about it is a symmetry, or nearly one.
  void test_axis(const Eigen::Vector3d& direction) {
    Pose turn = turned_about(axis_along(direction), kOddAngle);
    std::optional<double> error = make_exact(turn, direction);
    if (!error) {
      if (!make_near(turn, direction)) return;
      error = make_exact(turn, direction);
    }
    found_.axis = axis_of(turn);
    // One angle can be a gear's by chance, but not its half as well.
    const Pose half = turned_about(*found_.axis, kOddAngle / 2);
    if (!error || !keeps_region(half) || !witnesses().error_of(half)) return;
    found_.exact.turns = {*found_.axis};
    found_.facet_error = *error;
  }

  /// The smallest whole fraction of a turn that keeps the features as well as any does. It leads to
  /// all of a gear's teeth, where a few good turns may share a divisor.
  void add_least_repeat(const FreeMotion& axis, PointsView features) {
    const auto turn_of_order = [&](std::size_t order) {
      return turned_about(axis, 2 * kPi / static_cast<double>(order));
    };
    std::vector<double> costs(kLargestGroup / 2, HUGE_VAL);
    for (std::size_t order = 2; order < costs.size(); ++order)
      costs[order] = cost_of(turn_of_order(order), features, kRoughError);
    const double allowed = 2 * *std::min_element(costs.begin(), costs.end()) +
                           kFlatError * size_ * static_cast<double>(features.size());
    std::size_t order = costs.size() - 1;
    while (order > 2 && costs[order] > allowed) --order;
    Pose turn = turn_of_order(order);
    if (const auto error = make_exact(turn, Eigen::Vector3d::Zero())) add_exact(turn, *error);
  }

  void search_about(const Eigen::Vector3d& direction) {
    if (!found_.axis) test_axis(direction);
    const FreeMotion axis = axis_along(direction);
    const Pose flip = turned_about(axis_along(direction.unitOrthogonal()), kPi);
    if (!found_.exact.turns.empty()) return consider(flip);
    // About an axis, most of the surface says nothing of the angle; its holes and teeth do.
    const Points features =
        found_.axis ? witnesses().features(turned_about(*found_.axis, kOddAngle), kScanPoints)
                    : Points();
    const PointsView points = features.empty() ? samples(kScanPoints) : PointsView(features);
    const std::size_t steps = features.empty() ? kLargestGroup / 6 : kLargestGroup;
    const auto turn_at = [&](std::size_t step) {
      return turned_about(axis, 2 * kPi * static_cast<double>(step) / static_cast<double>(steps));
    };
    if (!features.empty()) add_least_repeat(axis, features);
    constexpr std::size_t kMostDips = 12;
    for (const Pose& first : {Pose(Pose::Identity()), flip}) {
      std::vector<double> costs(steps);
      for (std::size_t i = 0; i < steps; ++i)
        costs[i] = cost_of(turn_at(i) * first, points, kRoughError);
      for (const std::size_t dip : lowest_dips(costs, kMostDips)) consider(turn_at(dip) * first);
    }
  }

  void search_all_turns() {
    constexpr std::size_t kTurns = 600;
    constexpr std::size_t kFitted = 24;
    if (!found_.exact.turns.empty()) return;
    Random random;
    RotationSpiral spiral(kTurns, random);
    std::vector<Pose> turns;
    std::vector<std::pair<double, std::size_t>> order;
    for (std::size_t i = 0; i < kTurns; ++i) {
      const Eigen::Matrix3d rotation = spiral.next().matrix();
      turns.push_back(make_pose(rotation, shape_.centroid - rotation * shape_.centroid));
      order.emplace_back(cost_of(turns[i], samples(kScanPoints), 2 * kRoughError), i);
    }
    std::sort(order.begin(), order.end());
    for (std::size_t i = 0; i < kFitted; ++i) consider(turns[order[i].second]);
  }

  const SampledModel& model_;
  SurfaceQuery surface_;
  Moments shape_;
  double size_;
  std::optional<Witnesses> witnesses_;
  std::vector<Pose> generators_;
  SelfMatches found_;
};

}  // namespace posefit::detail
