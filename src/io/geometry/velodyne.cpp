// KITTI's scans, .bin: four floats for each point, of which the last is its reflectance. The file
// has no header, so only its values can show that it is one.
#include <cmath>

#include "io/geometry/formats.hpp"
#include "io/text/binary.hpp"

namespace posefit::detail::io {

Parsed parse_velodyne(const Source& source) {
  constexpr std::size_t kRecordBytes = 16;
  constexpr double kMostReflectance = 65535;  // Other sets in this form keep their sensor's counts.
  constexpr double kMostRange = 1e5;
  Parsed parsed;
  parsed.format = "KITTI";
  bool is_plausible = source.bytes.size() % kRecordBytes == 0;
  for (std::size_t at = 0; at < source.bytes.size() && is_plausible; at += sizeof(float)) {
    const double value = load_binary<float>(&source.bytes[at]);
    const bool is_coordinate = at % kRecordBytes < 3 * sizeof(float);
    is_plausible =
        is_coordinate ? !(std::abs(value) > kMostRange) : !(value < 0 || value > kMostReflectance);
    is_plausible = is_plausible && std::fpclassify(static_cast<float>(value)) != FP_SUBNORMAL;
    if (is_coordinate) parsed.points.push_back(value);
  }
  if (!is_plausible)
    source.fail(0,
                "it is binary, and no KITTI scan of x, y, z and reflectance as floats; save it as "
                "PLY or PCD");
  return parsed;
}

}  // namespace posefit::detail::io
