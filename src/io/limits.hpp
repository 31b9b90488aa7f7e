// What a file may ask of a reader. docs/formats.md states them.
#pragma once

#include <cstddef>

namespace posefit::detail::io::limits {

inline constexpr std::size_t kStreamBytes = std::size_t{1} << 31;
inline constexpr std::size_t kDocumentBytes = 32 << 20;  // JSON, YAML and XML.
inline constexpr std::size_t kCameraBytes = 4 << 20;
inline constexpr std::size_t kNesting = 64;
inline constexpr std::size_t kTableLineBytes = 1 << 16;
inline constexpr std::size_t kTableColumns = 1000;
inline constexpr std::size_t kPixels = 64000000;

/// How many numbers the compressed parts of a file of this size may unpack to.
constexpr std::size_t unpacked_numbers(std::size_t file_bytes) {
  return 16000000 + 16 * file_bytes;
}

/// How many tests of a corner against a triangle may go into splitting concave polygons.
constexpr std::size_t ear_tests(std::size_t corners) { return 100000000 + 50 * corners; }

}  // namespace posefit::detail::io::limits
