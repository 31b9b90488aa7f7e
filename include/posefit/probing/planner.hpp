// Where to touch. A touch at a site measures one number of the pose, jᵀ·(ω, τ), so it lowers the
// mean squared error at the targets by jᵀΣMΣj / (σ² + jᵀΣj), where M is the targets' mean of JᵀJ.
// Where errors last, only the part of j and of σ that the nearest touch does not predict is new.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "posefit/core/registration.hpp"
#include "posefit/probing/detail/access.hpp"
#include "posefit/probing/detail/importance.hpp"
#include "posefit/registration/model.hpp"

namespace posefit {

/// A place to touch, in the model's frame.
struct Probe {
  Eigen::Vector3d point = Eigen::Vector3d::Zero();  ///< On the object itself, also for a ball tip.
  Eigen::Vector3d direction =
      Eigen::Vector3d::UnitZ();  ///< In which to approach it; the way is clear.
};

struct [[nodiscard]] NextProbe : Probe {
  /// The same in the source's frame, if the result's pose is right.
  Eigen::Vector3d source_point = Eigen::Vector3d::Zero();
  Eigen::Vector3d source_direction = Eigen::Vector3d::UnitZ();
  bool separates_rivals = false;  ///< If not, it is there to lower the error.
};

/// Prepare it once for a model. It is immutable.
class ProbePlanner {
 public:
  /// `targets` are the points of the model's frame where the error matters; by default, its
  /// surface.
  explicit ProbePlanner(const Model& model, PointsView targets = {})
      : ProbePlanner(GuideOptions{targets.copy(), {}}, model) {}

  /// A set that is to be touched in any order, with the least error at the targets. Under a lock
  /// that rests the object on a table, no probe meets that.
  std::vector<Probe> plan(std::size_t count, const Lock& lock = {}) const {
    const Setting setting = setting_of(lock, {});
    std::vector<std::size_t> chosen;
    const auto best_besides = [&](std::size_t skipped) {
      Matrix6d information = setting.information;
      Points taken;
      for (std::size_t k = 0; k < chosen.size(); ++k) {
        if (k == skipped) continue;
        information.noalias() += jacobians_[chosen[k]] * jacobians_[chosen[k]].transpose();
        taken.push_back(sites_.all[chosen[k]].point);
      }
      return best_of(gains(setting, detail::Cholesky<6>(information).inverse(), 1), taken, 1)
          .front();
    };
    while (chosen.size() < count) chosen.push_back(best_besides(count));
    // The first choices were made knowing nothing of the later ones.
    for (std::size_t k = 0; k < 2 * std::min<std::size_t>(count, 50); ++k)
      chosen[k % count] = best_besides(k % count);
    std::vector<Probe> probes;
    probes.reserve(count);
    for (const std::size_t site : chosen) probes.push_back(probe_at(site));
    return probes;
  }

  /// The touch that best separates the result's rivals or, without any, most lowers its error.
  /// `touched` are the source points that gave the result, and `directions` any that they have. It
  /// keeps clear of a table that the result's lock implies, and prefers the sides that were used.
  NextProbe next(const Registration& result, PointsView touched, PointsView directions = {}) const {
    detail::require_directions(directions, touched.size());
    std::size_t site = 0;
    const bool is_lost = result.status == Status::too_few || result.status == Status::poor_fit;
    // Even a lost pose knows which way is up, if that is locked.
    const bool knows_ways = !is_lost || detail::upright_axis(result.lock) >= 0;
    Points ways_out;
    for (std::size_t i = 0; knows_ways && i < directions.size(); ++i) {
      if (!directions[i].isZero(0))
        ways_out.emplace_back(result.T_target_source.linear() * -directions[i].normalized());
    }
    const Setting setting = setting_of(result.lock, ways_out);
    if (is_lost) {
      site = sequence_of(setting, touched.size() % kSequenceLength + 1).back();
    } else {
      Points taken;
      for (std::size_t i = 0; i < touched.size(); i += 1 + touched.size() / kMostTaken)
        taken.push_back(result.to_target(touched[i]));
      const Matrix6d covariance = result.covariance.about(pivot_).matrix;
      double doubt = 0;
      for (const Alternative& rival : result.alternatives) doubt += rival.probability;
      // Against a free motion any slope at all would seem to do, even a facet's; under a noise this
      // large, the steepest wins.
      const double least_sigma = (result.status == Status::degenerate ? 0.3 : 1e-7) * size_;
      // A covariance says what to measure only if its pose is likely to be the right one.
      const std::vector<double> gain =
          doubt > 0.3 ? blind_gains(setting, sequence_of(setting, touched.size() % kSequenceLength))
                      : gains(setting, covariance, std::max(result.noise, least_sigma),
                              predictions(result, taken));
      site = result.alternatives.empty() ? best_of(gain, taken, 1).front()
                                         : most_telling(result, gain, taken);
    }
    const Probe probe = probe_at(site);
    const Pose T_source_target = result.T_target_source.inverse();
    return {probe, T_source_target * probe.point / result.scale,
            T_source_target.linear() * probe.direction, !is_lost && !result.alternatives.empty()};
  }

