#include "cli/program.hpp"
#include "posefit/io/pose.hpp"

namespace posefit {

TEST(FitCommand, EveryMethodFindsTheBundledPoseAndPredictsTheError) {
  const Pose truth = read_pose(sim::bundled("bunny_probes_pose.txt"));
  for (const std::string method : {"kabsch", "bingham", "dqf"}) {
    const sim::Run run = sim::run_program(
        "fit data/landmarks_model.csv data/landmarks_touched.csv --json --targets "
        "data/bunny_targets.csv --method " +
        method);
    ASSERT_EQ(run.status, 0) << run.out << run.error;
    const nlohmann::json result = run.json();
    const Eigen::Vector3d entry(-48, 15, 20);
    const double error =
        (sim::pose_from(result["T_target_source"]) * (truth.inverse() * entry) - entry).norm();
    EXPECT_EQ(result["targets"][0]["label"], "entry");
    EXPECT_LT(error, result["targets"][0]["radius_95"]);
    EXPECT_LT(result["targets"][0]["radius_95"], 1.0);
    EXPECT_EQ(result["residuals"].size(), 6U);
  }
}

TEST(FitCommand, KeepsRowsPairedAcrossAMissingOneAndByLabel) {
  const sim::Scratch scratch;
  const std::string target =
      scratch.write("t.csv", "a,0,0,0\nb,4,0,0\nc,0,3,0\nd,0,0,2\ne,5,5,5\n");
  for (const char* source : {"0,0,1\nnan,0,1\n0,3,1\n0,0,3\n5,5,6\n",
                             "e,5,5,6\nb,nan,0,1\nd,0,0,3\nc,0,3,1\na,0,0,1\n"}) {
    const nlohmann::json result = sim::run_program("fit --json " + target + " -", source).json();
    EXPECT_EQ(result["status"], "ok");
    EXPECT_NEAR(result["T_target_source"][2][3], -1, 1e-12);
    EXPECT_TRUE(result["residuals"][1].is_null());
  }
}

TEST(FitCommand, FitsAScaleAndLeavesOutAWrongPair) {
  const sim::Scratch scratch;
  const std::string target =
      scratch.write("t.txt", "0 0 0\n40 0 0\n0 30 0\n0 0 20\n50 50 50\n10 0 30\n");
  const nlohmann::json result = sim::run_program("fit --json --robust --scale " + target + " -",
                                                 "0 0 0\n4 0 0\n7 7 -3\n0 0 2\n5 5 5\n1 0 3\n")
                                    .json();
  EXPECT_NEAR(result["scale"], 10, 1e-9);
  EXPECT_EQ(result["outliers"], nlohmann::json::array({2}));
}

TEST(FitCommand, RefusesSetsOfUnequalLength) {
  sim::expect_refusal("fit data/landmarks_model.csv data/bunny_probes.csv",
                      "it has 20 points, but data/landmarks_model.csv has 6");
}

TEST(FitCommand, PairsLabelsInAnyCaseAndIsNotOkOnRowsReversed) {
  std::vector<std::string> rows = sim::bundled_lines("landmarks_touched.csv");
  std::string upper = sim::joined(rows.rbegin(), rows.rend() - 1);
  for (char& c : upper) c = static_cast<char>(std::toupper(c));
  const std::string fit = "fit data/landmarks_model.csv - --json";
  EXPECT_LT(sim::run_program(fit, upper).json()["rms"], 1);
  for (std::string& row : rows) row.erase(0, row.find(',') + 1);
  EXPECT_EQ(sim::run_program(fit, sim::joined(rows.rbegin(), rows.rend() - 1)).json()["status"],
            "poor_fit");
}

TEST(Commands, RefuseAnotherUnitAWrongExtensionAndOverwritingTheirInput) {
  const sim::Scratch scratch;
  const std::string metres = scratch.write("m.csv", "x [m],y [m],z [m]\n0,0,0.1\n");
  sim::expect_refusal("fit data/landmarks_model.csv data/landmarks_touched.csv --targets " + metres,
                      "it is in m,");
  sim::expect_refusal(
      "calibrate hand-eye data/hand_poses.csv " +
          scratch.write("c.csv", "time,x [m],y [m],z [m],qx,qy,qz,qw\n0,0,0,0,0,0,0,1\n"),
      "--source-scale");
  sim::expect_refusal("plan data/bunny.ply --output " + scratch.path("p.ply"), "not .ply");
  sim::expect_refusal("probe data/bunny.ply --output " + metres + " < " + metres,
                      "would overwrite");
}

}  // namespace posefit
