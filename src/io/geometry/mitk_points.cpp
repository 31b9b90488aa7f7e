// MITK's point sets, .mps. Its world is LPS, and a set's geometry takes the points there.
#include "io/geometry/formats.hpp"
#include "io/text/scanner.hpp"
#include "io/text/xml.hpp"

namespace posefit::detail::io {
namespace {

RawPose index_to_world(const Source& source, const pugi::xml_node& geometry) {
  RawPose map{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0};
  note_unknown_children(source, geometry, " indextoworld offset bounds ");
  note_unknown_attributes(source, geometry.child("Offset"), " type x y z ");
  note_unknown_attributes(source, geometry.child("IndexToWorld"),
                          " type m_0_0 m_0_1 m_0_2 m_1_0 m_1_1 m_1_2 m_2_0 m_2_1 m_2_2 ");
  for (std::size_t i = 0; i < map.size() && !geometry.empty(); ++i) {
    const bool is_offset = i % 4 == 3;
    const std::string name = is_offset ? std::string(1, "xyz"[i / 4])
                                       : "m_" + std::to_string(i / 4) + "_" + std::to_string(i % 4);
    const pugi::xml_node part = geometry.child(is_offset ? "Offset" : "IndexToWorld");
    map[i] = xml_number(source, part.attribute(name.c_str()).value(), "the geometry's " + name);
  }
  return map;
}

void add_series(const Source& source, const pugi::xml_node& series, Parsed& parsed) {
  note_unknown_children(source, series, " time_series time_series_id point geometry3d ");
  if (!series.child("geometry3d").empty())
    source.fail(0, "its \"geometry3d\" is of an old kind; open it in MITK and save it again");
  if (series.child("point").empty()) return;
  if (!parsed.points.empty())
    source.fail(0, "it holds more than one set of points, or of times; save the one that you need");
  const RawPose map = index_to_world(source, series.child("Geometry3D"));
  for (const pugi::xml_node& point : series.children("point")) {
    note_unknown_children(source, point, " id specification x y z ");
    const auto at = [&](const char* name) {
      return xml_number(source, point.child_value(name), name);
    };
    const std::array<double, 3> stored{at("x"), at("y"), at("z")};
    for (std::size_t row = 0; row < map.size(); row += 4)
      parsed.points.push_back(map[row] * stored[0] + map[row + 1] * stored[1] +
                              map[row + 2] * stored[2] + map[row + 3]);
    parsed.numbers.push_back(at("id"));
  }
}

}  // namespace

Parsed parse_mitk_points(const Source& source) {
  const pugi::xml_document document = parse_xml(source);
  Parsed parsed;
  parsed.format = "MITK points";
  parsed.stored_space = Space::lps;
  note_unknown_children(source, document.document_element(), " file_version point_set ");
  for (const pugi::xml_node& set : document.document_element().children("point_set")) {
    add_series(source, set, parsed);
    for (const pugi::xml_node& series : set.children("time_series"))
      add_series(source, series, parsed);
  }
  return parsed;
}

}  // namespace posefit::detail::io
