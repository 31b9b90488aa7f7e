#include "posefit/registration/cross_check.hpp"
#include "registration/fixtures.hpp"
#include "support/local_methods.hpp"
#include "support/pairs.hpp"

namespace posefit {
namespace {

const SpnrModel& coarse_bunny() {
  static const SpnrModel model(sim::bunny().surface());
  return model;
}

sim::Trial near_trial(std::size_t points, double amplitude) {
  return sim::trial_on(sim::bunny(), sim::paper_protocol(points, amplitude, 5));
}

}  // namespace

class EachLocalMethod : public testing::TestWithParam<const char*> {};
INSTANTIATE_TEST_SUITE_P(Each, EachLocalMethod, testing::ValuesIn(sim::kLocalMethods),
                         [](const auto& which) { return std::string(which.param); });

TEST_P(EachLocalMethod, ReachesTheOracleOnAMeshAndACloud) {
  const sim::Trial trial = near_trial(300, 0.5);
  const SpnrModel cloud{Surface(CloudView(sim::protocol_mesh("bunny").vertices))};
  const double oracle_error = trial.error(sim::oracle(sim::bunny().surface(), trial));
  for (const CloudView& source : {CloudView(trial.source), CloudView(trial.source.points)}) {
    const IcpResult on_mesh = sim::run_local(GetParam(), coarse_bunny(), source);
    EXPECT_TRUE(on_mesh.ok()) << on_mesh.message;
    EXPECT_LT(trial.error(on_mesh.T_target_source), oracle_error + 0.1);
    EXPECT_LT(on_mesh.covariance.squared_distance(on_mesh.T_target_source, trial.T_target_source),
              25);
    EXPECT_LT(trial.error(sim::run_local(GetParam(), cloud, source).T_target_source), 0.5);
  }
}

TEST_P(EachLocalMethod, IncludesItsStartAndIgnoresOffsetsRepeatsAndThreads) {
  const sim::Trial trial = near_trial(600, 0);
  IcpOptions options;
  options.init = make_pose(rotation_exp({2, -1, 0.5}), {5e5, 5e6, 100});
  Points source = transformed(options.init.inverse(), trial.source.points);
  source.insert(source.end(), 3000, Eigen::Vector3d(source[0]));
  options.threads = 1;
  const IcpResult result = sim::run_local(GetParam(), coarse_bunny(), source, options);
  EXPECT_LT(trial.error(result.T_target_source * options.init.inverse()), 1e-3);
  EXPECT_EQ(result.residuals.size(), 3600U);
  options.threads = 8;
  EXPECT_EQ(sim::run_local(GetParam(), coarse_bunny(), source, options).T_target_source.matrix(),
            result.T_target_source.matrix());
}

TEST_P(EachLocalMethod, SaysWhyItFails) {
  const sim::Trial trial = near_trial(50, 0.5);
  IcpOptions gated;
  gated.init.translation().x() = 5000;
  gated.max_distance = 1;
  const IcpResult lost = sim::run_local(GetParam(), coarse_bunny(), trial.source, gated);
  EXPECT_EQ(lost.status, Status::too_few);
  EXPECT_TRUE(std::isinf(lost.rms));
  EXPECT_EQ(sim::run_local(GetParam(), coarse_bunny(), Points()).status, Status::too_few);

  IcpOptions hurried;
  hurried.max_iterations = 1;
  hurried.step_tolerance = 0;
  EXPECT_EQ(sim::run_local(GetParam(), coarse_bunny(), trial.source, hurried).status,
            Status::not_converged);
  IcpOptions strict;
  strict.noise = 0.05;
  EXPECT_FALSE(sim::run_local(GetParam(), coarse_bunny(), trial.source.points, strict).ok());

  const Surface plate(sim::plate(100));
  Random random;
  Points flat = Surface(sim::plate(60)).draw(40, random).points;
  for (Eigen::Vector3d& point : flat) point.z() += 2;
  const IcpResult sliding = sim::run_local(GetParam(), SpnrModel(plate), flat);
  EXPECT_EQ(sliding.status, Status::degenerate) << sliding.message;
  EXPECT_EQ(sliding.free_motions.size(), 3U);
  EXPECT_LT(
      sim::pose_gap(sliding.T_target_source, make_pose(Eigen::Matrix3d::Identity(), {0, 0, -2})),
      1e-3);
}

TEST(Icp, EachDefenceAgainstStraysWorks) {
  sim::Protocol protocol = sim::paper_protocol(200, 0.3, 2);
  protocol.strays = 40;
  const sim::Trial trial = sim::trial_on(sim::bunny(), protocol);
  const Surface& bunny = sim::bunny().surface();
  const double plain = trial.error(plane_icp(bunny, trial.source).T_target_source);
  std::array<IcpOptions, 5> defences;
  defences[0].loss = Loss::Kind::huber;
  defences[1].loss = Loss::Kind::cauchy;
  defences[2].loss = Loss::Kind::tukey;
  defences[3].keep = 0.75;
  defences[4].max_distance = 4;
  for (const IcpOptions& options : defences) {
    EXPECT_LT(trial.error(plane_icp(bunny, trial.source, options).T_target_source), plain / 4);
    EXPECT_LT(trial.error(icp(bunny, trial.source, options).T_target_source), plain / 4);
  }
  EmIcpOptions heavy;
  heavy.beta = 1;
  heavy.outlier_share = 0.2;
  EXPECT_LT(trial.error(em_icp(bunny, trial.source, heavy).T_target_source), plain / 4);
}

TEST(Imlop, EqualsIcpWithoutNormalsAndRefusesBadOnes) {
  sim::Trial trial = near_trial(30, 1);
  const Surface& bunny = sim::bunny().surface();
  EXPECT_EQ(imlop(bunny, trial.source.points).T_target_source.matrix(),
            icp(bunny, trial.source).T_target_source.matrix());
  trial.source.normals[4].setZero();
  EXPECT_TRUE(
      sim::throws([&] { return imlop(bunny, trial.source); }, "normals[4] has zero length"));
  trial.source.normals.pop_back();
  EXPECT_TRUE(sim::throws([&] { return imlop(bunny, trial.source); }, "30 and 29"));
}

TEST(Imlop, NamesNormalsThatPointInwardsAndCanIgnoreTheirSigns) {
  sim::Trial trial = near_trial(60, 0.2);
  for (Eigen::Vector3d& normal : trial.source.normals) normal = -normal;
  EXPECT_TRUE(sim::contains(imlop(sim::bunny().surface(), trial.source).message, "point against"));
  IcpOptions options;
  options.oriented_normals = false;
  EXPECT_LT(trial.error(imlop(sim::bunny().surface(), trial.source, options).T_target_source), 0.2);
}

TEST(Spnr, EscapesTheMinimaThatHoldIcpAndTheCrossCheckCatchesThose) {
  Random random;
  std::array<int, 3> right{};
  for (int i = 0; i < 40; ++i) {
    const sim::Trial trial = sim::trial_on(sim::bunny(), sim::paper_protocol(20, 0.5), random);
    const Registration global = locate(sim::bunny(), trial.source.points);
    for (std::size_t k = 0; k < 3; ++k) {
      IcpResult result = sim::run_local(std::array{"icp", "dspnr", "pspnr"}[k], coarse_bunny(),
                                        trial.source.points);
      cross_check(result, global, trial.source.points);
      right[k] += result.ok() ? 1 : 0;
      EXPECT_FALSE(result.ok() && trial.error(result.T_target_source) > 2.5);
    }
  }
  EXPECT_LT(right[0], 30);
  EXPECT_GE(std::min(right[1], right[2]), 37);
}

TEST(BinghamIcp, ReachesThePapersErrorFromItsPose) {
  Random random;
  const Surface& bunny = sim::bunny().surface();
  const sim::Trial trial =
      sim::table_three_trial(bunny, SurfaceSampler(bunny.triangles()->mesh()), random);
  EXPECT_LT(trial.error(bingham_icp(bunny, trial.source).T_target_source), 0.53);
  EXPECT_LT(trial.error(bingham_icp(bunny, trial.source.points).T_target_source), 0.54);
}

}  // namespace posefit
