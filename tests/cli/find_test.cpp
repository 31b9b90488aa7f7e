#include "cli/program.hpp"
#include "posefit/io.hpp"

namespace posefit {

TEST(FindCommand, GivesEachCopyAndItsDeviations) {
  const sim::Scratch scratch;
  const std::string scene =
      " data/bench.png --camera data/bench_camera.txt --depth-scale 20 --json";
  const sim::Run run =
      sim::run_program("find data/casting.ply" + scene + " --tolerance 0.5 --deviations " +
                       scratch.path("d.csv") + " --report " + scratch.path("r.html"));
  EXPECT_EQ(run.status, 0) << run.error;
  ASSERT_EQ(run.lines().size(), 3U);
  std::size_t points = 0;
  int dented = 0;
  for (const nlohmann::json& copy : run.lines()) {
    EXPECT_EQ(copy["status"], "ok");
    points += copy["points"].get<std::size_t>();
    dented += copy["within_tolerance"] < 0.985 ? 1 : 0;
  }
  EXPECT_EQ(dented, 1);
  const std::string table = sim::file_content(scratch.path("d.csv"));
  EXPECT_EQ(static_cast<std::size_t>(std::count(table.begin(), table.end(), '\n')), points + 1);
  EXPECT_TRUE(sim::contains(sim::file_content(scratch.path("r.html")), "Not seen"));

  const sim::Run absent =
      sim::run_program("find data/femur.ply" + scene + " --report " + scratch.path("r.html"));
  EXPECT_EQ(absent.status, 1);
  EXPECT_EQ(absent.json()["reason"], "not_found");
  EXPECT_EQ(sim::run_program("find data/casting.ply" + scene + " --count 0").status, 2);
  EXPECT_EQ(sim::run_program("find data/casting.ply" + scene + " --crop 1,2").status, 2);
}

TEST(FindCommand, SaysWhereACopyLiesAndMarksTheSpaceOfItsDeviations) {
  const sim::Scratch scratch;
  const sim::Run run = sim::run_program(
      "find data/casting.ply data/bench.png --camera data/bench_camera.txt --depth-scale 20 "
      "--count 1 --assume-space RAS --deviations " +
      scratch.path("d.csv") + " --output " + scratch.path("pose.txt"));
  const Eigen::Vector3d origin = read_pose(scratch.path("pose.txt")).inverse().translation();
  EXPECT_TRUE(sim::contains(run.out, vector_text(origin, 0.01) + " in the scene")) << run.out;
  EXPECT_EQ(read_geometry(scratch.path("d.csv")).stored_space, Space::ras);
}

TEST(FindCommand, AlignTakesACropAndGivesDeviations) {
  const std::string job =
      "align data/bunny_scan_1.ply data/bunny_scan_2.ply --init data/bunny_scan_pose.txt --json";
  EXPECT_GT(sim::run_program(job + " --tolerance 0.5").json()["within_tolerance"], 0.9);
  EXPECT_EQ(sim::run_program(job + " --crop 9000,0,0,1").json()["status"], "too_few");
}

}  // namespace posefit
