// A tracked pointer's stream of poses.
#include "jobs.hpp"
#include "posefit/calibration/live_pivot.hpp"
#include "posefit/probing/touches.hpp"

namespace posefit::python {

template <>
struct Choices<Visibility> {
  static std::vector<std::string> names() {
    return {"hidden", "stale", "reference_hidden", "seen"};
  }
};

template <>
struct Choices<PointerState> {
  static std::vector<std::string> names() { return {"free", "taken", "laid_down", "tracing"}; }
};

void visit_options(Keywords& keywords, TouchOptions& options) {
  keywords("tip", options.tip)("dwell", options.dwell)("steadiness", options.steadiness)(
      "trace_spacing", options.trace_spacing)("has_reference", options.has_reference);
}

void visit_options(Keywords& keywords, LivePivotOptions& options) {
  keywords("tolerance", options.tolerance)("has_reference", options.has_reference)("seed",
                                                                                   options.seed);
}

namespace {

template <class Follower>
Class<Follower>& with_stream(Class<Follower>& type, const char* doc) {
  return type
      .method(
          "add(self, time, T_tracker_tool)",
          [](Follower& self, double time, const Pose& pose) { return self.add(time, pose); }, doc)
      .method(
          "add_reference(self, time, T_tracker_reference)",
          [](Follower& self, double time, const Pose& pose) {
            return self.add_reference(time, pose);
          },
          doc)
      .property(
          "visibility", [](const Follower& self) { return self.visibility(); },
          "hidden, stale, reference_hidden or seen.");
}

}  // namespace

void bind_streams(py::module_& module) {
  Class<TouchDetector> detector(module, "TouchDetector",
                                "Finds touches: where a pointer's tip stays put.",
                                Sharing::with_gil);
  with_stream(detector, "The point of a touch, if this pose completes one.")
      .constructor("TouchDetector()",
                   [](const TouchOptions& options) { return TouchDetector(options); })
      .property(
          "state", [](const TouchDetector& self) { return self.state(); },
          "free, taken, laid_down or tracing.")
      .property(
          "direction", [](const TouchDetector& self) { return self.direction(); },
          "About that of the shaft, if the tip is known.")
      .property(
          "tool_rotation", [](const TouchDetector& self) { return self.tool_rotation(); },
          "Of the latest pose, for a touch.")
      .property(
          "progress", [](const TouchDetector& self) { return self.progress(); },
          "How much of a dwell has passed.")
      .method(
          "resume_after(self, touch)",
          [](TouchDetector& self, const Eigen::Vector3d& touch) { self.resume_after(touch); },
          "For a run that goes on from saved touches: the tip may still be at the last.");
  Class<LivePivot> pivot(module, "LivePivot", "calibrate_pivot for a stream of poses.",
                         Sharing::unbroken);
  with_stream(pivot, "Whether there is a new result.")
      .constructor("LivePivot()",
                   [](const LivePivotOptions& options) { return LivePivot(options); })
      .property(
          "result", [](const LivePivot& self) { return self.result(); }, "The latest.")
      .property(
          "poses", [](const LivePivot& self) { return self.poses(); }, "Those of the result.")
      .property(
          "swing", [](const LivePivot& self) { return self.swing(); },
          "The half angle of a cone with as much swing as the least so far.")
      .property(
          "tip_error", [](const LivePivot& self) { return self.tip_error(); },
          "That of the result.")
      .property(
          "is_enough", [](const LivePivot& self) { return self.is_enough(); },
          "Whether the swing is enough.");
}

}  // namespace posefit::python
