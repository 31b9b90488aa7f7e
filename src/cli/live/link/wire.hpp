// How OpenIGTLink writes numbers, texts and the header of a message.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

namespace posefit::cli {

inline constexpr std::size_t kFloatBytes = 4;
inline constexpr std::size_t kNameBytes = 20;  ///< Of a device, or of a tool in TDATA.

inline std::uint64_t big_endian(std::string_view bytes) {
  std::uint64_t value = 0;
  for (const unsigned char byte : bytes) value = value << 8 | byte;
  return value;
}

inline std::string packed_integer(std::uint64_t value, std::size_t size) {
  std::string bytes;
  while (size-- > 0) bytes += static_cast<char>(value >> 8 * size & 0xFF);
  return bytes;
}

inline double wire_float(std::string_view bytes) {
  const auto bits = static_cast<std::uint32_t>(big_endian(bytes.substr(0, kFloatBytes)));
  float value = 0;
  std::memcpy(&value, &bits, kFloatBytes);
  return value;
}

inline std::string packed_float(double value) {
  const auto single = static_cast<float>(value);
  std::uint32_t bits = 0;
  std::memcpy(&bits, &single, kFloatBytes);
  return packed_integer(bits, kFloatBytes);
}

/// A name from the wire, which need not end in a zero. It becomes plain ASCII.
inline std::string wire_text(std::string_view field) {
  std::string text(field.substr(0, field.find('\0')));
  std::replace_if(
      text.begin(), text.end(), [](unsigned char c) { return c < ' ' || c > '~'; }, '?');
  return text;
}

/// Cut, or filled up with zeros.
inline std::string packed_text(std::string_view text, std::size_t size) {
  std::string field(text);
  field.resize(size);
  return field;
}

/// The CRC-64 of ECMA-182.
inline std::uint64_t crc_of(std::string_view bytes) {
  static constexpr std::array<std::uint64_t, 256> kRemainders = [] {
    constexpr std::uint64_t kPolynomial = 0x42F0E1EBA9EA3693;
    std::array<std::uint64_t, 256> remainders{};
    // A byte's remainder is that of its first seven bits, shifted, and that of its last.
    for (std::size_t byte = 1; byte < remainders.size(); ++byte) {
      const std::uint64_t before = remainders[byte / 2];
      remainders[byte] = before << 1 ^ ((before >> 63) != byte % 2 ? kPolynomial : 0);
    }
    return remainders;
  }();
  std::uint64_t crc = 0;
  for (const unsigned char byte : bytes) crc = crc << 8 ^ kRemainders[crc >> 56 ^ byte];
  return crc;
}

struct MessageHeader {
  static constexpr std::size_t kBytes = 58;
  static constexpr std::size_t kTypeBytes = 12;
  static constexpr int kFractionBits = 32;  ///< Of the time.

  std::uint64_t version;
  std::string_view type;  ///< From the wire, this and the device are whole fields.
  std::string_view device;
  double time;
  std::uint64_t body_size;
  std::uint64_t crc;

  static MessageHeader unpack(std::string_view bytes) {
    const auto next = [&](std::size_t size) {
      const std::string_view field = bytes.substr(0, size);
      bytes.remove_prefix(size);
      return field;
    };
    return {
        big_endian(next(2)), next(kTypeBytes),
        next(kNameBytes),    std::ldexp(static_cast<double>(big_endian(next(8))), -kFractionBits),
        big_endian(next(8)), big_endian(next(8))};
  }

  std::string packed() const {
    return packed_integer(version, 2) + packed_text(type, kTypeBytes) +
           packed_text(device, kNameBytes) +
           packed_integer(static_cast<std::uint64_t>(std::ldexp(time, kFractionBits)), 8) +
           packed_integer(body_size, 8) + packed_integer(crc, 8);
  }
};

}  // namespace posefit::cli
