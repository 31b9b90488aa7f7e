// The readers and writers.
#include "jobs.hpp"
#include "pose_log.hpp"
#include "posefit/io.hpp"
#include "posefit/io/common_space.hpp"
#include "posefit/report/deviations.hpp"

namespace posefit::python {

void visit_options(Keywords& keywords, ReadOptions& options) {
  keywords("columns", options.columns)("space", options.space)(
      "unmarked_space", options.unmarked_space)("mend_normals", options.mend_normals)(
      "allow_planar", options.allow_planar);
}

void visit_options(Keywords& keywords, PoseReadOptions& options) {
  keywords("columns", options.columns)("rotation", options.rotation)("tool", options.tool)(
      "reference", options.reference)("invert", options.invert)("space", options.space)(
      "default_tool", options.default_tool);
}

void visit_options(Keywords& keywords, CameraReadOptions& options) {
  keywords("name", options.name)("lens", options.lens)("rectified", options.rectified)(
      "pixels", options.pixels);
}

struct PointsWriteOptions {
  std::vector<std::string> labels;
  std::optional<Space> space;
};

struct PoseWriteOptions {
  std::string name = "T_target_source";
  Space space = Space::lps;
};

void visit_options(Keywords& keywords, PointsWriteOptions& options) {
  keywords("labels", options.labels)("space", options.space);
}

void visit_options(Keywords& keywords, PoseWriteOptions& options) {
  keywords("name", options.name)("space", options.space);
}

namespace {

/// The columns noise, standoff and group, under the names that a Cloud has for them.
template <class File>
Record<File, Records>& with_quality(Record<File, Records>& record) {
  using Quality = decltype(File::quality);
  const auto add = [&](const char* name, auto member) {
    using Rows = std::decay_t<decltype(Quality().*member)>;
    record.field(
        name, [member](const File& self) { return self.quality.*member; },
        [member](File& self, const Input& rows) { self.quality.*member = load<Rows>(rows); },
        "Empty, or one for each record.");
  };
  add("noise", &Quality::noise);
  add("standoffs", &Quality::standoffs);
  add("groups", &Quality::groups);
  return record;
}

/// What a reader assumed or left out must not pass unseen.
template <class File>
File warned(File file, const std::string& path) {
  std::vector<std::string> texts = file.warnings;
  if constexpr (std::is_base_of_v<Records, File>) {
    if (!file.dropped.empty())
      texts.push_back("left out " + counted(file.dropped.size(), "row") +
                      " marked as lost, or with a missing or non-finite number");
  }
  const py::gil_scoped_acquire acquired;
  for (const std::string& text : texts) warn(std::string(path).append(": ").append(text));
  return file;
}

GeometryFile read_warned_geometry(const Path& path, const ReadOptions& options) {
  return warned(read_geometry(path, options), path);
}
PoseFile read_warned_poses(const Path& path, const PoseReadOptions& options) {
  return warned(read_poses(path, options), path);
}
CameraFile read_warned_camera(const Path& path, const CameraReadOptions& options) {
  return warned(read_camera_file(path, options), path);
}

template <class Part>
std::vector<Part> parts_of(const PoseFile& file, Part TimedPose::*part) {
  std::vector<Part> parts;
  parts.reserve(file.poses.size());
  for (const TimedPose& row : file.poses) parts.push_back(row.*part);
  return parts;
}

template <class Part>
void set_parts(PoseFile& file, Part TimedPose::*part, const Input& input) {
  const std::vector<Part> parts = load<std::vector<Part>>(input);
  file.poses.resize(parts.size());
  for (std::size_t i = 0; i < parts.size(); ++i) file.poses[i].*part = parts[i];
}

}  // namespace

template <>
struct Convert<DepthImage> {
  static DepthImage load(const Input& input) {
    const auto array = py::array_t<std::uint16_t, py::array::c_style>::ensure(input.object);
    if (!array || array.ndim() != 2) input.refuse("must be a 2-D array of uint16");
    return {static_cast<std::size_t>(array.shape(1)),
            static_cast<std::size_t>(array.shape(0)),
            {array.data(), array.data() + array.size()}};
  }
  static py::object dump(const DepthImage& image) {
    return py::array_t<std::uint16_t>({image.height, image.width}, image.values.data());
  }
};

/// A table's rows, as one array.
struct TableRows {
  std::vector<double> values;
  std::size_t width;
};

template <>
struct Convert<TableRows> {
  static py::object dump(const TableRows& rows) {
    return new_array(
        rows.values.data(),
        {static_cast<py::ssize_t>(rows.values.size() / std::max<std::size_t>(rows.width, 1)),
         static_cast<py::ssize_t>(rows.width)});
  }
};

void bind_files(py::module_& module) {
  Record<Records>(module, "Records", "What a reader knows about the records that it returns.")
      .field("labels", &Records::labels)
      .field("dropped", &Records::dropped, "The rows of the file that were left out.")
      .field("unit", &Records::unit)
      .field("stored_space", &Records::stored_space)
      .field("times", &Records::times)
      .field("numbers", &Records::numbers)
      .field("warnings", &Records::warnings)
      .method(
          "file_row(self, record)",
          [](const Records& self, std::size_t record) { return self.file_row(record); },
          "The row of the file that a record came from, such as an outlier.")
      .method(
          "name_of(self, record)",
          [](const Records& self, std::size_t record) { return self.name_of(record); },
          "Its label, or else its row in the file.");
  Record<GeometryFile, Records> geometry(module, "GeometryFile",
                                         "All that a mesh, cloud or table of points holds.");
  geometry.field("mesh", &GeometryFile::mesh)
      .field("normals", &GeometryFile::normals)
      .field("directions", &GeometryFile::directions)
      .field("format", &GeometryFile::format);
  with_quality(geometry);
  Record<PointPairs, Records>(module, "PointPairs",
                              "The points of two files, paired up as fit takes them.")
      .field("target", &PointPairs::target)
      .field("source", &PointPairs::source)
      .field("weights", &PointPairs::weights, "0 for a row with no partner.")
      .field("warning", &PointPairs::warning)
      .field("noise", &PointPairs::noise,
             "Empty, or for each pair from its files; 0 if neither has one.");
  Record<PoseFile, Records>(module, "PoseFile", "The poses of a robot, a tracker or a camera.")
      .field("format", &PoseFile::format)
      .field(
          "poses", [](const PoseFile& self) { return parts_of(self, &TimedPose::pose); },
          [](PoseFile& self, const Input& input) { set_parts(self, &TimedPose::pose, input); },
          "N x 4 x 4.")
      .field(
          "pose_times", [](const PoseFile& self) { return parts_of(self, &TimedPose::time); },
          [](PoseFile& self, const Input& input) { set_parts(self, &TimedPose::time, input); },
          "Their times, or else their frames or rows.");
  Record<Table, Records> table(module, "Table", "A table of numbers.");
  with_quality(table)
      .field("columns", &Table::columns)
      .field(
          "values",
          [](const Table& self) {
            return TableRows{self.values, self.columns.size()};
          },
          [](Table& self, const Input& input) {
            self.values = load<std::vector<double>>(input.part(input.object.attr("ravel")()));
          },
          "A row for each record. Angles are in radians.");
  Record<CameraFile>(
      module, "CameraFile", "A camera, with the size of its images.", "()",
      [] { return CameraFile{Camera::pinhole(1, 1, 0, 0)}; }, "An empty one.")
      .field("camera", &CameraFile::camera)
      .field("width", &CameraFile::width, "0 if the file does not say.")
      .field("height", &CameraFile::height)
      .field("warnings", &CameraFile::warnings)
      .field("depth_scale", &CameraFile::depth_scale,
             "A depth image's value at one millimetre, if the file says.");
  Class<CommonSpace>(module, "CommonSpace",
                     "Reads files into the patient space of the first that has one.",
                     Sharing::in_turn)
      .constructor(
          "CommonSpace(assumed)", [](std::optional<Space> assumed) { return CommonSpace(assumed); },
          "assumed is the space of files with no marker; by default, that of the marked ones.")
      .method(
          "read(self, path)",
          [](CommonSpace& self, const Path& path, const ReadOptions& options) {
            return warned(self.read(path, options), path);
          },
          "read_geometry, with the spaces of its options replaced.")
      .method(
          "note_unmarked(self, name)",
          [](CommonSpace& self, const std::string& name) { self.note_unmarked(name); },
          "Counts input that has no file among the unmarked.")
      .method(
          "from_unmarked(self, vector)",
          [](const CommonSpace& self, const Eigen::Vector3d& vector) {
            return self.from_unmarked(vector);
          },
          "A point or a normal of such input, in the common space.")
      .property(
          "space", [](const CommonSpace& self) { return self.space(); },
          "None while no file has had a marker, and none is assumed.")
      .property(
          "warning", [](const CommonSpace& self) { return self.warning(); },
          "Empty until unmarked input meets a marked file with no space assumed.");
  define(module, "read_geometry(path)", read_warned_geometry,
         "Reads a mesh, a cloud or a table of points, with its labels and unit.");
  define(
      module, "read_mesh(path)",
      [](const Path& path, const ReadOptions& options) {
        return read_warned_geometry(path, options).mesh;
      },
      "Reads a mesh in any format.");
  define(
      module, "read_points(path)",
      [](const Path& path, const ReadOptions& options) {
        GeometryFile file = read_warned_geometry(path, options);
        return Cloud{std::move(file.mesh.vertices), std::move(file.normals),
                     std::move(file.directions), std::move(file.quality)};
      },
      "Reads points, and any normals and directions, in any format.");
  define(
      module, "read_table(path, layouts)",
      [](const Path& path, const std::vector<std::string>& layouts, const ReadOptions& options) {
        return warned(read_table(path, layouts, options), path);
      },
      "Reads a table as the first layout that it fits, such as 'x y z u v'.");
  define(
      module, "pair_points(target, source)",
      [](const GeometryFile& target, const GeometryFile& source) {
        return pair_points(target, source);
      },
      "Pairs two files' points by label, number, time or row.");
  define(module, "read_poses(path)", read_warned_poses,
         "Reads poses in any format, from a file or a folder.");
  define(
      module, "read_pose(path)",
      [](const Path& path, const PoseReadOptions& options) -> Pose {
        return read_warned_poses(path, options).single(path);
      },
      "Reads a file of one pose.");
  define(
      module, "read_camera(path)",
      [](const Path& path, const CameraReadOptions& options) {
        return read_warned_camera(path, options).camera;
      },
      "Reads a camera in any format.");
  define(module, "read_camera_file(path)", read_warned_camera,
         "The same with the size of its images.");
  define(
      module, "camera_names(path)", [](const Path& path) { return camera_names(path); },
      "The names of a file's cameras.");
  define(
      module, "read_depth_image(path)", [](const Path& path) { return read_depth_image(path); },
      "Reads a PNG with one channel of 16 bits.");
  define(
      module, "write_points(path, cloud)",
      [](const Path& path, const CloudView& cloud, const PointsWriteOptions& options) {
        write_points(path, cloud, options.labels, options.space);
      },
      "Writes points in the format of the extension. Only CSV keeps labels.");
  define(
      module, "write_mesh(path, mesh, space)",
      [](const Path& path, const Mesh& mesh, std::optional<Space> space) {
        write_mesh(path, mesh, space);
      },
      "Writes PLY or STL.");
  define(
      module, "write_deviations(path, copies, space)",
      [](const Path& path, const std::vector<Deviations>& copies, std::optional<Space> space) {
        write_deviations(path, copies, space);
      },
      "Writes a CSV with the columns copy, row, x, y, z and deviation.");
  define(
      module, "write_pose(path, pose)",
      [](const Path& path, const Pose& pose, const PoseWriteOptions& options) {
        write_pose(path, pose, options.name, options.space);
      },
      "Writes a pose in the format of the extension.");
  define(
      module, "write_uncertain_pose(path, known)",
      [](const Path& path, const UncertainPose& known, const PoseWriteOptions& options) {
        write_uncertain_pose(path, known, options.name, options.space);
      },
      "The same, and JSON keeps the covariance too.");
  define(
      module, "read_uncertain_pose(path, space)",
      [](const Path& path, std::optional<Space> space) {
        return read_uncertain_pose(path, space.value_or(Space::lps));
      },
      "Reads a result's JSON. The pose of any other file is taken as exact.");
  define(
      module, "write_trajectory(path, poses, name)",
      [](const Path& path, const PoseLog& poses, const std::string& name) {
        write_trajectory(path, poses.file.poses, name);
      },
      "Writes TUM rows, under a comment that has the poses' name.");
  define(module, "points_from_depth(image, camera, depth_scale)", points_from_depth,
         "A point for each pixel that has a depth. A scale of 1000 gives metres from millimetres.");
}

}  // namespace posefit::python
