#ifdef POSEFIT_HAS_OPENIGTLINK

#include "cli/program.hpp"
#include "posefit/io.hpp"
#include "support/live_user.hpp"

namespace posefit {
namespace {

/// What moves a node in Slicer's RAS, from the file's own numbers: their inverse, in LPS.
Pose as_slicer_applies(const std::string& tfm) {
  std::istringstream numbers(tfm.substr(tfm.find("Parameters:") + 11));
  Pose stored = Pose::Identity();
  for (int i = 0; i < 12; ++i) numbers >> stored(i < 9 ? i / 3 : i - 9, i < 9 ? i % 3 : 3);
  const Pose flip(Eigen::AngleAxisd(kPi, Eigen::Vector3d::UnitZ()));
  return flip * stored.inverse() * flip;
}

}  // namespace

TEST(Slicer, TheSentPoseAndTheFileBothPutTheModelOnTheTouches) {
  const sim::Scratch scratch;
  const Mesh mesh = read_mesh(sim::bundled("bunny.ply"));
  const Surface surface(mesh);
  const Pose flip(Eigen::AngleAxisd(kPi, Eigen::Vector3d::UnitZ()));
  for (const std::optional<Space> space : {std::optional(Space::lps), {Space::ras}, {}}) {
    write_mesh(scratch.path("model.ply"), mesh, space);
    for (const std::string assumed : {"", " --assume-space LPS", " --assume-space RAS"}) {
      SCOPED_TRACE((space ? to_string(*space) : "unmarked") + assumed);
      sim::LoopbackServer viewer;
      sim::RunningProgram program("probe " + scratch.path("model.ply") + assumed +
                                  " --tracker data/bunny_pointer.csv --tip -15,0,-160 --send " +
                                  viewer.address() + " --output " + scratch.path("pose.tfm"));
      viewer.accept_client();
      sim::ViewedScene scene(viewer.client);
      while (scene.points("PosefitTouches").size() < 20) scene = sim::ViewedScene(viewer.client);
      const bool needs_choice = !space && assumed == " --assume-space RAS";
      EXPECT_EQ(sim::contains(program.finish().second, "loads such a model as LPS"), needs_choice);

      const Pose T_file_slicer = space == Space::ras || needs_choice ? Pose::Identity() : flip;
      const Pose sent = scene.model_pose() * flip;
      const Pose saved = as_slicer_applies(sim::file_content(scratch.path("pose.tfm")));
      for (const Eigen::Vector3d& touch : scene.points("PosefitTouches")) {
        EXPECT_LT(surface.closest(T_file_slicer * sent.inverse() * touch).distance, 2);
        EXPECT_LT(surface.closest(T_file_slicer * saved * touch).distance, 2);
      }
    }
  }
}

TEST(Slicer, AStrayHasItsOwnColourAndTouchesThatAreTakenBackAreCleared) {
  sim::LoopbackServer viewer;
  sim::RunningProgram program("probe data/bunny.ply --send " + viewer.address());
  viewer.accept_client();
  const auto scene_with = [&](std::size_t count) {
    sim::ViewedScene scene(viewer.client);
    while (scene.points("PosefitTouches").size() != count) scene = sim::ViewedScene(viewer.client);
    return scene;
  };
  program.type("1 2 3\n");
  scene_with(1);
  program.type("undo\n");
  scene_with(0);
  program.type(sim::file_content(sim::bundled("bunny_probes.csv")) + "0,0,0\n");
  const sim::ViewedScene scene = scene_with(21);
  EXPECT_EQ(scene.colour("PosefitTouches", 19), scene.colour("PosefitTouches", 0));
  EXPECT_NE(scene.colour("PosefitTouches", 20), scene.colour("PosefitTouches", 0));
}

}  // namespace posefit

#endif
