// The docs as data: their pages, their blocks of code, and a place to run those.
#pragma once

#include <regex>

#include "cli/program.hpp"

namespace posefit::sim {

using Page = std::filesystem::path;

inline Page page_at(const std::string& path) { return Page(POSEFIT_SOURCE_DIR) / path; }

inline std::vector<Page> pages() {
  std::vector<Page> paths{page_at("README.md"), page_at("CHANGELOG.md"),
                          page_at("CONTRIBUTING.md")};
  for (const auto& entry : std::filesystem::recursive_directory_iterator(page_at("docs"))) {
    if (entry.path().extension() == ".md") paths.push_back(entry.path());
  }
  return paths;
}

inline std::vector<std::string> lines_in(const std::string& text) {
  std::vector<std::string> lines;
  std::istringstream stream(text);
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  return lines;
}

struct Block {
  std::string language;
  std::vector<std::string> lines = {};  ///< One that ended in a backslash is joined with the next.
};

inline std::vector<Block> blocks_of(const Page& page) {
  const std::string text = std::regex_replace(file_content(page), std::regex(R"(\\\n *)"), "");
  std::vector<Block> blocks;
  bool is_inside = false;
  for (const std::string& line : lines_in(text)) {
    if (line.rfind("```", 0) == 0) {
      is_inside = !is_inside;
      if (is_inside) blocks.push_back({line.substr(3)});
    } else if (is_inside) {
      blocks.back().lines.push_back(line);
    }
  }
  return blocks;
}

struct ShownCommand {
  std::string line;
  std::vector<std::string> output = {};
};

/// Each line of a block of `sh`; in one of `console`, those after "$ ", with their output.
inline std::vector<ShownCommand> commands_of(const Page& page) {
  std::vector<ShownCommand> commands;
  for (const auto& [language, lines] : blocks_of(page)) {
    for (const std::string& line : lines) {
      if (language == "sh") {
        commands.push_back({line});
      } else if (language == "console" && line.rfind("$ ", 0) == 0) {
        commands.push_back({line.substr(2)});
      } else if (language == "console") {
        commands.at(commands.size() - 1).output.push_back(line);
      }
    }
  }
  return commands;
}

struct Link {
  Page page;
  std::string heading;
};

inline std::vector<Link> links_in(const std::string& text, const Page& page) {
  const std::regex link(R"(\]\(([\w./-]*)(?:#([\w-]+))?\))");
  std::vector<Link> links;
  for (std::sregex_iterator found(text.begin(), text.end(), link), end; found != end; ++found) {
    const Page target = found->length(1) == 0 ? page : page.parent_path() / found->str(1);
    links.push_back({target.lexically_normal(), found->str(2)});
  }
  return links;
}

/// Another compiler or processor samples the posterior otherwise, so numbers need only be near. A
/// time, the choice among good places to touch and the count of rivals may differ altogether.
inline bool reads_as(const std::string& shown, const std::string& printed) {
  static const std::regex number(R"( *-?\d+(\.\d+)?(e[-+]\d+)?)");
  static const std::regex left_to_chance("^Next probe|in the points' frame|^ambiguous");
  if (shown.rfind("Solved in", 0) == 0) return printed.rfind("Solved in", 0) == 0;
  if (std::regex_replace(shown, number, "#") != std::regex_replace(printed, number, "#"))
    return false;
  const auto is_near = [](const std::smatch& one, const std::smatch& other) {
    const double value = std::stod(one.str());
    const bool is_of_a_pose = one.length(1) == 7;  // Only those have six decimals.
    const double slack =
        is_of_a_pose ? 0.01 + 0.02 * std::abs(value) : 0.05 + 0.25 * std::abs(value);
    return std::abs(value - std::stod(other.str())) <= slack;
  };
  using Numbers = std::sregex_iterator;
  return std::regex_search(shown, left_to_chance) ||
         std::equal(Numbers(shown.begin(), shown.end(), number), Numbers(),
                    Numbers(printed.begin(), printed.end(), number), is_near);
}

/// A line of "..." stands for any that were left out.
inline bool is_shown_by(const std::vector<std::string>& shown,
                        const std::vector<std::string>& printed, std::size_t i = 0,
                        std::size_t k = 0) {
  if (i == shown.size()) return k == printed.size();
  if (k == printed.size()) return false;
  if (shown[i] == "..." && is_shown_by(shown, printed, i, k + 1)) return true;
  return (shown[i] == "..." || reads_as(shown[i], printed[k])) &&
         is_shown_by(shown, printed, i + 1, k + 1);
}

/// A folder of its own with the sample data, so that what a command writes is not left behind.
class Desk {
 public:
  Desk() {
    std::filesystem::create_directory_symlink(POSEFIT_SOURCE_DIR "/data", scratch_.path("data"));
    std::filesystem::create_symlink(POSEFIT_PROGRAM, scratch_.path("posefit"));
  }

  Run run(const std::string& line) const {
    return run_command("cd " + scratch_.path("") + " && PATH=$PWD:$PATH && " + line + "\n");
  }

 private:
  Scratch scratch_;
};

}  // namespace posefit::sim
