// The sparse registration paper's Tables 1 to 6 and its curve of error against points, and the
// Bingham paper's Table III and its curve against batch size. Every method meets the same trials.
#include <map>

#include "posefit/registration/locate.hpp"
#include "studies/plot.hpp"
#include "support/local_methods.hpp"

namespace posefit::study {
namespace {

struct Subject {
  explicit Subject(const std::string& name)
      : mesh(sim::protocol_mesh(name)), model(mesh), spnr(model.surface()) {}

  Mesh mesh;
  Model model;
  SpnrModel spnr;
};

/// One column of a table.
struct Setting {
  std::string name;
  std::string mesh;
  sim::Protocol protocol;
  bool has_normals = false;
  std::map<std::string, double> published = {};  ///< The paper's mean errors, by method.
};

struct Figures {
  double error, residual, right, milliseconds;
};

std::vector<std::string> all_methods() {
  std::vector<std::string> names(sim::kLocalMethods.begin(), sim::kLocalMethods.end());
  names.insert(names.end(), {"locate", "oracle"});
  return names;
}

/// Turns of up to a about each axis add up to about √3·a. The shift is measured at the points'
/// centre.
PoseRange range_of(const sim::Protocol& protocol) {
  if (protocol.start_angle == 0) return {radians(60), 100};
  return {1.9 * protocol.start_angle,
          std::sqrt(3.0) * protocol.start_distance + 20 * protocol.start_angle};
}

Pose solve(const std::string& method, const Subject& subject, const Setting& setting,
           const sim::Trial& trial) {
  if (method == "oracle") return sim::oracle(subject.model.surface(), trial);
  if (method != "locate") return sim::run_local(method, subject.spnr, trial.source).T_target_source;
  LocateOptions options;
  options.init = Pose::Identity();
  options.range = range_of(setting.protocol);
  return locate(subject.model, trial.source, options).T_target_source;
}

template <class Solve>
Figures measure(const Arguments& arguments, const Subject& subject, const Setting& setting,
                const Solve& solver) {
  const Surface& surface = subject.model.surface();
  const SurfaceSampler sampler(subject.mesh);
  const auto [errors, residuals, times] = run_trials(arguments, [&](Random& random) {
    sim::Trial trial = setting.protocol.start_angle == 0
                           ? sim::table_three_trial(surface, sampler, random)
                           : sim::draw_trial(surface, sampler, setting.protocol, random);
    if (!setting.has_normals) trial.source.normals.clear();
    const auto [pose, time] = timed([&] { return solver(trial); });
    return std::array{trial.error(pose), sim::residual(surface, trial.source.points, pose), time};
  });
  return {errors.mean(), residuals.mean(), errors.share_within(setting.protocol.tolerance()),
          times.mean()};
}

/// For each method, its figures in each setting.
std::vector<std::vector<Figures>> measure_all(const Arguments& arguments,
                                              const std::vector<Setting>& settings) {
  const std::vector<std::string> methods = all_methods();
  std::vector<std::vector<Figures>> rows(methods.size());
  for (const Setting& setting : settings) {
    const Subject subject(setting.mesh);
    for (std::size_t k = 0; k < methods.size(); ++k) {
      rows[k].push_back(measure(arguments, subject, setting, [&](const sim::Trial& trial) {
        return solve(methods[k], subject, setting, trial);
      }));
    }
  }
  return rows;
}

std::map<std::string, double> published(const std::vector<double>& errors) {
  const std::array methods{"dspnr", "pspnr", "icp", "dqf"};
  std::map<std::string, double> by_method;
  for (std::size_t k = 0; k < errors.size(); ++k) by_method[methods.at(k)] = errors[k];
  return by_method;
}

void print_figures_header(const std::string& title, const std::string& setting) {
  print_header(title, {setting, "Method", "Error", "Published", "Residual", "Right", "ms"});
}

void print_figures(const Arguments& arguments, const Setting& setting, const std::string& method,
                   const Figures& figures) {
  const auto paper = setting.published.find(method);
  const bool is_published = arguments.meshes.empty() && paper != setting.published.end();
  print_row({setting.name, method, fixed(figures.error), is_published ? fixed(paper->second) : "",
             fixed(figures.residual), percent(figures.right), fixed(figures.milliseconds, 1)});
}

/// `varied` is what differs between the settings.
void print_table(const Arguments& arguments, const std::string& title, const std::string& varied,
                 const std::vector<Setting>& settings) {
  print_figures_header(title, varied);
  const auto rows = measure_all(arguments, settings);
  for (std::size_t i = 0; i < settings.size(); ++i) {
    for (std::size_t k = 0; k < rows.size(); ++k)
      print_figures(arguments, settings[i], all_methods()[k], rows[k][i]);
  }
}

/// Table 2's noise: Gaussian with a variance of 0.04, and normals turned by up to 30°.
Setting fine_setting(const std::string& name, const std::string& mesh, std::size_t points,
                     bool has_normals, const std::vector<double>& paper = {}, double start = 30) {
  sim::Protocol protocol = sim::paper_protocol(points, 0.2 * std::sqrt(3.0), start);
  protocol.is_gaussian = true;
  protocol.normal_error = radians(30);
  return {name, mesh, protocol, has_normals, published(paper)};
}

void print_bone_tables(const Arguments& arguments, const std::string& mesh) {
  const std::string on = " (" + short_name(mesh) + ")";
  const auto noisy = [&](std::size_t points, double amplitude, const std::vector<double>& paper) {
    return Setting{fixed(amplitude, 0), mesh, sim::paper_protocol(points, amplitude), false,
                   published(paper)};
  };
  print_table(arguments, "Table 1: 20 points" + on, "a",
              {noisy(20, 0, {0, 0, 4.72, 2.84}), noisy(20, 2, {1.08, 1.63, 2.92, 2.19}),
               noisy(20, 5, {1.79, 1.66, 6.69, 7.83}), noisy(20, 10, {7.03, 6.94, 7.40, 13.64})});
  print_table(arguments, "Table 1: 100 points" + on, "a",
              {noisy(100, 0, {0, 0, 0, 0}), noisy(100, 2, {0.59, 0.64, 1.39, 0.38}),
               noisy(100, 5, {1.12, 1.07, 1.93, 1.55}), noisy(100, 10, {1.64, 1.48, 1.64, 2.25})});
  print_table(arguments, "Table 5: the start" + on, "Start",
              {fine_setting("±10°, ±10 mm", mesh, 20, false, {0.35, 0.26}, 10),
               fine_setting("±20°, ±20 mm", mesh, 20, false, {0.56, 0.32}, 20),
               fine_setting("±30°, ±30 mm", mesh, 20, false, {3.04, 1.28})});

  const Subject subject(mesh);
  const auto print_variant = [&](std::size_t value, const SpnrModel& model,
                                 const SpnrOptions& options, const std::vector<double>& paper) {
    const Setting setting = fine_setting(std::to_string(value), mesh, 20, false, paper);
    for (const auto& method : {std::pair("dspnr", &dspnr), {"pspnr", &pspnr}}) {
      print_figures(arguments, setting, method.first,
                    measure(arguments, subject, setting, [&](const sim::Trial& trial) {
                      return method.second(model, trial.source, options).T_target_source;
                    }));
    }
  };
  print_figures_header("Table 4: the coarse mesh" + on, "Triangles");
  for (const std::size_t triangles : {14, 148, 1488, 14896}) {
    const SpnrModel model(subject.model.surface(), triangles);
    print_variant(model.coarse().triangles()->mesh().triangles.size(), model, {},
                  {0.17, triangles == 148 ? 0.18 : 0.17});
  }
  print_figures_header("Table 6: perturbations" + on, "In a round");
  for (const auto& [count, paper] : {std::pair(1, 0.57), {5, 0.46}, {10, 0.27}, {20, 0.17}}) {
    SpnrOptions options;
    options.perturbations = count;
    print_variant(count, subject.spnr, options, {paper});
  }
}

void print_bunny_tables(const Arguments& arguments, const std::string& mesh) {
  const std::string on = " (" + short_name(mesh) + ")";
  print_table(arguments, "Table 2: points alone" + on, "Points",
              {fine_setting("6", mesh, 6, false, {5.74, 5.35}),
               fine_setting("10", mesh, 10, false, {2.40, 4.04}),
               fine_setting("20", mesh, 20, false, {1.08, 1.43}),
               fine_setting("60", mesh, 60, false, {0.27, 0.29})});
  print_table(arguments, "Table 2: with normals" + on, "Points",
              {fine_setting("6", mesh, 6, true, {4.84, 5.06}),
               fine_setting("10", mesh, 10, true, {2.27, 3.59}),
               fine_setting("20", mesh, 20, true, {0.94, 1.51}),
               fine_setting("60", mesh, 60, true, {0.40, 0.34})});
  Arguments few = arguments;
  few.trials = (arguments.trials + 19) / 20;
  print_table(
      few, "Table III: 5,000 points" + on, "Input",
      {{"Points", mesh, {5000, 2}, false, {{"bingham", 0.54}, {"dqf", 2.02}, {"icp", 2.04}}},
       {"With normals", mesh, {5000, 2}, true, {{"bingham", 0.53}}}});
}

void draw_curves(const Arguments& arguments, const std::string& mesh) {
  const std::string name = short_name(mesh);
  Plot by_points{"Error against points: " + name + ", a = 2",
                 "Points",
                 "Mean error (mm)",
                 {6, 8, 10, 12, 14, 16, 20, 24, 28, 36},
                 {}};
  std::vector<Setting> settings;
  for (const double count : by_points.xs)
    settings.push_back({"", mesh, sim::paper_protocol(static_cast<std::size_t>(count), 2), false});
  const auto rows = measure_all(arguments, settings);
  for (std::size_t k = 0; k < rows.size(); ++k) {
    by_points.curves.push_back({all_methods()[k], {}});
    for (const Figures& figures : rows[k]) by_points.curves.back().values.push_back(figures.error);
  }
  by_points.write(arguments.plots + "/error_by_points_" + name + ".svg");

  const Subject subject(mesh);
  Arguments few = arguments;
  few.trials = (arguments.trials + 9) / 10;
  Plot by_batch{"Error against batch size: " + name + ", Table III's pose",
                "Points in a batch",
                "Mean error (mm)",
                {2, 3, 4, 6, 10, 20, 40, 80},
                {{"BFM", {}}, {"BFN", {}}}};
  for (Curve& curve : by_batch.curves) {
    for (const double size : by_batch.xs) {
      BinghamIcpOptions options;
      options.batch_size = static_cast<std::size_t>(size);
      curve.values.push_back(
          measure(
              few, subject, {"", mesh, {5000, 2}, curve.name == "BFN"},
              [&](const sim::Trial& trial) {
                return bingham_icp(subject.model.surface(), trial.source, options).T_target_source;
              })
              .error);
    }
  }
  by_batch.write(arguments.plots + "/error_by_batch_" + name + ".svg");
}

void print_study(const Arguments& arguments) {
  const std::vector<std::string> bones = arguments.meshes_or({"femur"});
  for (const std::string& mesh : bones.empty() ? std::vector<std::string>{"armadillo"} : bones)
    print_bone_tables(arguments, mesh);
  for (const std::string& mesh : arguments.meshes_or({"bunny"}))
    print_bunny_tables(arguments, mesh);

  const std::map<std::string, std::vector<double>> paper{{"bunny", {4.73, 5.10, 21.18, 14.23}},
                                                         {"dragon", {4.02, 3.99, 11.12, 7.16}},
                                                         {"armadillo", {3.83, 3.76, 6.43, 5.36}},
                                                         {"buddha", {4.95, 4.39, 7.03, 8.14}}};
  for (const double amplitude : {5, 2}) {
    std::vector<Setting> settings;
    for (const std::string& mesh :
         arguments.meshes_or({"bunny", "dragon", "armadillo", "buddha"})) {
      settings.push_back(
          {short_name(mesh), mesh, sim::paper_protocol(20, amplitude), false,
           published(amplitude == 5 && paper.count(mesh) > 0 ? paper.at(mesh)
                                                             : std::vector<double>())});
    }
    print_table(arguments, amplitude == 5 ? "Table 3: 20 points, a = 5" : "The same with a = 2",
                "Mesh", settings);
  }
  if (arguments.plots.empty()) return;
  for (const std::string& mesh : arguments.meshes_or({"bunny"})) draw_curves(arguments, mesh);
}

}  // namespace
}  // namespace posefit::study

int main(int argc, char** argv) {
  return posefit::study::run(argc, argv, 200, posefit::study::print_study);
}
