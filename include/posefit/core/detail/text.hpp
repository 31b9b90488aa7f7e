// Numbers as text for messages and files. The locale has no say.
#pragma once

#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <string>

namespace posefit::detail {

/// The shortest text that reads back as the same number.
inline std::string exact_text(double value) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
}

/// The number to `digits` significant digits; whole numbers below 1e9 keep all of theirs.
inline std::string short_text(double value, int digits = 3) {
  const double size = std::abs(value);
  while (size < 1e9 && size >= std::pow(10.0, digits) - 0.5) ++digits;
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value + 0.0,
                                     std::chars_format::general, digits)
                           .ptr};
}

/// "1 point", "2 points".
inline std::string counted(std::size_t count, const std::string& noun) {
  const std::string ending = noun.size() > 1 ? noun.substr(noun.size() - 2) : "";
  const char* plural = ending == "ch" || ending == "sh" ? "es" : "s";
  return std::to_string(count) + " " + noun + (count == 1 ? "" : plural);
}

/// "(x, y, z)", each rounded to the power of ten at or below `resolution`.
template <class Vector>
std::string vector_text(const Vector& vector, double resolution) {
  const double unit = resolution > 0 ? std::pow(10.0, std::floor(std::log10(resolution))) : 0;
  std::string text;
  for (int i = 0; i < vector.size(); ++i) {
    text += i == 0 ? "(" : ", ";
    text += short_text(unit > 0 ? std::round(vector[i] / unit) * unit : vector[i], 12);
  }
  return text + ")";
}

}  // namespace posefit::detail
