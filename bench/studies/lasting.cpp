// Whether the error bar of `locate` holds when errors last: on real tracings, under a simulated
// field or coat, and on a real scalp.
#include "support/lasting.hpp"

#include "posefit/probing/predicted_error.hpp"
#include "posefit/registration/locate.hpp"
#include "studies/study.hpp"
#include "support/guided.hpp"

namespace posefit::study {
namespace {

void print_stretches(const std::string& name, const Points& recording,
                     const std::vector<std::size_t>& lengths) {
  const Model model(read_mesh(sim::public_data(name + "/model.ply")));
  const Points places(model.samples().points.begin(), model.samples().points.begin() + 30);
  for (const std::size_t rows : lengths) {
    std::vector<Registration> results;
    std::size_t oks = 0;
    for (const PointsView stretch : sim::stretches_of(recording, rows)) {
      results.push_back(locate(model, stretch));
      oks += results.back().ok() ? 1 : 0;
    }
    const sim::Agreement agreement(results, places);
    print_row({name, std::to_string(rows),
               std::to_string(oks) + " of " + std::to_string(results.size()),
               percent(Sample{agreement.passes}.mean()), fixed(Sample{agreement.widths}.median())});
  }
}

void print_scalp(const Arguments& arguments) {
  const Model head(read_mesh(sim::public_data("scalp/model.ply")));
  const Points electrodes = read_points(sim::public_data("scalp/electrodes.csv")).points;
  const Points landmarks = read_points(sim::public_data("scalp/landmarks.csv")).points;
  print_header("The scalp: medians at its worst point, in mm",
               {"Landmarks", "`ok`", "Error", "95% radius", "Stand-off"});
  for (const int kind : {0, 1, 2}) {
    const auto [oks, errors, radii, standoffs] = run_trials(arguments, [&](Random& random) {
      LocateOptions options;
      options.seed = random.bits();
      if (kind > 0) options.landmarks = {landmarks, landmarks};
      if (kind == 2) options.landmark_noise = 2;
      for (Eigen::Vector3d& point : options.landmarks.source) point += 2 * random.normal_vector();
      const Registration result = locate(head, electrodes, options);
      double worst = 0;
      for (const Eigen::Vector3d& point : head.samples().points)
        worst = std::max(worst, (result.T_target_source * point - point).norm());
      return std::array{result.ok() ? 1.0 : 0.0, worst,
                        predicted_error(result, head.samples().points).radius_95, result.standoff};
    });
    print_row({std::array{"None", "Three, at σ = 2 mm", "The same, with σ stated"}[kind],
               percent(oks.mean()), fixed(errors.median(), 1), fixed(radii.median(), 1),
               fixed(standoffs.median(), 1)});
  }
}

void print_simulated(const Arguments& arguments) {
  std::vector<Model> models;
  for (const std::string& name : arguments.meshes_or({"bunny", "dragon", "lucy", "femur", "liver"}))
    models.emplace_back(sim::protocol_mesh(name));
  print_header("Simulated, on the meshes in turn",
               {"Errors", "Points", "`ok`", "The 95% region holds", "Error, mm", "Stated over real",
                "Stand-off"});
  const auto print_case = [&](const std::string& name, std::size_t count,
                              const sim::LastingErrors& lasting) {
    const auto [oks, held, real, stated, standoffs] = run_trials(arguments, [&](Random& random) {
      const Model& model = models[random.index(models.size())];
      const sim::Trial trial = sim::draw_lasting_trial(
          SurfaceSampler(model.surface().triangles()->mesh()), count, lasting, random);
      const Registration result = locate(model, trial.source.points);
      if (!result.ok()) return std::array<double, 5>{0, NAN, NAN, NAN, NAN};
      return std::array{1.0, sim::covers(result, trial.T_target_source) ? 1.0 : 0.0,
                        sim::surface_error(model, trial, result.T_target_source),
                        predicted_error(result, model.samples().points).rms, result.standoff};
    });
    print_row({name, std::to_string(count), percent(oks.mean()), percent(held.mean()),
               fixed(real.median(), 3), fixed(stated.median() / real.median()),
               fixed(std::round(100 * standoffs.median()) / 100 + 0.0)});
  };
  for (const double length : {18, 6, 50}) {
    for (const std::size_t count : {20, 80, 300})
      print_case("A field, ℓ = " + fixed(length, 0) + " mm", count, {0.35, length});
  }
  const double sigma = sim::Protocol().sigma();
  for (const std::size_t count : {20, 100, 2000}) print_case("Independent", count, {0, 1, sigma});
  print_case("The same, and a coat of 1 mm", 100, {0, 1, sigma, 1});
}

void print_lasting(const Arguments& arguments) {
  if (arguments.meshes.empty() && !sim::public_data("").empty()) {
    print_header("Stretches of real tracings", {"Recording", "Rows", "`ok`", "Agreement", "Width"});
    print_stretches("pelvis", read_points(sim::public_data("pelvis/probed.txt")).points,
                    {60, 125, 250, 500});
    print_stretches("hip", sim::traced_hip(), {100, 225, 450});
    print_scalp(arguments);
  }
  print_simulated(arguments);
}

}  // namespace
}  // namespace posefit::study

int main(int argc, char** argv) {
  return posefit::study::run(argc, argv, 400, posefit::study::print_lasting);
}
