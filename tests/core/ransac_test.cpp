#include "posefit/core/ransac.hpp"

#include "support/testing.hpp"

namespace posefit {
namespace {

/// The model is a value that three rows share.
struct SharedValue {
  using Model = double;
  static constexpr std::size_t kSampleSize = 3;
  std::vector<double> values;
  mutable std::size_t rows_scored = 0;

  std::size_t size() const { return values.size(); }
  static double polish(double model) { return model; }

  template <class Consider>
  void solve(const std::array<std::size_t, 3>& rows, const Consider& consider) const {
    consider((values[rows[0]] + values[rows[1]] + values[rows[2]]) / 3);
  }

  RansacScore score(double model, std::size_t begin, std::size_t end) const {
    RansacScore total;
    for (std::size_t i = begin; i < end; ++i) total.add(std::abs(values[i] - model), 1e-9);
    rows_scored += end - begin;
    return total;
  }
};

}  // namespace

TEST(Ransac, GivesUpEarlyOnModelsWithNoSupportYetFindsOneAtItsLimit) {
  RansacOptions options;
  options.max_iterations = 20000;  // It can be sure of a share of 7.7%.
  Random random;
  for (int trial = 0; trial < 10; ++trial) {
    SharedValue estimator{std::vector<double>(10000)};
    for (double& value : estimator.values)
      value = trial > 0 && random.uniform() < 0.08 ? 0.25 : random.uniform();
    const RansacResult<double> found = ransac(estimator, options);
    EXPECT_EQ(found.model == 0.25, trial > 0);
    EXPECT_LT(estimator.rows_scored, 200 * options.max_iterations);
  }
}

}  // namespace posefit
