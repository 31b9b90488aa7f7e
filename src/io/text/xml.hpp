#pragma once

#include <algorithm>
#include <pugixml.hpp>

#include "io/limits.hpp"
#include "io/text/scanner.hpp"

namespace posefit::detail::io {

/// Parses decoded text, within the limit. No entity is expanded but the five that XML predefines.
inline pugi::xml_document parse_xml(const Source& source,
                                    std::size_t most_bytes = limits::kDocumentBytes) {
  if (source.bytes.size() > most_bytes)
    source.fail(0, "it is larger than the limit of 32 MB for XML");
  pugi::xml_document document;
  const pugi::xml_parse_result result = document.load_buffer(
      source.bytes.data(), source.bytes.size(), pugi::parse_default, pugi::encoding_utf8);
  if (result) return document;
  const std::string_view before =
      std::string_view(source.bytes).substr(0, static_cast<std::size_t>(result.offset));
  source.fail(1 + static_cast<std::size_t>(std::count(before.begin(), before.end(), '\n')),
              std::string("it is no valid XML: ") + result.description() + ", at " +
                  shown(source.bytes.substr(std::min(before.rfind('<'), before.size()), 100)));
}

/// `known` is a list such as " one two ", in lower case.
inline void note_unknown_attributes(const Source& source, const pugi::xml_node& node,
                                    std::string_view known) {
  for (const pugi::xml_attribute& attribute : node.attributes()) {
    if (!is_among(attribute.name(), known)) source.skip_unknown(attribute.name());
  }
}

inline void note_unknown_children(const Source& source, const pugi::xml_node& node,
                                  std::string_view known) {
  for (const pugi::xml_node& child : node.children()) {
    if (child.type() == pugi::node_element && !is_among(child.name(), known))
      source.skip_unknown(child.name());
  }
}

inline double xml_number(const Source& source, std::string_view text, const std::string& name) {
  const std::size_t first = std::min(text.find_first_not_of(" \t\r\n"), text.size());
  const std::optional<double> value =
      parse_number(text.substr(first, text.find_last_not_of(" \t\r\n") + 1 - first));
  if (!value) source.fail(0, "expected a number for " + name + ", but found " + shown(text));
  return *value;
}

}  // namespace posefit::detail::io
