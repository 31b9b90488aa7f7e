// The result for one copy.
#pragma once

#include "posefit/registration/detail/free_motions.hpp"
#include "registration/find/search.hpp"
#include "registration/locate/symmetric_result.hpp"

namespace posefit::detail::find {

/// A probability of 90%, as for `align`. Those that are `ok` are mostly far surer, so under 1% of
/// them are wrong.
inline constexpr double kSureLogOdds = 2.2;

/// A pose, with the others that could explain the same points.
struct Copy {
  Candidate best;
  std::vector<Alternative> rivals = {};  ///< As candidates' poses, with their odds against it.
};

class Judge {
 public:
  Judge(const Task& task, const Copy& copy)
      : task_(task), shape_(task.shape), copy_(copy), view_(shape_, task.scene, copy.best.pose) {}

  Finding run() const {
    const Pose& pose = copy_.best.pose;
    auto assessed = FineFitter(shape_, task_.scene).assess(pose, view_, task_.matches);
    Finding found;
    static_cast<Registration&>(found) = assessed;
    found.T_target_source = task_.to_result(pose);
    found.covariance.pivot = assessed.openness.pivot = shape_.middle;
    found.lock = task_.request.lock;
    found.visible = Evidence(task_.scene, view_).visible();
    found.rows = rows();
    found.viewpoint = task_.scene.viewpoint;
    std::optional<Verdict> conflict;
    if (!found.lock.empty() && std::isfinite(found.rms)) {
      const Knowledge knowledge = task_.knowledge_at(pose);
      conflict = knowledge.test(found.uncertain_pose());
      const UncertainPose known = knowledge.applied_to(found.uncertain_pose());
      assessed.openness = knowledge.applied_to({found.T_target_source, assessed.openness})
                              .covariance.about(shape_.middle);
      found.T_target_source = known.pose;
      found.covariance = known.covariance.about(shape_.middle);
    }
    if (assessed.other_size)
      conflict = {Status::poor_fit,
                  "A part of this shape is there, but it is " + short_text(*assessed.other_size) +
                      " times the model's size. Check the model, and the scale of the depths.",
                  Reason::wrong_scale};
    found.free_motions =
        wide_motions(assessed.openness, shape_.moments.spread(), kLoosest * shape_.diameter);
    const double own_share = weigh_rivals(found);
    found.probability = own_share / (1 + std::exp(-copy_.best.score));
    static_cast<Verdict&>(found) = verdict_of(found, own_share, conflict);
    apply_symmetry(found);
    if (found.ok() || found.reason == Reason::not_found) found.alternatives.clear();
    if (found.status != Status::degenerate) found.free_motions.clear();
    return found;
  }

 private:
  /// In diameters: the deepest dent or highest bump that is still the part's.
  static constexpr float kLargestDeviation = 0.04F;
  static constexpr double kLoosest = 0.035;  // Likewise, as a standard deviation.
  static constexpr double kLeastOwnShare = 0.95;
  static constexpr double kLeastListed = 0.002;

  std::vector<std::size_t> rows() const {
    const Scene& scene = task_.scene;
    const Vector3d middle = copy_.best.pose.translation() + scene.viewpoint;
    const Pose T_target_source = task_.to_result(copy_.best.pose);
    const float reach =
        std::max(kLargestDeviation * static_cast<float>(shape_.diameter), view_.tolerance);
    std::vector<std::size_t> found;
    for (std::size_t row = 0; row < scene.points.size(); ++row) {
      if ((scene.points[row] - middle).squaredNorm() > square(shape_.diameter / 2 + reach))
        continue;
      const Vector3f point = (scene.points[row] - scene.viewpoint).cast<float>();
      const int i = view_.cell_towards(point);
      if (i < 0 || view_.cells[i].seen == Seen::uncovered) continue;
      const double distance =
          shape_.model.surface.closest(T_target_source * scene.points[row]).distance;
      // What is off the surface at a step of the model is more likely what stands behind.
      const double limit = view_.cells[i].is_inner ? reach : kNoiseReach * view_.noise;
      if (distance < kNoiseReach * view_.noise || (distance < limit && !scene.is_background(point)))
        found.push_back(row);
    }
    return found;
  }
  static constexpr double kNoiseReach = 4;  // In σ.

  /// Gives the share that they leave the pose itself.
  double weigh_rivals(Finding& found) const {
    double total = 1;
    for (const Alternative& rival : copy_.rivals) total += rival.probability;
    for (const auto& [pose, odds] : copy_.rivals) {
      if (odds > kLeastListed * total)
        found.alternatives.push_back({task_.to_result(pose), odds / total});
    }
    std::stable_sort(
        found.alternatives.begin(), found.alternatives.end(),
        [](const Alternative& a, const Alternative& b) { return a.probability > b.probability; });
    return 1 / total;
  }

  Verdict verdict_of(const Finding& found, double own_share,
                     const std::optional<Verdict>& conflict) const {
    const std::string seen = short_text(100 * found.visible, 2) + "% of its near side in view";
    if (copy_.best.score < kSureLogOdds || !std::isfinite(found.rms)) {
      const double percent = 100 / (1 + std::exp(-copy_.best.score));
      if (copy_.best.score < 0)
        return {
            Status::poor_fit,
            "No copy was found: no place of the scene looks like the model. Check the unit, the "
            "viewpoint and any crop.",
            Reason::not_found};
      return {Status::poor_fit,
              "This may be a copy, with " + seen + ", but its probability is only " +
                  short_text(std::floor(percent), 2) + "%. Look from closer, or from another side.",
              Reason::no_better_than_chance};
    }
    if (conflict) return *conflict;
    if (!found.free_motions.empty())
      return {Status::degenerate, "A copy is there, but this view does not fix its pose. It " +
                                      described(found.free_motions) + ". Look from another side."};
    if (own_share < kLeastOwnShare)
      return {Status::ambiguous, "A copy is there, but this view fits " +
                                     counted(found.alternatives.size() + 1, "pose") +
                                     ". Look from another side."};
    return {Status::ok, "A copy is there, with " + seen + "."};
  }

  void apply_symmetry(Finding& found) const {
    const Symmetry& symmetry = task_.matches.exact;
    if (symmetry.empty()) return;
    const Pose nearest = symmetry.nearest(found.T_target_source, task_.request.init);
    found.covariance = found.covariance.moved_by(nearest * found.T_target_source.inverse());
    found.T_target_source = task_.knowledge_at(copy_.best.pose).project(nearest);
    if (task_.request.up_to_symmetry) return list_copies(symmetry, found);
    if (found.ok()) found.alternatives.clear();
    unfold(symmetry, found);
    if (!found.ok()) return;
    static_cast<Verdict&>(found) = {symmetry.turns.empty() ? Status::ambiguous : Status::degenerate,
                                    found.message + symmetry_advice(symmetry),
                                    Reason::symmetric_model};
  }

  const Task& task_;
  const Shape& shape_;
  const Copy& copy_;
  View view_;
};

}  // namespace posefit::detail::find