 private:
  friend class ProbeGuide;

  static constexpr std::size_t kSequenceLength = 24;
  // An open site is preferred, unless it says far less.
  static constexpr double kRecessedWorth = 0.5;
  static constexpr std::size_t kMostTaken = 256;  // Enough to show where a long tracing went.

  /// What the touches so far say of a site's residual.
  struct Prediction {
    double correlation;  ///< With that of the nearest.
    Vector6d jacobian;   ///< Of the part that they foretell.
  };

  /// What a lock and the touches so far say before any pose is known.
  struct Setting {
    bool is_plain;
    Matrix6d information;  ///< With a hundredth of what one touch with σ = 1 says of each motion.
    std::vector<double> worths;  ///< For each site.
  };

  /// It lowers the errors that the job's tolerances name.
  ProbePlanner(const GuideOptions& job, const Model& model)
      : model_(model),
        sites_(sites_of(model)),
        pivot_(static_cast<const detail::PreparedModel&>(model).summary.centroid),
        size_(model.spread()) {
    detail::require_valid(job);
    importance_ = detail::importance_of(job, model.samples().points, pivot_);
    for (const detail::ProbeSite& site : sites_.all)
      jacobians_.push_back(detail::plane_jacobian(site.point - pivot_, site.outward));
    sequence_ = sequence_of(setting_of({}, {}), kSequenceLength);
  }

  Setting setting_of(const Lock& lock, const Points& ways_out) const {
    constexpr double kClearance = 0.05;  // In sizes, beyond a ball's radius.
    constexpr double kHeld = 1e4;
    const detail::Access access(lock, ways_out, model_.samples().points,
                                model_.surface().tip_radius() + kClearance * size_);
    Setting setting{lock.empty(), Matrix6d::Zero(), {}};
    for (int i = 0; i < 6; ++i) {
      const bool is_held = lock.holds(i) && detail::is_straight(lock, i);
      setting.information(i, i) = (is_held ? kHeld : 0.01) * (i < 3 ? size_ * size_ : 1);
    }
    for (std::size_t i = 0; i < sites_.all.size(); ++i)
      setting.worths.push_back(access(sites_.all[i]) * (i < sites_.open ? 1 : kRecessedWorth));
    return setting;
  }

  /// Sites that are good to touch in turn, whatever the pose.
  std::vector<std::size_t> sequence_of(const Setting& setting, std::size_t count) const {
    if (setting.is_plain && !sequence_.empty()) return {sequence_.data(), sequence_.data() + count};
    std::vector<std::size_t> sequence;
    Points taken;
    while (sequence.size() < count) {
      sequence.push_back(best_of(blind_gains(setting, sequence), taken, 1).front());
      taken.push_back(sites_.all[sequence.back()].point);
    }
    return sequence;
  }

  static detail::ProbeSites sites_of(const detail::PreparedModel& model) {
    return detail::Packer::unpack<detail::ProbeSites>(
        detail::kernels::find_probe_sites(*model.search));
  }

  Probe probe_at(std::size_t site) const {
    return {sites_.all[site].point, -sites_.all[site].way_out};
  }

  /// One for each site. The touches share a stand-off, so another tells only by how it differs from
  /// their mean: more of them on two faces of a box cannot tell a stand-off from a shift.
  std::vector<Prediction> predictions(const Registration& result, const Points& taken) const {
    if (taken.empty()) return {};
    std::vector<double> heights(taken.size());
    Points normals(taken.size());
    detail::kernels::heights_over(*static_cast<const detail::PreparedModel&>(model_).search,
                                  taken[0].data(), taken.size(), heights.data(), normals[0].data());
    const auto jacobian_of = [&](std::size_t row) {
      return detail::plane_jacobian(taken[row] - pivot_, normals[row]);
    };
    Vector6d mean = Vector6d::Zero();
    for (std::size_t row = 0; row < taken.size(); ++row) mean += jacobian_of(row);
    mean /= static_cast<double>(taken.size());
    std::vector<Prediction> all(sites_.all.size(), {0, mean});
    if (!(result.lasting_noise > 0 && result.lasting_length > 0)) return all;

    const double share =
        detail::square(result.lasting_noise / std::max(result.noise, 1.01 * result.lasting_noise));
    const PointIndex index(taken);
    for (std::size_t i = 0; i < all.size(); ++i) {
      const auto [row, squared_distance] = *index.nearest(sites_.all[i].point);
      const double kernel = std::exp(-std::sqrt(squared_distance) / result.lasting_length);
      all[i].correlation = share * kernel * sites_.all[i].outward.dot(normals[row]);
      all[i].jacobian += all[i].correlation * (jacobian_of(row) - mean);
    }
    return all;
  }

