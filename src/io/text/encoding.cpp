#include <algorithm>
#include <array>
#include <cstdint>

#include "io/text/scanner.hpp"
#include "io/text/source.hpp"

namespace posefit::detail::io {
namespace {

void append_utf8(std::string& text, std::uint32_t code) {
  if (code < 0x80) return text.push_back(static_cast<char>(code));
  const int tail = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text.push_back(static_cast<char>(0xFF80U >> tail | code >> 6 * tail));
  for (int i = tail - 1; i >= 0; --i)
    text.push_back(static_cast<char>(0x80 | (code >> 6 * i & 0x3F)));
}

bool is_utf8(std::string_view text) {
  for (std::size_t i = 0; i < text.size();) {
    const auto lead = static_cast<unsigned char>(text[i++]);
    if (lead < 0x80) continue;
    if (lead < 0xC2 || lead > 0xF4) return false;
    for (int tail = lead < 0xE0 ? 1 : lead < 0xF0 ? 2 : 3; tail > 0; --tail) {
      if (i == text.size() || (text[i++] & 0xC0) != 0x80) return false;
    }
  }
  return true;
}

std::string from_utf16(std::string_view bytes, bool big_endian) {
  const auto unit = [&](std::size_t i) {
    const std::uint32_t first = static_cast<unsigned char>(bytes[i]);
    const std::uint32_t second = static_cast<unsigned char>(bytes[i + 1]);
    return big_endian ? first << 8 | second : second << 8 | first;
  };
  std::string text;
  for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
    std::uint32_t code = unit(i);
    if (code >> 10 == 0x36 && i + 3 < bytes.size() && unit(i + 2) >> 10 == 0x37) {
      code = 0x10000 + ((code & 0x3FF) << 10 | (unit(i += 2) & 0x3FF));
    }
    append_utf8(text, code >> 11 == 0x1B ? 0xFFFD : code);
  }
  return text;
}

std::string from_windows_1252(std::string_view bytes) {
  // The code page is Latin-1 but for 0x80 to 0x9F.
  constexpr std::array<std::uint16_t, 32> kUpper{
      0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
      0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
      0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
  std::string text;
  for (const char c : bytes) {
    const std::uint32_t byte = static_cast<unsigned char>(c);
    append_utf8(text, byte >> 5 == 4 ? kUpper[byte & 31] : byte);
  }
  return text;
}

/// Text in UTF-16 that is mostly ASCII has a zero in every other byte.
bool has_zeros_at(std::string_view bytes, std::size_t parity) {
  const std::size_t units = std::min<std::size_t>(bytes.size() / 2, 256);
  std::size_t plain = 0;
  for (std::size_t i = 0; i < units; ++i) {
    plain += bytes[2 * i + parity] == 0 && bytes[2 * i + 1 - parity] != 0 ? 1 : 0;
  }
  return 4 * plain > 3 * units;
}

}  // namespace

bool is_utf16(std::string_view bytes) {
  return starts_with(bytes, "\xFF\xFE") || starts_with(bytes, "\xFE\xFF") ||
         has_zeros_at(bytes, 0) || has_zeros_at(bytes, 1);
}

void decode_utf16(Source& source) {
  const bool is_little = starts_with(source.bytes, "\xFF\xFE") || has_zeros_at(source.bytes, 1);
  source.bytes = from_utf16(source.bytes, !is_little);
}

void decode_text(Source& source) {
  refuse_foreign(source);
  std::string& bytes = source.bytes;
  if (is_utf16(bytes)) decode_utf16(source);
  while (starts_with(bytes, "\xEF\xBB\xBF")) bytes.erase(0, 3);
  if (!is_utf8(bytes)) bytes = from_windows_1252(bytes);
  // Some programs end a file with Ctrl-Z, or pad it with zeros.
  while (!bytes.empty() && (bytes.back() == '\x1A' || bytes.back() == '\0')) bytes.pop_back();
  if (bytes.find('\0') != std::string::npos) {
    source.fail(0, "it is binary, or text in an encoding other than UTF-8, UTF-16 or a code page");
  }
}

}  // namespace posefit::detail::io
