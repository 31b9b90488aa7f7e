// What posefit writes must load rightly in PCL, Open3D and VTK, where those are installed.
#include "cli/program.hpp"
#include "posefit/io.hpp"

namespace posefit {
namespace {

const Points kAwkward{{0.1, -2.7, 3.3}, {4, 5.5, 6}, {-7.9, 8, 9.01}};
const Points kOfFloats{{0.5, -2, 3}, {4, 5.5, 6}, {-7, 8, 9.25}};
const Points kOnAMap{
    {500000.001, 4100000.002, 30}, {500010, 4100000, 31}, {500000, 4100010.003, 32}};

/// `command` gets the file as $F, and leaves the points that it loaded in `loaded`.
void expect_loaded(const std::string& name, const Points& points, const std::string& command,
                   const std::string& loaded, double tolerance) {
  const sim::Scratch scratch;
  write_points(scratch.path(name), points);
  const sim::Run run =
      sim::run_command("cd " + scratch.path("") + " && F=" + name + " && " + command);
  ASSERT_EQ(run.status, 0) << run.out << run.error;
  const Points found = read_points(scratch.path(loaded)).points;
  ASSERT_EQ(found.size(), points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    EXPECT_LE((found[i] - points[i]).norm(), tolerance) << name;
}

std::string in_python(const std::string& code) { return "/usr/bin/python3 -c \"" + code + "\""; }

}  // namespace

TEST(OtherPrograms, PclLoadsOurPointsAsItsOwnType) {
  if (sim::run_command("command -v pcl_demean_cloud").status != 0)
    GTEST_SKIP() << "it needs pcl-tools";
  // This tool converts to PCL's point type, as a user's program does.
  const std::string typed = "pcl_demean_cloud in.pcd out.pcd";
  for (Points points : {kAwkward, kOfFloats}) {
    points.emplace_back(-points[0] - points[1] - points[2]);
    expect_loaded("in.pcd", points, typed, "out.pcd", 1e-5);
    expect_loaded("a.ply", points, "pcl_ply2pcd $F in.pcd && " + typed, "out.pcd", 1e-5);
  }
}

TEST(OtherPrograms, Open3dKeepsEveryDigitOnAMap) {
  if (sim::run_command(in_python("import open3d")).status != 0)
    GTEST_SKIP() << "it needs python3-open3d";
  for (const char* name : {"a.ply", "a.pcd"}) {
    expect_loaded(name, kOnAMap,
                  in_python("import numpy, open3d; numpy.savetxt('b.txt', "
                            "open3d.io.read_point_cloud('$F').points)"),
                  "b.txt", 0);
  }
}

TEST(OtherPrograms, VtkLoadsOurPly) {
  if (sim::run_command(in_python("import vtkmodules.vtkIOPLY")).status != 0)
    GTEST_SKIP() << "it needs python3-vtk9";
  for (const Points& points : {kAwkward, kOfFloats}) {
    expect_loaded("a.ply", points,
                  in_python("from vtkmodules.vtkIOPLY import vtkPLYReader as R; import "
                            "vtkmodules.vtkCommonDataModel; "
                            "r = R(); r.SetFileName('$F'); r.Update(); "
                            "[print(*r.GetOutput().GetPoint(i)) for i in range(3)]") +
                      " > b.txt",
                  "b.txt", 1e-5);
  }
}

TEST(OtherPrograms, RoundingOnAMapIsWarnedOf) {
  EXPECT_TRUE(sim::contains(float_rounding_warning(kOnAMap), "up to 0.24"));
  EXPECT_EQ(float_rounding_warning(kAwkward), "");
}

}  // namespace posefit
