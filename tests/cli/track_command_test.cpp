#include "cli/browser.hpp"
#include "cli/program.hpp"
#include "posefit/core/wahba.hpp"
#include "posefit/io.hpp"

namespace posefit {

constexpr const char* kTrackCommand = "track data/tumbling.csv --camera data/camera.yml";

TEST(TrackCommand, WritesTheTrajectoryAndTheMapToScale) {
  const sim::Scratch scratch;
  const sim::Run run = sim::run_program(std::string(kTrackCommand) +
                                        " --json --fps 10 --known-distance 0,2,2.01036 --output " +
                                        scratch.path("t.tum") + " --map " + scratch.path("m.ply"));
  EXPECT_EQ(run.status, 0);
  const std::vector<nlohmann::json> frames = run.lines();
  ASSERT_EQ(frames.size(), 100U);
  EXPECT_EQ(frames[0]["phase"], "starting");
  EXPECT_EQ(frames[99]["frame"], 99);
  const std::vector<double> rate = frames[99]["angular_velocity"];
  EXPECT_NEAR(degrees(Eigen::Vector3d(rate.data()).norm()), 40, 2);

  const Table trajectory = read_table(scratch.path("t.tum"), {"time x y z qx qy qz qw"});
  EXPECT_EQ(trajectory.row(trajectory.size() - 1)[0], 9.9);
  EXPECT_EQ(trajectory.row(trajectory.size() - 1)[3], frames[99]["T_camera_object"][2][3]);
  // Features 4k and 4k + 2 lie on opposite sides of a cube of side 2.
  const Points map = read_points(scratch.path("m.ply")).points;
  ASSERT_EQ(map.size(), 60U);
  Points side;
  for (std::size_t id = 0; id < 60; id += 4) side.push_back(map[id]);
  const Eigen::Vector3d normal = detail::Spectrum<3>(moments(side).covariance).vectors.col(0);
  for (std::size_t id = 2; id < 60; id += 4)
    EXPECT_NEAR(std::abs(normal.dot(map[id] - map[0])), 2, 0.03);
}

TEST(TrackCommand, TakesRowsInAnyOrderAndNamesWhatItCannotUse) {
  const std::string sorted = sim::run_program(std::string(kTrackCommand) + " --json")
                                 .lines()
                                 .back()["T_camera_object"]
                                 .dump();
  const std::vector<std::string> rows = sim::bundled_lines("tumbling.csv");
  const sim::Run reversed =
      sim::run_program("track - --camera data/camera.yml --json",
                       sim::joined(rows.rbegin(), rows.rend() - 1) + "3,77,nan,5\n");
  EXPECT_EQ(reversed.lines().back()["T_camera_object"].dump(), sorted);
  EXPECT_TRUE(sim::contains(reversed.error, "left out 1 row"));
  EXPECT_TRUE(sim::contains(
      sim::run_program("track - --camera data/camera.yml", "0,1.5,3,4\n0,2,3,4\n").error,
      "whole number"));
  EXPECT_EQ(sim::run_program("track - --camera data/camera.yml", "0,1,3,4\n0,2,3,4\n").status, 1);
  sim::expect_refusal(std::string(kTrackCommand) + " --known-distance 3,4", "two ids and a length");
}

TEST(TrackCommand, HasAReport) {
  SKIP_WITHOUT_CHROMIUM();
  const sim::Scratch scratch;
  ASSERT_EQ(
      sim::run_program(std::string(kTrackCommand) + " --report " + scratch.path("r.html")).status,
      0);
  const nlohmann::json page = sim::inspect_report(scratch.path("r.html"));
  EXPECT_GT(page["drawn"], 2000);
  EXPECT_EQ(page["errors"], 0);
}

TEST(TrackCommand, FollowsARealTurntable) {
  SKIP_WITHOUT_PUBLIC_DATA();
  const std::string folder = sim::public_data("dinosaur/");
  const std::vector<nlohmann::json> frames =
      sim::run_program("track " + folder + "tracks.csv --json --refine all --camera " + folder +
                       "K.txt")
          .lines();
  double total = 0;
  for (std::size_t i = 1; i < frames.size(); ++i) {
    const double step =
        degrees(angle_between(sim::pose_from(frames[i]["T_camera_object"]).linear(),
                              sim::pose_from(frames[i - 1]["T_camera_object"]).linear()));
    EXPECT_NEAR(step, 10, 0.5);
    total += step;
  }
  EXPECT_NEAR(total, 350, 5);
}

}  // namespace posefit
