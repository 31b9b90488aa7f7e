// What the docs show must work as it is shown. cmake/snippets.cmake and
// python/tests/test_package.py run their C++ and their Python.
#include <set>

#include "cli/manual.hpp"
#include "support/live_user.hpp"

namespace posefit {
namespace {

/// A test cannot build or install the project that it is part of. For such a command, this is the
/// script that does; else it is empty.
std::string script_for(const std::string& line) {
  std::string program = line.substr(0, line.find(' '));
  if (program.rfind("scripts/", 0) == 0) return program;
  if (program == "cmake" || program == "cpack") return "scripts/check-package";
  return program == "pip" ? "scripts/check-wheel" : "";
}

std::size_t words_of_page(const sim::Page& page) {
  std::istringstream text(sim::file_content(page));
  return static_cast<std::size_t>(std::distance(std::istream_iterator<std::string>(text), {}));
}

}  // namespace

TEST(Docs, EveryCommandSucceedsAndPrintsWhatIsShown) {
  SKIP_WITHOUT_SHELL();
  int shown = 0;
  for (const sim::Page& page : sim::pages()) {
    const sim::Desk desk;
    for (const auto& [line, output] : sim::commands_of(page)) {
      SCOPED_TRACE(page.string() + ": " + line);
      if (const std::string script = script_for(line); !script.empty()) {
        EXPECT_EQ(sim::run_command("test -x " + script).status, 0);
      } else if (!sim::contains(line, "localhost:")) {
        const sim::Run run = desk.run(line);
        EXPECT_LE(run.status, output.empty() ? 0 : 1) << run.out << run.error;
        if (output.empty()) continue;
        EXPECT_TRUE(sim::is_shown_by(output, sim::lines_in(run.error + run.out)))
            << run.error << run.out;
        ++shown;
      }
    }
  }
  EXPECT_GT(shown, 10);
}

TEST(Docs, OutputThatDiffersIsNoticed) {
  const std::vector<std::string> shown{"ok: It fits.", "...", "Error 0.8", "  -0.500000"};
  EXPECT_TRUE(sim::is_shown_by(shown, {"ok: It fits.", "a", "b", "Error 0.85", " -0.501000"}));
  EXPECT_FALSE(sim::is_shown_by(shown, {"ok: It fits.", "a", "Error 1.2", "-0.500000"}));
  EXPECT_FALSE(sim::is_shown_by(shown, {"ok: It fits.", "a", "Error 0.8", "-0.550000"}));
  EXPECT_FALSE(sim::is_shown_by(shown, {"ok: One fits.", "a", "Error 0.8", "-0.500000"}));
  EXPECT_FALSE(sim::is_shown_by(shown, {"ok: It fits.", "a", "Error 0.8", "-0.500000", "b"}));
}

#ifdef POSEFIT_HAS_OPENIGTLINK

TEST(Docs, TheCommandsForATrackerSucceed) {
  const sim::Scratch scratch;
  Random random;
  sim::Hand hand(40, random);
  hand.tip = {-15, 0, -160};  // That of the recording.
  hand.cone = radians(25);
  hand.rest(10);
  std::vector<TimedPose> stream = hand.poses;
  int count = 0;
  for (const sim::Page& page : sim::pages()) {
    for (const sim::ShownCommand& command : sim::commands_of(page)) {
      if (!sim::contains(command.line, "localhost:")) continue;
      sim::LoopbackServer tracker;
      const sim::LoopbackServer viewer;
      std::string words = command.line.substr(command.line.find(' '));
      for (const auto& [shown, ours] : {std::pair("localhost:18944", tracker.address()),
                                        {"localhost:18945", viewer.address()},
                                        {"tip.json", scratch.path("tip.json")}}) {
        if (const std::size_t at = words.find(shown); at != std::string::npos)
          words.replace(at, std::strlen(shown), ours);
      }
      sim::RunningProgram program(words);
      tracker.accept_client();
      for (const auto& [time, pose] : stream) {
        const Pose reference = sim::random_pose(random);
        const bool has_reference = sim::contains(words, "--reference");
        tracker.send(sim::wire::transforms("ReferenceToTracker", {{time, reference}}) +
                     sim::wire::transforms("StylusToTracker",
                                           {{time, has_reference ? reference * pose : pose}}));
      }
      const std::string out = program.out.take_rest();
      EXPECT_EQ(program.finish().first, 0) << command.line << '\n' << out;
      ++count;
      stream = read_poses(sim::bundled("bunny_pointer.csv")).poses;
    }
  }
  EXPECT_EQ(count, 2);
}

#endif

TEST(Docs, TheExampleInEachCommandsHelpSucceeds) {
  SKIP_WITHOUT_SHELL();
  const sim::Desk desk;
  for (const std::string command :
       {"locate", "probe", "plan", "fit", "align", "find", "stitch", "pnp", "relpose", "localize",
        "calibrate", "calibrate axes", "calibrate hand-eye", "calibrate pivot", "track", "chain",
        "info"}) {
    const std::string help = sim::run_program(command + " --help").out;
    const sim::Run run = desk.run(help.substr(help.find("Example:") + 8));
    EXPECT_EQ(run.status, 0) << help << run.error;
  }
}

TEST(Docs, EveryBlockIsInALanguageThatIsTested) {
  const std::set<std::string> languages{"sh", "console", "cpp", "python", "cmake"};
  const std::string project = sim::file_content(sim::page_at("tests/downstream/CMakeLists.txt"));
  for (const sim::Page& page : sim::pages()) {
    EXPECT_FALSE(sim::contains(sim::file_content(page), " ```")) << page << " indents a block";
    for (const auto& [language, lines] : sim::blocks_of(page)) {
      EXPECT_EQ(languages.count(language), 1U) << page << ": " << language;
      if (language != "cmake") continue;
      for (const std::string& line : lines) EXPECT_TRUE(sim::contains(project, line)) << line;
    }
  }
}

TEST(Docs, EveryLinkLeadsToAFileAndAHeading) {
  int count = 0;
  for (const sim::Page& page : sim::pages()) {
    for (const auto& [target, heading] : sim::links_in(sim::file_content(page), page)) {
      ++count;
      ASSERT_TRUE(std::filesystem::exists(target)) << page << ": " << target;
      if (heading.empty()) continue;
      std::string anchors;
      for (const unsigned char c : sim::file_content(target)) {
        if (c == ' ' || c == '#' || c == '\n' || c == '-' || std::isalnum(c) != 0)
          anchors += static_cast<char>(c == ' ' ? '-' : std::tolower(c));
      }
      EXPECT_TRUE(sim::contains(anchors, "#-" + heading + "\n")) << page << target << heading;
    }
  }
  EXPECT_GT(count, 100);
}

TEST(Docs, TheContentsListEveryPageAndTheFirstOnesAreShort) {
  const sim::Page contents = sim::page_at("docs/README.md");
  const std::string text = sim::file_content(contents);
  const auto pages_in = [&](const std::string& part) {
    std::set<sim::Page> listed;
    for (const sim::Link& link : sim::links_in(part, contents)) listed.insert(link.page);
    return listed;
  };
  const std::set<sim::Page> listed = pages_in(text);
  for (const sim::Page& page : sim::pages()) {
    if (page.filename() == "README.md") continue;
    EXPECT_EQ(listed.count(page.lexically_normal()), 1U) << page;
  }

  std::size_t total = 0;
  for (const sim::Page& page : pages_in(text.substr(0, text.find("## Reference")))) {
    EXPECT_LE(words_of_page(page), 1200U) << page;
    total += words_of_page(page);
  }
  EXPECT_TRUE(total > 5000 && total < 12000) << total;
}

TEST(Docs, ThePagesOfEveryReleaseAreStillThere) {
  std::istringstream names(
      "architecture benchmarks building calibration cameras command-line compatibility conventions "
      "data filters focal formats icp icp-study lasting-errors localization locate many-scans "
      "mistakes paired-points parts pose-files python references reports scans solvers trackers "
      "tracking trust benchmarks/calibration benchmarks/cameras benchmarks/files "
      "benchmarks/filters benchmarks/live benchmarks/probing benchmarks/python benchmarks/scans "
      "benchmarks/speed benchmarks/tracking");
  for (std::string name; names >> name;)
    EXPECT_TRUE(std::filesystem::exists(sim::page_at("docs/" + name + ".md"))) << name;
}

}  // namespace posefit
