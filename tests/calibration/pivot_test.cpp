#include "posefit/calibration/pivot.hpp"

#include "support/data.hpp"
#include "support/pivoting.hpp"
#include "support/testing.hpp"

namespace posefit {
namespace {

double tip_sigma(const PivotCalibration& result) {
  return std::sqrt(result.covariance.topLeftCorner<3, 3>().trace());
}

/// The tips within `share` of a σ of each other, and the σs within that share.
void expect_same_tip(const PivotCalibration& found, const PivotCalibration& plain, double share) {
  EXPECT_EQ(found.status, plain.status) << found.message;
  EXPECT_LE((found.tip - plain.tip).norm(), share * tip_sigma(plain));
  EXPECT_NEAR(tip_sigma(found) / tip_sigma(plain), 1, share);
}

}  // namespace

TEST(Pivot, ItsRegionHoldsTheTruthDespiteSlipsAndOnePlaneIsDegenerate) {
  Random random;
  const Eigen::Vector3d tip(10, -5, 180);
  const Eigen::Vector3d pivot(5e5, 200, -1500);
  const auto swung = [&](const Eigen::Vector3d& widths, double noise) {
    std::vector<Pose> poses;
    for (int i = 0; i < 30; ++i) {
      const Eigen::Matrix3d rotation = rotation_exp(widths.cwiseProduct(random.in_cube(1)));
      const Eigen::Vector3d at = pivot - rotation * tip + (i < 8 ? 15 : 0) * random.direction();
      const Vector6d error = noise * random.normal_vector<6>();
      poses.push_back(
          make_pose(rotation_exp(0.001 * error.head<3>()) * rotation, at + error.tail<3>()));
    }
    return calibrate_pivot(poses);
  };
  EXPECT_TRUE(sim::holds_95_percent([&] {
    const PivotCalibration result = swung({0.5, 0.5, 0.3}, 0.25);
    Vector6d error;
    error << result.tip - tip, result.pivot - pivot;
    return result.ok() &&
           detail::Cholesky<6>(result.covariance).solve_lower(error).squaredNorm() < kChiSquared6;
  }));
  for (const double noise : {0.0, 0.5}) {
    const PivotCalibration flat = swung({0.6, 0, 0}, noise);
    ASSERT_EQ(flat.status, Status::degenerate) << flat.message;
    EXPECT_NEAR(flat.free_motions.at(0).direction.x(), 1, 1e-3);
  }
  EXPECT_EQ(swung({0.5, 0.5, 0.3}, 30).status, Status::poor_fit);
  EXPECT_EQ(calibrate_pivot(std::vector<Pose>(9, Pose::Identity())).status, Status::degenerate);
}

TEST(Pivot, ItsRegionsHoldTheTruthWhenErrorsLast) {
  constexpr int kTrials = 360;
  Random random;
  for (const double lag : {0.0, 0.9, 0.98}) {
    double whole = 0;
    double tips = 0;
    for (int i = 0; i < kTrials; ++i) {
      const sim::PivotLog log =
          sim::draw_pivoting({static_cast<sim::Path>(i % 3), 100 << (i % 4), lag}, random);
      const PivotCalibration result = calibrate_pivot(log.poses);
      ASSERT_TRUE(result.ok()) << result.message;
      whole += log.distances(result)[0] < kChiSquared6 ? 1 : 0;
      tips += log.distances(result)[1] < kChiSquared3 ? 1 : 0;
    }
    EXPECT_NEAR(whole / kTrials, 0.945, 0.04) << lag;
    EXPECT_NEAR(tips / kTrials, 0.945, 0.04) << lag;
  }
}

TEST(Pivot, ARestChangesNothingAndARepeatedPoseNotEvenABit) {
  Random random;
  for (int i = 0; i < 9; ++i) {
    const sim::PivotLog log =
        sim::draw_pivoting({static_cast<sim::Path>(i % 3), 240, i < 6 ? 0.9 : 0}, random);
    const PivotCalibration plain = calibrate_pivot(log.poses);
    for (const std::size_t row : {0, 100, 239}) {
      for (const std::size_t count : {40, 5000}) {
        const PivotCalibration frozen =
            calibrate_pivot(sim::with_rest(log.poses, row, count, 0, random));
        EXPECT_EQ(frozen.tip, plain.tip);
        EXPECT_EQ(frozen.covariance, plain.covariance);
        const PivotCalibration rested =
            calibrate_pivot(sim::with_rest(log.poses, row, count, 0.05, random));
        expect_same_tip(rested, plain, 0.25);
        EXPECT_EQ(rested.residuals.size(), 240 + count);
        EXPECT_EQ(rested.outliers.size(), plain.outliers.size());
      }
    }
  }
}

TEST(Pivot, NamesSlipsByTheirRowsEvenIfOneIsALongRest) {
  Random random;
  sim::PivotLog log = sim::draw_pivoting({sim::Path::spiral, 200, 0.9}, random);
  for (std::size_t row = 150; row < 170; ++row) log.poses[row].translation().x() += 8;
  const PivotCalibration result = calibrate_pivot(
      sim::with_rest(sim::with_rest(log.poses, 160, 1000, 0.05, random), 0, 300, 0.05, random));
  ASSERT_TRUE(result.ok()) << result.message;
  ASSERT_EQ(result.outliers.size(), 1020U);
  EXPECT_EQ(result.outliers.front(), 450U);
  EXPECT_EQ(result.outliers.back(), 1469U);
  EXPECT_LT((result.tip - log.tip).norm(), 3 * tip_sigma(result));
}

TEST(Pivot, AStationCountsOnceHoweverLongTheDwellAndWhateverTheOrder) {
  Random random;
  const sim::PivotLog log = sim::draw_pivoting({sim::Path::spiral, 25}, random);
  std::vector<Pose> stations = log.poses;
  detail::shuffle(stations, stations.size(), random);
  std::vector<Pose> dwelt = stations;
  for (std::size_t row = stations.size(); row-- > 0;)
    dwelt = sim::with_rest(dwelt, row, 10 + random.index(100), 0.02, random);
  const PivotCalibration plain = calibrate_pivot(stations);
  ASSERT_TRUE(plain.ok()) << plain.message;
  expect_same_tip(calibrate_pivot(dwelt), plain, 0.25);
  detail::shuffle(dwelt, dwelt.size(), random);
  expect_same_tip(calibrate_pivot(dwelt), plain, 0.25);

  stations.resize(3);
  EXPECT_EQ(calibrate_pivot(sim::with_rest(stations, 2, 99, 0.02, random)).status, Status::too_few);
  stations.resize(1);
  const PivotCalibration still = calibrate_pivot(sim::with_rest(stations, 0, 500, 0.2, random));
  EXPECT_EQ(still.status, Status::degenerate);
  EXPECT_TRUE(still.tip.allFinite() && still.covariance.allFinite());
}

TEST(Pivot, IsExactWithoutErrors) {
  Random random;
  const sim::PivotLog log = sim::draw_pivoting({sim::Path::circles, 300, 0, 0, 0}, random);
  const PivotCalibration result = calibrate_pivot(log.poses);
  ASSERT_TRUE(result.ok()) << result.message;
  EXPECT_LT((result.tip - log.tip).norm(), 1e-8);
  EXPECT_LT(tip_sigma(result), 1e-5);
}

TEST(Pivot, TheQuartersOfARealLogAgree) {
  SKIP_WITHOUT_PUBLIC_DATA();
  sim::PivotAgreement found(sim::read_pointer_log(sim::public_data("pivot/optical.tum")), 4);
  EXPECT_GE(found.whole, 5);
  EXPECT_GE(found.tips, 5);
  EXPECT_LT(detail::quantile(found.widths, 0.5), 2.5);
}

}  // namespace posefit
