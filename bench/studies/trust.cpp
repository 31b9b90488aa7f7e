// Whether `locate` means what it says: its 95% regions, its verdicts and its guidance.
#include <memory>

#include "posefit/probing/predicted_error.hpp"
#include "studies/study.hpp"
#include "support/guided.hpp"
#include "support/pairs.hpp"

namespace posefit::study {
namespace {

struct Object {
  explicit Object(const std::string& which)
      : name(short_name(which)), mesh(sim::protocol_mesh(which)), model(mesh) {}

  sim::Trial draw(const sim::Protocol& protocol, Random& random) const {
    return sim::draw_trial(model.surface(), sampler, protocol, random);
  }

  std::string name;
  Mesh mesh;
  Model model;
  SurfaceSampler sampler{mesh};
};

using Objects = std::vector<std::unique_ptr<Object>>;

LocateOptions stating(const sim::Protocol& protocol, bool is_given = true) {
  LocateOptions options;
  if (is_given) options.noise = protocol.sigma();
  return options;
}

template <class Cell>
void print_by_object(const std::string& name, const Objects& objects, const Cell& cell) {
  std::vector<std::string> cells{name};
  for (const auto& object : objects) cells.push_back(cell(*object));
  print_row(cells);
}

void print_title(const std::string& title, const Objects& objects) {
  std::vector<std::string> cells{"Work"};
  for (const auto& object : objects) cells.push_back(object->name);
  print_header(title, cells);
}

std::string noise_name(double amplitude, bool is_given) {
  return "a = " + detail::short_text(amplitude) +
         (is_given ? ", noise given" : ", noise estimated");
}

void print_regions(const Arguments& arguments, const Objects& objects) {
  print_header("20 points", {"Work", "Mesh", "`ok`", "Coverage"});
  for (const bool is_given : {true, false}) {
    for (const double amplitude : {0.5, 2.0}) {
      for (const auto& owned : objects) {
        const Object& object = *owned;
        const auto [held, oks] = run_trials(arguments, [&](Random& random) {
          const sim::Trial trial = object.draw({20, amplitude}, random);
          const Registration result =
              locate(object.model, trial.source.points, stating({20, amplitude}, is_given));
          return std::array<double, 2>{
              result.ok() ? as_figure(sim::covers(result, trial.T_target_source)) : NAN,
              as_figure(result.ok())};
        });
        print_row({noise_name(amplitude, is_given), object.name, percent(oks.mean()),
                   percent(held.mean())});
      }
    }
  }
}

void print_few_points(const Arguments& arguments, const Objects& objects) {
  print_header("7 to 10 points", {"Work", "Mesh", "`ok`, over 10 mm off",
                                  "Of `ambiguous` results, a listed pose is within 5 mm"});
  for (const bool is_given : {true, false}) {
    for (const auto& owned : objects) {
      const Object& object = *owned;
      const auto [wrong, listed] = run_trials(arguments, [&](Random& random) {
        const sim::Trial trial = object.draw({7 + random.index(4)}, random);
        const Registration result =
            locate(object.model, trial.source.points, stating({}, is_given));
        double best = trial.error(result.T_target_source);
        for (const Alternative& rival : result.alternatives)
          best = std::min(best, trial.error(rival.pose));
        return std::array<double, 2>{
            as_figure(result.ok() && best > 10),
            result.status == Status::ambiguous ? as_figure(best < 5) : NAN};
      });
      print_row(
          {noise_name(0.5, is_given), object.name, percent(wrong.mean()), percent(listed.mean())});
    }
  }
}

void print_other_objects(const Arguments& arguments, const Objects& objects) {
  print_title("20 points from one of the other meshes: share `ok`", objects);
  for (const double amplitude : {0.5, 2.0}) {
    print_by_object(noise_name(amplitude, true), objects, [&](const Object& object) {
      return percent(
          run_trials(
              arguments,
              [&](Random& random) {
                const Object* other = &object;
                while (other == &object) other = objects[random.index(objects.size())].get();
                const sim::Trial trial = other->draw({20, amplitude}, random);
                return std::array{as_figure(
                    locate(object.model, trial.source.points, stating({20, amplitude})).ok())};
              })[0]
              .mean());
    });
  }
}

void print_guidance(const Arguments& arguments, const Objects& objects) {
  print_title("Median error over the surface in mm, a = 0.5, noise estimated", objects);
  const auto print_case = [&](const std::string& name, const auto& prepare) {
    print_by_object(name, objects, [&](const Object& object) {
      const auto error_of = prepare(object);
      return fixed(
          run_trials(arguments, [&](Random& random) { return std::array{error_of(random)}; })[0]
              .median(),
          3);
    });
  };
  print_case("20 random touches", [](const Object& object) {
    return [&](Random& random) {
      const sim::Trial trial = object.draw({}, random);
      return sim::surface_error(object.model, trial,
                                locate(object.model, trial.source.points).T_target_source);
    };
  });
  for (const sim::User user : {sim::User::person, sim::User::robot}) {
    print_case(
        user == sim::User::person ? "6 random, 8 guided, by eye" : "6 random, 8 guided, by a robot",
        [&](const Object& object) {
          return [&, planner = ProbePlanner(object.model)](Random& random) {
            const sim::Trial trial = object.draw({6}, random);
            return sim::surface_error(
                object.model, trial,
                sim::probe_guided(object.model, planner, trial, 8, user, 0.5, random)
                    .T_target_source);
          };
        });
  }
  print_case("14 planned ahead", [](const Object& object) {
    return [&, plan = ProbePlanner(object.model).plan(14)](Random& random) {
      sim::Trial trial{{}, sim::random_pose(random)};
      for (const Probe& probe : plan)
        trial.source.points.push_back(trial.T_target_source.inverse() *
                                      Eigen::Vector3d(probe.point + random.in_cube(0.5)));
      return sim::surface_error(object.model, trial,
                                locate(object.model, trial.source.points).T_target_source);
    };
  });
  for (const double radius : {1.5, 3.0}) {
    print_case(
        "20 random, a ball of radius " + detail::short_text(radius), [&](const Object& object) {
          return [&, model = Model(object.model.surface(), {radius, {}, 0})](Random& random) {
            const sim::Trial trial =
                sim::draw_ball_trial(object.model.surface(), object.sampler, {}, radius, random);
            return sim::surface_error(object.model, trial,
                                      locate(model, trial.source.points).T_target_source);
          };
        });
  }
}

void print_pelvis_coverage(const Arguments& arguments) {
  const Model model(read_mesh(sim::public_data("pelvis/model.ply")));
  const Points recording = read_points(sim::public_data("pelvis/probed.txt")).points;
  const Pose reference = locate(model, recording).T_target_source;
  const auto [oks, at_points, in_region] = run_trials(arguments, [&](Random& random) {
    const sim::Trial trial = sim::draw_rows(recording, reference, 20, random);
    const Registration result = locate(model, trial.source.points);
    const Eigen::Vector3d point =
        model.samples().points[random.index(model.samples().points.size())];
    const double error =
        (result.T_target_source * (trial.T_target_source.inverse() * point) - point).norm();
    if (!result.ok()) return std::array<double, 3>{0, NAN, NAN};
    return std::array{1.0, as_figure(error <= predicted_error(result, point).radius_95),
                      as_figure(sim::covers(result, trial.T_target_source))};
  });
  print_header("The real pelvis: 20 rows against the fit of all 2,000",
               {"`ok`", "The 95% radius at a random point of the surface holds it",
                "The 95% region holds it"});
  print_row({percent(oks.mean()), percent(at_points.mean()), percent(in_region.mean())});
}

void print_trust(const Arguments& arguments) {
  Objects objects;
  for (const std::string& name : arguments.meshes_or({"bunny", "dragon", "lucy", "femur", "liver"}))
    objects.push_back(std::make_unique<Object>(name));
  print_regions(arguments, objects);
  print_few_points(arguments, objects);
  print_guidance(arguments, objects);
  if (arguments.meshes.empty() && !sim::public_data("").empty()) print_pelvis_coverage(arguments);
  if (objects.size() > 1) print_other_objects(arguments, objects);
}

}  // namespace
}  // namespace posefit::study

int main(int argc, char** argv) {
  return posefit::study::run(argc, argv, 1000, posefit::study::print_trust);
}
