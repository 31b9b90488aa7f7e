// MeshLab's picked points, .pp.
#include <cmath>

#include "io/geometry/formats.hpp"
#include "io/text/scanner.hpp"
#include "io/text/xml.hpp"

namespace posefit::detail::io {

Parsed parse_picked_points(const Source& source) {
  const pugi::xml_document document = parse_xml(source);
  Parsed parsed;
  parsed.format = "MeshLab points";
  note_unknown_children(source, document.document_element(), " point documentdata ");
  for (const pugi::xml_node& point : document.document_element().children("point")) {
    note_unknown_attributes(source, point, " x y z active name ");
    const bool is_placed = point.attribute("active").as_bool(true);
    for (const char* axis : {"x", "y", "z"})
      parsed.points.push_back(is_placed ? xml_number(source, point.attribute(axis).value(), axis)
                                        : NAN);
    parsed.labels.emplace_back(point.attribute("name").value());
  }
  return parsed;
}

}  // namespace posefit::detail::io
