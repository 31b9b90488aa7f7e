#pragma once

#include <nlohmann/json.hpp>

#include "io/limits.hpp"
#include "io/text/source.hpp"

namespace posefit::detail::io {

/// Parses decoded text, within the limits.
inline nlohmann::json parse_json(const Source& source) {
  if (source.bytes.size() > limits::kDocumentBytes)
    source.fail(0, "it is larger than the limit of 32 MB for JSON");
  refuse_deep_nesting(source);
  try {
    return nlohmann::json::parse(source.bytes);
  } catch (const nlohmann::json::parse_error& error) {
    const auto before = source.bytes.begin() +
                        static_cast<std::ptrdiff_t>(std::min(error.byte - 1, source.bytes.size()));
    source.fail(1 + static_cast<std::size_t>(std::count(source.bytes.begin(), before, '\n')),
                "it is not one valid JSON value");
  } catch (const nlohmann::json::exception&) {
    source.fail(0, "it has a number that is too large");
  }
}

}  // namespace posefit::detail::io
