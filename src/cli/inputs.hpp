// Checks on flags, and the names of files.
#pragma once

#include <filesystem>

#include "platform.hpp"
#include "posefit/io/table.hpp"
#include "posefit/io/text.hpp"

namespace posefit::cli {

[[noreturn]] inline void refuse(const std::string& flag, const std::string& problem) {
  throw std::invalid_argument(flag + " " + problem);
}

/// A flag that was not given passes.
inline void require_positive(const std::string& flag, std::optional<double> value) {
  if (value && !(*value > 0 && std::isfinite(*value)))
    refuse(flag, "must be positive and finite, but is " + exact_text(*value));
}

inline std::string lower_case(std::string text) {
  for (char& c : text) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return text;
}

/// In lower case, with its dot.
inline std::string extension_of(const std::string& path) {
  return lower_case(platform::to_text(platform::to_path(path).extension()));
}

inline std::string file_name(const std::string& path) {
  return platform::to_text(platform::to_path(path).filename());
}

/// Runs `work`, and blames the file if the library refuses what came from it.
template <class Work>
auto blaming(const std::string& path, const Work& work) {
  try {
    return work();
  } catch (const std::invalid_argument& error) {
    throw FileError(path, 0, error.what());
  }
}

}  // namespace posefit::cli
