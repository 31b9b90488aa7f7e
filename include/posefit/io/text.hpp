// Numbers as the messages and reports have them, whatever the locale; and text to a file.
#pragma once

#include <algorithm>
#include <string_view>

#include "posefit/core/detail/text.hpp"

namespace posefit {

using detail::counted;      ///< "1 point", "2 points".
using detail::exact_text;   ///< The shortest text that reads back as the same number.
using detail::short_text;   ///< To 3 significant digits, or as many as asked for.
using detail::vector_text;  ///< "(x, y, z)", rounded to a resolution.

/// "(x, y, z) +- σ", with the digits that σ leaves worth reading.
template <class Vector>
[[nodiscard]] std::string point_text(const Vector& point, double sigma) {
  return vector_text(point, std::max(sigma / 10, 1e-9 * point.norm())) + " +- " +
         short_text(sigma, 2);
}

/// Writes all of `content` or, on any failure, leaves the path as it was and throws FileError.
void write_file(const std::string& path, std::string_view content);

}  // namespace posefit
