// Picks the parser of a file of poses.
#include <filesystem>

#include "io/pose/angles.hpp"
#include "io/pose/pose_formats.hpp"
#include "io/pose/tools.hpp"
#include "io/text/scanner.hpp"
#include "platform.hpp"

namespace posefit::detail::io {
namespace {

RawPoses parse_by_start(Input& input, const PoseReadOptions& options) {
  constexpr std::size_t kStartBytes = 4096;
  if (is_utf16(input.peek(kStartBytes).bytes)) {
    Source whole = input.take_all();
    decode_utf16(whole);
    input = Input(std::move(whole));
  }
  while (starts_with(input.peek(kStartBytes).bytes, "\xEF\xBB\xBF")) input.take(3);
  if (is_plus_recording(input.peek(kStartBytes))) return parse_plus(input, options);

  const std::string first(Scanner(input.peek(kStartBytes)).any_word());
  const bool is_json = starts_with(first, "{") || starts_with(first, "[");
  const bool is_tfm =
      first == "Transform:" || starts_with(input.peek(kStartBytes).bytes, "#Insight");
  const bool is_opencv = starts_with(first, "%YAML") || starts_with(first, "<") ||
                         is_among(extension_of(input.peek(1).path), " yml yaml ");
  Source text = is_json || is_tfm || is_opencv ? input.take_all() : input.take_lines();
  decode_text(text);
  if (!is_json && !is_tfm)
    return is_opencv ? parse_opencv_poses(text, options)
                     : parse_pose_table(std::move(text), input, options);
  refuse_tool(text, options.tool + options.reference);
  RawPoses log;
  log.format = is_json ? "JSON" : "ITK";
  log.add(is_json ? parse_json_pose(text) : parse_tfm(text, options.space));
  return log;
}

}  // namespace

RawPoses parse_poses(Input input, const PoseReadOptions& options) {
  const std::shared_ptr<Notes> notes = input.peek(1).notes;
  RawPoses log = parse_by_start(input, options);
  for (std::size_t i = 0; i < log.poses.size() && options.invert; ++i)
    log.poses[i] = inverse_of(log.poses[i]);
  log.warnings = notes->all();
  return log;
}

std::optional<RawUncertainPose> read_raw_result(const std::string& path) {
  std::error_code unknown;
  if (std::filesystem::is_directory(platform::to_path(path), unknown)) return {};
  // A pipe can be read only once, and is taken for a result.
  const bool can_reread = std::filesystem::is_regular_file(platform::to_path(path), unknown);
  Source source = load_source(path);
  decode_text(source);
  if (can_reread && !starts_with(Scanner(source).any_word(), "{")) return {};
  return parse_json_result(source);
}

RawPoses read_raw_poses(const std::string& path, const PoseReadOptions& options) {
  if (!options.rotation.empty()) AngleConvention::named(options.rotation);
  if (std::error_code unknown; std::filesystem::is_directory(platform::to_path(path), unknown))
    return read_pose_folder(path, options);
  return parse_poses(Input(path), options);
}

}  // namespace posefit::detail::io
