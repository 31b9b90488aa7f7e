// Decides which columns of a table hold a pose, and in what form.
#pragma once

#include "io/pose/angles.hpp"
#include "io/table/named_grid.hpp"

namespace posefit::detail::io {

struct PoseColumns {
  enum class Form { quaternion, angles, matrix, stacked };

  Form form = Form::quaternion;
  /// A position and then its rotation, with w last; or a matrix's cells, or one of its rows.
  Columns columns;
  std::size_t rows_each = 1;
  std::optional<std::size_t> marker = {};
  bool has_bare_key = false;  ///< No header says whether its first column is a time or a frame.

  AngleConvention convention = {};
  bool are_by_axis = false;
  double to_radians = 1;
};

/// `rotation` is as in PoseReadOptions. Fails where it cannot tell.
PoseColumns find_pose_columns(NamedGrid& named, const std::string& rotation);

}  // namespace posefit::detail::io
