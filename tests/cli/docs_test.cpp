// What the docs show must work as it is shown.
#include <regex>

#include "cli/program.hpp"

namespace posefit {
namespace {

std::vector<std::filesystem::path> pages() {
  std::vector<std::filesystem::path> paths{POSEFIT_SOURCE_DIR "/README.md",
                                           POSEFIT_SOURCE_DIR "/CHANGELOG.md"};
  for (const auto& entry :
       std::filesystem::recursive_directory_iterator(POSEFIT_SOURCE_DIR "/docs")) {
    if (entry.path().extension() == ".md") paths.push_back(entry.path());
  }
  return paths;
}

std::vector<std::string> lines_of_code(const std::filesystem::path& page,
                                       const std::string& language) {
  std::vector<std::string> lines;
  std::ifstream stream(page);
  bool is_inside = false;
  for (std::string line; std::getline(stream, line);) {
    if (line.rfind("```", 0) == 0) {
      is_inside = line == "```" + language;
    } else if (is_inside && !line.empty()) {
      lines.push_back(line);
    }
  }
  return lines;
}

/// A folder of its own with the sample data, so that what a command writes is not left behind.
class Desk {
 public:
  Desk() {
    std::filesystem::create_directory_symlink(POSEFIT_SOURCE_DIR "/data", scratch_.path("data"));
    std::filesystem::create_symlink(POSEFIT_PROGRAM, scratch_.path("posefit"));
  }

  void expect_success(const std::string& line) const {
    const sim::Run run =
        sim::run_command("cd " + scratch_.path("") + " && PATH=$PWD:$PATH && " + line + "\n");
    EXPECT_EQ(run.status, 0) << line << '\n' << run.out << run.error;
  }

 private:
  sim::Scratch scratch_;
};

}  // namespace

// The few others build, install or time the project, which a test cannot do to itself; CI runs
// most.
TEST(Docs, EveryCommandSucceeds) {
  SKIP_WITHOUT_SHELL();
  int count = 0;
  for (const std::filesystem::path& page : pages()) {
    const Desk desk;
    for (const std::string& line : lines_of_code(page, "sh")) {
      const std::string program = line.substr(0, line.find(' '));
      if (program == "posefit") {
        desk.expect_success(line);
        ++count;
      } else if (program.rfind("scripts/", 0) == 0) {
        EXPECT_EQ(sim::run_command("test -x " + program).status, 0) << line;
      } else {
        EXPECT_TRUE(program == "cmake" || program == "cpack" || program.rfind("build/bin/", 0) == 0)
            << page << ": " << line;
      }
    }
  }
  EXPECT_GT(count, 14);
}

TEST(Docs, EveryLinkLeadsToAFileAndAHeading) {
  const std::regex link(R"(\]\(([\w./-]*)(?:#([\w-]+))?\))");
  int count = 0;
  for (const std::filesystem::path& page : pages()) {
    const std::string text = sim::file_content(page);
    for (std::sregex_iterator found(text.begin(), text.end(), link);
         found != std::sregex_iterator(); ++found, ++count) {
      const std::filesystem::path target =
          found->length(1) == 0 ? page : page.parent_path() / found->str(1);
      EXPECT_TRUE(std::filesystem::exists(target)) << page << found->str();
      if (found->length(2) == 0) continue;
      std::string anchors;
      for (const unsigned char c : sim::file_content(target)) {
        if (c == ' ' || c == '#' || c == '\n' || c == '-' || std::isalnum(c) != 0)
          anchors += static_cast<char>(c == ' ' ? '-' : std::tolower(c));
      }
      EXPECT_TRUE(sim::contains(anchors, "#-" + found->str(2) + "\n")) << page << found->str();
    }
  }
  EXPECT_GT(count, 100);
}

TEST(Docs, TheExampleInEachCommandsHelpSucceeds) {
  SKIP_WITHOUT_SHELL();
  const Desk desk;
  for (const std::string command :
       {"locate", "probe", "plan", "fit", "align", "stitch", "pnp", "relpose", "localize",
        "calibrate", "calibrate axes", "calibrate hand-eye", "calibrate pivot", "track", "info"}) {
    const std::string help = sim::run_program(command + " --help").out;
    desk.expect_success(help.substr(help.find("Example:") + 8));
  }
}

TEST(Docs, TheReadmeQuotesACompiledExample) {
  const std::string example = sim::file_content(POSEFIT_SOURCE_DIR "/examples/locate.cpp");
  const std::vector<std::string> quoted = lines_of_code(pages().front(), "cpp");
  ASSERT_FALSE(quoted.empty());
  for (const std::string& line : quoted) EXPECT_TRUE(sim::contains(example, line + "\n")) << line;
}

}  // namespace posefit
