// Each folder of tests/released holds what that release wrote. They must open in every later one.
#include "posefit/io.hpp"
#include "support/testing.hpp"

namespace posefit {

TEST(ReleasedFiles, OpenWhole) {
  const Pose pose = make_pose(rotation_exp({0.1, 0.2, 0.3}), {4, 5e6, -6});
  const Points points{{0.1, 2, 3}, {4, 5e6, 6}, {7, 8, -9}};
  const Points normals{{0, 0, 1}, {0, 1, 0}, {1, 0, 0}};
  int count = 0;
  for (const auto& entry :
       std::filesystem::recursive_directory_iterator(POSEFIT_SOURCE_DIR "/tests/released")) {
    if (entry.is_directory()) continue;
    SCOPED_TRACE(entry.path());
    ++count;
    const std::string kind = entry.path().stem().string();
    const std::string path = entry.path().string();
    if (kind == "pose") {
      EXPECT_LT(sim::pose_gap(read_pose(path, Space::ras), pose), 1e-8);
    } else if (kind == "trajectory") {
      const Table table = read_table(path, {"time x y z qx qy qz qw"});
      ASSERT_EQ(table.size(), 2U);
      EXPECT_EQ(table.row(1)[0], 1.5);
      EXPECT_LT(sim::pose_gap(make_pose(Eigen::Quaterniond(table.row(1) + 4).toRotationMatrix(),
                                        Eigen::Vector3d(table.row(1) + 1)),
                              pose),
                1e-12);
    } else if (kind == "deviations") {
      const Table table = read_table(path, {"copy row x y z deviation"});
      ASSERT_EQ(table.size(), 3U);
      EXPECT_EQ(std::vector(table.row(1), table.row(1) + 6),
                (std::vector{0.0, 11.0, 4.0, 5e6, 6.0, -0.25}));
      EXPECT_EQ(read_geometry(path).stored_space, Space::ras);
    } else {
      const GeometryFile file = read_geometry(path, {"", Space::ras});
      EXPECT_EQ(file.stored_space, Space::ras);
      EXPECT_EQ(file.mesh.vertices, points);
      EXPECT_EQ(file.normals, kind == "points" ? normals : Points());
      EXPECT_EQ(file.mesh.triangles.size(), kind == "mesh" ? 1U : 0U);
      EXPECT_EQ(file.labels.size(), entry.path().extension() == ".csv" ? 3U : 0U);
    }
  }
  EXPECT_GE(count, 14);
}

TEST(ReleasedFiles, KeepACovarianceAndWhatIsKnownOfEachPoint) {
  const std::string folder = POSEFIT_SOURCE_DIR "/tests/released/1.2/";
  const PoseCovariance covariance = read_uncertain_pose(folder + "known/pose.json").covariance;
  EXPECT_EQ(covariance.pivot, Eigen::Vector3d(1, 2, 3));
  EXPECT_EQ(covariance.matrix, Matrix6d(Matrix6d::Identity() + Matrix6d::Constant(0.125)));

  const Cloud cloud = read_points(folder + "known/points.csv", {"", Space::ras});
  EXPECT_EQ(cloud.directions, (Points{{0, 0, -1}, {0, 0, 0}, {-1, 0, 0}}));
  EXPECT_EQ(cloud.quality.noise, (std::vector{0.5, 0.0, 0.25}));
  EXPECT_EQ(cloud.quality.standoffs, (std::vector{0.0, 1.5, -0.5}));
  EXPECT_EQ(cloud.quality.groups, (std::vector<std::string>{"bone", "", "worn, soft"}));
}

}  // namespace posefit
