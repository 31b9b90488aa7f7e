// One parser for each format of meshes and clouds.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "io/text/input.hpp"
#include "posefit/io/detail/compiled.hpp"

namespace posefit::detail::io {

/// What a parser found: points that may not be finite, and faces with any number of corners.
struct Parsed : RawGeometry {
  std::vector<std::uint32_t> face_sizes;  ///< How many of `corners` each face takes.

  std::size_t point_count() const { return points.size() / 3; }

  /// Adds a corner to the face being read, if `vertex` is a whole number below `vertex_count`.
  void add_corner(double vertex, std::size_t vertex_count, const Source& source, std::size_t line);
  void add_face(const double* vertices, std::size_t count, std::size_t vertex_count,
                const Source& source, std::size_t line);
  void add_strip(const double* vertices, std::size_t count, std::size_t vertex_count,
                 const Source& source, std::size_t line);
};

Parsed parse_ply(const Source& source);
Parsed parse_binary_stl(const Source& source);
Parsed parse_ascii_stl(const Source& source);
Parsed parse_obj(const Source& source);
Parsed parse_off(const Source& source);
Parsed parse_pcd(const Source& source);
Parsed parse_legacy_vtk(const Source& source);
Parsed parse_xml_vtk(const Source& source);
Parsed parse_fcsv(const Source& source);
Parsed parse_markups(const Source& source);
Parsed parse_point_table(const Source& source, const ReadOptions& options);
Parsed parse_picked_points(const Source& source);
Parsed parse_mitk_points(const Source& source);
Parsed parse_polhemus_pos(const Source& source);
Parsed parse_isotrak(const Source& source);
Parsed parse_elc(const Source& source);
Parsed parse_ptx(const Source& source);
Parsed parse_gcode(const Source& source);
Parsed parse_grbl_log(const Source& source);
Parsed parse_freesurfer_binary(const Source& source);
Parsed parse_freesurfer_text(const Source& source);
/// `section` is the start of a section's name. It may be empty if there is only one.
Parsed parse_brainsight(const Source& source, const ReadOptions& options,
                        const std::string& section);
Parsed parse_velodyne(const Source& source);
Parsed parse_las(Input& input);

bool is_gcode(const Source& source);
bool is_grbl_log(const Source& source);
bool is_freesurfer_binary(const Source& source);
bool is_brainsight(const Source& source);

/// Tells the format, and parses it. A text file is left decoded.
Parsed parse_any_format(Source& source, const ReadOptions& options, const std::string& section);

/// "LPS" or "RAS", in any case; anything else fails.
Space space_named(const Source& source, std::string_view name);

bool has_binary_stl_size(const Source& source);

/// Splits the faces into triangles, concave ones too.
std::vector<int> triangulate(const Parsed& parsed, const Source& source);

/// Parses any format, and leaves triangles and finite points in the space that was asked for.
RawGeometry parse_geometry(Input input, const ReadOptions& options,
                           const std::string& section = "");

}  // namespace posefit::detail::io
