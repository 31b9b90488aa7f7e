// The tumbling-target tracker on its source's scene, against the number of particles, over a long
// run, and on real tracks.
#include <malloc.h>

#include <map>

#include "posefit/io.hpp"
#include "posefit/tracking/tracker.hpp"
#include "studies/plot.hpp"
#include "studies/study.hpp"
#include "support/tumbling.hpp"

namespace posefit::study {
namespace {

using Method = TrackerOptions::Method;

TrackerOptions options_for(Method method, int particles, bool refine) {
  TrackerOptions options;
  options.method = method;
  options.particles = particles;
  options.refine = refine;
  return options;
}

/// The median error in degrees, the map's in percent, the share `ok`, the share of those whose 95%
/// region holds the rotation, and the mean time.
auto run_cubes(const Arguments& arguments, const sim::TumblingProtocol& protocol,
               const TrackerOptions& options) {
  return run_trials(arguments, [&](Random& random) {
    const sim::Tumbler cube(protocol, random);
    Tracker tracker(cube.camera, options);
    const auto [poses, time] = timed([&] {
      std::vector<TrackedPose> all;
      all.reserve(cube.frames.size());
      for (const auto& frame : cube.frames)
        all.push_back(tracker.update(double(all.size()), frame));
      return all;
    });
    const sim::TrackErrors errors(cube, poses, tracker.map());
    Sample held;
    for (std::size_t i = 0; i < poses.size(); ++i) {
      const detail::Cholesky<3> factor(poses[i].covariance.matrix.topLeftCorner<3, 3>());
      if (poses[i].ok()) held.values.push_back(factor.solve_lower(errors.turns[i]).squaredNorm());
    }
    const auto count = double(poses.size());
    return std::array{errors.median_turn(), 100 * errors.map, double(held.values.size()) / count,
                      held.share_within(kChiSquared3), time / count};
  });
}

void print_cubes(const Arguments& arguments) {
  print_header("The cube", {"Filter", "Scene", "Median error", "Its worst seed", "Map RMS",
                            "Seeds within 1° and 2%", "`ok`", "In the 95% region", "ms a frame"});
  const auto print = [&](const char* filter, const char* scene,
                         const sim::TumblingProtocol& protocol, const TrackerOptions& options) {
    const auto [turns, maps, oks, held, times] = run_cubes(arguments, protocol, options);
    Sample worse;
    for (std::size_t i = 0; i < turns.values.size(); ++i)
      worse.values.push_back(std::max(turns.values[i], maps.values[i] / 2));
    print_row({filter, scene, fixed(turns.median()) + "°",
               fixed(*std::max_element(turns.values.begin(), turns.values.end())) + "°",
               fixed(maps.median()) + "%", percent(worse.share_within(1)), percent(oks.mean()),
               percent(held.median()), fixed(times.median())});
  };
  print("Default", "The box", {}, {});
  print("Default", "10% wrong, a gap of 15", {600, 0.5, 0.1, 15}, {});
  print("Default", "Any attitude and axis", {600, 0.5, 0, 0, true}, {});
  print("Hybrid, 50, unrefined", "The box", {}, options_for(Method::hybrid, 50, false));
  print("Hybrid, 50, unrefined", "10% wrong, a gap of 15", {600, 0.5, 0.1, 15},
        options_for(Method::hybrid, 50, false));
  print("Bayesian, 500, unrefined", "The box", {}, options_for(Method::bayesian, 500, false));
}

void plot_particles(const Arguments& arguments) {
  Plot turns{"The filters without refinement",
             "Particles",
             "Median error (degrees)",
             {1, 5, 15, 50, 150, 500},
             {}};
  Plot maps{turns.title, turns.x_label, "Map RMS (% of the side)", turns.xs, {}};
  for (const auto& [name, method] :
       {std::pair("Hybrid", Method::hybrid), {"Bayesian", Method::bayesian}}) {
    turns.curves.push_back({name, {}});
    maps.curves.push_back({name, {}});
    for (const double particles : turns.xs) {
      const auto samples =
          run_cubes(arguments, {}, options_for(method, static_cast<int>(particles), false));
      turns.curves.back().values.push_back(samples[0].median());
      maps.curves.back().values.push_back(samples[1].median());
    }
  }
  turns.write(arguments.plots + "/track_error_by_particles.svg");
  maps.write(arguments.plots + "/track_map_by_particles.svg");
}

void print_long_run(const Arguments& arguments) {
  Random random(arguments.seed);
  const sim::Tumbler cube({6000}, random);
  const auto heap = [] { return double(mallinfo2().uordblks + mallinfo2().hblkhd) / 1e6; };
  const double before = heap();
  Tracker tracker(cube.camera);
  print_header("A long run", {"Frames", "ms a frame", "MB"});
  for (std::size_t begin = 0; begin < 6000; begin += 1500) {
    const double time = timed([&] {
                          for (std::size_t frame = begin; frame < begin + 1500; ++frame)
                            (void)tracker.update(double(frame), cube.frames[frame]);
                          return 0;
                        }).second;
    print_row({"To " + std::to_string(begin + 1500), fixed(time / 1500), fixed(heap() - before)});
  }
}

void print_real(const std::string& name, const std::string& camera, const std::string& reference) {
  const std::string folder = sim::public_data(name + "/");
  const Table tracks = read_table(folder + "tracks.csv", {"frame id u v"});
  const Table truth = read_table(folder + reference, {"frame x y z qx qy qz qw"});
  std::map<double, std::vector<Observation>> frames;
  for (std::size_t i = 0; i < tracks.size(); ++i)
    frames[tracks.row(i)[0]].push_back(
        {static_cast<std::int64_t>(tracks.row(i)[1]), Eigen::Vector2d(tracks.row(i) + 2)});
  const auto true_rotation = [&](std::size_t i) {
    return Eigen::Quaterniond(truth.row(i) + 4).normalized().toRotationMatrix();
  };

  Tracker tracker(read_camera(folder + camera));
  std::vector<TrackedPose> poses(truth.size());
  for (const bool is_live : {true, false}) {
    Eigen::Matrix3d correlation = Eigen::Matrix3d::Zero();
    for (std::size_t i = 0; i < truth.size(); ++i) {
      const double frame = truth.row(i)[0];
      poses[i] =
          is_live ? tracker.update(frame, frames[frame]) : tracker.revisit(frames[frame], poses[i]);
      correlation += poses[i].T_camera_object.linear().transpose() * true_rotation(i);
    }
    Sample errors;
    Sample steps;
    for (std::size_t i = 0; i < truth.size(); ++i) {
      errors.values.push_back(degrees(angle_between(
          poses[i].T_camera_object.linear() * best_rotation(correlation), true_rotation(i))));
      if (i > 0)
        steps.values.push_back(degrees(angle_between(poses[i].T_camera_object.linear(),
                                                     poses[i - 1].T_camera_object.linear())));
    }
    const auto oks = std::count_if(poses.begin(), poses.end(),
                                   [](const TrackedPose& pose) { return pose.ok(); });
    const bool is_turntable = name == "dinosaur";
    print_row(
        {name, is_live ? "Live" : "`--refine all`",
         std::to_string(oks) + " of " + std::to_string(poses.size()), fixed(errors.median()) + "°",
         is_turntable ? fixed(steps.median()) + "° of 10°" : "",
         is_turntable ? fixed(steps.mean() * double(steps.values.size()), 1) + "° of 350°" : ""});
  }
}

void print_tracking(const Arguments& arguments) {
  print_cubes(arguments);
  print_long_run(arguments);
  if (!arguments.plots.empty()) plot_particles(arguments);
  if (sim::public_data("").empty()) return;
  print_header("Real tracks, after one aligning rotation",
               {"Data", "Poses", "`ok`", "Median error", "Median step", "The whole turn"});
  print_real("dinosaur", "K.txt", "T_camera_object.csv");
  for (const char* shot : {"film/shot_a", "film/shot_b"})
    print_real(shot, "camera.yml", "T_camera_world.csv");
}

}  // namespace
}  // namespace posefit::study

int main(int argc, char** argv) {
  return posefit::study::run(argc, argv, 20, posefit::study::print_tracking);
}
