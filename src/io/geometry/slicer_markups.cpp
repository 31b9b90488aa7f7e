// 3D Slicer's markups as .mrk.json: the control points of all its lists.
#include <cmath>

#include "io/geometry/formats.hpp"
#include "io/text/json.hpp"
#include "io/text/scanner.hpp"

namespace posefit::detail::io {
namespace {

std::string text_at(const nlohmann::json& object, const char* key, const std::string& otherwise) {
  const auto found = object.find(key);
  // A unit may be coded as [value, scheme, meaning].
  if (found != object.end() && found->is_array() && !found->empty() && found->front().is_string())
    return found->front().get<std::string>();
  return found == object.end() ? otherwise
         : found->is_string()  ? found->get<std::string>()
                               : found->dump();
}

void note_unknown_keys(const Source& source, const nlohmann::json& object, std::string_view known) {
  for (const auto& item : object.items()) {
    if (!is_among(item.key(), known)) source.skip_unknown(item.key());
  }
}

void add_point(const Source& source, const nlohmann::json& point, bool is_turned, Parsed& parsed) {
  note_unknown_keys(
      source, point,
      " id label description associatednodeid position orientation selected locked visibility "
      "positionstatus ");
  const auto position = point.find("position");
  const bool is_placed =
      position != point.end() && text_at(point, "positionStatus", "defined") == "defined";
  const auto is_number = [](const nlohmann::json& value) { return value.is_number(); };
  if (is_placed && (!position->is_array() || position->size() != 3 ||
                    !std::all_of(position->begin(), position->end(), is_number))) {
    source.fail(0, "the position of control point " + std::to_string(parsed.point_count()) +
                       " (from 0) is not three numbers");
  }
  for (std::size_t k = 0; k < 3; ++k)
    parsed.points.push_back(is_placed ? (is_turned && k < 2 ? -1 : 1) * (*position)[k].get<double>()
                                      : NAN);
  parsed.labels.push_back(text_at(point, "label", ""));
}

}  // namespace

Parsed parse_markups(const Source& source) {
  const nlohmann::json root = parse_json(source);
  note_unknown_keys(source, root, " @schema markups ");
  if (!root.contains("markups") || !root["markups"].is_array())
    source.fail(0, "it is JSON, but has no \"markups\" as 3D Slicer writes them");
  Parsed parsed;
  parsed.format = "Slicer markups";
  for (const nlohmann::json& markup : root["markups"]) {
    note_unknown_keys(
        source, markup,
        " type name coordinatesystem coordinateunits locked fixednumberofcontrolpoints labelformat "
        "lastusedcontrolpointnumber controlpoints measurements display ");
    if (!markup.contains("controlPoints")) continue;
    if (!markup["controlPoints"].is_array()) source.fail(0, "its controlPoints are no list");
    const Space space = space_named(source, text_at(markup, "coordinateSystem", "LPS"));
    const std::string unit = text_at(markup, "coordinateUnits", "mm");
    if (parsed.stored_space && parsed.unit != unit)
      source.fail(0, "its lists mix the units " + shown(parsed.unit) + " and " + shown(unit));
    parsed.unit = unit;
    if (!parsed.stored_space) parsed.stored_space = space;
    for (const nlohmann::json& point : markup["controlPoints"])
      add_point(source, point, space != *parsed.stored_space, parsed);
  }
  return parsed;
}

}  // namespace posefit::detail::io
