// What a file may ask of a reader. docs/formats.md states them.
#pragma once

#include <cstddef>

namespace posefit::detail::io::limits {

inline constexpr std::size_t kStreamBytes = std::size_t{1} << 31;
inline constexpr std::size_t kDocumentBytes = 32 << 20;  // JSON and XML.
inline constexpr std::size_t kOpenCvBytes = 100 << 20;   // Poses, which are not all kept as a tree.
inline constexpr std::size_t kDocumentNodes = 2000000;
inline constexpr std::size_t kLogRows = 20000000;  // 3 GB as poses; 90 hours at 60 a second.
inline constexpr std::size_t kFolderFiles = 200000;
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
