#include "cli/program.hpp"
#include "posefit/io.hpp"
#include "support/live_user.hpp"

namespace posefit {

TEST(ProbeCommand, ReplaysARecordingAndResumesFromItsTouches) {
  const sim::Scratch scratch;
  const std::string saving = "probe data/bunny.ply --json --save-touches " + scratch.path("t.csv");
  const std::string tracker = " --tracker data/bunny_pointer.csv";
  const sim::Run run = sim::run_program(saving + tracker + " --tip -15,0,-160");
  ASSERT_EQ(run.lines().size(), 20U) << run.error;
  EXPECT_LT(moments(read_points(scratch.path("t.csv")).points)
                .distance(sim::pose_from(run.lines()[19]["T_target_source"]),
                          read_pose(sim::bundled("bunny_probes_pose.txt"))),
            0.6);
  sim::expect_refusal(saving, "pass --resume");
  const sim::Run resumed = sim::run_program(saving + " --resume", "undo\n");
  EXPECT_LT(moments(read_points(scratch.path("t.csv")).points)
                .distance(sim::pose_from(resumed.lines().at(0)["T_target_source"]),
                          sim::pose_from(run.lines()[19]["T_target_source"])),
            0.1);
  EXPECT_EQ(read_points(scratch.path("t.csv")).points.size(), 19U);
  EXPECT_TRUE(
      sim::contains(sim::run_program("probe data/bunny.ply" + tracker).error, "Check --tip"));
  sim::expect_refusal("probe data/bunny.ply --dwell 2", "needs --tracker");
  sim::expect_refusal("probe data/bunny.ply --send nowhere", "must be HOST:PORT");
  sim::expect_refusal("probe data/bunny.ply --tracker data/hand_poses.csv --dwell 0",
                      "must be positive");
}

TEST(ProbeCommand, FindsTheEightDivotsOfARealRecording) {
  SKIP_WITHOUT_PUBLIC_DATA();
  const sim::Scratch scratch;
  const std::string folder = sim::public_data("divots/");
  sim::run_program("probe data/block.stl --tip 108.565,7.774,2.539 --tracker " + folder +
                   "recording.igs.mha --save-touches " + scratch.path("t.csv"));
  ASSERT_EQ(read_points(scratch.path("t.csv")).points.size(), 8U);
  const Pose found = sim::pose_from(
      sim::run_program("fit --json " + scratch.path("t.csv") + " " + folder + "landmarks.csv")
          .json()["T_target_source"]);
  const Pose theirs = read_pose(folder + "T_reference_phantom.txt");
  EXPECT_LT(moments(read_points(folder + "landmarks.csv").points).distance(found, theirs), 0.5);
  EXPECT_LT(degrees(angle_between(found.linear(), theirs.linear())), 0.5);
}

TEST(ProbeCommand, CtrlCWritesTheOutputs) {
  const sim::Scratch scratch;
  sim::RunningProgram program("probe data/bunny.ply --output " + scratch.path("pose.txt"));
  program.type(sim::file_content(sim::bundled("bunny_probes.csv")));
  program.out.take_through("20 points");
  sim::pause_for(100);
  program.press_ctrl_c();
  EXPECT_EQ(program.finish().first, 0);
  EXPECT_LT(sim::pose_gap(read_pose(scratch.path("pose.txt")),
                          read_pose(sim::bundled("bunny_probes_pose.txt"))),
            10);
}

#ifdef POSEFIT_HAS_OPENIGTLINK

TEST(ProbeCommand, GuidesAUserThroughTheViewerUntilItIsEnough) {
  Random random;
  const Mesh mesh = read_mesh(sim::bundled("bunny.ply"));
  const sim::LiveUser user("data/bunny.ply --tolerance 1.5", Surface(mesh), 0.2, random);
  ASSERT_EQ(user.exit_status, 0);
  EXPECT_LT(user.worst_error(mesh.vertices), 1.5);
  EXPECT_EQ(user.scenes.back().points("PosefitTouches").size(), user.scenes.size() - 1);
  for (const sim::ViewedScene& scene : user.scenes)
    EXPECT_EQ(scene.model_pose().translation().norm() < 1e4, scene.verdict().rfind("ok", 0) == 0)
        << scene.verdict();
}

TEST(ProbeCommand, KeepsItsPointsThroughALostServerAndALateViewer) {
  namespace wire = sim::wire;
  const sim::Scratch scratch;
  sim::LoopbackServer tracker(false);
  sim::LoopbackServer viewer(false);
  sim::RunningProgram program(
      "probe data/bunny.ply --json --tool Stylus --reference Reference --tracker " +
      tracker.address() + " --send " + viewer.address() + " --save-touches " +
      scratch.path("t.csv"));
  program.error.take_through("cannot reach the tracker");
  Random random;
  sim::Hand hand(30, random);
  const Points places = read_points(sim::bundled("bunny_probes.csv")).points;
  for (std::size_t i = 0; i < places.size(); ++i) {
    if (i % 7 == 0) tracker.accept_client();
    hand.touch(places[i]);
    for (const auto& [time, pose] : std::exchange(hand.poses, {})) {
      const Pose reference = sim::random_pose(random);
      tracker.send(
          wire::transforms("StylusToTracker", {{time, reference * pose}}) +
          wire::transforms("ProbeToTracker", {{time, pose}}) +
          wire::message("POSITION", "ReferenceToTracker", time, wire::position(reference)));
    }
    program.out.take_through("\n");
    if (i % 7 != 6) continue;
    tracker.send(wire::message("TRANSFORM", "Cut", 0, std::string(48, 'x')).substr(0, 70));
    tracker.client.reset();
  }
  program.type("undo\n");
  EXPECT_EQ(nlohmann::json::parse(program.out.take_through("\n"))["points"], 19);
  viewer.accept_client();
  Points shown;
  while (shown.size() != 19) shown = sim::ViewedScene(viewer.client).points("PosefitTouches");
  program.press_ctrl_c();
  const auto [status, error] = program.finish();
  EXPECT_EQ(status, 0) << error;
  EXPECT_TRUE(sim::contains(error, "lost the tracker") && sim::contains(error, "cut short"))
      << error;
  const Points saved = read_points(scratch.path("t.csv")).points;
  for (std::size_t i = 0; i < 19; ++i)
    EXPECT_LT((saved.at(i) - places[i]).norm() + (saved.at(i) - shown[i]).norm(), 0.15);
}

TEST(ProbeCommand, GivesAPointersTouchesTheGroupThatWasTyped) {
  const sim::Scratch scratch;
  sim::LoopbackServer tracker;
  sim::RunningProgram program("probe data/block.stl --json --tracker " + tracker.address() +
                              " --save-touches " + scratch.path("t.csv"));
  tracker.accept_client();
  Random random;
  sim::Hand hand(30, random);
  program.type("0,0,0\nundo\n");  // After a first row, a bad line is no title.
  for (int answer = 0; answer < 2; ++answer) program.out.take_through("\n");
  for (const std::string line : {"group bare  bone", "", "Group cartilage", "group"}) {
    program.type(line + "\n1,2\n");  // The warning on the second shows that it has read the first.
    program.error.take_through("is left out");
    hand.touch(random.in_cube(100));
    tracker.send(sim::wire::transforms("StylusTipToTracker", std::exchange(hand.poses, {})));
    program.out.take_through("\n");
  }
  EXPECT_EQ(read_points(scratch.path("t.csv")).quality.groups,
            (std::vector<std::string>{"bare bone", "bare bone", "cartilage", ""}));
}

TEST(ProbeCommand, IsNotStalledByAViewerThatNeverReads) {
  const sim::LoopbackServer viewer;
  std::string input = sim::file_content(sim::bundled("bunny_probes.csv"));
  input.resize(input.find('\n', 100) + 1);
  for (int i = 0; i < 6000; ++i) input += "1 2 3\nundo\n";
  const sim::Run run =
      sim::run_program("probe data/block.stl --threads 1 --send " + viewer.address(), input);
  EXPECT_EQ(run.status, 1);
  EXPECT_TRUE(sim::contains(run.error, "did not get the last result")) << run.error;
}

TEST(ProbeCommand, ListsTheToolsThatItCannotChooseFrom) {
  for (const auto& [flags, problem] :
       {std::pair("", "sends ReferenceToTracker, StylusTipToReference; choose one with --tool"),
        {" --tool StylusTip --reference Reference", "do not lead to the same frame"}}) {
    sim::LoopbackServer tracker;
    sim::RunningProgram program("probe data/block.stl --tracker " + tracker.address() + flags);
    tracker.accept_client();
    for (const char* tool : {"StylusTipToReference", "ReferenceToTracker"})
      tracker.send(sim::wire::transforms(tool, {{1, Pose::Identity()}}));
    const auto [status, error] = program.finish();
    EXPECT_EQ(status, 2);
    EXPECT_TRUE(sim::contains(error, problem)) << error;
  }
}

TEST(CalibrateCommand, AsksASilentServerForPosesAndStopsWhenTheSwingIsEnough) {
  namespace wire = sim::wire;
  sim::LoopbackServer tracker;
  sim::RunningProgram program("calibrate pivot --json --tracker " + tracker.address());
  tracker.accept_client();
  tracker.client.take_through("STT_TDATA");
  Random random;
  sim::Hand hand(40, random);
  hand.tip = {5, 0, -150};
  hand.cone = radians(25);
  hand.rest(10);
  for (const auto& [time, pose] : hand.poses)
    tracker.send(wire::message("TDATA", "", time, wire::element("Stylus", wire::matrix(pose))));
  const nlohmann::json result = nlohmann::json::parse(program.out.take_rest());
  EXPECT_EQ(program.finish().first, 0);
  EXPECT_LT((sim::pose_from(result["T_tool_tip"]).translation() - hand.tip).norm(), 0.3);
}

#endif

}  // namespace posefit
