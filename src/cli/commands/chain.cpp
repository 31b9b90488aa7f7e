#include <algorithm>

#include "cli/present.hpp"
#include "cli/shared_options.hpp"
#include "posefit/io/pose.hpp"
#include "posefit/report/json.hpp"

namespace posefit::cli {
namespace {

struct ChainCommand : SharedOptions {
  std::vector<std::string> paths;
  std::string inverted;

  std::vector<double> inverted_places() const {
    std::vector<double> places = comma_separated_numbers(inverted);
    const auto is_place = [&](double place) {
      return place >= 1 && place <= static_cast<double>(paths.size()) && place == std::floor(place);
    };
    if (!inverted.empty() &&
        (places.empty() || !std::all_of(places.begin(), places.end(), is_place)))
      refuse("--invert", "must list places among the files, from 1, but is " + inverted);
    return places;
  }

  UncertainPose product() const {
    const std::vector<double> places = inverted_places();
    UncertainPose whole;
    for (std::size_t i = 0; i < paths.size(); ++i) {
      const UncertainPose link =
          read_uncertain_pose(paths[i], spaces().space().value_or(Space::lps));
      if (link.covariance.matrix.isZero(0))
        print_warning(paths[i] + " has no covariance, and is taken as exact");
      const bool is_inverted =
          std::count(places.begin(), places.end(), static_cast<double>(i + 1)) > 0;
      whole = whole * (is_inverted ? link.inverse() : link);
    }
    return whole;
  }

  ExitStatus run() const {
    check(paths);
    const GeometryFile places = load_targets("");
    const UncertainPose whole = product();
    Registration result;
    static_cast<Verdict&>(result) = {Status::ok, ""};
    result.T_target_source = whole.pose;
    result.covariance = whole.covariance;
    const std::vector<TargetError> errors =
        target_errors(result, places.mesh.vertices, target_directions(places));
    if (json) {
      Json object = to_json(whole).set("ros", whole.to_ros()).set("gtsam", whole.to_gtsam());
      object.set("sophus", whole.to_sophus()).set("ceres", whole.to_ceres());
      print(object.set("targets", to_json(errors, places)).text() + "\n");
    } else {
      print("The product, whose source is the last frame of the chain:\n" +
            pose_summary({"T_target_source", whole.pose}) +
            uncertainty_summary(whole.covariance.about(whole.pose.translation()),
                                " at the source's origin") +
            targets_summary(errors, places));
    }
    save(result, whole.pose, "T_target_source", whole.covariance);
    return kAllOk;
  }
};

}  // namespace

Command chain_command() {
  const auto self = std::make_shared<ChainCommand>();
  return {
      "chain", "Multiplies and inverts poses, with their covariances",
      "posefit chain data/bunny_probes_pose.txt data/camera_pose.txt --invert 2",
      self->with({{"POSES", "FILE", "T_a_b, T_b_c and so on; a result's JSON has its covariance",
                   &self->paths},
                  {"--invert", "PLACES", "Those to invert first, such as 1,3", &self->inverted}},
                 {"--targets", "--assume-space", "--output", "--json"}),
      [self] { return self->run(); }};
}

}  // namespace posefit::cli
