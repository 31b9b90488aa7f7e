// Picks one of the tools whose poses a file holds.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/text/source.hpp"

namespace posefit::detail::io {

struct ToolChoice {
  std::size_t tool = 0;
  std::optional<std::size_t> reference = {};
};

/// A tool goes by its name, its place from 1, or a part of its name that no other has.
std::size_t find_tool(const Source& source, const std::vector<std::string>& tools,
                      const std::string& wanted);

/// Fails, and lists the tools, unless it is clear which is meant.
ToolChoice choose_tools(const Source& source, const std::vector<std::string>& tools,
                        const PoseReadOptions& options);

/// For a format that has no tools, or no reference: a choice must not be ignored.
void refuse_tool(const Source& source, const std::string& choice);

/// A name without its last run of digits, and their number: "T1" and 7 for "T1_7".
std::pair<std::string, std::optional<double>> split_number(const std::string& name);

}  // namespace posefit::detail::io
