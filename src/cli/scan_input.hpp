// The arguments of the commands that work on dense scans.
#pragma once

#include <fstream>

#include "cli/camera_input.hpp"
#include "cli/present.hpp"
#include "cli/surface_input.hpp"
#include "platform.hpp"
#include "posefit/io/depth_image.hpp"
#include "posefit/registration/scan_points.hpp"
#include "posefit/report/deviations.hpp"
#include "posefit/report/json.hpp"

namespace posefit::cli {

struct Scan : GeometryFile {
  Points samples;  ///< Of a mesh.

  const Points& points() const { return samples.empty() ? mesh.vertices : samples; }
};

inline bool is_depth_image(const std::string& path) {
  std::error_code ignored;
  std::string start(4, ' ');
  if (std::filesystem::is_regular_file(platform::to_path(path), ignored))
    std::ifstream(platform::to_path(path), std::ios::binary).read(start.data(), 4);
  return start == "\x89PNG" || extension_of(path) == ".png";
}

inline void check_image(const CameraFile& file, const std::string& path, const DepthImage& image) {
  file.require_size(path, image.width, image.height);
  if (file.width > 0) return;
  const std::string warning = foreign_image_warning(file.camera, image.width, image.height);
  if (!warning.empty()) print_warning(path + ": " + warning);
}

/// How to read scans.
struct ScanFiles : CameraArguments {
  std::optional<double> depth_scale;
  std::string crop;

  std::vector<Argument> with_files(std::vector<Argument> inputs, std::vector<Argument> own,
                                   std::vector<std::string> shared) {
    pixels = to_string(PixelConvention::opencv);  // A depth image's are its rows and columns.
    own.insert(own.begin(),
               {{"--depth-scale", "VALUE",
                 "A depth image's value at a depth of one unit (default: a BOP camera's, in mm; "
                 "else 5000, as in TUM's)",
                 &depth_scale},
                {"--crop", "REGION",
                 "Only this part of each source: a mesh or cloud of it, X,Y,Z,RADIUS, or "
                 "X0,Y0,Z0,X1,Y1,Z1",
                 &crop}});
    shared.insert(shared.end(), {"--columns", "--source-scale", "--assume-space", "--seed",
                                 "--threads", "--report", "--json"});
    return with_camera(std::move(inputs), own, shared);
  }

  void check_scans(std::vector<std::string> inputs) const {
    inputs.insert(inputs.end(), {camera_path, crop});
    check(inputs);
    require_positive("--depth-scale", depth_scale);
    if (!camera_path.empty() && !depth_scale && !camera_file().depth_scale)
      print_warning(
          "depths are taken as 5000 to the unit, as in the TUM data sets; for millimetres to "
          "metres, pass --depth-scale 1000, and for millimetres in both, 1");
  }

  std::optional<Region> crop_region() const {
    return crop.empty() ? std::nullopt : std::optional(load_region("--crop", crop, *this));
  }

  /// With a `target_unit` it is a source, which --source-scale applies to.
  Scan load_scan(const std::string& path, const std::optional<std::string>& target_unit) const {
    Scan scan;
    if (is_depth_image(path)) {
      if (camera_path.empty()) refuse("--camera", "is required for the depth image " + path);
      const double scale = depth_scale.value_or(camera_file().depth_scale.value_or(5000)) /
                           (target_unit ? source_scale.value_or(1) : 1);
      const DepthImage image = read_depth_image(path);
      check_image(camera_file(), path, image);
      scan.mesh.vertices = points_from_depth(image, camera_file().camera, scale);
      return scan;
    }
    ReadOptions options = reading;
    options.allow_planar = true;
    static_cast<GeometryFile&>(scan) =
        target_unit ? load_source(path, *target_unit, options) : load(path, options);
    warn_of_unused_columns(path, scan);
    if (!scan.mesh.triangles.empty())
      scan.samples = blaming(path, [&] { return scan_points(scan.mesh, seed); });
    return scan;
  }
};

/// A scan's part in a region, as a cloud.
inline Scan cropped_scan(Scan scan, const std::optional<Region>& region) {
  if (!region) return scan;
  Scan part;
  part.mesh.vertices = cropped(scan.points(), *region);
  part.stored_space = scan.stored_space;
  return part;
}

/// How a scan deviates from its model.
struct DeviationArguments {
  std::optional<double> tolerance;

  std::vector<Argument> with(SharedOptions& shared, std::vector<Argument> own) {
    own.insert(own.end(), {{"--deviations", "FILE",
                            "Writes a CSV of the points on the model, with their signed distances",
                            &shared.deviations_path},
                           {"--tolerance", "DISTANCE",
                            "Gives the share of those points that are this near", &tolerance}});
    return own;
  }

  void check(const SharedOptions& shared) const {
    require_positive("--tolerance", tolerance);
    if (!shared.deviations_path.empty() && extension_of(shared.deviations_path) != ".csv")
      refuse("--deviations", "is written as .csv");
  }

  bool are_wanted(const SharedOptions& shared) const {
    return tolerance || !shared.deviations_path.empty();
  }

  /// Adds the share within the tolerance to a result's object, and gives its line of a summary.
  std::string add_share(const Deviations& found, Json& object) const {
    if (!tolerance) return {};
    const double share = found.share_within(*tolerance);
    object.set("within_tolerance", share);
    return summary_line("Within", short_text(100 * share) + "% of " +
                                      counted(found.rows.size(), "point") + " are within " +
                                      short_text(*tolerance));
  }

  ReportOptions report_options(const std::string& title) const {
    return {title, {}, {}, {}, tolerance};
  }
};

/// The settings of `align` and `stitch`.
struct ScanArguments : ScanFiles {
  AlignOptions settings;
  std::string method = "gicp";

  std::vector<Argument> with_scans(std::vector<Argument> inputs, std::vector<Argument> own,
                                   std::vector<std::string> shared) {
    own.insert(own.begin(),
               {{"--global", "", "Needs no guess: it matches the scans' shapes", &settings.global},
                {"--method", "NAME", "The member of the ICP family (default gicp)", &method,
                 names_of<AlignOptions::Method>()},
                {"--voxel", "SIZE", "The finest voxel (default: from the data)", &settings.voxel},
                {"--max-distance", "DISTANCE",
                 "Drops pairs further apart (default: from the voxel)", &settings.max_distance}});
    return with_files(std::move(inputs), std::move(own), std::move(shared));
  }

  AlignOptions align_options() const {
    require_positive("--voxel", settings.voxel);
    require_positive("--max-distance", settings.max_distance);
    if (settings.global && !init.empty() && lock.empty()) refuse("--global", "takes no --init");
    AlignOptions options = settings;
    options.method = from_string<AlignOptions::Method>(method);
    options.seed = seed;
    options.threads = threads;
    return options;
  }
};

}  // namespace posefit::cli
