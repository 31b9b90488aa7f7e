#include "cli/touch/pointer_input.hpp"
#include "cli/touch/table_input.hpp"
#include "platform.hpp"

namespace posefit::cli {
namespace {

struct ProbeCommand : ProbeArguments {
  PointerArguments pointer;

  void check_all() const {
    check_with({pointer.source.empty() ? "-" : pointer.source, pointer.tip});
    pointer.check();
    if (!viewer.empty() && !Address::parse(viewer))
      refuse("--send", "must be HOST:PORT, but is " + viewer);
    if (resumes && touches.empty()) refuse("--resume", "needs --save-touches");
    if (touches.empty()) return;
    if (extension_of(touches) != ".csv") refuse("--save-touches", "must name a .csv file");
    std::error_code error;
    if (const auto size = std::filesystem::file_size(platform::to_path(touches), error);
        !resumes && !error && size > 0)
      refuse("--save-touches", "would overwrite " + touches + "; pass --resume to go on from it");
  }

  ExitStatus run() {
    check_all();
    is_source_live = !pointer.source.empty() || !viewer.empty();
    const UncertainPose T_tool_tip = pointer.load_tip();
    const Eigen::Vector3d tip = T_tool_tip.pose.translation();
    const double scale = source_scale.value_or(1);
    const Eigen::Matrix3d tip_covariance = scale * scale * T_tool_tip.covariance.at(tip);
    LiveProbing probing(*this,
                        tip_covariance.isZero(0) ? std::nullopt : std::optional(tip_covariance));
    catch_interrupts();
    TableInput typed(*this, pointer.source.empty() ? reading : ReadOptions(), probing);
    try {
      if (pointer.source.empty()) {
        typed.run();
      } else {
        // A tracker's frame is no patient's, and its space matters only to a guess that states one.
        if (!init.empty() && extension_of(init) != ".tfm") spaces().note_unmarked("the tracker");
        warn_of_space();
        PointerInput(pointer, tip, *this, probing).run([&](const std::string& line) {
          typed.take(line);
        });
      }
    } catch (const std::exception&) {
      if (probing.count() > 0) probing.finish();  // The touches so far are not lost with it.
      throw;
    }
    return probing.finish();
  }
};

}  // namespace

Command probe_command() {
  const auto self = std::make_shared<ProbeCommand>();
  std::vector<Argument> own = self->pointer.arguments();
  own.insert(
      own.end(),
      {{"--send", "HOST:PORT", "Shows each result in an OpenIGTLink server, such as 3D Slicer",
        &self->viewer},
       {"--save-touches", "FILE.csv", "Writes the points as they come", &self->touches},
       {"--resume", "", "Starts from the points that --save-touches holds", &self->resumes}});
  return {"probe",
          "Takes points from standard input, a line each, or from a tracked pointer, and answers "
          "after each; \"undo\" takes one back, \"check\" makes the next a test of the pose, and "
          "\"group NAME\" names a pointer's next touches",
          "posefit probe data/bunny.ply --tolerance 2 < data/bunny_probes.csv",
          self->arguments(std::move(own)), [self] { return self->run(); }};
}

}  // namespace posefit::cli
