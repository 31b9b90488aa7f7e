// The filters on known pairs: the Bingham paper's Table I, their 95% regions, and their rounding.
#include "posefit/filters/bingham_filter.hpp"
#include "posefit/filters/dual_quaternion_filter.hpp"
#include "posefit/solvers/kabsch.hpp"
#include "studies/kalman_baselines.hpp"
#include "studies/study.hpp"
#include "support/pairs.hpp"

namespace posefit::study {
namespace {

template <class Filter>
Filter fed(Filter filter, const sim::Pairs& pairs) {
  for (std::size_t i = 0; i < pairs.source.size(); ++i)
    filter.update(pairs.target[i], pairs.source[i]);
  return filter;
}

/// Srivatsan's 100 updates take two points each. Every filter is told the true noise, and the
/// paper's 0.2 mm where there is none.
void print_table_one(const Arguments& arguments) {
  print_header("Residual in mm, 200 points",
               {"Noise", "Bingham", "Bingham, disjoint pairs", "DQF", "UKF", "EKF"});
  for (const double amplitude : {0.0, 2.0, 10.0}) {
    const double sigma = std::max(amplitude / std::sqrt(3.0), 0.2);
    const auto residuals = run_trials(arguments, [&](Random& random) {
      const sim::Pairs pairs = sim::draw_pairs(200, sim::random_euler_pose(random, radians(90), 90),
                                               random, [&] { return random.in_cube(amplitude); });
      const auto residual = [&](const auto& filter) {
        return pairs.residual(fed(filter, pairs).pose());
      };
      const auto baseline = [&](KalmanBaseline::Kind kind) {
        return residual(
            KalmanBaseline(kind, sigma, radians(90) / std::sqrt(3.0), 90 / std::sqrt(3.0)));
      };
      return std::array{
          residual(BinghamFilter({sigma, {}})), residual(BinghamFilter({sigma, Pairing::disjoint})),
          residual(DualQuaternionFilter({sigma, {}})), baseline(KalmanBaseline::Kind::unscented),
          baseline(KalmanBaseline::Kind::extended)};
    });
    std::vector<std::string> cells{"±" + fixed(amplitude, 0)};
    for (const Sample& sample : residuals) cells.push_back(fixed(sample.mean()));
    print_row(cells);
  }
}

void print_coverage(Arguments arguments) {
  arguments.trials *= 4;
  print_header("Trials whose 95% region holds the truth",
               {"Points", "Noise", "Bingham", "Bingham, disjoint pairs", "DQF", "bDQF"});
  for (const std::size_t count : {10, 200}) {
    for (const std::optional<double> noise : {std::optional(2.0), std::optional<double>()}) {
      const auto held = run_trials(arguments, [&](Random& random) {
        const sim::Pairs pairs = sim::draw_pairs(count, 2, random);
        const auto covers = [&](const auto& filter) {
          return sim::covers(filter.estimate(), pairs.T_target_source) ? 1.0 : 0.0;
        };
        DualQuaternionFilter batch({noise, {}});
        batch.update_batch(pairs.target, pairs.source);
        return std::array{covers(fed(BinghamFilter({noise, {}}), pairs)),
                          covers(fed(BinghamFilter({noise, Pairing::disjoint}), pairs)),
                          covers(fed(DualQuaternionFilter({noise, {}}), pairs)), covers(batch)};
      });
      std::vector<std::string> cells{std::to_string(count), noise ? "given" : "estimated"};
      for (const Sample& sample : held) cells.push_back(percent(sample.mean()));
      print_row(cells);
    }
  }
}

void print_rounding(const Arguments& arguments) {
  print_header("Streaming against batch Kabsch", {"Updates", "Offset", "Angle between them"});
  for (const std::size_t count : {1000, 10000000}) {
    for (const double offset : {0.0, 5e6}) {
      Random random(arguments.seed);
      sim::Pairs pairs = sim::draw_pairs(count, 2, random);
      for (Points* points : {&pairs.target, &pairs.source}) {
        for (Eigen::Vector3d& point : *points) point.array() += offset;
      }
      const double angle = angle_between(fed(BinghamFilter(), pairs).pose().linear(),
                                         kabsch(pairs.target, pairs.source).linear());
      print_row({std::to_string(count), fixed(offset, 0), detail::short_text(angle, 2)});
    }
  }
}

}  // namespace
}  // namespace posefit::study

int main(int argc, char** argv) {
  using namespace posefit::study;
  return run(argc, argv, 500, [](const Arguments& arguments) {
    print_table_one(arguments);
    print_coverage(arguments);
    print_rounding(arguments);
  });
}
