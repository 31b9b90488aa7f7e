// The arguments that say how to read a file of poses.
#pragma once

#include "cli/shared_options.hpp"
#include "posefit/io/pose.hpp"

namespace posefit::cli {

struct PoseArguments {
  /// For a command with two logs, or other inputs, the flags have the log's `role`: "hand".
  std::string role;
  PoseReadOptions options = {};

  std::vector<Argument> with(std::vector<Argument> own) {
    const std::string start = role.empty() ? "--" : "--" + role + "-";
    const std::string whose = role.empty() ? "the" : "the " + role + "'s";
    if (!role.empty())
      own.push_back({start + "columns", "NAMES", "Names the columns of " + whose + " poses alone",
                     &options.columns});
    own.insert(
        own.end(),
        {{start + "rotation", "NAME",
          "What " + whose +
              " three angles are: vector, kuka, fanuc, yaskawa, ndi, rpy, or axes as in ZYX-deg",
          &options.rotation},
         {start + "tool", "NAME", "Of several in " + whose + " file, the tool to read",
          &options.tool},
         {start + "reference", "NAME", "The tool in whose frame " + whose + " poses are wanted",
          &options.reference},
         {role.empty() ? "--invert" : "--invert-" + role, "", "Inverts " + whose + " poses",
          &options.invert}});
    return own;
  }

  /// `columns` are those for all of a command's tables.
  PoseFile load(const std::string& path, const std::string& columns,
                std::optional<std::size_t> default_tool = {}) const {
    PoseReadOptions own = options;
    if (own.columns.empty()) own.columns = columns;
    own.default_tool = default_tool;
    try {
      PoseFile file = read_poses(path, own);
      for (std::string& warning : file.warnings) warning = with_own_flags(warning);
      warn_of_reading(path, file);
      return file;
    } catch (const FileError& error) {
      throw FileError(error.path(), error.line(), with_own_flags(error.cause()));
    }
  }

 private:
  std::string with_own_flags(std::string text) const {
    for (const char* flag : {"--rotation", "--tool", "--columns"}) {
      if (const std::size_t at = text.find(flag); at != std::string::npos && !role.empty())
        text.insert(at + 2, role + "-");
    }
    return text;
  }
};

}  // namespace posefit::cli
