#include <algorithm>

#include "io/camera/parse_camera.hpp"
#include "io/limits.hpp"
#include "io/table/layout.hpp"
#include "io/text/document.hpp"
#include "io/text/scanner.hpp"

namespace posefit::detail::io {
namespace {

RawCamera parse_matrix_camera(const Source& source) {
  Table table;
  try {
    table = parse_table({source.path, source.bytes}, {"first second third"}, {});
  } catch (const FileError& error) {
    const bool is_about_columns = error.cause().find("first second third") != std::string::npos;
    source.fail(error.line(),
                "it is no camera: not YAML, JSON, XML, COLMAP's cameras.txt or a 3x3 matrix" +
                    (is_about_columns ? "" : "; " + error.cause()));
  }
  if (table.values.size() != 9)
    source.fail(0, "a camera matrix has 3 rows of 3 numbers, but this has " +
                       std::to_string(table.size()) + " rows");
  RawCamera camera;
  std::copy(table.values.begin(), table.values.end(), camera.matrix.begin());
  return camera;
}

std::vector<RawCamera> parse_any_cameras(const Source& source) {
  if (is_colmap_cameras(source)) return parse_colmap_cameras(source);
  if (is_document(source)) return parse_keyed_cameras(source);
  return {parse_matrix_camera(source)};
}

}  // namespace

std::vector<RawCamera> parse_cameras(Source source) {
  if (source.bytes.size() > limits::kCameraBytes)
    source.fail(0, "it is larger than the limit of 4 MB for a camera");
  if (extension_of(source.path) == "bin" && source.bytes.find('\0') != std::string::npos)
    source.fail(0, "if it is COLMAP's, convert it with colmap model_converter --output_type TXT");
  decode_text(source);
  std::vector<RawCamera> cameras = parse_any_cameras(source);
  for (RawCamera& camera : cameras) {
    const std::array<double, 9>& k = camera.matrix;
    if (k[2] == 0 && k[5] == 0 && (k[6] != 0 || k[7] != 0))
      source.fail(
          0,
          "its camera matrix is transposed, as MATLAB's is: cx and cy must end the first two rows");
    camera.warnings = source.notes->all();
  }
  return cameras;
}

std::vector<RawCamera> read_raw_cameras(const std::string& path) {
  return parse_cameras(load_source(path));
}

}  // namespace posefit::detail::io
