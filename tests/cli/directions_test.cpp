#include "cli/program.hpp"
#include "posefit/io.hpp"
#include "support/walls.hpp"

namespace posefit {

TEST(Directions, AreReadByNameAndAPointNeedsNone) {
  const sim::Scratch scratch;
  const Cloud cloud =
      read_points(scratch.write("a.csv", "# SPACE=RAS\ndz,x,y,z,dx,dy\n1,1,2,3,0.5,0\n,4,5,6,,\n"));
  EXPECT_EQ(cloud.points, (Points{{-1, -2, 3}, {-4, -5, 6}}));
  EXPECT_EQ(cloud.directions, (Points{{-0.5, 0, 1}, {0, 0, 0}}));
  EXPECT_TRUE(cloud.normals.empty());
  write_points(scratch.path("b.csv"), cloud);
  EXPECT_EQ(read_points(scratch.path("b.csv")).directions, cloud.directions);
  EXPECT_TRUE(read_points(scratch.write("c.csv", "1.5,2,3,0.6,0.8,0\n4.5,5,6,0,0.6,0.8\n"))
                  .directions.empty());
}

TEST(Directions, ReachLocateAndProbeAsDoesAViewpoint) {
  const sim::Scratch scratch;
  Random random;
  const sim::Walled sheet = sim::pressed_sheet(1.5, random);
  const std::string model = scratch.path("sheet.ply");
  const std::string touches = scratch.path("touches.csv");
  write_mesh(model, sheet.whole);
  const auto reason_of = [](const std::string& arguments) {
    return sim::run_program(arguments + " --json").lines().back()["reason"];
  };
  sim::Trial trial = sim::touch_face(sheet.face, {40, 0.02, 0, radians(20)}, random);
  write_points(touches, trial.source);
  EXPECT_TRUE(reason_of("locate " + model + " " + touches).is_null());

  // From behind, only the other face could have been touched, and it does not fit.
  for (Eigen::Vector3d& direction : trial.source.directions) direction = -direction;
  write_points(touches, trial.source);
  const auto error_of = [&](const std::string& arguments) {
    return trial.error(
        sim::pose_from(sim::run_program(arguments + " --json").lines().back()["T_target_source"]));
  };
  EXPECT_GT(error_of("locate " + model + " " + touches), 1);
  EXPECT_GT(error_of("probe " + model + " < " + touches), 1);

  write_points(touches, trial.source.points);
  for (const double height : {400, -400}) {
    const Eigen::Vector3d sensor =
        trial.T_target_source.inverse() * Eigen::Vector3d(70, 45, height);
    const std::string place =
        exact_text(sensor.x()) + "," + exact_text(sensor.y()) + "," + exact_text(sensor.z());
    EXPECT_EQ(error_of(std::string("locate ")
                           .append(model)
                           .append(" ")
                           .append(touches)
                           .append(" --viewpoint=")
                           .append(place)) < 0.3,
              height > 0);
  }
  sim::expect_refusal("locate " + model + " " + touches + " --viewpoint 1,2", "must be X,Y,Z");
}

TEST(Directions, ComeFromATrackedPointerAndAreSaved) {
  const sim::Scratch scratch;
  const std::string saved = scratch.path("touches.csv");
  const sim::Run run = sim::run_program(
      "probe data/bunny.ply --tracker data/bunny_pointer.csv --tip -15,0,-160 --save-touches " +
      saved);
  EXPECT_EQ(run.status, 0) << run.out;
  const Cloud touches = read_points(saved);
  ASSERT_EQ(touches.directions.size(), touches.points.size());
  for (const Eigen::Vector3d& direction : touches.directions)
    EXPECT_NEAR(direction.norm(), 1, 1e-9);
}

TEST(Messages, CountPathsAndTouches) {
  EXPECT_EQ(counted(2, "path") + ", " + counted(2, "touch") + ", " + counted(1, "mesh"),
            "2 paths, 2 touches, 1 mesh");
}

}  // namespace posefit
