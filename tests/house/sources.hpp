// The project's own files, as text.
#pragma once

#include <filesystem>
#include <fstream>
#include <map>
#include <set>
#include <string>
#include <vector>

namespace posefit::sim {

using Lines = std::vector<std::string>;

/// By path from the project's root.
inline std::map<std::string, Lines> files_under(const std::string& folder) {
  namespace fs = std::filesystem;
  std::map<std::string, Lines> files;
  for (const auto& entry : fs::recursive_directory_iterator(POSEFIT_SOURCE_DIR "/" + folder)) {
    if (entry.path().extension() != ".hpp" && entry.path().extension() != ".cpp") continue;
    Lines& lines = files[entry.path().lexically_relative(POSEFIT_SOURCE_DIR).generic_string()];
    std::ifstream stream(entry.path());
    for (std::string line; std::getline(stream, line);) lines.push_back(line);
  }
  return files;
}

inline bool begins(const std::string& text, const std::string& start) {
  return text.rfind(start, 0) == 0;
}

inline Lines includes_of(const Lines& lines) {
  Lines names;
  for (const std::string& line : lines) {
    if (begins(line, "#include "))
      names.push_back(line.substr(10, line.find_first_of("\">", 10) - 10));
  }
  return names;
}

/// All that a file includes, directly or through the given files.
inline void gather_includes(const std::map<std::string, Lines>& files, const std::string& path,
                            std::set<std::string>& reached) {
  for (const std::string& name : includes_of(files.at(path))) {
    const std::string own = (begins(name, "posefit/") ? "include/" : "src/") + name;
    const bool is_own = files.count(own) > 0;
    if (reached.insert(is_own ? own : name).second && is_own) gather_includes(files, own, reached);
  }
}

}  // namespace posefit::sim
