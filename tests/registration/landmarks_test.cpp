#include "posefit/probing/live.hpp"
#include "registration/fixtures.hpp"

namespace posefit {
namespace {

LocateOptions with_landmarks(const sim::Trial& trial, const Points& places, double sigma,
                             std::uint64_t seed = 0) {
  Random random(seed);
  LocateOptions options;
  options.landmarks = {places, transformed(trial.T_target_source.inverse(), places)};
  for (Eigen::Vector3d& point : options.landmarks.source) point += sigma * random.normal_vector();
  options.landmark_noise = sigma;
  return options;
}

const Points kBunnyLandmarks{
    {-50, 8, 14}, {50, -31, 9}, {0, 49, -12}, {-29, 40, -39}, {9, -23, 39}};

}  // namespace

TEST(Landmarks, EvenOneTellsTheSidesOfABoxApart) {
  const Model box(sim::box({40, 60, 100}));
  for (int seed = 0; seed < 6; ++seed) {
    const sim::Trial trial = sim::trial_on(box, {50, 0.2}, seed);
    ASSERT_EQ(locate(box, trial.source.points).status, Status::ambiguous);
    const Registration result =
        locate(box, trial.source.points, with_landmarks(trial, {{20, 30, 50}}, 1, seed));
    EXPECT_TRUE(result.ok()) << result.message;
    EXPECT_LT(trial.error(result.T_target_source), 0.5);
  }
}

TEST(Landmarks, TheyHoldWhatTheSurfaceLeavesFreeAndCountInTheRegion) {
  const Model ball(sim::sphere(50, 200));
  const Points places{{50, 0, 0}, {0, 50, 0}, {0, 0, 50}};
  int held = 0;
  double squared_distances = 0;
  for (int seed = 0; seed < 40; ++seed) {
    const sim::Trial trial = sim::trial_on(ball, {25}, seed);
    const Registration result =
        locate(ball, trial.source.points, with_landmarks(trial, places, 1, seed));
    held += result.ok() && sim::covers(result, trial.T_target_source) ? 1 : 0;
    squared_distances +=
        result.covariance.squared_distance(result.T_target_source, trial.T_target_source) / 40;
  }
  EXPECT_GE(held, 35);
  EXPECT_GT(squared_distances, 3);  // Half of a calibrated one's.

  const sim::Trial trial = sim::trial_on(ball, {25});
  EXPECT_FALSE(locate(ball, trial.source.points, with_landmarks(trial, {places[0]}, 1)).ok());
}

TEST(Landmarks, AWrongOneIsNamedAndLeftOut) {
  const sim::Trial trial = sim::trial_on(sim::bunny());
  LocateOptions options = with_landmarks(trial, kBunnyLandmarks, 0.5);
  options.landmarks.labels = {"a", "b", "c", "d", "e"};
  options.landmarks.source[3].x() += 15;
  LiveRegistration live(sim::bunny(), options);
  for (const Eigen::Vector3d& point : trial.source.points) live.add(point);
  for (const Registration& result :
       {locate(sim::bunny(), trial.source.points, options), live.result()}) {
    EXPECT_TRUE(result.ok() && sim::contains(result.message, "Landmark d is 1")) << result.message;
    EXPECT_EQ(result.landmark_outliers, std::vector<std::size_t>{3});
    EXPECT_NEAR(result.landmark_residuals.at(3), 15, 2);
    EXPECT_LT(trial.error(result.T_target_source), 0.7);
  }
}

TEST(Landmarks, LeftAndRightThatAreSwappedAreNamed) {
  const sim::Trial trial = sim::trial_on(sim::bunny(), {30});
  LocateOptions options =
      with_landmarks(trial, {kBunnyLandmarks.begin(), kBunnyLandmarks.begin() + 3}, 0.5);
  options.landmarks.labels = {"left", "right", "front"};
  std::swap(options.landmarks.source[0], options.landmarks.source[1]);
  const Registration result = locate(sim::bunny(), trial.source.points, options);
  EXPECT_EQ(result.status, Status::poor_fit);
  EXPECT_TRUE(sim::contains(result.message, "left and right seem to be swapped")) << result.message;

  options.landmarks.source.pop_back();
  EXPECT_TRUE(sim::throws([&] { return locate(sim::bunny(), trial.source.points, options); },
                          "are 3 and 2"));
}

}  // namespace posefit
