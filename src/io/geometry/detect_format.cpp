// Picks the parser. The content decides, and the extension only where a format has no mark of its
// own.
#include <algorithm>

#include "io/geometry/formats.hpp"
#include "io/text/scanner.hpp"
#include "io/text/xml.hpp"
#include "posefit/core/option_style.hpp"

namespace posefit::detail::io {
namespace {

bool looks_like_obj(const Source& source) {
  Scanner scanner(source);
  for (int i = 0; i < 100; ++i, scanner.take_line()) {
    const std::string_view word = scanner.any_word();
    if (word != "mtllib" && word != "o" && word != "g" && word != "s" && word != "usemtl")
      return word == "v" || word == "vn" || word == "vt";
  }
  return false;
}

/// The formats that may have binary data after a header of text.
std::optional<Parsed> parse_by_header(const Source& source, const std::string& first_word) {
  const std::string head = lower_case(source.bytes.substr(0, 1024));
  if (first_word == "ply") return parse_ply(source);
  if (starts_with(head, "# vtk datafile")) return parse_legacy_vtk(source);
  if (starts_with(first_word, "<") && contains(head, "<vtkfile")) return parse_xml_vtk(source);
  if (starts_with(head, "# .pcd") || ((first_word == "version" || first_word == "fields") &&
                                      contains(head, "fields") && contains(head, "\ndata")))
    return parse_pcd(source);
  return std::nullopt;
}

std::string first_word_of(const Source& source) {
  return lower_case(Scanner(source).any_word().substr(0, 16));
}

bool starts_with_count(const Source& source) {
  Scanner scanner(source);
  return parse_integer(scanner.any_word()) && scanner.word().empty();
}

Parsed parse_other_xml(const Source& source) {
  const std::string root = parse_xml(source).document_element().name();
  if (root == "PickedPoints") return parse_picked_points(source);
  if (root == "point_set_file") return parse_mitk_points(source);
  if (root == "VTKFile") return parse_xml_vtk(source);
  source.fail(0, "it is XML of the kind " + shown(root) + ", and not VTK's, MeshLab's or MITK's");
}

/// The text of scanners, digitisers and machine tools.
std::optional<Parsed> parse_by_device(const Source& source, const std::string& extension) {
  const std::string_view head = std::string_view(source.bytes).substr(0, 1024);
  Scanner scanner(source);
  const auto takes_count = [&] {
    // A row's number may be followed by a label such as "#1", which is no comment.
    return parse_integer(scanner.any_word()) && scanner.word().empty() &&
           !(starts_with(scanner.rest(), "#") && parse_integer(scanner.rest().substr(1, 1)));
  };
  const bool has_count = takes_count();
  if (extension == "ptx" || (has_count && takes_count() && !scanner.any_word().empty()))
    return parse_ptx(source);
  if (extension == "pos" && has_count) return parse_polhemus_pos(source);
  if (contains(head, "NumberPositions") || contains(head, "UnitPosition")) return parse_elc(source);
  if (contains(head, "%F\t") ||
      (is_among(extension, " hsp elp ") && (contains(head, "%F") || contains(head, "%N"))))
    return parse_isotrak(source);
  if (extension == "elp" && is_among(Scanner(source).any_word(), " eeg fid pol "))
    source.fail(1, "it is BESA's list of angles, not Polhemus's points; export it as .sfp");
  if (is_gcode(source)) return parse_gcode(source);
  return std::nullopt;
}

Parsed parse_text(const Source& source, const ReadOptions& options) {
  const std::string extension = extension_of(source.path);
  const std::string first = first_word_of(source);
  if (std::optional<Parsed> parsed = parse_by_header(source, first)) return std::move(*parsed);
  if (is_grbl_log(source)) return parse_grbl_log(source);
  if (starts_with(first, "<")) return parse_other_xml(source);
  if (first == "solid") return parse_ascii_stl(source);
  if (starts_with(first, "{")) return parse_markups(source);
  const std::string head = lower_case(source.bytes.substr(0, 40));
  if (extension == "fcsv" || contains(head, "# markups fiducial") ||
      contains(head, "# fiducial list"))
    return parse_fcsv(source);
  if (contains(head, "insight transform"))
    source.fail(1, "it is an ITK transform, not points; " +
                       flag_or("a pose goes to --init", "read_pose reads it"));
  const std::string_view keyword =
      std::string_view(first).substr(0, first.find_first_of("0123456789"));
  if (extension == "off" || keyword == "off" || keyword == "coff" || keyword == "noff" ||
      keyword == "cnoff")
    return parse_off(source);
  if (extension == "obj" || looks_like_obj(source)) return parse_obj(source);
  if (extension == "pcd") return parse_pcd(source);
  if (starts_with(head, "#!ascii") || (extension == "tri" && starts_with_count(source)))
    return parse_freesurfer_text(source);
  if (is_among(extension, " ply vtk stl "))
    source.skip_unknown(trimmed(Scanner(source).take_line()));
  if (extension == "ply") source.fail(1, "a PLY file must start with \"ply\"");
  if (extension == "vtk") source.fail(1, "a VTK file must start with \"# vtk DataFile\"");
  if (extension == "stl")
    source.fail(1, "it is neither a binary STL nor one that starts with \"solid\"");
  if (std::optional<Parsed> parsed = parse_by_device(source, extension)) return std::move(*parsed);
  if (is_brainsight(source)) return parse_brainsight(source, options, "");
  return parse_point_table(source, options);
}

}  // namespace

Parsed parse_any_format(Source& source, const ReadOptions& options, const std::string& section) {
  if (!section.empty()) {
    decode_text(source);
    if (!is_brainsight(source)) source.fail(0, "it has no sections, so no " + shown(section));
    return parse_brainsight(source, options, section);
  }
  if (has_binary_stl_size(source)) return parse_binary_stl(source);
  if (is_freesurfer_binary(source)) return parse_freesurfer_binary(source);
  if (starts_with(source.bytes, "\xEF\xBB\xBF")) source.bytes.erase(0, 3);
  const std::string first = first_word_of(source);
  if (first != "ply") refuse_foreign(source);
  if (std::optional<Parsed> parsed = parse_by_header(source, first)) return std::move(*parsed);
  if (extension_of(source.path) == "stl" &&
      contains(source.bytes.substr(0, 200), std::string(2, '\0')))
    return parse_binary_stl(source);
  if (is_among(extension_of(source.path), " ply vtk vtp pcd ") && !is_utf16(source.bytes) &&
      contains(source.bytes, std::string(1, '\0'))) {
    if (extension_of(source.path) == "pcd") return parse_pcd(source);
    source.fail(
        1, "it does not start as such a file must, but with " + shown(Scanner(source).take_line()));
  }
  const auto is_control = [](char c) { return static_cast<unsigned char>(c) < '\t'; };
  if (extension_of(source.path) == "bin" && !is_utf16(source.bytes) &&
      std::any_of(source.bytes.begin(), source.bytes.end(), is_control))
    return parse_velodyne(source);
  decode_text(source);
  return parse_text(source, options);
}

}  // namespace posefit::detail::io
