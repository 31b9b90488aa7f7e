// OpenIGTLink's messages, written from the protocol and with none of the program's code.
#pragma once

#include <array>
#include <cstring>
#include <map>
#include <string>

#include "posefit/core/types.hpp"

namespace posefit::sim::wire {

inline std::string number(std::uint64_t value, std::size_t size) {
  std::string bytes(size, '\0');
  for (; size > 0; value >>= 8) bytes[--size] = static_cast<char>(value & 0xFF);
  return bytes;
}

inline std::uint64_t number_at(const std::string& bytes, std::size_t first, std::size_t size) {
  std::uint64_t value = 0;
  for (std::size_t i = first; i < first + size; ++i)
    value = value << 8 | static_cast<unsigned char>(bytes.at(i));
  return value;
}

inline std::string padded(std::string text, std::size_t size) {
  text.resize(size);
  return text;
}

inline std::uint64_t crc(const std::string& bytes) {
  static const std::array<std::uint64_t, 256> kTable = [] {
    std::array<std::uint64_t, 256> table{};
    for (std::uint64_t i = 0; i < table.size(); ++i) {
      std::uint64_t& sum = table[i] = i << 56;
      for (int bit = 0; bit < 8; ++bit) sum = sum << 1 ^ (sum >> 63) * 0x42F0E1EBA9EA3693;
    }
    return table;
  }();
  std::uint64_t sum = 0;
  for (const unsigned char byte : bytes) sum = sum << 8 ^ kTable[sum >> 56 ^ byte];
  return sum;
}

inline std::string message(const std::string& type, const std::string& device, double time,
                           const std::string& body, int version = 1) {
  return number(version, 2) + padded(type, 12) + padded(device, 20) +
         number(static_cast<std::uint64_t>(std::ldexp(time, 32)), 8) + number(body.size(), 8) +
         number(crc(body), 8) + body;
}

/// In version 2, with metadata.
inline std::string extended(const std::string& type, const std::string& device, double time,
                            const std::string& content,
                            const std::map<std::string, std::string>& metadata) {
  std::string table = number(metadata.size(), 2);
  std::string texts;
  for (const auto& [key, value] : metadata) {
    table += number(key.size(), 2) + number(3, 2) + number(value.size(), 4);
    texts += key + value;
  }
  return message(type, device, time,
                 number(12, 2) + number(table.size(), 2) + number(texts.size(), 4) + number(0, 4) +
                     content + table + texts,
                 2);
}

inline std::string floats(const std::vector<double>& values) {
  std::string bytes;
  for (const double value : values) {
    const auto single = static_cast<float>(value);
    std::uint32_t bits = 0;
    std::memcpy(&bits, &single, 4);
    bytes += number(bits, 4);
  }
  return bytes;
}

inline Eigen::Vector3d vector_at(const std::string& bytes, std::size_t first) {
  Eigen::Vector3f vector;
  for (std::size_t k = 0; k < 3; ++k) {
    const auto bits = static_cast<std::uint32_t>(number_at(bytes, first + 4 * k, 4));
    std::memcpy(vector.data() + k, &bits, 4);
  }
  return vector.cast<double>();
}

inline std::string matrix(const Pose& pose) {
  std::vector<double> values(12);
  for (int i = 0; i < 12; ++i) values[i] = pose(i % 3, i / 3);
  return floats(values);
}

inline std::string position(const Pose& pose) {
  Eigen::Quaterniond q(pose.linear());
  if (q.w() < 0) q.coeffs() *= -1;
  return floats({pose(0, 3), pose(1, 3), pose(2, 3), q.x(), q.y(), q.z(), q.w()});
}

/// Of TDATA or QTDATA.
inline std::string element(const std::string& tool, const std::string& numbers) {
  return padded(tool, 20) + number(2 << 8, 2) + numbers;
}

inline std::string transforms(const std::string& device, const std::vector<TimedPose>& poses) {
  std::string bytes;
  for (const auto& [time, pose] : poses) bytes += message("TRANSFORM", device, time, matrix(pose));
  return bytes;
}

}  // namespace posefit::sim::wire
