// Poses in a table, read a piece at a time.
#include <deque>

#include "io/pose/pose_columns.hpp"
#include "io/pose/pose_formats.hpp"
#include "io/pose/tools.hpp"
#include "io/table/ndi.hpp"
#include "io/text/scanner.hpp"

namespace posefit::detail::io {
namespace {

class PoseTable {
 public:
  PoseTable(Source start, bool is_whole, const std::string& columns, const std::string& rotation)
      : piece_(std::move(start)),
        grid_(read_grid(piece_, is_whole)),
        named_(piece_, grid_, columns,
               "\"x y z qx qy qz qw\", \"x y z rx ry rz\" or a 4x4 or 3x4 matrix, after any time "
               "or frame"),
        found_(find_pose_columns(named_, rotation)) {
    log_.format = "table";
    log_.unit = named_.unit_of(found_.columns);
    add_rows();
  }
  PoseTable(const PoseTable&) = delete;
  PoseTable& operator=(const PoseTable&) = delete;

  void add(Source piece) {
    piece_ = std::move(piece);
    read_next_rows(piece_, grid_);
    add_rows();
    refuse_long_log(log_, piece_);
  }

  RawPoses finish() {
    if (!values_.empty())
      piece_.fail(0, "it ends within a matrix of " + counted(found_.rows_each, "row"));
    constexpr double kLeastTimestamp = 1e9;  // Seconds since 1970, which are no frame numbers.
    const auto is_frame = [](double key) {
      return key == std::floor(key) && key < kLeastTimestamp;
    };
    if (found_.has_bare_key && std::all_of(log_.times.begin(), log_.times.end(), is_frame))
      log_.numbers = log_.times;
    return std::move(log_);
  }

 private:
  void add_rows() {
    for (std::size_t row = 0; row < grid_.rows.size(); ++row) {
      const bool is_lost = found_.rows_each == 1 && (named_.is_lost(row) || named_.lacks_key(row));
      for (const std::size_t column : found_.columns)
        values_.push_back(is_lost ? NAN : named_.number(row, column));
      if (values_.size() < found_.rows_each * found_.columns.size()) continue;
      const std::optional<RawPose> pose = pose_of_values(grid_.rows[row].line);
      values_.clear();
      log_.add(pose);
      if (!pose || found_.rows_each > 1) continue;
      named_.add_keys(row, log_);
      if (!found_.marker) continue;
      const double number = grid_.columns[*found_.marker].values[row];
      log_.labels.resize(log_.poses.size());
      log_.labels.back() =
          std::isnan(number) ? grid_.cell(row, *found_.marker) : exact_text(number);
    }
  }

  std::optional<RawPose> pose_of_values(std::size_t line) const {
    using Form = PoseColumns::Form;
    if (found_.form == Form::matrix || found_.form == Form::stacked)
      return pose_of_matrix(values_, piece_, line);
    if (!std::all_of(values_.begin(), values_.end(),
                     [](double value) { return std::isfinite(value); }))
      return std::nullopt;
    RawPose pose{};
    if (found_.form == Form::angles) {
      const double factor = found_.to_radians;
      pose = found_.convention.turn({factor * values_[3], factor * values_[4], factor * values_[5]},
                                    found_.are_by_axis);
    } else {
      constexpr double kMostQuaternionRounding = 0.02;  // Of two decimals.
      const double length =
          std::hypot(std::hypot(values_[3], values_[4]), std::hypot(values_[5], values_[6]));
      if (length == 0) return std::nullopt;  // What many trackers write for a hidden tool.
      if (!(std::abs(length - 1) < kMostQuaternionRounding)) {
        piece_.fail(line, "this quaternion has length " + short_text(length) +
                              ", not 1; if the columns are not x y z qx qy qz qw, name them");
      }
      pose = rotation_of(&values_[3]);
    }
    for (std::size_t k = 0; k < 3; ++k) pose[4 * k + 3] = values_[k];
    return pose;
  }

  Source piece_;
  Grid grid_;
  NamedGrid named_;
  PoseColumns found_;
  std::vector<double> values_;  ///< Of one pose, which may go on in the next piece.
  RawPoses log_;
};

/// The tool's poses in the reference's frame, for the rows in which both were seen.
RawPoses seen_from(const RawPoses& reference, const RawPoses& tool) {
  RawPoses log;
  log.unit = tool.unit;
  for (std::size_t row = 0, i = 0, k = 0; row < tool.poses.size() + tool.dropped.size(); ++row) {
    const bool has_tool = i < tool.poses.size() && tool.file_row(i) == row;
    const bool has_reference = k < reference.poses.size() && reference.file_row(k) == row;
    if (has_tool && has_reference) {
      log.add(product(inverse_of(reference.poses[k]), tool.poses[i]));
      if (!tool.times.empty()) log.times.push_back(tool.times[i]);
      if (!tool.numbers.empty()) log.numbers.push_back(tool.numbers[i]);
    } else {
      log.add(std::nullopt);
    }
    i += has_tool ? 1 : 0;
    k += has_reference ? 1 : 0;
  }
  return log;
}

Source next_piece(Input& input) {
  Source piece = input.take_lines();
  decode_text(piece);
  return piece;
}

RawPoses parse_ndi(const NdiExport& ndi, const Source& start, Input& rest,
                   const PoseReadOptions& options) {
  const ToolChoice choice = choose_tools(start, ndi.tools(), options);
  std::vector<std::size_t> tools{choice.tool};
  if (choice.reference) tools.push_back(*choice.reference);
  std::deque<PoseTable> tables;
  for (const std::size_t tool : tools)
    tables.emplace_back(ndi.table_of(tool, start), false, "", "ndi");
  while (!rest.at_end()) {
    const Source piece = next_piece(rest);
    for (std::size_t i = 0; i < tools.size(); ++i) tables[i].add(ndi.table_of(tools[i], piece));
  }
  RawPoses log =
      choice.reference ? seen_from(tables[1].finish(), tables[0].finish()) : tables[0].finish();
  log.format = "NDI";
  return log;
}

}  // namespace

RawPoses parse_pose_table(Source start, Input& rest, const PoseReadOptions& options) {
  if (const std::optional<NdiExport> ndi = NdiExport::of(start); ndi && options.columns.empty())
    return parse_ndi(*ndi, start, rest, options);
  refuse_tool(start, options.tool + options.reference);
  PoseTable table(std::move(start), rest.at_end(), options.columns, options.rotation);
  while (!rest.at_end()) table.add(next_piece(rest));
  return table.finish();
}

}  // namespace posefit::detail::io
