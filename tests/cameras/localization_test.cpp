#include "posefit/solvers/bearings.hpp"
#include "posefit/solvers/ranges.hpp"
#include "support/testing.hpp"

namespace posefit {
namespace {

template <int D>
std::vector<double> ranges_from(const Position<D>& position,
                                const std::vector<Position<D>>& anchors, double sigma,
                                Random& random) {
  std::vector<double> ranges;
  ranges.reserve(anchors.size());
  for (const Position<D>& anchor : anchors)
    ranges.push_back(std::abs((anchor - position).norm() + sigma * random.normal()));
  return ranges;
}

std::vector<double> bearings_from(const Eigen::Vector3d& pose, const Points2d& landmarks,
                                  double sigma, Random& random) {
  std::vector<double> bearings;
  for (const Eigen::Vector2d& at : landmarks)
    bearings.push_back(std::atan2(at.y() - pose.y(), at.x() - pose.x()) - pose.z() +
                       sigma * random.normal());
  return bearings;
}

const Points kCeiling{{0, 0, 2},  {8, 0, 2}, {8, 6, 2},  {0, 6, 2},
                      {4, -1, 2}, {4, 7, 2}, {-1, 3, 2}, {9, 3, 2}};

}  // namespace

TEST(Ranges, TheMinimalSetsGiveBothPointsAndMovesGiveTheOrientation) {
  using V = Eigen::Vector2d;
  const auto flat = intersect_ranges(std::array{V(1, 1), V(7, 1)}, {5, 5});
  EXPECT_LT((flat[0] - V(4, 5)).norm() + (flat[1] - V(4, -3)).norm(), 1e-12);
  EXPECT_EQ(intersect_ranges(std::array{V(1, 1), V(7, 1)}, {3, 3}).size(), 1U);
  EXPECT_TRUE(intersect_ranges(std::array{V(1, 1), V(1, 1)}, {2, 3}).empty());
  const auto solid =
      intersect_ranges(std::array{kCeiling[0], kCeiling[1], kCeiling[3]}, {13, 13, 13});
  EXPECT_LT((solid[0] - Eigen::Vector3d(4, 3, 14)).norm() +
                (solid[1] - Eigen::Vector3d(4, 3, -10)).norm(),
            1e-12);

  EXPECT_NEAR(*heading_from_move({V(1, 1), V(1, 3)}, V(2, 0)), kPi / 2, 1e-15);
  Random random;
  const Pose start = sim::random_pose(random);
  const Pose move = sim::random_pose(random);
  const Eigen::Vector3d last(1, 20, 3);
  EXPECT_LT(angle_between(*orientation_from_moves({start.translation(), start * move.translation(),
                                                   start * move * last},
                                                  move, last),
                          start.linear()),
            1e-9);
}

TEST(Ranges, TheRegionHoldsTheTruthAlsoNearThePlaneOfTheAnchors) {
  Random random;
  for (const double depth : {1.5, 0.3, 0.05}) {
    int held = 0;
    for (int i = 0; i < 1000; ++i) {
      const Eigen::Vector3d truth(random.uniform(1, 7), random.uniform(1, 5), 2 - depth);
      const RangeFix<3> fix =
          localize_by_ranges<3>(kCeiling, ranges_from<3>(truth, kCeiling, 0.03, random),
                                {{0.03}, Eigen::Vector3d(0, 0, 0)});
      held += fix.ok() &&
              (fix.position - truth).dot(fix.covariance.inverse() * (fix.position - truth)) <
                  kChiSquared3;
    }
    EXPECT_NEAR(held, 955, 35) << depth;
  }
  EXPECT_TRUE(sim::holds_95_percent([&] {
    Points2d anchors(7);
    for (Eigen::Vector2d& anchor : anchors) anchor = 5 * random.normal_vector<2>();
    const RangeFix<2> fix =
        localize_by_ranges<2>(anchors, ranges_from<2>({1, 2}, anchors, 0.05, random));
    const Eigen::Vector2d error = fix.position - Eigen::Vector2d(1, 2);
    return error.dot(fix.covariance.inverse() * error) < 5.99;
  }));
}

TEST(Ranges, ListsTheMirrorLeavesOutWrongRangesAndNamesALine) {
  Random random;
  const Eigen::Vector3d truth(3, 2, 0.5);
  std::vector<double> ranges = ranges_from<3>(truth, kCeiling, 0.01, random);
  ranges[1] += 1;
  ranges[6] += 2;
  const RangeFix<3> fix = localize_by_ranges<3>(kCeiling, ranges);
  ASSERT_EQ(fix.status, Status::ambiguous);
  EXPECT_EQ(fix.outliers, (std::vector<std::size_t>{1, 6}));
  EXPECT_NEAR(fix.position.z() + fix.alternatives.at(0).position.z(), 4, 1e-6);
  EXPECT_NEAR(localize_by_ranges<3>(kCeiling, ranges, {{}, Eigen::Vector3d(0, 0, 9)}).position.z(),
              3.5, 0.05);
  EXPECT_EQ(
      localize_by_ranges<3>({{0, 0, 0}, {1, 1, 1}, {2, 2, 2}, {4, 4, 4}}, {1, 1, 2, 5}).status,
      Status::degenerate);
  EXPECT_EQ(localize_by_ranges<3>({{0, 0, 0}}, {1}).status, Status::too_few);
  EXPECT_FALSE(localize_by_ranges<2>({{0, 0}, {10, 0}}, {1, 1}).ok());
}

TEST(Bearings, TwoGiveACircleAndThreeAPose) {
  Random random;
  for (int i = 0; i < 100; ++i) {
    const Eigen::Vector3d truth = random.in_cube(3);
    const Points2d at{5 * random.normal_vector<2>(), 5 * random.normal_vector<2>(),
                      5 * random.normal_vector<2>()};
    const std::vector<double> b = bearings_from(truth, at, 0, random);
    const Circle circle = circle_from_two_bearings({at[0], at[1]}, {b[0], b[1]}).value();
    EXPECT_NEAR((circle.centre - truth.head<2>()).norm() / circle.radius, 1, 1e-9);
    const Pose2d pose = pose_from_three_bearings({at[0], at[1], at[2]}, {b[0], b[1], b[2]}).value();
    EXPECT_LT((pose.matrix() - detail::pose_2d_taking(truth.z(), {0, 0}, truth.head<2>()).matrix())
                  .norm(),
              1e-6);
  }
}

TEST(Bearings, TheRegionHoldsTheTruthAndTheCircleIsDegenerate) {
  Random random;
  const Points2d around{{9, 0}, {5, 8}, {-6, 7}, {-9, -1}, {-3, -8}, {6, -7}, {0, 12}};
  EXPECT_TRUE(sim::holds_95_percent([&] {
    const Eigen::Vector3d truth = random.in_cube(3);
    std::vector<double> bearings = bearings_from(truth, around, 0.005, random);
    bearings[2] += 0.7;
    const BearingFix fix = localize_by_bearings(around, bearings, {0.005});
    const Eigen::Vector3d error(fix.position.x() - truth.x(), fix.position.y() - truth.y(),
                                fix.heading - truth.z());
    return fix.ok() && error.dot(fix.covariance.inverse() * error) < kChiSquared3;
  }));
  const Points2d ring{{5, 0}, {0, 5}, {-3, 4}};
  for (int i = 0; i < 100; ++i) {
    const BearingFix fix =
        localize_by_bearings(ring, bearings_from({3, -4, 1}, ring, i == 0 ? 0 : 0.002, random));
    EXPECT_FALSE(fix.ok()) << fix.position.transpose();
    EXPECT_TRUE(i > 0 || fix.status == Status::degenerate);
  }
}

TEST(Ranges, ABlockedOneIsSuspectedAmongTooFewToProveIt) {
  const std::vector<Position<2>> anchors{{0, 0}, {20, 0}, {20, 30}, {0, 30}};
  std::vector<double> ranges;
  ranges.reserve(anchors.size());
  for (const Position<2>& anchor : anchors) ranges.push_back((anchor - Position<2>(14, 9)).norm());
  ranges[0] += 0.03;
  EXPECT_TRUE(localize_by_ranges<2>(anchors, ranges).ok());
  ranges[2] += 5;
  const RangeFix<2> fix = localize_by_ranges<2>(anchors, ranges);
  EXPECT_EQ(fix.status, Status::poor_fit);
  EXPECT_TRUE(sim::contains(fix.message, "row 2 seems to be 5")) << fix.message;
}

}  // namespace posefit
