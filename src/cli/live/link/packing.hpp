// The OpenIGTLink messages that posefit sends, in version 1 where that will do: every peer reads
// it.
#pragma once

#include <chrono>

#include "cli/live/link/wire.hpp"
#include "posefit/core/types.hpp"

namespace posefit::cli {

inline constexpr std::size_t kFrameNameBytes = 32;
inline constexpr std::size_t kPointNameBytes = 64;
inline constexpr std::size_t kGroupNameBytes = 32;

inline std::string packed_vector(const Eigen::Vector3d& vector) {
  return packed_float(vector.x()) + packed_float(vector.y()) + packed_float(vector.z());
}

inline std::string packed_message(std::string_view type, std::string_view device,
                                  const std::string& body, std::uint64_t version = 1) {
  const std::chrono::duration<double> now = std::chrono::system_clock::now().time_since_epoch();
  return MessageHeader{version, type, device, now.count(), body.size(), crc_of(body)}.packed() +
         body;
}

/// STT_TDATA and STT_QTDATA have one body: no least interval, and no name of a frame. That asks for
/// every pose, in the server's own frame.
inline std::string packed_request(std::string_view type) {
  return packed_message(type, "posefit",
                        packed_integer(0, sizeof(std::int32_t)) + packed_text("", kFrameNameBytes));
}

/// PLUS sends metadata only to a client that has spoken version 2. This merely asks for its status.
inline std::string packed_greeting() {
  // The second header, with its own size and that of a table of no metadata; and that table.
  const std::string body = std::string{0, 12, 0, 2} + std::string(10, '\0');
  return packed_message("GET_STATUS", "", body, 2);
}

inline std::string packed_transform(std::string_view device, const Pose& pose) {
  std::string body;
  for (int column = 0; column < 4; ++column) body += packed_vector(pose.affine().col(column));
  return packed_message("TRANSFORM", device, body);
}

inline std::string packed_string(std::string_view device, std::string_view text) {
  constexpr std::uint64_t kAscii = 3;
  const std::string plain = wire_text(text.substr(0, UINT16_MAX));
  return packed_message("STRING", device,
                        packed_integer(kAscii, sizeof(std::uint16_t)) +
                            packed_integer(plain.size(), sizeof(std::uint16_t)) + plain);
}

using Rgba = std::array<std::uint8_t, 4>;

/// Slicer has one colour for each of these groups, that of its first point.
enum class PointGroup { selected, unselected };

/// One of those that make the body of a POINT.
inline std::string packed_point(const std::string& name, const Eigen::Vector3d& place,
                                const Rgba& colour, PointGroup group = PointGroup::selected) {
  const std::string no_diameter_or_owner = packed_float(0) + packed_text("", kNameBytes);
  return packed_text(name, kPointNameBytes) +
         packed_text(group == PointGroup::selected ? "Selected" : "Unselected", kGroupNameBytes) +
         std::string(colour.begin(), colour.end()) + packed_vector(place) + no_diameter_or_owner;
}

}  // namespace posefit::cli
