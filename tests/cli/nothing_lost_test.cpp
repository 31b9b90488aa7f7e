#include <sys/stat.h>

#include "cli/program.hpp"
#include "platform.hpp"
#include "posefit/io.hpp"
#include "support/loopback.hpp"

namespace posefit {
namespace {

bool holds_the_bunnys_pose(const std::string& path) {
  return std::filesystem::exists(platform::to_path(path)) &&
         sim::pose_gap(read_pose(path), read_pose(sim::bundled("bunny_probes_pose.txt"))) < 10;
}

}  // namespace

TEST(NothingLost, AnOutputThatCannotBeWrittenIsRefusedBeforeTheFirstTouch) {
  const sim::Scratch scratch;
  std::filesystem::create_directory(scratch.path("folder.txt"));
  sim::expect_refusal("probe data/block.stl --output " + scratch.path("folder.txt"), "is a folder");
  sim::expect_refusal("probe data/block.stl --report " + scratch.path("no/r.html"), "not there");
  if (std::filesystem::exists("/proc/self") && sim::kHasShell)
    sim::expect_refusal("probe data/block.stl --save-touches /proc/t.csv", "cannot be written");
}

TEST(NothingLost, ThePoseIsWrittenWhenTheReportOrTheOutputFails) {
  SKIP_WITHOUT_SHELL();
  if (!std::filesystem::exists("/dev/full")) GTEST_SKIP() << "there is no full device";
  for (const std::string command : {"locate data/bunny.ply data/bunny_probes.csv",
                                    "probe data/bunny.ply < data/bunny_probes.csv"}) {
    for (const char* failure : {" --report /dev/full", " > /dev/full"}) {
      const sim::Scratch scratch;
      EXPECT_EQ(sim::run_program(command + " --output " + scratch.path("p.txt") + failure).status,
                2);
      EXPECT_TRUE(holds_the_bunnys_pose(scratch.path("p.txt"))) << command << failure;
    }
  }
}

TEST(NothingLost, ProbeWritesThePoseWhenItsReaderOrItsTerminalGoes) {
  for (const bool hangs_up : {false, sim::kHasShell}) {
    const sim::Scratch scratch;
    sim::RunningProgram program("probe data/bunny.ply --output " + scratch.path("p.txt"));
    program.type(sim::file_content(sim::bundled("bunny_probes.csv")));
    program.out.take_through("20 points");
    program.out.reset();
    sim::pause_for(100);
    hangs_up ? program.hang_up() : program.type("undo\n");
    EXPECT_EQ(program.finish().first, 2);
    EXPECT_TRUE(holds_the_bunnys_pose(scratch.path("p.txt")));
  }
}

#ifndef _WIN32
TEST(NothingLost, LocateAndTrackOutliveTheirReaderAndTheirTerminal) {
  for (const auto& [command, input] :
       {std::pair<std::string, std::string>("locate data/bunny.ply ", "bunny_probes.csv"),
        {"track --json --camera data/camera.yml ", "tumbling.csv"}}) {
    const sim::Scratch scratch;
    ASSERT_EQ(mkfifo(scratch.path("in").c_str(), 0600), 0);
    sim::RunningProgram program(command + scratch.path("in") + " --output " +
                                scratch.path("p.txt"));
    std::ofstream pipe(scratch.path("in"));  // It opens once the program has come to read.
    program.out.reset();
    program.hang_up();
    pipe << sim::file_content(sim::bundled(input));
    pipe.close();
    EXPECT_EQ(program.finish().first, 2);
    EXPECT_FALSE(read_poses(scratch.path("p.txt")).poses.empty()) << command;
  }
}
#endif

TEST(NothingLost, CtrlCRemovesTheDraft) {
  const sim::Scratch scratch;
  sim::RunningProgram program("locate data/block.stl - --output " + scratch.path("p.txt"));
  program.type(std::string(1 << 20, '\n'));  // No pipe holds so much, so it has come to read.
  // A real one lasts too briefly to be hit on purpose.
  const std::string draft =
      scratch.write(".posefit-" + std::to_string(program.process()) + "-0.part", "half");
  program.press_ctrl_c();
  EXPECT_EQ(program.finish().first, -1);
  EXPECT_FALSE(std::filesystem::exists(draft));
}

TEST(NothingLost, PathsMayBeInAnyScript) {
  const sim::Scratch scratch;
  const std::string folder = scratch.path("") + "兔é/";
  std::filesystem::create_directories(platform::to_path(folder + "מצבים"));
  const std::string pose = folder + "מצבים/στάση 🐇.txt";
  write_file(folder + "точки.csv", sim::file_content(sim::bundled("bunny_probes.csv")));
  write_file(pose, "old");
  const std::string outputs = " --output '" + pose + "' --save-touches " + folder + "ţ.csv";
  const std::string probe = "probe data/bunny.ply" + outputs + " < " + folder + "точки.csv";
  EXPECT_EQ(sim::run_program(probe).status, 0);
  sim::expect_refusal(probe, "would overwrite " + folder + "ţ.csv");
  EXPECT_EQ(sim::run_program("locate data/bunny.ply " + folder + "т*.csv").status, 0);
  EXPECT_EQ(read_poses(folder + "מצבים").labels, std::vector<std::string>{"στάση 🐇"});
  EXPECT_TRUE(holds_the_bunnys_pose(pose));
  // The names on the disk are the right ones, and not just the same wrong ones each time.
  std::set<std::u16string> names;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(scratch.path("")))
    names.insert(entry.path().filename().u16string());
  EXPECT_EQ(names,
            (std::set<std::u16string>{u"兔é", u"מצבים", u"στάση 🐇.txt", u"точки.csv", u"ţ.csv"}));
  sim::expect_refusal("info " + folder + "אין.ply", "אין.ply: cannot read it");
}

TEST(NothingLost, StandardInputIsReadAsBytes) {
  const std::string path = sim::bundled("bunny.ply");
  const std::string bytes = sim::file_content(path);
  ASSERT_TRUE(sim::contains(bytes, "\x1A"));  // The end of a text, to Windows.
  EXPECT_EQ(sim::run_program("info - --json", bytes).json().at("triangles"),
            read_mesh(path).triangles.size());
}

}  // namespace posefit
