#include "posefit/core/least_squares.hpp"

#ifndef _WIN32
#include <sys/wait.h>
#include <unistd.h>
#endif

#include "posefit/core/detail/parallel.hpp"
#include "posefit/core/loss.hpp"
#include "support/testing.hpp"

namespace posefit {

TEST(Loss, WeightIsTheSlopeOfTheCost) {
  for (const auto kind :
       {Loss::Kind::squared, Loss::Kind::huber, Loss::Kind::cauchy, Loss::Kind::tukey}) {
    const Loss loss{kind, 2};
    EXPECT_NEAR(loss.cost(1e-8), 1e-8, 1e-15);
    for (const double squared : {0.1, 3.9, 4.1, 50.0}) {
      EXPECT_NEAR(loss.weight(squared),
                  (loss.cost(squared + 1e-6) - loss.cost(squared - 1e-6)) / 2e-6, 1e-6);
    }
  }
}

TEST(LeastSquares, FindsRosenbrocksMinimumOrSaysThatItStopped) {
  const auto linearize = [](const Eigen::Vector3d& x) {
    NormalEquations<3> equations;
    equations.add({-20 * x[0], 10, 0}, 10 * (x[1] - x[0] * x[0]), 1);
    equations.add({-1, 0, 0}, 1 - x[0], 1);
    equations.cost = 50 * std::pow(x[1] - x[0] * x[0], 2) + 0.5 * std::pow(1 - x[0], 2);
    return equations;
  };
  const auto advance = [](const Eigen::Vector3d& x,
                          const Eigen::Vector3d& step) -> Eigen::Vector3d { return x + step; };
  Eigen::Vector3d x(-1.2, 1, 7);
  EXPECT_FALSE(minimize<3>(x, linearize, advance, {2}).converged);
  EXPECT_TRUE(minimize<3>(x, linearize, advance, {200, 1e-24}).converged);
  EXPECT_LT((x - Eigen::Vector3d(1, 1, 7)).norm(), 1e-9);
}

TEST(Symmetric, FactorsRebuildTheMatrix) {
  Random random;
  Matrix6d root;
  for (int i = 0; i < 6; ++i) root.col(i) = random.normal_vector<6>();
  const Matrix6d matrix = root * root.transpose();
  const detail::Spectrum<6> spectrum(matrix);
  const detail::Cholesky<6> factor(matrix);
  EXPECT_TRUE(std::is_sorted(spectrum.values.begin(), spectrum.values.end()));
  EXPECT_TRUE(matrix.isApprox(spectrum.vectors * spectrum.values.asDiagonal() *
                              spectrum.vectors.transpose()));
  EXPECT_TRUE((matrix * factor.inverse()).isIdentity(1e-9));
  EXPECT_NEAR(factor.log_determinant(), std::log(spectrum.values.prod()), 1e-9);
  EXPECT_FALSE(detail::Cholesky<6>(matrix - spectrum.values[1] * Matrix6d::Identity()).positive());
}

TEST(Parallel, PassesOnTheFirstTasksException) {
  const auto task = [](std::size_t i) {
    if (i >= 7) throw std::invalid_argument("task " + std::to_string(i) + "!");
  };
  EXPECT_TRUE(sim::throws([&] { detail::parallel_for(100, 4, task); }, "task 7!"));
}

#ifndef _WIN32
TEST(Parallel, WorksInTheChildOfAProcessThatHasUsedThreads) {
  const auto does_all = [] {
    std::vector<int> done(8);
    detail::parallel_for(done.size(), 2, [&](std::size_t i) { done[i] = 1; });
    return done == std::vector<int>(8, 1);
  };
  ASSERT_TRUE(does_all());
  const pid_t child = fork();
  if (child == 0) {
    alarm(20);  // A hang becomes a failure.
    _exit(does_all() ? 0 : 1);
  }
  int status = -1;
  ASSERT_EQ(waitpid(child, &status, 0), child);
  EXPECT_EQ(status, 0);
}
#endif

}  // namespace posefit
