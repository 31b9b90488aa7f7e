// Decides which column of a grid is which.
#pragma once

#include <string>
#include <vector>

#include "io/table/named_grid.hpp"
#include "posefit/io/table.hpp"

namespace posefit::detail::io {

struct Layout {
  std::string names;  ///< With spaces between them.
  Columns columns;    ///< The grid's column for each name.
};

/// Goes by the columns' names, and else by their values. Fails where it cannot tell.
Layout find_layout(NamedGrid& named, const std::vector<std::string>& layouts);

/// Reads decoded text as a table. A count of rows at its top is checked only in a whole file.
Table parse_table(const Source& source, const std::vector<std::string>& layouts,
                  const ReadOptions& options, bool is_whole_file = true);

}  // namespace posefit::detail::io
