#include "posefit/probing/guide.hpp"
#include "posefit/registration/icp.hpp"
#include "registration/fixtures.hpp"
#include "support/lasting.hpp"

namespace posefit {
namespace {

sim::Trial lasting_trial(std::size_t count, const sim::LastingErrors& errors, std::uint64_t seed) {
  Random random(seed);
  return sim::draw_lasting_trial(SurfaceSampler(sim::bunny().surface().triangles()->mesh()), count,
                                 errors, random);
}

double stated_error(const Registration& result) {
  return predicted_error(result, sim::bunny().samples().points).rms;
}

double mean_of(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

IcpResult icp_from_truth(const sim::Trial& trial, const Surface& surface = sim::bunny().surface()) {
  IcpOptions options;
  options.init = trial.T_target_source;
  return plane_icp(surface, trial.source, options);
}

}  // namespace

TEST(LastingErrors, TheRegionHoldsUnderAFieldForLocateAndALocalMethod) {
  std::array<int, 2> held{};
  double stated = 0;
  double real = 0;
  std::vector<double> sizes;
  for (int seed = 0; seed < 60; ++seed) {
    const sim::Trial trial = lasting_trial(seed % 2 == 0 ? 80 : 300, {}, seed);
    const Registration result = locate(sim::bunny(), trial.source.points);
    ASSERT_TRUE(result.ok()) << result.message;
    held[0] += sim::covers(result, trial.T_target_source) ? 1 : 0;
    held[1] += sim::covers(icp_from_truth(trial), trial.T_target_source) ? 1 : 0;
    stated += stated_error(result);
    real += trial.error(result.T_target_source);
    sizes.push_back(result.lasting_noise);
  }
  EXPECT_GE(std::min(held[0], held[1]), 52);
  EXPECT_LT(stated, 1.7 * real);
  EXPECT_NEAR(mean_of(sizes), 0.35, 0.1);
}

TEST(LastingErrors, IndependentNoiseShowsNoneAndStillAveragesOut) {
  const sim::Trial trial = lasting_trial(2000, {0, 1, 0.3}, 1);
  const Registration result = locate(sim::bunny(), trial.source.points);
  EXPECT_LT(result.lasting_noise, 0.1);
  EXPECT_NEAR(result.noise, 0.3, 0.06);
  EXPECT_LT(stated_error(result), 0.06);
  EXPECT_LT(trial.error(result.T_target_source), 0.08);
  EXPECT_FALSE(sim::contains(result.message, "cannot help"));
}

TEST(LastingErrors, ACoatIsMeasuredWhicheverWayTheTrianglesWind) {
  Mesh reversed = sim::bunny().surface().triangles()->mesh();
  Mesh mixed = reversed;
  for (Triangle& triangle : reversed.triangles) std::swap(triangle[0], triangle[1]);
  for (std::size_t i = 0; i < mixed.triangles.size(); i += 2)
    mixed.triangles[i] = reversed.triangles[i];
  for (const Model& model : {sim::bunny(), Model(reversed), Model(mixed)}) {
    for (const double coat : {1.0, -0.6}) {
      const sim::Trial trial = lasting_trial(100, {0, 1, 0.15, coat}, 2);
      const Registration result = locate(model, trial.source.points);
      EXPECT_TRUE(result.ok() && result.outliers.size() < 4) << result.message;
      EXPECT_NEAR(result.standoff, coat, 0.1);
      EXPECT_NEAR(mean_of(result.signed_residuals), coat, 0.1);
      EXPECT_LT(trial.error(result.T_target_source), 0.25);
      EXPECT_NEAR(icp_from_truth(trial, model.surface()).standoff, coat, 0.15);
    }
  }
}

TEST(LastingErrors, ACoatIsNoPartOfTheStatedNoise) {
  const sim::Trial trial = lasting_trial(60, {0, 1, 0.15, 1}, 3);
  LocateOptions options;
  options.noise = 0.15;
  const Registration result = locate(sim::bunny(), trial.source.points, options);
  EXPECT_TRUE(result.ok()) << result.message;
  EXPECT_NEAR(result.standoff, 1, 0.1);
}

TEST(LastingErrors, ADwellCountsAsOnePoint) {
  for (const std::size_t count : {7, 20}) {
    const sim::Trial trial = sim::trial_on(sim::bunny(), {count}, 4);
    Random random;
    Points dwelt;
    for (std::size_t i = 0; i < 50 * count; ++i)
      dwelt.emplace_back(trial.source.points[i / 50] + 0.03 * random.normal_vector());
    const Registration once = locate(sim::bunny(), trial.source.points);
    const Registration often = locate(sim::bunny(), dwelt);
    EXPECT_EQ(often.status, once.status);
    EXPECT_EQ(often.residuals.size(), dwelt.size());
    ASSERT_EQ(once.ok(), count == 20);
    if (!once.ok()) continue;
    EXPECT_NEAR(stated_error(often) / stated_error(once), 1, 0.25);
    EXPECT_NEAR(
        stated_error(icp_from_truth({{dwelt, {}}, trial.T_target_source})) / stated_error(once), 1,
        0.4);
  }
}

TEST(LastingErrors, AStatedAccuracyServesWhereThePointsAreTooFewToShowIt) {
  LocateOptions options;
  options.model_accuracy = 0.35;
  int held = 0;
  for (int seed = 0; seed < 40; ++seed) {
    options.noise = seed % 2 == 0 ? std::optional(0.15) : std::nullopt;
    const sim::Trial trial = lasting_trial(20, {0.35, 50}, seed);
    const Registration result = locate(sim::bunny(), trial.source.points, options);
    EXPECT_GT(result.lasting_noise, 0.349);
    held += result.ok() && sim::covers(result, trial.T_target_source) ? 1 : 0;
  }
  EXPECT_GE(held, 34);
}

TEST(LastingErrors, ATracedPatchIsToldToGoElsewhere) {
  const sim::Trial whole = lasting_trial(3000, {0.35, 18, 0.05}, 5);
  Points patch;
  for (const Eigen::Vector3d& point : whole.source.points) {
    if ((point - whole.source.points[0]).norm() < 35) patch.push_back(point);
  }
  const Registration result = locate(sim::bunny(), patch);
  EXPECT_TRUE(sim::contains(result.message, "cannot help")) << result.message;
  const Guidance guidance = ProbeGuide(sim::bunny(), {{}, 0.3}).advise(result, patch);
  EXPECT_EQ(guidance.enough, false);
  EXPECT_GT(PointIndex(patch).nearest(guidance.next_probe.source_point)->squared_distance, 15 * 15);
}

TEST(LastingErrors, StretchesOfRealTracingsAgree) {
  SKIP_WITHOUT_PUBLIC_DATA();
  const Points pelvis = read_points(sim::public_data("pelvis/probed.txt")).points;
  for (const auto& [name, recording, rows] :
       {std::tuple("pelvis", pelvis, 125), {"hip", sim::traced_hip(), 225}}) {
    const Model model(read_mesh(sim::public_data(name) + "/model.ply"));
    // On the hip, one run's widths vary by 6% with the sampler's draws.
    std::vector<double> widths;
    for (LocateOptions options; options.seed < 3; ++options.seed) {
      std::vector<Registration> results;
      for (const PointsView stretch : sim::stretches_of(recording, rows))
        results.push_back(locate(model, stretch, options));
      sim::Agreement agreement(
          results, {model.samples().points.begin(), model.samples().points.begin() + 30});
      ASSERT_GE(agreement.widths.size(), 3U);
      EXPECT_GT(mean_of(agreement.passes), 0.85) << name;
      widths.push_back(detail::quantile(agreement.widths, 0.5));
    }
    EXPECT_LT(mean_of(widths), 2.5) << name;
  }
}

TEST(LastingErrors, TheRadiusHoldsOnARealScalp) {
  SKIP_WITHOUT_PUBLIC_DATA();
  const Model head(read_mesh(sim::public_data("scalp/model.ply")));
  const Registration result = locate(head, read_points(sim::public_data("scalp/electrodes.csv")));
  EXPECT_NEAR(result.standoff, 2.4, 0.6);
  const double radius = predicted_error(result, head.samples().points).radius_95;
  for (const Eigen::Vector3d& point : head.samples().points)
    ASSERT_LT((result.T_target_source * point - point).norm(), radius);
}

}  // namespace posefit
