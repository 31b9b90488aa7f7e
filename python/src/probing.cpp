// Locating a model from touched points, and where to touch it.
#include "jobs.hpp"
#include "posefit/io/pairs.hpp"
#include "posefit/probing/guide.hpp"
#include "posefit/probing/live.hpp"
#include "posefit/probing/paths.hpp"
#include "posefit/registration/mirror.hpp"
#include "posefit/report/locate.hpp"

namespace posefit::python {

template <>
struct Convert<Landmarks> {
  static constexpr const char* kWanted = "the model's points and the touched ones, and any noise";

  static Landmarks load(const Input& input) {
    if (py::isinstance<PointPairs>(input.object))
      return python::load<PointPairs>(input).landmarks();
    const std::vector<Input> parts = input.items(kWanted);
    if (parts.size() != 2 && parts.size() != 3) input.refuse_type(kWanted);
    return {
        python::load<Points>(parts[0]),
        python::load<Points>(parts[1]),
        {},
        parts.size() == 3 ? python::load<std::vector<double>>(parts[2]) : std::vector<double>()};
  }
};

void visit_options(Keywords& keywords, ModelOptions& options) {
  keywords("tip_radius", options.tip_radius)("region", options.region)("threads", options.threads);
}

void visit_options(Keywords& keywords, LocateOptions& options) {
  auto declare = [&](const auto& field) { keywords(field.name, field.member); };
  detail::visit_fields(options, declare);
}

void visit_options(Keywords& keywords, GuideOptions& options) {
  keywords("targets", options.targets)("tolerance", options.tolerance);
  keywords("directions", options.directions)("angle_tolerance", options.angle_tolerance)(
      "depth_tolerance", options.depth_tolerance);
}

void visit_options(Keywords& keywords, Touch& touch) {
  keywords("noise", touch.noise)("covariance", touch.covariance)("standoff", touch.standoff)(
      "group", touch.group)("tool_rotation", touch.tool_rotation);
}

struct PathOptions {
  std::optional<PathStrategy> strategy;
  std::uint64_t seed = 0;
};

void visit_options(Keywords& keywords, PathOptions& options) {
  keywords("strategy", options.strategy)("seed", options.seed);
}

/// A report needs the model too.
struct ModelGuide {
  Model model;
  ProbeGuide guide;
};

void bind_probing(py::module_& module) {
  Record<Symmetry>(module, "Symmetry", "The rigid motions that take a model onto itself.")
      .field("motions", &Symmetry::motions)
      .field("turns", &Symmetry::turns, "By any angle.")
      .method(
          "nearest(self, T_target_source, goal)",
          [](const Symmetry& self, const Pose& pose, const Pose& goal) {
            return self.nearest(pose, goal);
          },
          "Of the poses that are the same answer, the one that is turned least from the goal.");
  Record<Probe>(module, "Probe", "A place to touch, in the model's frame.")
      .field("point", &Probe::point)
      .field("direction", &Probe::direction, "In which to approach it.")
      .with_json();
  Record<NextProbe, Probe>(module, "NextProbe", "The same in the source's frame too.")
      .field("source_point", &NextProbe::source_point)
      .field("source_direction", &NextProbe::source_direction)
      .field("separates_rivals", &NextProbe::separates_rivals)
      .with_json();
  Record<ProbePath>(module, "ProbePath", "A probe moves from start towards end, until it touches.")
      .field("start", &ProbePath::start)
      .field("end", &ProbePath::end);
  Record<Guidance>(module, "Guidance",
                   "A result's error, whether that is enough, and where to go on.")
      .field("result", &Guidance::result)
      .field("surface_error", &Guidance::surface_error)
      .field("targets", &Guidance::targets)
      .field("tolerance", &Guidance::tolerance)
      .field("angle_tolerance", &Guidance::angle_tolerance)
      .field("depth_tolerance", &Guidance::depth_tolerance)
      .field("enough", &Guidance::enough, "None without a tolerance.")
      .field("next_probe", &Guidance::next_probe)
      .property(
          "has_pose", [](const Guidance& self) { return self.has_pose(); },
          "If not, the errors mean nothing.")
      .method(
          "to_dict(self)", [](const Guidance& self) { return to_json(self); },
          "What the program's --json prints for it.");
  Class<Model>(module, "Model",
               "An object prepared for locate. Prepare it once: threads may share it.")
      .constructor(
          "Model(surface)",
          [](AnySurface surface, const ModelOptions& options) {
            return Model(std::move(surface).built(options.threads), options);
          },
          "From a mesh, its vertices and triangles, or a cloud.")
      .property(
          "spread", [](const Model& self) { return self.spread(); },
          "The RMS radius of the part that can be touched.")
      .property(
          "samples", [](const Model& self) { return self.samples(); },
          "A few thousand points spread over it.")
      .method(
          "symmetry(self)", [](const Model& self) { return self.symmetry(); },
          "The motions that take it onto itself.")
      .remade();
  define(module,
         Function("locate(model, source)", locate)
             .reported([](const Model& model, PointsView source, const Registration& result) {
               return html_report(ProbeGuide(model).advise(result, source), model, source);
             }),
         "The pose that brings touched points onto the model, with no guess. A few may be strays.");
  define(
      module, "fits_mirror_image(model, source, noise)",
      [](const Model& model, PointsView source, std::optional<double> noise) {
        return fits_mirror_image(model, source, {noise, {}, {}});
      },
      "Whether the points' mirror image has a pose, as with the other side's bone.");
  define(
      module, "checked(model, result, touches, landmarks)",
      [](const Model& model, const Registration& result, const std::optional<CloudView>& touches,
         const std::optional<Landmarks>& landmarks) {
        return checked(model, result, touches.value_or(PointsView()),
                       landmarks.value_or(Landmarks()));
      },
      "The result with a Check for each touch and landmark. If one fails, it is no longer ok.");
  Class<LiveRegistration>(module, "LiveRegistration",
                          "locate for points that arrive one at a time.", Sharing::in_turn)
      .constructor("LiveRegistration(model)",
                   [](const Model& model, const LocateOptions& options) {
                     return LiveRegistration(model, options);
                   })
      .method(
          "add(self, point, normal, direction)",
          [](LiveRegistration& self, const Eigen::Vector3d& point,
             const std::optional<Eigen::Vector3d>& normal,
             const std::optional<Eigen::Vector3d>& direction, Touch touch) {
            std::tie(touch.point, touch.normal, touch.direction) =
                std::tie(point, normal, direction);
            return self.add_touch(touch);
          },
          "The result with one more point.")
      .method(
          "add_all(self, points)",
          [](LiveRegistration& self, const CloudView& points) { return self.add_all(points); },
          "The result with many more points, from one solve.")
      .method(
          "check(self, point)",
          [](LiveRegistration& self, const Eigen::Vector3d& point, Touch touch) {
            touch.point = point;
            return self.check(touch);
          },
          "The result as tested by a touch that takes no part in it.")
      .method(
          "undo(self)", [](LiveRegistration& self) { return self.undo(); },
          "Takes back the last point.")
      .property(
          "result", [](const LiveRegistration& self) { return self.result(); },
          "For the points so far.")
      .property(
          "source", [](const LiveRegistration& self) { return self.source(); },
          "The points so far.");
  Class<ProbePlanner>(module, "ProbePlanner", "Chooses where to touch a model.")
      .constructor("ProbePlanner(model, targets)",
                   [](const Model& model, std::optional<PointsView> targets) {
                     return ProbePlanner(model, targets.value_or(PointsView()));
                   })
      .method(
          "plan(self, count, lock)",
          [](const ProbePlanner& self, std::size_t count, std::optional<Lock> lock) {
            return self.plan(count, lock.value_or(Lock()));
          },
          "A set to touch in any order, with the least error at the targets.")
      .method(
          "next(self, result, touched)",
          [](const ProbePlanner& self, const Registration& result, const CloudView& touched) {
            require_rows(result, touched.points.size());
            return self.next(result, touched.points, touched.directions);
          },
          "The touch that best separates the rivals, or most lowers the error.")
      .remade();
  Class<ModelGuide>(module, "ProbeGuide",
                    "Says whether a result is good enough, and where to touch next.")
      .constructor("ProbeGuide(model)",
                   [](const Model& model, const GuideOptions& options) {
                     return ModelGuide{model, ProbeGuide(model, options)};
                   })
      .method(Function(
                  "advise(self, result, touched)",
                  [](const ModelGuide& self, const Registration& result, const CloudView& touched) {
                    require_rows(result, touched.points.size());
                    return self.guide.advise(result, touched.points, touched.directions);
                  })
                  .reported([](const ModelGuide& self, const Registration& /*result*/,
                               PointsView touched, const Guidance& guidance) {
                    return html_report(guidance, self.model, touched);
                  }),
              "touched are the points that gave the result.")
      .remade();
  define(
      module, "plan_paths(low, high, count)",
      [](const Eigen::Vector3d& low, const Eigen::Vector3d& high, std::size_t count,
         const PathOptions& options) {
        Random random(options.seed);
        return plan_paths({low, high}, count, random, options.strategy);
      },
      "Blind paths into the box between two corners.");
  define(module, "simulate_probing(mesh, paths)", simulate_probing,
         "Where the paths meet the mesh.");
}

}  // namespace posefit::python
