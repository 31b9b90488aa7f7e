// The tracker of a tumbling target.
#include "jobs.hpp"
#include "posefit/report/track.hpp"
#include "posefit/tracking/track_verdict.hpp"
#include "posefit/tracking/tracker.hpp"

namespace posefit::python {

template <>
struct Choices<TrackPhase> {
  static std::vector<std::string> names() { return choices_up_to(TrackPhase::lost); }
};

template <>
struct Convert<KnownDistance> {
  static KnownDistance load(const Input& input) {
    const std::vector<Input> parts = input.items("two ids and a length", 3);
    return {python::load<std::int64_t>(parts[0]), python::load<std::int64_t>(parts[1]),
            python::load<double>(parts[2])};
  }
};

void visit_options(Keywords& keywords, TrackerOptions& options) {
  keywords("method", options.method)("particles", options.particles)("noise", options.noise)(
      "refine", options.refine)("known_distance", options.known_distance)(
      "max_features", options.max_features)("seed", options.seed);
}

namespace {

/// Ids come as any numbers, since a table's columns are floats.
std::vector<Observation> observations_of(const std::vector<double>& ids, const Points2d& pixels) {
  constexpr double kLargestExact = 9e15;
  if (ids.size() != pixels.size())
    throw std::invalid_argument("ids and pixels must be equally many");
  std::vector<Observation> observations(ids.size());
  for (std::size_t i = 0; i < ids.size(); ++i) {
    if (ids[i] != std::floor(ids[i]) || std::abs(ids[i]) > kLargestExact)
      throw std::invalid_argument("ids must be whole numbers under 9e15");
    observations[i] = {static_cast<std::int64_t>(ids[i]), pixels[i]};
  }
  return observations;
}

}  // namespace

void bind_tracking(py::module_& module) {
  Record<TrackedPose, Estimate>(module, "TrackedPose", "The target's pose in one frame.")
      .field("phase", &TrackedPose::phase, "starting, tracking, coasting or lost.")
      .field("T_camera_object", &TrackedPose::T_camera_object)
      .field("angular_velocity", &TrackedPose::angular_velocity)
      .field("scale", &TrackedPose::scale)
      .method(
          "rescaled(self, new_scale)",
          [](TrackedPose self, double new_scale) {
            self.rescale(new_scale);
            return self;
          },
          "A copy with its lengths in terms of another scale, as that of a later frame.")
      .with_json();
  Record<TrackStretch, Verdict>(module, "TrackStretch",
                                "Successive frames that have one phase, and are all ok or all not.")
      .field("phase", &TrackStretch::phase)
      .field("frames", &TrackStretch::frames, "As '12 to 40'.");
  Record<TrackVerdict, Verdict>(module, "TrackVerdict", "A whole track, judged.")
      .field("stretches", &TrackVerdict::stretches);
  Record<MapPoint>(module, "MapPoint", "A feature, in the object's frame.")
      .field("id", &MapPoint::id)
      .field("point", &MapPoint::point)
      .field("covariance", &MapPoint::covariance);
  Class<Tracker>(module, "Tracker",
                 "The pose and a map of an unknown tumbling target, from one camera.",
                 Sharing::unbroken)
      .constructor("Tracker(camera)",
                   [](const Camera& camera, const TrackerOptions& options) {
                     return Tracker(camera, options);
                   })
      .method(
          "update(self, time, ids, pixels, T_world_camera)",
          [](Tracker& self, double time, const std::vector<double>& ids, const Points2d& pixels,
             const std::optional<Pose>& T_world_camera) {
            return self.update(time, observations_of(ids, pixels), T_world_camera);
          },
          "Takes the next frame's features.")
      .method(
          "revisit(self, ids, pixels, live)",
          [](const Tracker& self, const std::vector<double>& ids, const Points2d& pixels,
             const TrackedPose& live) {
            require_rows(live, ids.size());
            return self.revisit(observations_of(ids, pixels), live);
          },
          "An earlier frame's pose against the map as it is now.")
      .method(
          "map(self)", [](const Tracker& self) { return self.map(); },
          "The features whose place is known.")
      .method(
          "html_report(self, track)",
          [](const Tracker& self, const std::vector<TrackedPose>& track) {
            Points points;
            for (const MapPoint& feature : self.map()) points.push_back(feature.point);
            return html_report(track_verdict(track), track, points);
          },
          "A page with the camera's path about the map.");
  define(
      module, "track_verdict(track, frames)",
      [](const std::vector<TrackedPose>& track, const std::optional<std::vector<double>>& frames) {
        return track_verdict(track, frames.value_or(std::vector<double>()));
      },
      "It is ok if every frame is, from the start of the map on. frames are their numbers.");
}

}  // namespace posefit::python
