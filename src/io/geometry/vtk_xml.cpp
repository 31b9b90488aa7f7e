// VTP, and VTU whose cells are surfaces.
#include "io/geometry/vtk_arrays.hpp"
#include "io/geometry/vtk_cells.hpp"
#include "io/text/xml.hpp"

namespace posefit::detail::io {
namespace {

pugi::xml_node array_named(const pugi::xml_node& parent, const char* name) {
  return parent.find_child_by_attribute("Name", name);
}

void add_piece(const Source& source, VtkArrays& arrays, const pugi::xml_node& piece,
               Parsed& parsed) {
  const auto require = [&](const char* attribute, std::size_t each, std::size_t found) {
    const std::int64_t declared =
        parse_integer(trimmed(piece.attribute(attribute).as_string("0"))).value_or(-1);
    if (found % each == 0 && declared == static_cast<std::int64_t>(found / each)) return;
    source.fail(0, std::string(attribute) + " is " + shown(piece.attribute(attribute).value()) +
                       ", but the array has " + std::to_string(found) + " numbers");
  };
  note_unknown_children(source, piece,
                        " points pointdata celldata verts lines strips polys cells ");
  note_unknown_attributes(
      source, piece,
      " numberofpoints numberofverts numberoflines numberofstrips numberofpolys numberofcells ");
  for (const pugi::xml_node& part : piece.children()) {
    note_unknown_attributes(
        source, part, " scalars vectors normals tensors tcoords tangents globalids pedigreeids ");
    for (const pugi::xml_node& array : part.children("DataArray")) {
      note_unknown_attributes(
          source, array,
          " type name format offset numberofcomponents numberoftuples rangemin rangemax idtype "
          "componentname0 componentname1 componentname2 componentname3 ");
    }
  }
  const std::size_t first_point = parsed.point_count();
  const std::vector<double> points = arrays.read(piece.child("Points").child("DataArray"));
  require("NumberOfPoints", 3, points.size());
  parsed.points.insert(parsed.points.end(), points.begin(), points.end());
  const pugi::xml_node point_data = piece.child("PointData");
  const std::vector<double> normals =
      arrays.read(array_named(point_data, point_data.attribute("Normals").as_string("Normals")));
  if (normals.size() == points.size())
    parsed.normals.insert(parsed.normals.end(), normals.begin(), normals.end());

  for (const std::string kind : {"Polys", "Strips", "Cells"}) {
    const pugi::xml_node node = piece.child(kind.c_str());
    VtkCells cells{arrays.read(array_named(node, "offsets")),
                   arrays.read(array_named(node, "connectivity")),
                   {kind == "Polys" ? VtkCells::kPolygon : VtkCells::kStrip}};
    require(("NumberOf" + kind).c_str(), 1, cells.ends.size());
    if (kind == "Cells") cells.types = arrays.read(array_named(node, "types"));
    cells.add_to(parsed, first_point, source);
  }
}

}  // namespace

Parsed parse_xml_vtk(const Source& source) {
  VtkArrays arrays(source);
  note_unknown_attributes(source, arrays.root(),
                          " type version byte_order header_type compressor ");
  const std::string type = arrays.root().attribute("type").value();
  if (type != "PolyData" && type != "UnstructuredGrid") {
    source.fail(0, "its data set is " + shown(type) +
                       ", not a surface; make one with Contour or Extract Surface in ParaView, and "
                       "save it as .vtp");
  }
  const pugi::xml_node data_set = arrays.root().child(type.c_str());
  if (!data_set) source.fail(0, "it has no " + type + " element");
  note_unknown_children(source, data_set, " piece fielddata ");
  Parsed parsed;
  parsed.format = type == "PolyData" ? "VTP" : "VTU";
  for (const pugi::xml_node& piece : data_set.children("Piece"))
    add_piece(source, arrays, piece, parsed);
  if (parsed.normals.size() != parsed.points.size()) parsed.normals.clear();

  std::string space;
  for (const double code : arrays.read(array_named(data_set.child("FieldData"), "SPACE"))) {
    if (code > 0 && code < 128) space += static_cast<char>(code);
  }
  if (!space.empty()) parsed.stored_space = space_named(source, space);
  return parsed;
}

}  // namespace posefit::detail::io
