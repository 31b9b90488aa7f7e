// LAS 1.0 to 1.4, uncompressed. Every record starts with x, y and z as scaled integers.
#include <cmath>
#include <limits>

#include "io/geometry/formats.hpp"
#include "io/limits.hpp"
#include "io/text/binary.hpp"

namespace posefit::detail::io {
namespace {

struct LasHeader {
  explicit LasHeader(const Source& source) {
    constexpr std::size_t kBytes = 227;
    constexpr std::size_t kBytesFrom14 = 375;
    const std::string& bytes = source.bytes;
    const int minor = bytes.size() < kBytes ? 0 : bytes[25];
    if (bytes.size() < (minor >= 4 ? kBytesFrom14 : kBytes))
      source.fail(0, "the file ends within its header");
    if (bytes[24] != 1 || minor > 4) source.fail(0, "its version of LAS is not one of 1.0 to 1.4");
    first_record = load_binary<std::uint32_t>(&bytes[96]);
    format = load_binary<std::uint8_t>(&bytes[104]);
    if (format >= 64)
      source.fail(0, "it is a LAZ cloud; unpack it with laszip, CloudCompare or PDAL");
    // LAS 1.0 has no such flag: the whole byte is the class.
    withheld_bit = format >= 6 ? 0x04 : minor > 0 ? 0x80 : 0;
    record_bytes = load_binary<std::uint16_t>(&bytes[105]);
    count = load_binary<std::uint32_t>(&bytes[107]);
    if (minor >= 4 && count == 0) count = load_binary<std::uint64_t>(&bytes[247]);
    if (format > 10 || record_bytes < 20 || first_record < kBytes)
      source.fail(0, "its header has an unknown format of points, or a size that cannot be");
    for (std::size_t k = 0; k < 3; ++k) {
      scale[k] = load_binary<double>(&bytes[131 + 8 * k]);
      offset[k] = load_binary<double>(&bytes[155 + 8 * k]);
      if (!std::isnormal(scale[k]) || !std::isfinite(offset[k]))
        source.fail(0, "its scale or its offset is no usable number");
    }
  }

  /// A withheld point counts as deleted.
  bool is_withheld(const char* record) const { return (record[15] & withheld_bit) != 0; }

  std::size_t first_record, format, record_bytes;
  int withheld_bit;
  std::uint64_t count;
  std::array<double, 3> scale{}, offset{};
};

}  // namespace

Parsed parse_las(Input& input) {
  const LasHeader header(input.peek(512));
  const auto cut_short = [&] {
    input.peek(0).fail(0, "the file is too short for the " + std::to_string(header.count) +
                              " points that its header declares");
  };
  if (header.count >
      std::min<std::uintmax_t>(input.size().value_or(limits::kStreamBytes) / header.record_bytes,
                               std::numeric_limits<int>::max()))
    cut_short();
  for (std::size_t left = header.first_record; left > 0 && !input.at_end();)
    left -= input.take(std::min(left, Input::kPieceBytes)).bytes.size();

  Parsed parsed;
  parsed.format = "LAS";
  if (input.size()) reserve_large(parsed.points, 3 * header.count);
  while (parsed.point_count() < header.count) {
    const std::size_t bytes =
        header.record_bytes * std::min<std::size_t>(header.count - parsed.point_count(),
                                                    Input::kPieceBytes / header.record_bytes);
    const Source piece = input.take(bytes);
    if (piece.bytes.size() < bytes) cut_short();
    for (std::size_t at = 0; at < bytes; at += header.record_bytes) {
      const char* record = &piece.bytes[at];
      for (std::size_t k = 0; k < 3; ++k)
        parsed.points.push_back(header.is_withheld(record)
                                    ? NAN
                                    : load_binary<std::int32_t>(record + 4 * k) * header.scale[k] +
                                          header.offset[k]);
    }
  }
  return parsed;
}

}  // namespace posefit::detail::io
