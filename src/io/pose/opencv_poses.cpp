// Poses as matrices in OpenCV's YAML or XML: in a list, or under keys that end in their numbers.
#include <algorithm>
#include <iterator>
#include <map>

#include "io/pose/pose_formats.hpp"
#include "io/pose/tools.hpp"
#include "io/text/document.hpp"
#include "io/text/scanner.hpp"

namespace posefit::detail::io {
namespace {

struct StoredMatrix {
  std::vector<double> values;
  std::size_t line;
  std::optional<double> number = {};
};

/// One that says its shape must be 4×4 or 3×4, since a 4×3 would be transposed.
std::optional<StoredMatrix> as_pose_matrix(const Node& node) {
  const Node* columns = node.find("cols");
  if (columns != nullptr && columns->text != "4") return std::nullopt;
  std::vector<double> values = node.numbers().value_or(std::vector<double>());
  if (values.size() != 12 && values.size() != 16) return std::nullopt;
  return StoredMatrix{std::move(values), node.line};
}

/// Sorts the matrices into a series for each tool, as the parser comes to them.
struct MatrixSeries {
  const Source& source;
  std::vector<std::string> tools = {};
  std::map<std::string, std::vector<StoredMatrix>> by_tool = {};
  std::vector<StoredMatrix> items = {};  ///< Of the list that is being read.

  bool take_item(const Node& item, const Node& parent) {
    if (parent.kind != Node::Kind::list) return false;
    std::optional<StoredMatrix> matrix = as_pose_matrix(item);
    if (matrix) items.push_back(std::move(*matrix));
    return matrix.has_value();
  }

  void take_entry(const Node& entry) {
    std::vector<StoredMatrix> matrices = std::exchange(items, {});
    if (!matrices.empty() && !entry.children.empty()) return source.skip_unknown(entry.key);
    if (std::optional<StoredMatrix> own = as_pose_matrix(entry)) matrices.push_back(*own);
    if (matrices.empty()) return note_other(entry);
    std::string tool = entry.key;
    if (matrices.size() == 1) std::tie(tool, matrices[0].number) = split_number(entry.key);
    if (by_tool.count(tool) == 0) tools.push_back(tool);
    std::move(matrices.begin(), matrices.end(), std::back_inserter(by_tool[tool]));
  }

  void note_other(const Node& entry) const {
    if (entry.find("rows") != nullptr) entry.require_numbers(source);
    if (!is_among(bare_word(entry.key), " framecount count nframes "))
      source.skip_unknown(entry.key);
  }
};

}  // namespace

RawPoses parse_opencv_poses(const Source& source, const PoseReadOptions& options) {
  MatrixSeries series{source};
  parse_document(source, [&](const Node& node, const Node* parent) {
    if (parent != nullptr) return series.take_item(node, *parent);
    series.take_entry(node);
    return true;
  });
  if (series.tools.empty()) source.fail(0, "it has no 4x4 or 3x4 matrix");
  refuse_tool(source, options.reference);

  RawPoses log;
  log.format = "OpenCV";
  const std::string& tool = series.tools[choose_tools(source, series.tools, options).tool];
  for (const auto& [values, line, number] : series.by_tool[tool]) {
    const std::optional<RawPose> pose = pose_of_matrix(values, source, line);
    log.add(pose);
    if (pose && number) log.numbers.push_back(*number);
  }
  if (log.numbers.size() != log.poses.size()) log.numbers.clear();
  return log;
}

}  // namespace posefit::detail::io
