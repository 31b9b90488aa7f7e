// Which rows of a pointer's log are its swing. A rest repeats one error, so it counts as one pose.
#pragma once

#include <algorithm>
#include <vector>

#include "posefit/calibration/detail/pivot_thresholds.hpp"
#include "posefit/core/pose.hpp"
#include "posefit/core/statistics.hpp"

namespace posefit::detail::pivot {

using Rows = std::vector<std::size_t>;

/// The chord between two orientations, which for small turns is their angle.
inline double turn_between(const Pose& a, const Pose& b) {
  double squares = 0;
  for (int k = 0; k < 9; ++k) squares += square(a(k / 3, k % 3) - b(k / 3, k % 3));
  return std::sqrt(squares / 2);
}

/// Entry by entry, so it is not rigid.
inline Pose mean_of(const std::vector<Pose>& poses, const Rows& rows) {
  Pose mean = Pose::Identity();
  for (int k = 0; k < 12; ++k) {
    double sum = 0;
    for (const std::size_t row : rows) sum += poses[row](k / 4, k % 4);
    mean(k / 4, k % 4) = sum / static_cast<double>(rows.size());
  }
  return mean;
}

/// Where in `rows` each run ends. A run stays within `turn` of its first pose.
inline Rows run_ends(const std::vector<Pose>& poses, const Rows& rows, double turn) {
  Rows ends;
  for (std::size_t first = 0, i = 1; i <= rows.size(); ++i) {
    if (i < rows.size() && turn_between(poses[rows[first]], poses[rows[i]]) < turn) continue;
    ends.push_back(i);
    first = i;
  }
  return ends;
}

class Swing {
 public:
  Rows rows;                 ///< Ascending.
  double run_turn = 0;       ///< Consecutive poses within it may be averaged.
  bool is_stations = false;  ///< Whether the pointer jumps from row to row.

  explicit Swing(const std::vector<Pose>& poses) {
    double extent = 0;
    for (std::size_t row = 0; row < poses.size(); ++row) {
      const double* entries = poses[row].data();
      if (row == 0 || !std::equal(entries, entries + 16, poses[row - 1].data()))
        rows.push_back(row);
      extent = std::max(extent, turn_between(poses[0], poses[row]));
    }
    run_turn = std::min(kRunTurn, kRunShare * extent);
    drop_rests(poses);
    is_stations = jumps(poses);
    if (!is_stations) return;
    drop_revisits(poses);
    run_turn = 0;
  }

 private:
  void drop_rests(const std::vector<Pose>& poses) {
    const Rows ends = run_ends(poses, rows, run_turn);
    std::vector<double> lengths;
    for (std::size_t k = 0; k < ends.size(); ++k)
      lengths.push_back(static_cast<double>(ends[k] - (k == 0 ? 0 : ends[k - 1])));
    const std::size_t longest = kRestLength * static_cast<std::size_t>(quantile(lengths, 0.5));

    Rows kept;
    std::size_t begin = 0;
    for (const std::size_t end : ends) {
      const auto from_middle = [&](std::size_t i) {
        return turn_between(poses[rows[i]], poses[rows[(begin + end) / 2]]);
      };
      // The rows between these go, which leaves the way into a rest and the way out of it.
      std::size_t arrival = end;
      std::size_t departure = end;
      if (end - begin >= kLeastRest &&
          (end - begin > longest ||
           std::max(from_middle(begin), from_middle(end - 1)) < kLeastProgress * run_turn)) {
        std::vector<double> turns;
        for (std::size_t i = begin; i < end; ++i) turns.push_back(from_middle(i));
        const double jitter = kJitter * quantile(turns, 0.5);
        arrival = begin;
        while (from_middle(arrival) > jitter) ++arrival;
        while (from_middle(departure - 1) > jitter) --departure;
      }
      for (std::size_t i = begin; i < end; ++i) {
        if (i <= arrival || i >= departure) kept.push_back(rows[i]);
      }
      begin = end;
    }
    rows = std::move(kept);
  }

  bool jumps(const std::vector<Pose>& poses) const {
    const Pose centre = mean_of(poses, rows);
    std::vector<double> steps;
    double squares = 0;
    for (std::size_t i = 1; i < rows.size(); ++i) {
      steps.push_back(square(turn_between(poses[rows[i - 1]], poses[rows[i]])));
      squares += square(turn_between(centre, poses[rows[i]]));
    }
    return steps.empty() || quantile(steps, 0.5) * static_cast<double>(steps.size()) >
                                square(kStationStep) * squares;
  }

  /// Finds a rest whose rows are scattered, whatever their order: sorted by their turn from the
  /// outermost pose, they come together again.
  void drop_revisits(const std::vector<Pose>& poses) {
    const Pose centre = mean_of(poses, rows);
    const std::size_t outermost =
        *std::max_element(rows.begin(), rows.end(), [&](std::size_t a, std::size_t b) {
          return turn_between(centre, poses[a]) < turn_between(centre, poses[b]);
        });
    std::vector<std::pair<double, std::size_t>> sorted;
    for (const std::size_t row : rows)
      sorted.emplace_back(turn_between(poses[outermost], poses[row]), row);
    std::sort(sorted.begin(), sorted.end());

    const double same = std::min(kSameStation, run_turn);
    Rows leaders;
    rows.clear();
    for (const auto& [turn, row] : sorted) {
      const std::size_t oldest = leaders.size() - std::min(leaders.size(), kStationsCompared);
      std::size_t k = leaders.size();
      while (k > oldest && turn_between(poses[leaders[k - 1]], poses[row]) >= same) --k;
      if (k > oldest) {
        // The earliest row stands for a station: its leader was picked by its error.
        rows[k - 1] = std::min(rows[k - 1], row);
      } else {
        leaders.push_back(row);
        rows.push_back(row);
      }
    }
    std::sort(rows.begin(), rows.end());
  }
};

}  // namespace posefit::detail::pivot
