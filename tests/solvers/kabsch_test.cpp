#include "posefit/solvers/kabsch.hpp"

#include "posefit/solvers/fit_2d.hpp"
#include "posefit/solvers/landmarks.hpp"
#include "support/pairs.hpp"
#include "support/simd_targets.hpp"
#include "support/testing.hpp"

namespace posefit {

TEST(Kabsch, EqualsUmeyamaOnEveryTargetAndCountsAWeightOfTwoTwice) {
  Random random;
  sim::for_each_simd_target([&](const std::string& name) {
    for (const int count : {4, 8, 11, 100}) {
      Eigen::Matrix3Xd source = Eigen::Matrix3Xd::Random(3, count);
      Eigen::Matrix3Xd target = sim::random_pose(random) * source;
      target += 0.1 * Eigen::Matrix3Xd::Random(3, count);
      source.col(count - 1) = source.col(0);
      target.col(count - 1) = target.col(0);
      std::vector<double> weights(count, 1);
      weights.front() = 2;
      weights.back() = 0;
      const Pose expected(Eigen::umeyama(source, target, false));
      EXPECT_LT(sim::pose_gap(kabsch(target, source), expected), 1e-10) << name;
      EXPECT_LT(sim::pose_gap(kabsch(target, source, weights), expected), 1e-10) << name;
    }
  });
}

TEST(Kabsch, RefusesBadInput) {
  Random random;
  sim::Pairs pairs = sim::draw_pairs(20, 1, random);
  const auto with = [&](double weight) {
    return
        [&, weight] { (void)kabsch(pairs.target, pairs.source, std::vector<double>(20, weight)); };
  };
  EXPECT_TRUE(sim::throws(with(-1), "weights[0]"));
  EXPECT_TRUE(sim::throws(with(0), "total weight"));
  pairs.source[13].y() = NAN;
  EXPECT_TRUE(sim::throws(with(1), "source[13]"));
  pairs.source.pop_back();
  EXPECT_TRUE(sim::throws(with(1), "20 and 19"));
}

TEST(Landmarks, TheFewestThatFixAPoseGiveIt) {
  Random random;
  const sim::Pairs p = sim::draw_pairs(3, 0, random);
  const std::array source{p.source[0], p.source[1], p.source[2]};
  EXPECT_LT(
      sim::pose_gap(*pose_from_three_landmarks({p.target[0], p.target[1], p.target[2]}, source),
                    p.T_target_source),
      1e-9);
  EXPECT_FALSE(pose_from_three_landmarks({p.target[0], 2 * p.target[0], 3 * p.target[0]}, source));

  using V = Eigen::Vector2d;
  const Pose2d quarter = *pose_from_two_landmarks({V(5, 1), V(5, 3)}, {V(1, 0), V(3, 0)});
  EXPECT_LT((quarter * V(0, 1) - V(4, 0)).norm(), 1e-12);
  EXPECT_FALSE(pose_from_two_landmarks({V(5, 1), V(5, 1)}, {V(1, 0), V(3, 0)}));
}

TEST(Fit2d, HasAnHonestCovarianceAndScale) {
  Random random;
  double scale_errors = 0;
  EXPECT_TRUE(sim::holds_95_percent([&] {
    const Pose2d truth = detail::pose_2d_taking(random.uniform(-kPi, kPi), {3, 4}, {5e5, 5e6});
    Points2d target;
    Points2d source;
    Fit2dOptions options;
    options.scale = true;
    for (int i = 1; i <= 8; ++i) {
      source.emplace_back(20 * random.normal_vector<2>());
      target.emplace_back(truth * (2.5 * source.back()) +
                          0.3 / std::sqrt(i) * random.normal_vector<2>());
      options.weights.push_back(i);
    }
    const Fit2d result = fit_2d(target, source, options);
    scale_errors += detail::square((result.scale - 2.5) / result.scale_sigma) / 2000;
    const Pose2d change = truth * result.T_target_source.inverse();
    const Eigen::Vector2d centre =
        result.T_target_source.inverse() * result.pivot * (2.5 / result.scale);
    Eigen::Vector3d error;
    error << Eigen::Rotation2Dd(change.linear()).smallestAngle(), truth * centre - result.pivot;
    return result.ok() && error.dot(result.covariance.inverse() * error) < kChiSquared3;
  }));
  EXPECT_NEAR(scale_errors, 0.9, 0.15);
}

TEST(Fit2d, SaysWhatIsWrong) {
  const Points2d corner{{0, 0}, {4, 0}, {0, 2}, {1, 1}};
  EXPECT_TRUE(sim::contains(fit_2d(corner, {{0, 0}, {-4, 0}, {0, 2}, {-1, 1}}).message, "mirror"));
  EXPECT_EQ(fit_2d(Points2d(3, {1, 2}), Points2d(3, {4, 4})).status, Status::degenerate);
  EXPECT_EQ(fit_2d({{1, 2}}, {{3, 4}}).status, Status::too_few);
  EXPECT_EQ(fit_2d({}, {}).status, Status::too_few);
}

}  // namespace posefit
