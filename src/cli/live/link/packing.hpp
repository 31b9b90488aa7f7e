// The OpenIGTLink messages that posefit sends, in version 1 where that will do: every peer reads
// it.
#pragma once

#include <igtl_point.h>
#include <igtl_string.h>
#include <igtl_tdata.h>
#include <igtl_transform.h>

#include <array>
#include <chrono>

#include "cli/live/link/framing.hpp"
#include "posefit/core/types.hpp"

namespace posefit::cli {

template <class Struct>
std::string bytes_of(const Struct& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

inline std::string packed_message(std::string_view type, std::string_view device,
                                  const std::string& body, igtl_uint16 version = 1) {
  const std::chrono::duration<double> now = std::chrono::system_clock::now().time_since_epoch();
  igtl_header header{version,     {},
                     {},          static_cast<igtl_uint64>(std::ldexp(now.count(), 32)),
                     body.size(), crc_of(body)};
  type.copy(header.name, IGTL_HEADER_TYPE_SIZE);
  device.copy(header.device_name, IGTL_HEADER_NAME_SIZE);
  igtl_header_convert_byte_order(&header);
  return bytes_of(header) + body;
}

/// STT_TDATA and STT_QTDATA have one body, whose zeros ask for every pose in the server's own
/// frame.
inline std::string packed_request(std::string_view type) {
  return packed_message(type, "posefit", std::string(IGTL_STT_TDATA_SIZE, '\0'));
}

/// PLUS sends metadata only to a client that has spoken version 2. This merely asks for its status.
inline std::string packed_greeting() {
  // The second header, with its own size and that of a table of no metadata; and that table.
  const std::string body = std::string{0, 12, 0, 2} + std::string(10, '\0');
  return packed_message("GET_STATUS", "", body, 2);
}

inline std::string packed_transform(std::string_view device, const Pose& pose) {
  std::array<igtl_float32, 12> numbers{};
  Eigen::Map<Eigen::Matrix<igtl_float32, 3, 4>>(numbers.data()) =
      pose.affine().cast<igtl_float32>();
  igtl_transform_convert_byte_order(numbers.data());
  return packed_message("TRANSFORM", device, bytes_of(numbers));
}

inline std::string packed_string(std::string_view device, const std::string& text) {
  constexpr igtl_uint16 kAscii = 3;
  const std::string plain = wire_text(text.data(), std::min<std::size_t>(text.size(), UINT16_MAX));
  igtl_string_header header{kAscii, static_cast<igtl_uint16>(plain.size())};
  igtl_string_convert_byte_order(&header);
  return packed_message("STRING", device, bytes_of(header) + plain);
}

using Rgba = std::array<igtl_uint8, 4>;

/// Slicer has one colour for each of these groups, that of its first point.
enum class PointGroup { selected, unselected };

/// One of those that make the body of a POINT.
inline std::string packed_point(const std::string& name, const Eigen::Vector3d& place,
                                const Rgba& colour, PointGroup group = PointGroup::selected) {
  igtl_point_element point{};
  std::string_view(group == PointGroup::selected ? "Selected" : "Unselected")
      .copy(point.group_name, IGTL_POINT_LEN_GROUP_NAME - 1);
  name.copy(point.name, IGTL_POINT_LEN_NAME - 1);
  std::copy(colour.begin(), colour.end(), point.rgba);
  for (int k = 0; k < 3; ++k) point.position[k] = static_cast<igtl_float32>(place[k]);
  igtl_point_convert_byte_order(&point, 1);
  return bytes_of(point);
}

}  // namespace posefit::cli
