// Whether `align` keeps to the right side of a mesh's walls, and off what the mesh lacks.
#include "support/walls.hpp"

#include "posefit/registration/align.hpp"
#include "studies/study.hpp"

namespace posefit::study {
namespace {

/// Up to 2° and 1 mm off.
Pose near(const sim::Trial& trial, Random& random) {
  const Vector6d motion = detail::joined(random.in_ball(radians(2)), random.in_ball(1));
  return moved(trial.T_target_source, motion,
               trial.T_target_source * moments(trial.source.points).centroid);
}

void print_scanned_sheets(const Arguments& arguments) {
  print_header("Sheets: 5,000 points, σ = 0.1, from a start that is 2° and 1 mm off",
               {"Thickness", "Viewpoint", "Misled", "`ok`", "Error", "On one face", "ms"});
  for (const double thickness : {0.5, 0.8, 1.5, 3.0}) {
    for (const bool has_viewpoint : {false, true}) {
      const auto [misled, oks, errors, face_errors,
                  times] = run_trials(arguments, [&](Random& random) {
        const sim::Walled sheet = sim::pressed_sheet(thickness, random);
        const sim::Trial trial = sim::scan_from(Eigen::Vector3d(70, 45, 400) + random.in_cube(100),
                                                SurfaceIndex(sheet.face), 5000, 0.1, random);
        AlignOptions options;
        options.init = near(trial, random);
        if (has_viewpoint) options.viewpoint = Eigen::Vector3d::Zero();
        const auto [result, time] =
            timed([&] { return align(sheet.whole, trial.source.points, options); });
        const Alignment plain = align(scan_points(sheet.face), trial.source.points, options);
        return std::array{as_figure(sim::is_misled(result, trial.T_target_source)),
                          as_figure(result.ok()), trial.error(result.T_target_source),
                          trial.error(plain.T_target_source), time};
      });
      print_row({fixed(thickness, 1), has_viewpoint ? "Yes" : "No", percent(misled.mean()),
                 percent(oks.mean()), fixed(errors.mean(), 3), fixed(face_errors.mean(), 3),
                 fixed(times.mean(), 0)});
    }
  }
}

/// Each figure is for the mesh, and then for its points alone.
void print_solids(const Arguments& arguments) {
  std::vector<SurfaceIndex> solids;
  for (const std::string& name : arguments.meshes_or({"bunny", "femur", "liver"}))
    solids.emplace_back(sim::protocol_mesh(name));
  for (const char* name : {"angle_block", "featuretype", "idler_riser", "plate_holes"}) {
    if (!sim::public_data("").empty())
      solids.emplace_back(
          sim::scaled_to_100(read_mesh(sim::public_data("parts/") + name + ".stl")));
  }
  print_header("Solids: one view of 5,000 points, σ = 0.05",
               {"Work", "Target", "Within 0.1", "`ok`", "`ok`, but over 1 off"});
  const auto print_case = [&](const std::string& name, double coated, bool is_start_right) {
    const auto figures = run_trials(arguments, [&](Random& random) {
      const SurfaceIndex& solid = solids[random.index(solids.size())];
      sim::Trial trial = sim::scan_from(400 * random.direction(), solid, 5000, 0.05, random);
      sim::coat(trial, solid, coated, random);
      AlignOptions options;
      options.init = is_start_right
                         ? near(trial, random)
                         : make_pose(random.rotation().matrix(), {0, 0, 0}) * trial.T_target_source;
      std::array<double, 6> row{};
      std::size_t column = 0;
      for (const Alignment& result :
           {align(solid.mesh(), trial.source.points, options),
            align(scan_points(solid.mesh()), trial.source.points, options)}) {
        const double error = trial.error(result.T_target_source);
        for (const bool flag : {error < 0.1, result.ok(), result.ok() && error > 1})
          row[column++] = as_figure(flag);
      }
      return row;
    });
    for (const auto& [target, first] : {std::pair("The mesh", 0U), {"Its points alone", 3U}}) {
      print_row({name, target, percent(figures[first].mean()), percent(figures[first + 1].mean()),
                 percent(figures[first + 2].mean())});
    }
  };
  print_case("A right start", 0, true);
  print_case("The same, with half under a coat of 1 to 2", 0.5, true);
  print_case("A start at any angle", 0, false);
}

void print_walls(const Arguments& arguments) {
  if (arguments.has_table("sheets")) print_scanned_sheets(arguments);
  if (arguments.has_table("solids")) print_solids(arguments);
}

}  // namespace
}  // namespace posefit::study

int main(int argc, char** argv) {
  return posefit::study::run(argc, argv, 200, posefit::study::print_walls);
}
