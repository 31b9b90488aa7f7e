// Runs the posefit program as a user would.
#pragma once

#include <nlohmann/json.hpp>
#include <numeric>

#include "support/process.hpp"
#include "support/testing.hpp"

#define SKIP_WITHOUT_SHELL() \
  if (!posefit::sim::kHasShell) GTEST_SKIP() << "it needs a POSIX shell"

namespace posefit::sim {

struct Run {
  int status;
  std::string out;
  std::string error;

  std::vector<nlohmann::json> lines() const {
    std::vector<nlohmann::json> objects;
    std::istringstream text(out);
    for (std::string line; std::getline(text, line);)
      objects.push_back(nlohmann::json::parse(line));
    return objects;
  }

  nlohmann::json json() const { return nlohmann::json::parse(out); }
};

template <class StatusOf>
Run run_with(StatusOf status_of, const std::string& words, const std::string& input) {
  const Scratch scratch;
  const StreamFiles files{scratch.write("in", input), scratch.path("out"), scratch.path("error")};
  return {status_of(words, files), file_content(files.out), file_content(files.error)};
}

/// A shell command, from the project's root.
inline Run run_command(const std::string& words, const std::string& input = "") {
  return run_with(status_of_command, words, input);
}

inline Run run_program(const std::string& arguments, const std::string& input = "") {
  return run_with(status_of_program, arguments, input);
}

/// Each with its line feed.
inline std::vector<std::string> bundled_lines(const std::string& name) {
  std::vector<std::string> lines;
  std::istringstream text(file_content(bundled(name)));
  for (std::string line; std::getline(text, line);) lines.push_back(line + '\n');
  return lines;
}

template <class Iterator>
std::string joined(Iterator first, Iterator last) {
  return std::accumulate(first, last, std::string());
}

inline Pose pose_from(const nlohmann::json& rows) {
  Pose pose;
  for (int i = 0; i < 16; ++i) pose.matrix()(i / 4, i % 4) = rows.at(i / 4).at(i % 4);
  return pose;
}

inline void expect_refusal(const std::string& arguments, const std::string& part) {
  const Run run = run_program(arguments);
  EXPECT_EQ(run.status, 2) << arguments;
  EXPECT_TRUE(contains(run.error, part)) << run.error;
}

}  // namespace posefit::sim
