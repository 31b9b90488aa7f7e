// Poses in time, and the offset between the clocks of two logs of one rigid body.
#pragma once

#include <algorithm>
#include <vector>

#include "posefit/calibration/detail/hand_eye_thresholds.hpp"
#include "posefit/core/detail/checks.hpp"
#include "posefit/core/pose.hpp"
#include "posefit/core/statistics.hpp"

namespace posefit::detail {

/// The rows may come in any order. Of rows with one time, the first counts.
class PoseLog {
 public:
  explicit PoseLog(std::vector<TimedPose> rows) : rows_(std::move(rows)) {
    for (const TimedPose& row : rows_) {
      require_rigid("each pose", row.pose);
      if (!std::isfinite(row.time)) refuse("each time", "must be finite");
    }
    const auto is_earlier = [](const TimedPose& a, const TimedPose& b) { return a.time < b.time; };
    const auto is_repeat = [](const TimedPose& a, const TimedPose& b) { return a.time == b.time; };
    std::stable_sort(rows_.begin(), rows_.end(), is_earlier);
    rows_.erase(std::unique(rows_.begin(), rows_.end(), is_repeat), rows_.end());
    std::vector<double> gaps;
    for (std::size_t i = 1; i < rows_.size(); ++i)
      gaps.push_back(rows_[i].time - rows_[i - 1].time);
    period_ = gaps.empty() ? 0 : quantile(gaps, 0.5);
  }

  const std::vector<TimedPose>& rows() const { return rows_; }
  double period() const { return period_; }  ///< The median time between rows.
  double duration() const { return rows_.empty() ? 0 : rows_.back().time - rows_.front().time; }

  /// Whether the time lies within the log, and not in a long gap.
  bool covers(double time) const {
    if (rows_.size() < 2 || time < rows_.front().time || time > rows_.back().time) return false;
    const std::size_t next = next_of(time);
    return rows_[next].time - rows_[next - 1].time <= hand_eye::kLongestGap * period_;
  }

  /// By interpolation; beyond the log, its nearest end. The log must have two rows.
  Pose at(double time) const {
    if (rows_.size() < 2) refuse("the log", "needs two times to interpolate between");
    const std::size_t next = next_of(time);
    const TimedPose &from = rows_[next - 1], &to = rows_[next];
    const double share = std::clamp((time - from.time) / (to.time - from.time), 0.0, 1.0);
    return moved(from.pose, share * motion_between(from.pose, to.pose, from.pose.translation()),
                 from.pose.translation());
  }

  /// How many rows are earlier.
  std::size_t rank(double time) const {
    const auto is_before = [&](const TimedPose& row) { return row.time < time; };
    return std::size_t(std::partition_point(rows_.begin(), rows_.end(), is_before) - rows_.begin());
  }

 private:
  std::size_t next_of(double time) const { return std::clamp(rank(time), {1}, rows_.size() - 1); }

  std::vector<TimedPose> rows_;
  double period_ = 0;
};

/// How far the body turns around each tick, which is the same in every frame; NaN in gaps.
inline std::vector<double> turning_of(const PoseLog& log, double tick) {
  std::vector<double> turns;
  for (std::size_t i = 0; static_cast<double>(i) * tick <= log.duration(); ++i) {
    const double time = log.rows().front().time + static_cast<double>(i) * tick;
    const bool is_known = log.covers(time - 2 * tick) && log.covers(time + 2 * tick);
    turns.push_back(
        is_known ? angle_between(log.at(time - 2 * tick).linear(), log.at(time + 2 * tick).linear())
                 : NAN);
  }
  return turns;
}

/// The few offsets at which the two logs' turning correlates best, the best first, with
/// `second's time + offset = first's time`. The logs must overlap by a third of the shorter.
inline std::vector<double> likely_offsets(const PoseLog& first, const PoseLog& second) {
  const double tick =
      std::max({first.period(), second.period(),
                std::sqrt(first.duration() * second.duration()) / hand_eye::kCorrelatedTicks,
                std::max(first.duration(), second.duration()) / hand_eye::kMostTicks});
  const std::vector<double> a = turning_of(first, tick);
  const std::vector<double> b = turning_of(second, tick);
  const auto a_size = static_cast<std::ptrdiff_t>(a.size());
  const auto b_size = static_cast<std::ptrdiff_t>(b.size());
  std::vector<double> scores;
  for (std::ptrdiff_t lag = -b_size; lag <= a_size; ++lag) {
    double n = 0, sa = 0, sb = 0, aa = 0, bb = 0, ab = 0;
    for (auto j = std::max<std::ptrdiff_t>(0, -lag); j < std::min(b_size, a_size - lag); ++j) {
      const double x = a[j + lag], y = b[j];
      if (std::isnan(x + y)) continue;
      n += 1, sa += x, sb += y, aa += x * x, bb += y * y, ab += x * y;
    }
    const double correlation =
        (n * ab - sa * sb) / std::sqrt((n * aa - sa * sa) * (n * bb - sb * sb));
    const bool overlaps = 3 * n >= static_cast<double>(std::min(a_size, b_size));
    scores.push_back(overlaps && correlation > 0 ? correlation : 0);
  }
  std::vector<std::pair<double, double>> peaks;
  for (std::size_t i = 1; i + 1 < scores.size(); ++i) {
    if (scores[i] <= scores[i - 1] || scores[i] < scores[i + 1]) continue;
    const double lag = static_cast<double>(i) - static_cast<double>(b_size);
    peaks.emplace_back(-scores[i],
                       first.rows().front().time - second.rows().front().time + lag * tick);
  }
  std::sort(peaks.begin(), peaks.end());
  std::vector<double> offsets;
  for (std::size_t i = 0; i < std::min<std::size_t>(peaks.size(), hand_eye::kOffsetsTried); ++i)
    offsets.push_back(peaks[i].second);
  return offsets;
}

}  // namespace posefit::detail
