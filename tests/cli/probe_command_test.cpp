#include "cli/program.hpp"
#include "posefit/io.hpp"

namespace posefit {

TEST(ProbeCommand, AnswersEveryPointSurvivesBadLinesAndUndoes) {
  const std::string input = sim::file_content(sim::bundled("bunny_probes.csv")) +
                            "1,two,3\r\n\r\n# note\nnan,0,0\n0,0,0\nUndo\n";
  const sim::Run run = sim::run_program("probe data/bunny.ply --json --tolerance 2", input);
  EXPECT_EQ(run.status, 0);
  const std::vector<nlohmann::json> lines = run.lines();
  ASSERT_EQ(lines.size(), 22U) << run.error;
  for (const nlohmann::json& line : lines) {
    EXPECT_TRUE(sim::pose_from(line["T_target_source"]).matrix().allFinite());
    EXPECT_EQ(line["next_probe"]["point"].size(), 3U);
  }
  EXPECT_EQ(lines[0]["status"], "too_few");
  EXPECT_EQ(lines[6]["enough"], false);
  EXPECT_EQ(lines[19]["enough"], true);
  EXPECT_EQ(lines[20]["outliers"], nlohmann::json::array({20}));
  EXPECT_EQ(lines[21]["T_target_source"], lines[19]["T_target_source"]);
  EXPECT_TRUE(sim::contains(run.error, "line 22 is left out")) << run.error;
  EXPECT_TRUE(sim::contains(run.error, "line 25 is left out")) << run.error;
}

TEST(ProbeCommand, ReadsATableAsLocateDoes) {
  const sim::Scratch scratch;
  write_mesh(scratch.path("lps.ply"), read_mesh(sim::bundled("bunny.ply")), Space::lps);
  const Points points = read_points(sim::bundled("bunny_probes.csv")).points;
  for (const auto& [heading, label] :
       {std::pair("", "#"), {"", ""}, {"Case 17\nNo,R,A,S\n", "P "}}) {
    std::string table = heading;
    for (std::size_t i = 0; i < points.size(); ++i) {
      table += label + std::to_string(i + 1);
      for (const double value : points[i]) table += "," + exact_text(value);
      table += "\r\n";
    }
    const std::string arguments = " --json " + scratch.path("lps.ply");
    const sim::Run probed = sim::run_program("probe" + arguments, table);
    const sim::Run located = sim::run_program("locate" + arguments + " -", table);
    ASSERT_EQ(probed.lines().size(), points.size()) << probed.error;
    EXPECT_LT(sim::pose_gap(sim::pose_from(probed.lines().back()["T_target_source"]),
                            sim::pose_from(located.json()["T_target_source"])),
              2);
  }
}

TEST(ProbeCommand, TakesARateForARecordingWhoseTimesAreNotSeconds) {
  const sim::Scratch scratch;
  std::vector<TimedPose> poses = read_poses(sim::bundled("bunny_pointer.csv")).poses;
  const double rate = 1 / (poses[1].time - poses[0].time);
  for (TimedPose& one : poses) one.time *= 1000;
  write_trajectory(scratch.path("ms.csv"), poses, "T_tracker_tool");
  const std::string command =
      "probe data/block.stl --json --tip -15,0,-160 --tracker " + scratch.path("ms.csv");
  EXPECT_TRUE(sim::contains(sim::run_program(command).error, "give its rate with --fps"));
  EXPECT_EQ(sim::run_program(command + " --fps " + exact_text(rate)).lines().size(), 20U);
}

TEST(Program, SendsNoControlCharacterToATerminal) {
  const sim::Scratch scratch;
  const std::string path =
      scratch.write("a.csv", "\u009B2J\u00E4\x1B,0,0,0\nb,1,0,0\nc,0,1,0\nd,0,0,1.5\n");
  EXPECT_TRUE(sim::contains(sim::run_program("fit " + path + " " + path).out, "?2J\u00E4?: "));
  if (!sim::kHasShell) return;  // A command line of Windows is UTF-16, and has no such byte.
  EXPECT_TRUE(sim::contains(sim::run_program("info 'no\x9Bq'").error, "no?q"));
}

TEST(ProbeCommand, AnswersBeforeItsInputEnds) {
  sim::RunningProgram program("probe data/bunny.ply --json");
  for (const int count : {1, 2}) {
    program.type(std::to_string(count) + " 2 3\n");
    EXPECT_EQ(nlohmann::json::parse(program.out.take_through("\n"))["points"], count);
  }
}

TEST(ProbeCommand, SaysWhenNoLineHeldAPoint) {
  const sim::Run run = sim::run_program("probe data/block.stl", "(267.8),(3.1),4\n(1),(2),3\n");
  EXPECT_EQ(run.status, 1);
  EXPECT_TRUE(sim::contains(run.error, "no line had three numbers")) << run.error;
}

TEST(LocateCommand, JudgesATolerancePredictsAtTargetsAndWritesTheMovedPoints) {
  const sim::Scratch scratch;
  const std::string command =
      "locate data/bunny.ply data/bunny_probes.csv --targets data/bunny_targets.csv ";
  const nlohmann::json result =
      sim::run_program(command + "--json --tolerance 0.1 --aligned " + scratch.path("a.ply"))
          .json();
  EXPECT_EQ(result["enough"], false);
  EXPECT_GT(result["targets"][0]["radius_95"], result["targets"][1]["radius_95"]);
  EXPECT_EQ(read_points(scratch.path("a.ply")).points,
            transformed(sim::pose_from(result["T_target_source"]),
                        read_points(sim::bundled("bunny_probes.csv")).points));
  EXPECT_TRUE(sim::contains(sim::run_program(command + "--tolerance 3").out, "3: enough"));
  sim::expect_refusal(command + "--region 1,2,3", "--region must be");
  sim::expect_refusal(command + "--tip-radius -1", "--tip-radius must be");
  sim::expect_refusal(
      command + "--output " + scratch.path("x.txt") + " --aligned " + scratch.path("x.txt"),
      "would overwrite");
}

TEST(PlanCommand, PlansPointsWithinARegion) {
  const nlohmann::json probes =
      sim::run_program("plan data/bunny.ply --points 9 --region -30,0,20,25 --json")
          .json()["probes"];
  ASSERT_EQ(probes.size(), 9U);
  for (const nlohmann::json& probe : probes) {
    const std::vector<double> point = probe["point"];
    EXPECT_LE((Eigen::Vector3d(point.data()) - Eigen::Vector3d(-30, 0, 20)).norm(), 25);
  }
}

TEST(WritePoints, KeepsEveryDigitAndDisarmsFormulas) {
  const sim::Scratch scratch;
  const Cloud cloud{{{5e6 + 0.1, 1.0 / 3, -2}, {1, 2, 3.5}}, {{0, 0, 1}, {0.6, 0.8, 0}}};
  for (const char* name : {"p.csv", "p.ply", "p.xyz"}) {
    write_points(scratch.path(name), cloud, {"=1+1", "a,\"b\""});
    EXPECT_EQ(read_points(scratch.path(name)).points, cloud.points);
    EXPECT_EQ(read_points(scratch.path(name)).normals, cloud.normals);
  }
  EXPECT_EQ(read_geometry(scratch.path("p.csv")).labels,
            (std::vector<std::string>{"'=1+1", "a,\"b\""}));
}

}  // namespace posefit
