// What the program is told besides points.
#include "cli/program.hpp"
#include "posefit/io.hpp"

namespace posefit {
namespace {

constexpr const char* kKnee =
    "data/femur.ply --region 10,0,0,55 --landmarks data/knee_hip_model.csv "
    "data/knee_hip_measured.csv ";

}  // namespace

TEST(KnownCommand, AKneeHasItsGroupsItsCutAndItsCheck) {
  const sim::Scratch scratch;
  const std::string job =
      std::string(kKnee) + "--targets data/knee_cuts.csv --check data/knee_check.csv --json ";
  const sim::Run run =
      sim::run_program("locate " + job + "data/knee_touches.csv --angle-tolerance 1");
  const nlohmann::json result = run.json();
  EXPECT_EQ(run.error, "");
  EXPECT_TRUE(result["enough"] == true && result["checks"][0]["ok"] == true) << result["message"];
  EXPECT_LT(result["targets"][0]["angle"]["radius_95"], radians(1));
  for (const nlohmann::json& group : result["group_standoffs"])
    EXPECT_NEAR(group["standoff"], group["group"] == "bone" ? 0 : 2.25, 0.6);
  const Pose truth = read_pose(sim::bundled("knee_pose.txt"));
  EXPECT_LT((sim::pose_from(result["T_target_source"]) * truth.inverse()).translation().norm(), 1);

  const std::string page = scratch.path("page.html");
  const sim::Run live =
      sim::run_program("probe " + job + "--depth-tolerance 0.01 --report " + page +
                       " --save-touches " + scratch.path("t.csv") + " < data/knee_touches.csv");
  EXPECT_EQ(live.lines().back()["group_standoffs"].size(), 2U);
  EXPECT_TRUE(sim::contains(sim::file_content(page), "verdict unfinished"));
  EXPECT_EQ(read_points(scratch.path("t.csv")).quality.groups,
            read_points(sim::bundled("knee_touches.csv")).quality.groups);
}

TEST(KnownCommand, ProbeTakesACheckLater) {
  const std::string rows = sim::file_content(sim::bundled("bunny_probes.csv"));
  const auto lines =
      sim::run_program("probe data/bunny.ply --json", rows + "check\n900,0,0\nundo\n").lines();
  ASSERT_EQ(lines.size(), 22U);
  EXPECT_TRUE(lines[20]["reason"] == "failed_check" && lines[20]["points"] == 20);
  EXPECT_TRUE(lines[21]["status"] == "ok" && lines[21]["points"] == 20);
}

TEST(KnownCommand, AResultIsAPriorAndALinkOfAChain) {
  const sim::Scratch scratch;
  const std::string probes = "locate data/bunny.ply data/bunny_probes.csv --json ";
  const std::string saved = scratch.path("saved.json");
  const std::string printed =
      scratch.write("printed.json", sim::run_program(probes + "--output " + saved).out);
  const UncertainPose known = read_uncertain_pose(saved);
  EXPECT_EQ(known.covariance.matrix, read_uncertain_pose(printed).covariance.matrix);
  const std::vector<std::string> rows = sim::bundled_lines("bunny_probes.csv");
  const std::string two = sim::joined(rows.begin(), rows.begin() + 3);
  EXPECT_EQ(sim::run_program("locate data/bunny.ply - --prior " + printed, two).status, 0);
  sim::expect_refusal(probes + "--prior data/bunny_probes_pose.txt", "no covariance");
  sim::expect_refusal(probes + "--lock rz", "--lock must hold two turns");

  const nlohmann::json chain = sim::run_program("chain --json --invert 1 " + saved).json();
  EXPECT_LT(sim::pose_gap(sim::pose_from(chain["T_target_source"]), known.pose.inverse()), 1e-9);
  EXPECT_NEAR(chain["ros"][1][1], known.inverse().to_ros()(1, 1), 1e-6);
  sim::expect_refusal("chain --invert 2 " + saved, "--invert");
}

TEST(KnownCommand, ATipsCovarianceWidensTheErrorBar) {
  const sim::Scratch scratch;
  const auto error_with = [&](const std::string& name) {
    sim::run_program("calibrate pivot data/pointer_poses.csv --output " + scratch.path(name));
    const sim::Run run = sim::run_program(
        "probe data/bunny.ply --json --tracker data/bunny_pointer.csv --tip " + scratch.path(name));
    return run.lines().back()["surface_error"]["rms"].get<double>();
  };
  EXPECT_GT(error_with("tip.json"), 1.001 * error_with("tip.txt"));
}

TEST(KnownCommand, BadColumnsOfQualityAreRefusedByLine) {
  const sim::Scratch scratch;
  const std::string start = "locate data/bunny.ply ";
  sim::expect_refusal(start + scratch.write("a.csv", "x,y,z,noise\n0,0,0,1\n1,1,1,-2\n"),
                      "cannot be a noise");
  sim::expect_refusal(
      start + scratch.write("b.csv", "x [mm],y [mm],z [mm],standoff [cm]\n0,0,0,1\n"),
      "mix the units");
  const Cloud blank =
      read_points(scratch.write("c.csv", "x,y,z,noise,group\n0,0,0,,7\nnan,0,0,1,8\n1,1,1,2,9\n"));
  EXPECT_EQ(blank.quality.noise, (std::vector<double>{0, 2}));
  EXPECT_EQ(blank.quality.groups, (std::vector<std::string>{"7", "9"}));
}

TEST(KnownCommand, AMoveIsNamedWithItsRow) {
  const sim::Scratch scratch;
  const Mesh bunny = read_mesh(sim::bundled("bunny.ply"));
  Points points;
  for (std::size_t i = 0; i < 60; ++i)
    points.emplace_back(bunny.vertices[i * 7919 % bunny.vertices.size()] +
                        Eigen::Vector3d(i < 40 ? 0 : 3, 0, 0));
  write_points(scratch.path("moved.csv"), points);
  const nlohmann::json result =
      sim::run_program("locate data/bunny.ply --json --noise 0.1 " + scratch.path("moved.csv"))
          .json();
  EXPECT_EQ(result["reason"], "object_moved");
  EXPECT_NEAR(result["move"]["row"], 40, 2);
}

TEST(KnownCommand, ASolverNamesTheColumnsThatItDoesNotUse) {
  const std::string hip = " data/knee_hip_model.csv data/knee_hip_measured.csv";
  for (const auto& [words, columns] :
       {std::pair("fit" + hip, "noise"),
        {"align data/casting.ply data/casting_touches.csv", "dx,dy,dz"},
        {"locate data/femur.ply data/knee_touches.csv --method plane", "group"}}) {
    const std::string error = sim::run_program(words).error;
    EXPECT_TRUE(sim::contains(error, std::string("does not use ") + columns)) << words << error;
  }
  EXPECT_EQ(sim::run_program("locate data/femur.ply data/knee_touches.csv --landmarks" + hip).error,
            "");
}

TEST(KnownCommand, APoseThatIsNotOkIsNoLinkOfAChainButMayBeAGuess) {
  const sim::Scratch scratch;
  const std::string path = scratch.path("doubtful.json");
  const std::string job = "locate data/block.stl data/block_probe_log.txt --tip-radius 1.5 ";
  ASSERT_EQ(sim::run_program(job + "--output " + path).status, 1);
  sim::expect_refusal("chain " + path + " --invert 1", "not ok");
  EXPECT_EQ(sim::run_program(job + "--range 20,20 --init " + path).status, 0);
}

TEST(KnownCommand, AFailedCheckNamesAGroupThatTheFitLacks) {
  const sim::Scratch scratch;
  const std::vector<std::string> lines = sim::bundled_lines("knee_touches.csv");
  const std::string check = scratch.write(
      "check.csv", lines[0] + lines[1].substr(0, lines[1].rfind(',')) + ",cartilege\n");
  const sim::Run run =
      sim::run_program(std::string("locate ") + kKnee + "data/knee_touches.csv --check " + check);
  EXPECT_TRUE(sim::contains(run.out, "of its group, \"cartilege\"")) << run.out;
}

}  // namespace posefit
