#include <algorithm>
#include <cmath>
#include <numeric>

#include "io/pose/pose_formats.hpp"
#include "io/table/layout.hpp"
#include "io/text/json.hpp"
#include "io/text/scanner.hpp"
#include "posefit/core/detail/text.hpp"

namespace posefit::detail::io {
namespace {

// Rounding to three decimals leaves up to 0.002; a scale of 1.005 or more is no accident.
constexpr double kMostRounding = 0.005;

RawPose from_tum_row(const Source& source) {
  const Table table = parse_table(source, {"x y z qx qy qz qw", "time x y z qx qy qz qw"}, {});
  if (table.size() != 1) source.fail(0, "a value is missing or is not a number");
  const double* row = table.row(0) + table.column("x");
  const double squared = row[3] * row[3] + row[4] * row[4] + row[5] * row[5] + row[6] * row[6];
  if (!(std::abs(std::sqrt(squared) - 1) < kMostRounding)) {
    source.fail(0, "its quaternion has length " + short_text(std::sqrt(squared)) + ", not 1");
  }
  RawPose pose = rotation_of(row + 3);
  for (std::size_t k = 0; k < 3; ++k) pose[4 * k + 3] = row[k];
  return pose;
}

RawPose from_table(const Source& source) {
  const Grid grid = read_grid(source);
  std::vector<double> values;
  for (std::size_t row = 0; row < grid.rows.size(); ++row) {
    for (const GridColumn& column : grid.columns) {
      if (!column.is_numeric()) continue;
      if (!std::isfinite(column.values[row]))
        source.fail(grid.rows[row].line, "a value is missing or is not a number");
      values.push_back(column.values[row]);
    }
  }
  const std::size_t width = values.size() / grid.rows.size();
  if (grid.rows.size() == 1 && (width == 7 || width == 8)) return from_tum_row(source);
  if ((width != 4 && grid.rows.size() != 1) || (values.size() != 12 && values.size() != 16)) {
    source.fail(
        grid.rows[0].line,
        "expected a 4x4 or 3x4 matrix or one row of \"time x y z qx qy qz qw\", but found " +
            counted(grid.rows.size(), "row") + " of " + counted(width, "number"));
  }
  for (std::size_t i = 12; i < values.size(); ++i) {
    if (std::abs(values[i] - (i == 15 ? 1 : 0)) < 1e-6) continue;
    source.fail(grid.rows.back().line,
                "the last row must be 0 0 0 1; the matrix may be transposed");
  }
  RawPose pose{};
  std::copy_n(values.begin(), pose.size(), pose.begin());
  return pose;
}

/// The pose of a JSON result, as stored.
RawPose parse_json_pose(const Source& source) {
  const nlohmann::json root = parse_json(source);
  const nlohmann::json* matrix = root.is_array() ? &root : nullptr;
  for (auto item = root.begin(); root.is_object() && item != root.end(); ++item) {
    if (item.key().rfind("T_", 0) != 0) continue;
    if (matrix != nullptr)
      source.fail(0, "it holds more than one pose; --output writes the main one alone");
    matrix = &item.value();
  }
  if (matrix == nullptr) source.fail(0, "it has no pose: no key starts with \"T_\"");

  const auto is_row = [](const nlohmann::json& row) {
    return row.is_array() && row.size() == 4 &&
           std::all_of(row.begin(), row.end(),
                       [](const nlohmann::json& value) { return value.is_number(); });
  };
  if (!matrix->is_array() || matrix->size() != 4 ||
      !std::all_of(matrix->begin(), matrix->end(), is_row) ||
      matrix->back() != nlohmann::json{0, 0, 0, 1}) {
    source.fail(0, "its pose is not four rows of four numbers that end in 0 0 0 1");
  }
  RawPose pose{};
  for (std::size_t i = 0; i < pose.size(); ++i) pose[i] = (*matrix)[i / 4][i % 4].get<double>();
  return pose;
}

}  // namespace

RawPose rotation_of(const double* quaternion) {
  const double squared = std::inner_product(quaternion, quaternion + 4, quaternion, 0.0);
  const auto q = [&](int i, int j) { return 2 * quaternion[i] * quaternion[j] / squared; };
  return {1 - q(1, 1) - q(2, 2), q(0, 1) - q(2, 3),     q(0, 2) + q(1, 3),     0,
          q(0, 1) + q(2, 3),     1 - q(0, 0) - q(2, 2), q(1, 2) - q(0, 3),     0,
          q(0, 2) - q(1, 3),     q(1, 2) + q(0, 3),     1 - q(0, 0) - q(1, 1), 0};
}

// It averages the rotation with its inverse transpose.
RawPose mended(RawPose pose, const Source& source) {
  if (!std::all_of(pose.begin(), pose.end(), [](double value) { return std::abs(value) < 1e100; }))
    source.fail(0, "a number of its pose is not finite, or far too large");
  const auto at = [&](std::size_t row, std::size_t column) {
    return pose[4 * (row % 3) + column % 3];
  };
  const auto cofactor = [&](std::size_t i, std::size_t j) {
    return at(i + 1, j + 1) * at(i + 2, j + 2) - at(i + 1, j + 2) * at(i + 2, j + 1);
  };
  for (int pass = 0; pass < 5; ++pass) {
    const double determinant =
        at(0, 0) * cofactor(0, 0) + at(0, 1) * cofactor(0, 1) + at(0, 2) * cofactor(0, 2);
    if (determinant < 0) source.fail(0, "this matrix mirrors, so it is not a rigid pose");
    RawPose next = pose;
    double change = 0;
    for (std::size_t i = 0; i < 9; ++i) {
      const double step = (cofactor(i / 3, i % 3) / determinant - at(i / 3, i % 3)) / 2;
      next[4 * (i / 3) + i % 3] += step;
      change = std::abs(step) <= change ? change : std::abs(step);
      if (!(change < kMostRounding)) {
        source.fail(0, "this matrix scales or shears (its determinant is " +
                           short_text(determinant, 4) + "), so it is not a rigid pose");
      }
    }
    if (change < 1e-14) break;  // An exact pose keeps its bits.
    pose = next;
  }
  return pose;
}

RawPose parse_pose(Source source, Space space) {
  decode_text(source);
  if (Scanner(source).any_word() == "Transform:") return parse_tfm(source, space);
  const std::string_view first = Scanner(source).any_word();
  const bool is_json = starts_with(first, "{") || starts_with(first, "[");
  return mended(is_json ? parse_json_pose(source) : from_table(source), source);
}

RawPose read_raw_pose(const std::string& path, Space space) {
  return parse_pose(load_source(path), space);
}

}  // namespace posefit::detail::io
