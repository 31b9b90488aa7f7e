// The CSV of NDI's trackers: a group of columns for each tool, and within it one for each marker.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/text/source.hpp"

namespace posefit::detail::io {

class NdiExport {
 public:
  /// From the start of decoded text. None if it is no such export.
  static std::optional<NdiExport> of(const Source& start);

  /// Their ports, as the header has them.
  const std::vector<std::string>& tools() const { return tools_; }

  /// A piece of the file as a plain table of one tool, line for line.
  Source table_of(std::size_t tool, const Source& piece) const;

 private:
  char delimiter_ = ',';
  std::size_t header_line_ = 0;
  std::vector<std::string> tools_;
  std::vector<std::size_t> starts_;  ///< The column of each tool's port.
  std::vector<std::size_t> widths_;  ///< Of what follows it, up to its markers.
};

}  // namespace posefit::detail::io
