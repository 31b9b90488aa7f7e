// Numbers stored in binary, of either byte order.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>

namespace posefit::detail::io {

enum class Scalar { i8, u8, i16, u16, i32, u32, i64, u64, f32, f64 };

inline std::size_t size_of(Scalar type) {
  static constexpr std::array<std::size_t, 10> kSizes{1, 1, 2, 2, 4, 4, 8, 8, 4, 8};
  return kSizes[static_cast<std::size_t>(type)];
}

inline bool host_is_big_endian() {
  const std::uint16_t one = 1;
  unsigned char first = 0;
  std::memcpy(&first, &one, 1);
  return first == 0;
}

template <class T>
T load_binary(const char* bytes, bool big_endian = false) {
  std::array<char, sizeof(T)> copy{};
  std::memcpy(copy.data(), bytes, sizeof(T));
  if (big_endian != host_is_big_endian()) std::reverse(copy.begin(), copy.end());
  T value{};
  std::memcpy(&value, copy.data(), sizeof(T));
  return value;
}

template <class T>
void append_binary(std::string& bytes, T value, bool big_endian = false) {
  std::array<char, sizeof(T)> copy{};
  std::memcpy(copy.data(), &value, sizeof(T));
  if (big_endian != host_is_big_endian()) std::reverse(copy.begin(), copy.end());
  bytes.append(copy.data(), copy.size());
}

inline double load_scalar(const char* bytes, Scalar type, bool big_endian = false) {
  const auto as = [&](auto kind) {
    return static_cast<double>(load_binary<decltype(kind)>(bytes, big_endian));
  };
  // clang-format off
  switch (type) {
    case Scalar::i8: return as(std::int8_t{});
    case Scalar::u8: return as(std::uint8_t{});
    case Scalar::i16: return as(std::int16_t{});
    case Scalar::u16: return as(std::uint16_t{});
    case Scalar::i32: return as(std::int32_t{});
    case Scalar::u32: return as(std::uint32_t{});
    case Scalar::i64: return as(std::int64_t{});
    case Scalar::u64: return as(std::uint64_t{});
    case Scalar::f32: return as(float{});
    case Scalar::f64: break;
  }
  // clang-format on
  return as(double{});
}

}  // namespace posefit::detail::io
