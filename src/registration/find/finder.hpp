// `find`: each round takes the best poses that share no points, and the next looks among the rest.
#pragma once

#include "registration/find/verdict.hpp"

namespace posefit::detail::find {

class Finder {
 public:
  explicit Finder(const Task& task)
      : task_(task), shape_(task.shape), scene_(task.scene), search_(task) {}

  /// The likeliest first. It has the best of the hopeless, if there is no other.
  std::vector<Copy> run() {
    std::vector<Oriented> surface = scene_.surface;
    std::vector<Oriented> rims = scene_.rims;
    for (std::size_t round = 0; round < kMostRounds && !has_enough(); ++round) {
      const std::size_t known = count_above(0);
      const std::vector<Candidate> all = search_.run(surface, rims, round);
      for (const Candidate& one : all) {
        if (one.score > kWorthTrying && !has_enough()) consider(one, all);
      }
      if (copies_.empty() && !all.empty()) return {{all[0]}};
      // A single copy cannot have crowded out another.
      if (count_above(0) - known < (round == 0 ? 2U : 1U)) break;
      for (std::vector<Oriented>* points : {&surface, &rims})
        points->erase(std::remove_if(points->begin(), points->end(),
                                     [&](const Oriented& one) { return is_explained(one.point); }),
                      points->end());
    }
    std::stable_sort(copies_.begin(), copies_.end(),
                     [](const Copy& a, const Copy& b) { return a.best.score > b.best.score; });
    return copies_;
  }

 private:
  static constexpr std::size_t kMostRounds = 20;
  static constexpr double kWorthTrying = -4;   // Log odds, which a closer fit or a twin may raise.
  static constexpr double kMostShared = 0.25;  // Of a copy's points. Copies touch, and blur there.
  static constexpr double kLeastRivalShare =
      0.5;  // Of its own points, that a rival has on the copy.

  std::size_t count_above(double log_odds) const {
    return static_cast<std::size_t>(
        std::count_if(copies_.begin(), copies_.end(),
                      [&](const Copy& copy) { return copy.best.score > log_odds; }));
  }

  bool has_enough() const {
    return task_.request.count && count_above(kSureLogOdds) >= *task_.request.count;
  }

  bool is_on(const Pose& pose, const Vector3f& point, double distance) const {
    const Vector3d offset = point.cast<double>() - pose.translation();
    return offset.norm() < shape_.diameter / 2 + distance &&
           shape_.model.field.distance_at(pose.linear().transpose() * offset + shape_.middle)
                   .value < distance;
  }

  bool is_explained(const Vector3f& point) const {
    return std::any_of(copies_.begin(), copies_.end(), [&](const Copy& copy) {
      return copy.best.score > 0 && is_on(copy.best.pose, point, shape_.cell());
    });
  }

  /// Of a view's points that are on its model.
  template <class Test>
  static double share_of(const View& view, const Test& test) {
    double count = 0;
    double total = 1e-9;
    for (std::size_t i = 0; i < view.cells.size(); i += 7) {
      if (view.cells[i].seen != Seen::model) continue;
      ++total;
      count += test(*view.cells[i].point) ? 1 : 0;
    }
    return count / total;
  }

  bool is_taken(const View& view) const {
    return share_of(view, [&](const Vector3f& point) {
             return std::any_of(copies_.begin(), copies_.end(), [&](const Copy& copy) {
               return is_on(copy.best.pose, point, view.tolerance);
             });
           }) > kMostShared;
  }

  /// The pose competes with its twins and with the others that explain its points.
  void consider(const Candidate& start, const std::vector<Candidate>& all) {
    const auto is_known = [&](const Copy& copy) {
      return task_.is_within(start.pose, copy.best.pose, kSamePose);
    };
    if (std::any_of(copies_.begin(), copies_.end(), is_known)) return;
    const View first(shape_, scene_, start.pose);
    if (is_taken(first)) return;
    std::vector<Candidate> field = search_.twins_of(start.pose);
    for (const Candidate& other : all) {
      const double apart = (other.pose.translation() - start.pose.translation()).norm();
      if (&other == &start || apart > shape_.diameter / 2) continue;
      if (share_of(first, [&](const Vector3f& point) {
            return is_on(other.pose, point, first.tolerance);
          }) > kLeastRivalShare)
        field.push_back(other);
    }
    field.insert(field.begin(), start);
    std::vector<View> views;
    std::size_t best = 0;
    for (const Candidate& one : field) {
      views.emplace_back(shape_, scene_, one.pose, start.pose.translation());
      if (one.score > start.score + kWorthTrying && log_odds_between(views.back(), views[best]) > 0)
        best = views.size() - 1;
    }
    Copy copy{{FineFitter(shape_, scene_).polished(field[best].pose)}};
    if (!copy.best.pose.matrix().allFinite()) return;
    const View last(shape_, scene_, copy.best.pose);
    if (is_taken(last)) return;
    copy.best.score = Evidence(scene_, last).log_odds();
    for (std::size_t k = 0; k < field.size(); ++k) {
      const auto is_same = [&](const Alternative& rival) {
        return task_.is_within(field[k].pose, rival.pose, kSamePose);
      };
      if (is_same({copy.best.pose}) || k == best ||
          std::any_of(copy.rivals.begin(), copy.rivals.end(), is_same))
        continue;
      // Either kind of evidence can rule a rival out.
      const double log_odds = std::max(log_odds_between(views[best], views[k]),
                                       field[best].score - field[k].score - kSureLogOdds);
      copy.rivals.push_back({field[k].pose, std::exp(-std::max(log_odds, 0.0))});
    }
    copies_.push_back(std::move(copy));
  }

  const Task& task_;
  const Shape& shape_;
  const Scene& scene_;
  Search search_;
  std::vector<Copy> copies_;
};

inline std::vector<Finding> all_copies(const SearchModel& model, PointsView points,
                                       const FindRequest& request) {
  constexpr std::size_t kLeastPoints = 100;
  const Points measured = measured_points(points);
  std::vector<Finding> found(1);
  found[0].lock = request.lock;
  found[0].message = "A scene needs " + std::to_string(kLeastPoints) +
                     " points or more; this has " + std::to_string(measured.size()) + ".";
  if (measured.size() < kLeastPoints) return found;
  const Shape& shape = model.sought_shape([&] { return std::make_shared<const Shape>(model); });
  const Scene scene(shape, points, measured, request);
  const Task task(shape, scene, request);
  std::vector<Copy> copies = Finder(task).run();
  static_cast<Verdict&>(found[0]) = {
      Status::poor_fit,
      "No copy was found: nothing in the scene is of its size, and seen closely enough. Check the "
      "unit, the viewpoint and any crop.",
      Reason::not_found};
  found[0].viewpoint = scene.viewpoint;
  if (copies.empty()) return found;
  const auto is_likely = [](const Copy& copy) { return copy.best.score > 0; };
  const auto likely =
      static_cast<std::size_t>(std::count_if(copies.begin(), copies.end(), is_likely));
  found.resize(std::min(copies.size(), request.count.value_or(std::max<std::size_t>(likely, 1))));
  parallel_for(found.size(), request.threads,
               [&](std::size_t i) { found[i] = Judge(task, copies[i]).run(); });
  return found;
}

}  // namespace posefit::detail::find
