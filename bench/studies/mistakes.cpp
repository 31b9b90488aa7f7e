// How often the usual mistakes mislead hand-eye calibration and the camera solvers, and how often
// right data raise a false alarm. *Misled* is `ok` with the truth outside the 95% region.
#include "support/mistakes.hpp"

#include "posefit/solvers/absolute_pose.hpp"
#include "posefit/solvers/relative_pose.hpp"
#include "studies/study.hpp"

namespace posefit::study {
namespace {

/// `trial` gives whether its result is `ok`, and whether its region holds the truth.
template <class Trial>
void print_mistake(const Arguments& arguments, const std::string& name, const Trial& trial) {
  const auto [oks, misled] = run_trials(arguments, [&](Random& random) {
    const auto [is_ok, holds] = trial(random);
    return std::array{is_ok ? 1.0 : 0.0, is_ok && !holds ? 1.0 : 0.0};
  });
  print_row({name, percent(oks.mean()), percent(misled.mean())});
}

void print_hand_eye_mistakes(const Arguments& arguments) {
  print_header("Hand-eye", {"Data", "`ok`", "Misled"});
  const auto print = [&](const std::string& name, std::size_t count, double scale, bool is_inverted,
                         bool frees_scale) {
    print_mistake(arguments, counted(count, "station") + name, [&](Random& random) {
      sim::Stations stations(count, scale, random);
      if (is_inverted) stations.invert_camera();
      const HandEyeCalibration result =
          calibrate_hand_eye(stations.hands, stations.cameras, {{}, 0, false, frees_scale});
      return std::pair(result.ok(), stations.holds(result));
    });
  };
  for (const std::size_t count : {3, 4, 5, 8, 15}) {
    print("", count, 1, false, false);
    print(", inverted", count, 1, true, false);
  }
  for (const double excess : {2, 4, 25}) {
    print(", a pattern " + fixed(excess, 0) + "% off", 15, 1 + excess / 100, false, false);
    print(", the same with `--scale`", 15, 1 + excess / 100, false, true);
  }
}

void print_camera_mistakes(const Arguments& arguments) {
  print_header("Cameras, with no noise stated", {"Data", "`ok`", "Misled"});
  const auto judge = [](const Camera& camera, const sim::Matches& matches) {
    const AbsolutePose result = absolute_pose(camera, matches.world, matches.first);
    return std::pair(result.ok(), result.covariance.squared_distance(result.T_camera_world,
                                                                     matches.pose) < kChiSquared6);
  };
  for (const std::size_t count : {6, 8, 12}) {
    for (const double sigma : {1, 4, 10}) {
      print_mistake(arguments, "`pnp`, " + counted(count, "point") + ", " + fixed(sigma, 0) + " px",
                    [&](Random& random) {
                      const sim::Scene scene{count, 0, sigma};
                      return judge(scene.camera, sim::draw_matches(scene, random));
                    });
    }
  }
  const Camera right = Camera::pinhole(900, 900, 640, 360);
  const Camera wide = Camera::pinhole(286, 286, 424, 400);
  const Camera raw(Camera::pinhole(610, 611, 360, 250).matrix(), {-0.35, 0.15, 0, 0, 0});
  const auto print_board = [&](const std::string& name, const Camera& truth, const Camera& given,
                               double distance) {
    print_mistake(arguments, "A board, " + name, [&](Random& random) {
      return judge(given, sim::draw_board(truth, distance, random));
    });
  };
  print_board("the right camera", right, right, 0.6);
  print_board("a camera for 1.5 times the resolution", right, Camera::pinhole(1350, 1350, 960, 540),
              0.6);
  print_board("a fisheye taken for a pinhole", Camera::fisheye(wide.matrix(), {0, 0.04, -0.04, 0}),
              wide, 0.3);
  print_board("rectified pixels", Camera::pinhole(525, 575, 356, 252), raw, 0.5);
  for (const double factor : {1.0, 1.5}) {
    print_mistake(
        arguments,
        factor == 1 ? "`relpose`, 200 matches, the right camera"
                    : "The same, at 1.5 times the resolution",
        [&](Random& random) {
          const sim::Matches matches = sim::draw_matches({200, 40, 0.5}, random);
          const Camera given =
              Camera::pinhole(800 * factor, 800 * factor, 500 * factor, 500 * factor);
          const RelativePose result = relative_pose(given, matches.first, given, matches.second);
          return std::pair(result.ok(), result.covariance.squared_distance(
                                            result.T_first_second, matches.pose) < kChiSquared6);
        });
  }
}

void print_mistakes(const Arguments& arguments) {
  print_hand_eye_mistakes(arguments);
  print_camera_mistakes(arguments);
}

}  // namespace
}  // namespace posefit::study

int main(int argc, char** argv) {
  return posefit::study::run(argc, argv, 200, posefit::study::print_mistakes);
}
