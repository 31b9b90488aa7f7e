// A folder with a file for each pose. The files' names order, label and number the poses.
#include <algorithm>
#include <filesystem>
#include <map>

#include "io/pose/pose_formats.hpp"
#include "io/pose/tools.hpp"
#include "io/text/scanner.hpp"
#include "platform.hpp"

namespace posefit::detail::io {
namespace {

namespace fs = std::filesystem;

/// Sorts "2" before "10".
std::string with_padded_numbers(const std::string& name) {
  constexpr std::size_t kWidth = 20;
  std::string padded;
  for (std::size_t at = 0; at < name.size();) {
    const std::size_t digits = std::min(name.find_first_not_of("0123456789", at), name.size()) - at;
    if (digits > 0 && digits < kWidth) padded.append(kWidth - digits, '0');
    padded.append(name, at, std::max<std::size_t>(digits, 1));
    at += std::max<std::size_t>(digits, 1);
  }
  return padded;
}

std::string without_digits(std::string name) {
  name.erase(std::remove_if(name.begin(), name.end(), is_digit), name.end());
  return name;
}

/// In order, without the hidden ones and the pictures or clouds that the poses came from.
std::vector<fs::path> files_in(const Source& folder) {
  std::map<std::string, fs::path> files;
  std::error_code error;
  std::size_t entries = 0;
  for (fs::directory_iterator entry(platform::to_path(folder.path), error);
       !error && entry != fs::directory_iterator(); entry.increment(error)) {
    if (++entries > limits::kFolderFiles)
      folder.fail(0, "it has more files than the limit of 200,000; put the poses in one table");
    const std::string name = platform::to_text(entry->path().filename());
    if (std::error_code unknown;
        name[0] == '.' || entry->is_directory(unknown) ||
        is_among(extension_of(name), " png jpg jpeg bmp tif tiff pgm ppm ply pcd zdf db ini md "))
      continue;
    if (std::error_code unknown; !entry->is_regular_file(unknown))
      folder.fail(0, shown(name) + " in it is no ordinary file");
    files[with_padded_numbers(name) + "/" + name] = entry->path();
  }
  if (error) folder.fail(0, "cannot read it: " + error.message());
  if (files.empty()) folder.fail(0, "this folder has no files of poses");
  std::vector<fs::path> paths;
  paths.reserve(files.size());
  for (const auto& [order, path] : files) paths.push_back(path);
  return paths;
}

/// Files whose names differ only in their digits are a series, and each series is a tool.
std::vector<fs::path> chosen_series(const Source& folder, const PoseReadOptions& options) {
  std::vector<fs::path> files = files_in(folder);
  std::map<std::string, std::vector<fs::path>> series;
  for (const fs::path& file : files)
    series[without_digits(platform::to_text(file.filename()))].push_back(file);
  if (series.size() == files.size() && options.tool.empty()) return files;
  std::vector<std::string> names;
  names.reserve(series.size());
  for (const auto& [name, members] : series) names.push_back(name);
  return series[names[choose_tools(folder, names, options).tool]];
}

}  // namespace

RawPoses read_pose_folder(const std::string& path, const PoseReadOptions& options) {
  const Source folder{path, {}};
  refuse_tool(folder, options.reference);
  PoseReadOptions each = options;
  each.tool.clear();
  RawPoses log;
  log.format = "folder";
  for (const fs::path& file : chosen_series(folder, options)) {
    const RawPoses one = parse_poses(Input(platform::to_text(file)), each);
    if (const std::size_t count = one.poses.size() + one.dropped.size(); count != 1)
      throw FileError(platform::to_text(file), 0,
                      "it holds " + counted(count, "pose") + ", and a file of a folder holds one");
    for (const std::string& warning : one.warnings) folder.warn(warning);
    log.add(one.poses.empty() ? std::nullopt : std::optional(one.poses[0]));
    if (one.poses.empty()) continue;
    if (!log.labels.empty() && log.unit != one.unit)
      folder.fail(0, "its files differ in their units");
    log.unit = one.unit;
    log.labels.push_back(platform::to_text(file.stem()));
    if (const std::optional<double> number = split_number(log.labels.back()).second)
      log.numbers.push_back(*number);
  }
  // The digits of a timestamp's fraction are no frame number.
  if (log.numbers.size() != log.poses.size() ||
      !std::is_sorted(log.numbers.begin(), log.numbers.end()))
    log.numbers.clear();
  log.warnings = folder.notes->all();
  return log;
}

}  // namespace posefit::detail::io
