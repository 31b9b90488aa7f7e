// Poses as matrices in OpenCV's YAML or XML: in a list, or under keys that end in their numbers.
#include <algorithm>
#include <map>

#include "io/pose/pose_formats.hpp"
#include "io/pose/tools.hpp"
#include "io/text/document.hpp"
#include "io/text/scanner.hpp"

namespace posefit::detail::io {
namespace {

struct StoredMatrix {
  const Node* node;
  std::optional<double> number;
};

/// One that says its shape must be 4×4 or 3×4, since a 4×3 would be transposed.
bool is_pose_matrix(const Node& node) {
  const Node* columns = node.find("cols");
  if (columns != nullptr && columns->text != "4") return false;
  const std::size_t count = node.numbers().value_or(std::vector<double>()).size();
  return count == 12 || count == 16;
}

}  // namespace

RawPoses parse_opencv_poses(const Source& source, const PoseReadOptions& options) {
  const Node root = parse_document(source);
  std::vector<std::string> tools;
  std::map<std::string, std::vector<StoredMatrix>> series;
  const auto add = [&](const std::string& tool, const Node& node, std::optional<double> number) {
    if (series.count(tool) == 0) tools.push_back(tool);
    series[tool].push_back({&node, number});
  };
  for (const Node& entry : root.children) {
    if (is_pose_matrix(entry)) {
      const auto [tool, number] = split_number(entry.key);
      add(tool, entry, number);
    } else if (entry.kind == Node::Kind::list && !entry.children.empty() &&
               std::all_of(entry.children.begin(), entry.children.end(), is_pose_matrix)) {
      for (const Node& item : entry.children) add(entry.key, item, std::nullopt);
    } else if (entry.find("rows") != nullptr && !entry.numbers()) {
      entry.require_numbers(source);
    } else if (!is_among(bare_word(entry.key), " framecount count nframes ")) {
      source.skip_unknown(entry.key);
    }
  }
  if (tools.empty()) source.fail(0, "it has no 4x4 or 3x4 matrix");
  refuse_tool(source, options.reference);

  RawPoses log;
  log.format = "OpenCV";
  const std::vector<StoredMatrix>& matrices =
      series[tools[choose_tools(source, tools, options).tool]];
  for (const auto& [node, number] : matrices) {
    const std::optional<RawPose> pose =
        pose_of_matrix(node->require_numbers(source), source, node->line);
    log.add(pose);
    if (pose && number) log.numbers.push_back(*number);
  }
  if (log.numbers.size() != log.poses.size()) log.numbers.clear();
  return log;
}

}  // namespace posefit::detail::io