  std::vector<double> gains(const Setting& setting, const Matrix6d& covariance, double sigma,
                            const std::vector<Prediction>& predicted = {}) const {
    const Matrix6d half = covariance.lazyProduct(importance_);
    const Matrix6d lowered = half.lazyProduct(covariance);
    std::vector<double> gain;
    gain.reserve(sites_.all.size());
    for (std::size_t i = 0; i < sites_.all.size(); ++i) {
      Vector6d j = jacobians_[i];
      double variance = sigma * sigma;
      if (!predicted.empty()) {
        j -= predicted[i].jacobian;
        variance *= 1 - detail::square(predicted[i].correlation);
      }
      gain.push_back(setting.worths[i] * j.dot(lowered.lazyProduct(j)) /
                     (variance + j.dot(covariance.lazyProduct(j))));
    }
    return gain;
  }

  /// The `count` best sites that keep their distance from those taken and from each other. A second
  /// touch in one place shares the model's error there, and rules out no rival.
  std::vector<std::size_t> best_of(const std::vector<double>& scores, const Points& taken,
                                   std::size_t count) const {
    std::vector<std::pair<double, std::size_t>> order;
    for (std::size_t i = 0; i < scores.size(); ++i) order.emplace_back(scores[i], i);
    std::make_heap(order.begin(), order.end());
    const std::size_t best = order.front().second;
    const double gap =
        std::min(0.2, 1 / std::sqrt(1.0 + static_cast<double>(taken.size()))) * size_ +
        model_.surface().tip_radius();
    Points avoided = taken;
    std::vector<std::size_t> chosen;
    for (; !order.empty() && order.front().first > 0 && chosen.size() < count; order.pop_back()) {
      std::pop_heap(order.begin(), order.end());
      const Eigen::Vector3d& point = sites_.all[order.back().second].point;
      const auto is_close = [&](const Eigen::Vector3d& other) {
        return (other - point).squaredNorm() < gap * gap;
      };
      if (std::any_of(avoided.begin(), avoided.end(), is_close)) continue;
      chosen.push_back(order.back().second);
      avoided.push_back(point);
    }
    if (chosen.empty()) chosen.push_back(best);
    return chosen;
  }

  /// The gains after these sites.
  std::vector<double> blind_gains(const Setting& setting,
                                  const std::vector<std::size_t>& sites) const {
    Matrix6d information = setting.information;
    for (const std::size_t site : sites)
      information.noalias() += jacobians_[site] * jacobians_[site].transpose();
    return gains(setting, detail::Cholesky<6>(information).inverse(), 1);
  }

  /// Of the sites that lower the error well, the one that the rivals put furthest off the surface.
  std::size_t most_telling(const Registration& result, const std::vector<double>& gain,
                           const Points& taken) const {
    constexpr std::size_t kRivals = 8;
    std::vector<std::size_t> candidates = best_of(gain, taken, 24);
    // Rivals that outlast many touches are near symmetries, and one small feature may tell them
    // apart.
    const std::size_t rivals = std::min(result.alternatives.size(), kRivals);
    const bool is_near_symmetry = taken.size() >= (sites_.has_near_symmetry ? 8 : 12);
    const std::size_t extra = is_near_symmetry ? 512 / rivals : 0;
    for (std::size_t i = 0; i < std::min(sites_.open, extra); ++i) candidates.push_back(i);
    for (std::size_t i = sites_.open; is_near_symmetry && i < sites_.all.size(); ++i)
      candidates.push_back(i);
    std::vector<double> told(candidates.size());
    double total = 0;
    const double sigma = std::max(result.noise, 0.003 * size_);
    for (std::size_t k = 0; k < rivals; ++k) {
      const Alternative& rival = result.alternatives[k];
      const Pose swap = rival.pose * result.T_target_source.inverse();
      total += rival.probability;
      for (std::size_t i = 0; i < candidates.size(); ++i) {
        const detail::ProbeSite& site = sites_.all[candidates[i]];
        const double miss =
            model_.surface()
                .closest(swap *
                         Eigen::Vector3d(site.point + model_.surface().tip_radius() * site.outward))
                .distance;
        told[i] += rival.probability * miss * miss / (miss * miss + detail::square(5 * sigma));
      }
    }
    const auto score = [&](std::size_t i) {
      return told[i] / total * std::pow(gain[candidates[i]], is_near_symmetry ? 0.5 : 2);
    };
    std::size_t best = 0;
    for (std::size_t i = 1; i < candidates.size(); ++i) best = score(i) > score(best) ? i : best;
    return candidates[best];
  }

  Model model_;
  detail::ProbeSites sites_;
  std::vector<Vector6d> jacobians_;
  Eigen::Vector3d pivot_;
  double size_;
  Matrix6d importance_;
  std::vector<std::size_t> sequence_;  ///< With no lock.
};

}  // namespace posefit
