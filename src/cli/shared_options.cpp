#include "cli/shared_options.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "cli/present.hpp"
#include "cli/system/system.hpp"
#include "platform.hpp"
#include "posefit/core/pose.hpp"
#include "posefit/io/pose.hpp"

namespace posefit::cli {
namespace {

/// Either may be yet to be written.
bool is_same_file(const std::string& a, const std::string& b) {
  namespace fs = std::filesystem;
  std::error_code error;
  if (a.empty()) return false;
  const fs::path first = platform::to_path(a), second = platform::to_path(b);
  if (a == "-") return fs::is_regular_file(second, error) && is_standard_input(second);
  return fs::equivalent(first, second, error) || fs::absolute(first, error).lexically_normal() ==
                                                     fs::absolute(second, error).lexically_normal();
}

/// The half turn between LPS and RAS, or none.
Pose flip(bool is_needed) {
  Pose pose = Pose::Identity();
  if (is_needed) pose.linear().diagonal() << -1, -1, 1;
  return pose;
}

/// The folder that an output goes to, once a file has been made there; empty for a pipe or a
/// device.
std::string tested_folder(const char* flag, const std::string& name) {
  namespace fs = std::filesystem;
  const fs::path path = platform::to_path(name);
  std::error_code error;
  if (fs::is_directory(path, error)) refuse(flag, "must name a file, but is a folder: " + name);
  if (fs::exists(path, error) && !fs::is_regular_file(path, error)) return "";
  const fs::path target = fs::weakly_canonical(fs::absolute(path, error), error);
  if (error) refuse(flag, "cannot be written: " + error.message());
  const fs::path folder = target.parent_path();
  if (!fs::is_directory(folder, error))
    refuse(flag, "names a folder that is not there: " + platform::to_text(folder));
  const fs::path draft = folder / platform::draft_name(0);
  if (!std::ofstream(draft))
    refuse(flag, "cannot be written in " + platform::to_text(folder) + ": " +
                     std::generic_category().message(errno));
  fs::remove(draft, error);
  return platform::to_text(folder);
}

}  // namespace

std::vector<Argument> SharedOptions::with(std::vector<Argument> own,
                                          const std::vector<std::string>& names) {
  const std::vector<Argument> shared{
      {"--init", "POSE_FILE", "A guess at the pose", &init},
      {"--lock", "MOTIONS",
       "Those of rx,ry,rz,tx,ty,tz that stay as the guess or the identity has them; rx,ry,tz is a "
       "table",
       &lock},
      {"--prior", "FILE", "A pose with its covariance, as --json or --output x.json gives one",
       &prior},
      {"--noise", "SIGMA", "The measurements' standard deviation per axis; estimated if not given",
       &noise},
      {"--targets", "FILE",
       "Points of the target's frame at which to predict the error; with dx,dy,dz, in angle and "
       "depth too",
       &targets},
      {"--columns", "NAMES", "Names a table's columns in order, such as label,x,y,z; _ skips one",
       &reading.columns},
      {"--source-scale", "FACTOR",
       "Multiplies the source's lengths, such as by 1000 for metres against millimetres",
       &source_scale},
      {"--viewpoint", "X,Y,Z", "Where the sensor stood, in the source's frame", &viewpoint},
      {"--assume-space", "SPACE",
       "The space of files that do not say (default: that of those which do)", &assumed_space,
       names_of<Space>()},
      {"--seed", "N", "Seeds any random choices (default 0)", &seed},
      {"--threads", "N", "The most threads to use (default: all cores)", &threads},
      {"--output", "FILE", "Writes the pose, in the format of the extension", &output},
      {"--aligned", "FILE",
       "Writes the source as the pose moves it: .ply, .pcd, .csv, .xyz; a mesh also as .stl",
       &aligned},
      {"--map", "FILE", "Writes the map's points, in the format of the extension", &map},
      {"--report", "FILE.html", "Writes a page with the verdict and a 3-D view", &report},
      {"--json", "", "Prints one JSON object for each result", &json}};
  for (const Argument& argument : shared) {
    if (std::count(names.begin(), names.end(), argument.name) > 0) own.push_back(argument);
  }
  return own;
}

void SharedOptions::check(std::vector<std::string> inputs) const {
  require_positive("--noise", noise);
  if (threads < 0) refuse("--threads", "must not be negative, but is " + std::to_string(threads));
  require_positive("--source-scale", source_scale);
  if (!viewpoint.empty() && comma_separated_numbers(viewpoint).size() != 3)
    refuse("--viewpoint", "must be X,Y,Z, but is " + viewpoint);
  if (const std::string kind = extension_of(output);
      kind.size() > 1 && std::count(output_kinds.begin(), output_kinds.end(), kind) == 0) {
    std::string kinds;
    for (const std::string& known : output_kinds) kinds += " " + known;
    refuse("--output", "is written as one of" + kinds + ", not " + kind);
  }
  if (!map.empty()) require_points_extension(map);
  if (!aligned.empty() && extension_of(aligned) != ".stl") require_points_extension(aligned);
  (void)Lock(lock);
  inputs.push_back(init);
  inputs.push_back(prior);
  inputs.push_back(targets);
  std::vector<std::string> folders;
  for (const auto& [flag, path] : {std::pair("--output", output),
                                   {"--aligned", aligned},
                                   {"--map", map},
                                   {"--deviations", deviations_path},
                                   {"--report", report},
                                   {"--save-touches", touches}}) {
    if (path.empty()) continue;
    for (const std::string& other : inputs) {
      // "session.txt#planned" is a section of a file.
      if (is_same_file(other, path) || is_same_file(other.substr(0, other.rfind('#')), path))
        refuse(flag, "would overwrite " + other);
    }
    folders.push_back(tested_folder(flag, path));
    inputs.push_back(path);
  }
  if (!folders.empty()) protect_outputs(folders);
}

std::optional<Eigen::Vector3d> SharedOptions::viewpoint_of(
    std::optional<Space> stored_space) const {
  if (viewpoint.empty()) return std::nullopt;
  const Eigen::Vector3d given =
      source_scale.value_or(1) * Eigen::Vector3d(comma_separated_numbers(viewpoint).data());
  return turn_from(stored_space) * given;
}

Pose SharedOptions::turn_from(std::optional<Space> stored_space) const {
  if (!stored_space) return flip(spaces().from_unmarked(Eigen::Vector3d::Ones()).x() < 0);
  return flip(spaces().space() && stored_space != spaces().space());
}

Pose SharedOptions::slicer_model_from_target() const {
  return flip(spaces().space() != Space::ras);
}

void SharedOptions::warn_of_slicer_default() const {
  if (is_target_marked_ == false && spaces().space() == Space::ras &&
      !std::exchange(has_warned_of_slicer_, true))
    print_warning(
        "the target is taken to be in RAS, but does not say so, and 3D Slicer loads such a model "
        "as LPS; choose RAS under Show Options as you load it, or it will be half a turn off");
}

std::optional<Pose> SharedOptions::initial_pose() const {
  if (init.empty()) return std::nullopt;
  PoseReadOptions options;
  options.space = spaces().space().value_or(Space::lps);
  const PoseFile file = read_poses(init, options);
  const Pose& pose = file.single(init);
  warn_of_reading(init, file);
  return file.format == "ITK" ? pose * tfm_source_from_source() : pose;
}

std::optional<UncertainPose> SharedOptions::prior_pose() const {
  if (prior.empty()) return std::nullopt;
  UncertainPose known = read_uncertain_pose(prior);
  if (known.covariance.matrix.isZero(0))
    throw FileError(prior, 0,
                    "it has no covariance; write the result as .json, or pass it as --init");
  return known;
}

void SharedOptions::save(const Verdict& verdict, const Pose& pose, const std::string& name,
                         const std::optional<PoseCovariance>& covariance) const {
  if (output.empty()) return;
  const Space space = spaces().space().value_or(Space::lps);
  if (extension_of(output) == ".tfm") {
    warn_of_slicer_default();
    write_pose(output, pose * tfm_source_from_source(), name, space);
  } else if (extension_of(output) == ".json" && !verdict.ok()) {
    // Its status keeps it from passing for a prior, or for an exact link of a chain.
    Json object = Json::object().set(name, pose);
    write_file(output, object.set("status", to_string(verdict.status)).text() + "\n");
  } else if (covariance) {
    write_uncertain_pose(output, {pose, *covariance}, name, space);
  } else {
    write_pose(output, pose, name, space);
  }
  if (!verdict.ok())
    print_warning(output + " holds a pose whose status is " + to_string(verdict.status));
}

void SharedOptions::save_geometry(const std::string& path, const Mesh& mesh, const Points& normals,
                                  const std::vector<std::string>& labels) const {
  if (mesh.triangles.empty()) {
    write_points(path, {mesh.vertices, normals}, labels, spaces().space());
  } else {
    write_mesh(path, mesh, spaces().space());
  }
  const std::string warning = float_rounding_warning(mesh.vertices);
  if (!warning.empty() && extension_of(path) != ".csv") print_warning(path + ": " + warning);
}

void SharedOptions::save_aligned(const Pose& pose, const GeometryFile& source) const {
  if (aligned.empty()) return;
  Points points = transformed(pose, source.mesh.vertices);
  const std::string extension = extension_of(aligned);
  if (!source.mesh.triangles.empty() && (extension == ".ply" || extension == ".stl"))
    return save_geometry(aligned, {std::move(points), source.mesh.triangles});
  Points normals = transformed(make_pose(pose.linear(), Eigen::Vector3d::Zero()), source.normals);
  // Scanners leave a NaN or a zero where they have no normal.
  if (!std::all_of(normals.begin(), normals.end(), [](const Eigen::Vector3d& normal) {
        return normal.squaredNorm() > 0 && normal.allFinite();
      }))
    normals.clear();
  save_geometry(aligned, {std::move(points), {}}, normals, source.labels);
}

void SharedOptions::save_registration(const Registration& result, GeometryFile source) const {
  save(result, result.T_target_source, "T_target_source", result.covariance);
  if (result.scale != 1 && !output.empty())
    print_warning(output + " holds the rigid pose only; scale the source by " +
                  exact_text(result.scale) + " first");
  for (Eigen::Vector3d& point : source.mesh.vertices) point *= result.scale;
  save_aligned(result.T_target_source, source);
}

// Slicer turns a .tfm's source into RAS, so a frame that it shows as it is must be turned first.
Pose SharedOptions::tfm_source_from_source() const {
  return is_source_live ? slicer_model_from_target() * turn_from({}) : Pose::Identity();
}

CommonSpace& SharedOptions::spaces() const {
  if (spaces_) return *spaces_;
  return assumed_space.empty() ? spaces_.emplace()
                               : spaces_.emplace(from_string<Space>(assumed_space));
}

void SharedOptions::warn_of_space() const {
  if (!spaces().warning().empty() && !std::exchange(has_warned_of_space_, true))
    print_warning(spaces().warning() + "; if it is not, pass --assume-space");
}

GeometryFile SharedOptions::load(const std::string& path, const ReadOptions& options) const {
  GeometryFile file = spaces().read(path, options);
  if (!is_target_marked_) is_target_marked_ = file.stored_space.has_value();
  warn_of_reading(path, file);
  warn_of_space();
  return file;
}

GeometryFile SharedOptions::load_targets(const std::string& unit) const {
  if (targets.empty()) return {};
  GeometryFile file = load(targets);
  require_unit(targets, file.unit, unit);
  if (file.mesh.vertices.empty()) throw FileError(targets, 0, "it has no points");
  return file;
}

GeometryFile SharedOptions::load_source(const std::string& path, const std::string& target_unit,
                                        const std::optional<ReadOptions>& options) const {
  GeometryFile file = load(path, options.value_or(reading));
  if (source_scale) {
    for (Eigen::Vector3d& point : file.mesh.vertices) point *= *source_scale;
    for (std::vector<double>* lengths : {&file.quality.noise, &file.quality.standoffs}) {
      for (double& length : *lengths) length *= *source_scale;
    }
    file.unit = target_unit;
  } else {
    require_unit(path, file.unit, target_unit, "; convert it with --source-scale");
  }
  return file;
}

PointPairs SharedOptions::load_pairs(const std::string& target_path, const std::string& source_path,
                                     const ReadOptions& target_options,
                                     const ReadOptions& source_options, bool is_scale_free,
                                     bool are_landmarks) const {
  const GeometryFile target = load(target_path, target_options);
  const GeometryFile source =
      load_source(source_path, is_scale_free ? "" : target.unit, source_options);
  warn_of_unused_columns(target_path, target, are_landmarks);
  warn_of_unused_columns(source_path, source, are_landmarks);
  PointPairs pairs = blaming(source_path, [&] { return pair_points(target, source, target_path); });
  if (!pairs.warning.empty()) print_warning(pairs.warning);
  return pairs;
}

void warn_of_unused_columns(const std::string& path, const GeometryFile& file, bool uses_noise) {
  std::string names;
  for (const auto& [name, count] : {std::pair("dx,dy,dz", file.directions.size()),
                                    {"noise", uses_noise ? 0 : file.quality.noise.size()},
                                    {"standoff", file.quality.standoffs.size()},
                                    {"group", file.quality.groups.size()}}) {
    if (count > 0) names.append(names.empty() ? "" : ",").append(name);
  }
  if (!names.empty()) print_warning(path + ": this solver does not use " + names);
}

void SharedOptions::print_result(Json object, const std::string& summary, double seconds) const {
  print(json ? object.set("seconds", seconds).text() + "\n" : summary + time_summary(seconds));
}

Json SharedOptions::with_space(Json object) const {
  return object.set("space", spaces().space() ? Json(to_string(*spaces().space())) : Json());
}

std::string SharedOptions::space_summary() const {
  return spaces().space() ? summary_line("Space", std::string(to_string(*spaces().space())) +
                                                      ", for the target and the source alike")
                          : "";
}

std::vector<double> comma_separated_numbers(const std::string& text) {
  std::istringstream stream(text + ",");
  std::vector<double> numbers;
  char comma = 0;
  for (double number = 0; stream >> number >> comma && comma == ',';) {
    numbers.push_back(number);
    if (stream.peek() == EOF) return numbers;
  }
  return {};
}

void warn_of_reading(const std::string& path, const Records& records) {
  for (const std::string& warning : records.warnings)
    print_warning(std::string(path).append(": ").append(warning));
  if (records.dropped.empty()) return;
  print_warning(path + ": left out " + counted(records.dropped.size(), "row") +
                " marked as lost, or with a missing or non-finite number, the first being row " +
                std::to_string(records.dropped.front()) + " (from 0)");
}

}  // namespace posefit::cli
