// The Bingham update beside Eigen's eigensolver, and batches of pairs beside Eigen::umeyama.
#include <Eigen/Eigenvalues>

#include "posefit/filters/bingham_filter.hpp"
#include "posefit/solvers/kabsch.hpp"
#include "support/pairs.hpp"
#include "timings/common.hpp"

namespace posefit::bench {
namespace {

constexpr std::size_t kPairCount = 1000;

/// `flatness` squeezes the points towards a line, which brings the top eigenvalues together.
sim::Pairs squeezed_pairs(double flatness) {
  Random random;
  sim::Pairs pairs = sim::draw_pairs(kPairCount, 0, random);
  for (std::size_t i = 0; i < kPairCount; ++i) {
    pairs.source[i].tail<2>() *= flatness;
    pairs.target[i] = pairs.T_target_source * (pairs.source[i] + flatness * random.normal_vector());
  }
  return pairs;
}

bool is_kabsch_of_first(const sim::Pairs& pairs, std::size_t count,
                        const Eigen::Matrix3d& rotation) {
  if (count < 3) return true;
  using Columns = Eigen::Map<const Eigen::Matrix3Xd>;
  const auto columns = static_cast<Eigen::Index>(count);
  const Eigen::Matrix4d expected =
      Eigen::umeyama(Columns(pairs.source[0].data(), 3, columns),
                     Columns(pairs.target[0].data(), 3, columns), false);
  return angle_between(rotation, expected.topLeftCorner<3, 3>()) < 1e-7;
}

void bingham_update(benchmark::State& state, double flatness) {
  const sim::Pairs pairs = squeezed_pairs(flatness);
  BinghamFilter filter;
  time_cases(
      state, kPairCount,
      [&](std::size_t i) {
        if (i == 0) filter = BinghamFilter();
        filter.update(pairs.target[i], pairs.source[i]);
        return filter.pose();
      },
      [&](std::size_t i, const Pose& pose) {
        return is_kabsch_of_first(pairs, i + 1, pose.linear());
      });
}
BENCHMARK_CAPTURE(bingham_update, spread_posefit, 1);
BENCHMARK_CAPTURE(bingham_update, slender_posefit, 0.02);
BENCHMARK_CAPTURE(bingham_update, near_tie_posefit, 1e-3);

/// Srivatsan's way, given the same differences ready-made.
void bingham_update_by_eigen(benchmark::State& state, double flatness) {
  const sim::Pairs pairs = squeezed_pairs(flatness);
  sim::Pairs differences;
  detail::PairMoments earlier;
  for (std::size_t i = 0; i < kPairCount; ++i) {
    const double gain = std::sqrt(earlier.weight / (earlier.weight + 1));
    differences.target.emplace_back(gain * earlier.target.to(pairs.target[i]));
    differences.source.emplace_back(gain * earlier.source.to(pairs.source[i]));
    earlier.add(pairs.target[i], pairs.source[i], 1);
  }
  Eigen::Matrix4d sum;
  time_cases(
      state, kPairCount,
      [&](std::size_t i) {
        if (i == 0) sum.setZero();
        const Eigen::Matrix4d h =
            detail::measurement_matrix(differences.target[i], differences.source[i]);
        sum.noalias() += h.transpose() * h;
        return Eigen::Quaterniond(
            Eigen::SelfAdjointEigenSolver<Eigen::Matrix4d>(sum).eigenvectors().col(0));
      },
      [&](std::size_t i, const Eigen::Quaterniond& q) {
        return is_kabsch_of_first(pairs, i + 1, q.toRotationMatrix());
      });
}
BENCHMARK_CAPTURE(bingham_update_by_eigen, spread, 1);
BENCHMARK_CAPTURE(bingham_update_by_eigen, slender, 0.02);
BENCHMARK_CAPTURE(bingham_update_by_eigen, near_tie, 1e-3);

template <class Solve>
void batch_of_pairs(benchmark::State& state, const Solve& solve) {
  const sim::Pairs pairs = squeezed_pairs(1);
  Eigen::Matrix3Xd target = Eigen::Matrix3Xd::Map(pairs.target[0].data(), 3, kPairCount);
  Eigen::Matrix3Xd source = Eigen::Matrix3Xd::Map(pairs.source[0].data(), 3, kPairCount);
  time_cases(
      state, 1,
      [&](std::size_t) {
        benchmark::ClobberMemory();
        return solve(target, source);
      },
      [&](std::size_t, const Pose& pose) {
        return is_kabsch_of_first(pairs, kPairCount, pose.linear());
      });
}
BENCHMARK_CAPTURE(batch_of_pairs, kabsch,
                  [](const auto& target, const auto& source) { return kabsch(target, source); });
BENCHMARK_CAPTURE(batch_of_pairs, bingham, [](const auto& target, const auto& source) {
  BinghamFilter filter;
  filter.update_batch(target, source);
  return filter.pose();
});
BENCHMARK_CAPTURE(batch_of_pairs, umeyama, [](const auto& target, const auto& source) {
  return Pose(Eigen::umeyama(source, target, false));
});

}  // namespace
}  // namespace posefit::bench
