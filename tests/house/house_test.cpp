// The rules of docs/architecture.md.
#include <gtest/gtest.h>

#include <regex>

#include <algorithm>

#include "cli/program.hpp"
#include "house/sources.hpp"

namespace posefit {
namespace {

constexpr std::size_t kNowhere = std::string::npos;

/// "core" for include/posefit/core/pose.hpp and for src/core/pose.cpp.
std::string folder_of(const std::string& path) {
  const std::size_t start = sim::begins(path, "src/") ? 4 : 16;
  const std::size_t end = path.find('/', start);
  return end == kNowhere ? "" : path.substr(start, end - start);
}

bool is_public(const std::string& path) {
  return path.find("/detail/") == kNowhere && folder_of(path) != "kernels";
}

std::map<std::string, sim::Lines> library_files() {
  auto files = sim::files_under("include");
  files.merge(sim::files_under("src"));
  return files;
}

sim::Lines words_of(const std::string& text) {
  sim::Lines words{""};
  for (const unsigned char c : text) {
    if (std::isalnum(c) != 0 || c == '_') {
      words.back() += static_cast<char>(c);
    } else if (!words.back().empty()) {
      words.emplace_back();
    }
  }
  if (words.back().empty()) words.pop_back();
  return words;
}

/// The types, functions and members that a header offers, going by clang-format's layout.
std::set<std::string> public_names(const sim::Lines& lines) {
  std::set<std::string> names;
  bool in_detail = false;
  bool in_type = false;
  for (std::string line : lines) {
    if (const std::size_t at = line.find("[[nodiscard]] "); at != kNowhere) line.erase(at, 14);
    if (line.find("namespace detail") != kNowhere) in_detail = line[0] != '}';
    if (sim::begins(line, "struct ") || sim::begins(line, "class ") || sim::begins(line, "enum "))
      in_type = line.back() == '{' && !sim::begins(line, "struct std::");
    if (line == "};" || line == " private:") in_type = false;
    const std::size_t indent = line.find_first_not_of(' ');
    if (in_detail || (indent != 0 && !(in_type && indent == 2))) continue;
    if (sim::begins(line, "#") || line.find("operator") != kNowhere ||
        line.find("template <") != kNowhere || line.find("namespace") != kNowhere)
      continue;
    line = line.substr(0, std::min({line.find_first_of("({=;["), line.find("//"), line.find(" : "),
                                    line.find("private:")}));
    if (const sim::Lines words = words_of(line); !words.empty()) names.insert(words.back());
  }
  return names;
}

}  // namespace

TEST(House, AFolderIncludesOnlyFromThoseBeforeIt) {
  const sim::Lines order{"kernels", "core",         "geometry", "search",      "solvers",
                         "filters", "registration", "probing",  "calibration", "tracking",
                         "io",      "report",       "",         "cli"};
  const auto rank = [&](const std::string& folder) {
    return std::find(order.begin(), order.end(), folder);
  };
  const auto files = library_files();
  ASSERT_GT(files.size(), 100U);
  for (const auto& [path, lines] : files) {
    ASSERT_NE(rank(folder_of(path)), order.end()) << path;
    std::set<std::string> reached;
    sim::gather_includes(files, path, reached);
    for (const std::string& other : reached) {
      if (files.count(other) == 0 || other == "include/posefit/version.hpp" ||
          other == "src/platform.hpp")
        continue;
      const std::string limit =
          folder_of(path) == "io" && folder_of(other) != "io" ? "geometry" : folder_of(path);
      EXPECT_LE(rank(folder_of(other)), rank(limit)) << path << " includes " << other;
      EXPECT_FALSE(sim::begins(path, "include/") && sim::begins(other, "src/"))
          << path << " includes " << other;
    }
  }
}

/// The linker keeps one copy of an inline function. Were it ours and the user's both, one side
/// would run code that assumes the other's alignment, or that is not optimised.
TEST(House, TheLibrariesShareNoCodeOnEigensTypesWithAUser) {
  SKIP_WITHOUT_SHELL();
  const auto symbols_of = [](const std::string& files) {
    return sim::run_command("nm --demangle --defined-only " + files).out;
  };
  const auto shares_code = [](const std::string& symbols) {
    return std::regex_search(
        symbols, std::regex(R"(\b(Eigen::|nanoflann::|posefit::(Registration|Surface)\b))"));
  };
  EXPECT_TRUE(shares_code(symbols_of(POSEFIT_PROGRAM)));
  const std::string symbols = symbols_of(POSEFIT_LIBRARIES);
  EXPECT_TRUE(sim::contains(symbols, "posefit_kernels::locate"));
  EXPECT_FALSE(shares_code(symbols));
}

TEST(House, TheFrontDoorsLeadToEveryHeader) {
  const auto files = sim::files_under("include");
  std::set<std::string> reached{"include/posefit/posefit.hpp", "include/posefit/io.hpp",
                                "include/posefit/report.hpp", "include/posefit/logs.hpp"};
  for (const std::string& door : std::set(reached)) sim::gather_includes(files, door, reached);
  for (const auto& [path, lines] : files) EXPECT_EQ(reached.count(path), 1U) << path;
}

TEST(House, TheInterfaceTestsUseEveryPublicName) {
  std::set<std::string> used;
  for (const auto& [path, lines] : sim::files_under("tests/interface")) {
    for (const std::string& line : lines) {
      for (const std::string& word : words_of(line.substr(0, line.find("//")))) used.insert(word);
    }
  }
  EXPECT_EQ(used.count("detail"), 0U);
  std::size_t count = 0;
  for (const auto& [path, lines] : sim::files_under("include")) {
    for (const std::string& name :
         is_public(path) ? public_names(lines) : std::set<std::string>()) {
      EXPECT_EQ(used.count(name), 1U) << name << " of " << path;
      ++count;
    }
  }
  EXPECT_GT(count, 400U);
}

}  // namespace posefit
