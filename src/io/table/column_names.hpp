// What the words of a header mean.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "posefit/io/space.hpp"

namespace posefit::detail::io {

struct ColumnName {
  enum class Kind {
    unknown,
    aside,  ///< Understood or harmless, but no sign that its line is a header.
    known,
    partial  ///< Of a convention that is not whole here, so the columns must not go by position.
  };

  std::string name;  ///< Our name for it where we know one; in lower case, letters and digits only.
  Kind kind = Kind::unknown;
  std::string unit = {};    ///< "mm", "deg" and so on; empty if none is given.
  std::string remark = {};  ///< What stands in brackets, if that is no unit.
};

struct ColumnNames {
  std::vector<ColumnName> columns;
  std::optional<Space> space = {};
  std::string assumption = {};  ///< What was assumed of a quaternion's order, if anything.

  std::optional<std::size_t> first(const std::string& name) const;
  /// Whether it has each of the names, which spaces separate.
  bool has(std::string_view names) const;
  /// Renames each of some columns, if it has them all and none of the new names.
  bool rename(std::string_view from, std::string_view to,
              ColumnName::Kind kind = ColumnName::Kind::known);
};

/// Reads cells such as "Pos X [mm]". Some words have a meaning only beside others.
ColumnNames parse_column_names(const std::vector<std::string>& cells);

/// Applies the conventions of surveys, patients' axes, robots and ROS.
void apply_dialects(ColumnNames& names);

}  // namespace posefit::detail::io
