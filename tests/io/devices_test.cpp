#include "io/device_samples.hpp"
#include "posefit/io.hpp"
#include "support/testing.hpp"

namespace posefit {

TEST(Devices, EachFormatGivesTheSameSquare) {
  const sim::Scratch scratch;
  for (const sim::SampleFile& sample : sim::device_samples()) {
    const GeometryFile file = read_geometry(scratch.write(sample.name, sample.content));
    EXPECT_EQ(file.mesh.vertices, (Points{{0, 0, 1}, {2, 0, 1}, {2, 2, 1}, {0, 2, 1}}))
        << sample.name;
    EXPECT_EQ(file.normals, Points(sample.name == "cmm.csv" ? 4 : 0, {0, 0, 1})) << sample.name;
    EXPECT_EQ(file.warnings.size(),
              sample.name == "head.hsp" || sample.name == "coils.elp" ? 1U : 0U)
        << sample.name;
  }
}

TEST(Devices, WhatWouldChangeTheMeaningIsRefusedByName) {
  const sim::Scratch scratch;
  const std::string las = sim::las_square(1);
  for (const auto& [name, content, part] : std::vector<std::array<std::string, 3>>{
           {"a.csv", "Latitude,Longitude,Height\n48.1,11.5,520\n", "\"Latitude\""},
           {"a.csv", "L,A,S\n1.5,2,3\n", "\"L\""},
           {"a.csv", "Northing,Easting,Depth\n1.5,2,3\n", "\"Depth\""},
           {"a.csv", "y,u2x,w2\n1.5,2,3\n", "the header lacks"},
           {"a.nc", "G91\nX1 Y2 Z3\n", "\"G91\""},
           {"a.nc", "G38.2 X1 Y2 Z3\n", "\"G38.2\""},
           {"a.nc", "X1 Y2 Z3 A90\n", "\"A90\""},
           {"a.nc", "M206 X1\nX1 Y2 Z3\n", "\"M206\""},
           {"a.nc", "X1 Y2 Z3\nX1 Y2 Z3\nX1.5E-3 Y2 Z3\n", "expected words"},
           {"a.txt", "[PRB:1,2,3,0:1]\n[PRB:1,2,4,90:1]\n", "a.txt:2: a rotary axis"},
           {"a.txt", "[PRB:1,2,3:1]\n[PRB:1,2", "cut short"},
           {"a.txt", "1.5 2 3 0 0 0 0 0 0\n4 5 6 90 0 0 0 0 0\n", "its axis A moves"},
           {"a.csv", "1,5;2;3;0;10;-45,5;0;0;0\n4;5;6;0;20;7;0;0;0\n", "its axis B and C moves"},
           {"a.surf",
            "\xFF\xFF\xFF"
            "abc",
            "mris_convert"},
           {"a.surf",
            "\xFF\xFF\xFE"
            "x\n\n\x7F\xFF\xFF\xFF\x7F\xFF\xFF\xFF",
            "too short"},
           {"a.tri", "3\n0 0 1\n2 0 1\n2 2 1\n1\n0 1 2\n", "vertex -1"},
           {"a.pts", "1\n1.5 2 3\n3\n4 5 6\n", "a.pts:3: this line announces 3 rows, but 1 follow"},
           {"a.bin",
            sim::bytes_of<float>({1, 2, 3, 0, 7, -1, -2, -3, 0, 7, 1, -2, 3, 0, 7, -1, 2, 3, 0, 7}),
            "no KITTI"},
           {"a.las", las.substr(0, las.size() - 1), "too short"},
           {"a.xml", "<opencv_storage/>", "\"opencv_storage\""}}) {
    const std::string path = scratch.write(name, content);
    EXPECT_TRUE(sim::throws<FileError>([&] { read_mesh(path); }, part)) << content;
  }
}

TEST(Devices, ARotaryAxisInAHeaderIsNamedButAColourIsNot) {
  const sim::Scratch scratch;
  const auto warnings_of = [&](const std::string& content) {
    return read_geometry(scratch.write("a.csv", content)).warnings;
  };
  EXPECT_TRUE(sim::contains(warnings_of("X,Y,Z,A\n1.5,2,3,0\n4,5,6,90\n").at(0), "\"A\""));
  EXPECT_TRUE(warnings_of("x,y,z,r,g,b,a\n1.5,2,3,0,1,2,3\n4,5,6,9,9,9,9\n").empty());
}

TEST(Devices, FreeSurfersSurfacesGiveTheSquareAndNameTheirCentre) {
  const sim::Scratch scratch;
  for (const sim::SampleFile& sample : sim::freesurfer_samples()) {
    const GeometryFile file = read_geometry(scratch.write(sample.name, sample.content));
    EXPECT_EQ(file.mesh.vertices, (Points{{0, 0, 1}, {2, 0, 1}, {2, 2, 1}, {0, 2, 1}}));
    EXPECT_EQ(file.mesh.triangles, (std::vector<Triangle>{{0, 1, 2}, {0, 2, 3}})) << sample.name;
    ASSERT_EQ(file.warnings.size(), sample.name == "skin.surf" ? 1U : 0U);
    EXPECT_TRUE(file.warnings.empty() || sim::contains(file.warnings[0], "add (1.5, -20, 0)"));
  }
}

TEST(Devices, BrainsightsSectionsAreNamedAndOneIsChosen) {
  const sim::Scratch scratch;
  const std::string tabbed =
      "# Version: 7\n# Planned Landmark Name\tLoc. X\tLoc. Y\tLoc. Z\nLPA\t1\t2\t3\n"
      "# Session Landmark Name\tSession Name\tLoc. X\tLoc. Y\tLoc. Z\nExtra 1\tVisit 1\t4\t5\t6\n";
  const std::string from_spreadsheet =
      "# Version: 7;;;;\r\n\"# Planned Landmark Name\";Loc. X;Loc. Y;Loc. Z;\r\nLPA;1,0;2;3;\r\n"
      "# Session Landmark Name;Session Name;Loc. X;Loc. Y;Loc. Z\r\nExtra 1;Visit 1;4;5;6\r\n";
  for (const std::string& content : {tabbed, from_spreadsheet}) {
    const std::string path = scratch.write("session.txt", content);
    for (const char* choice : {"", "#target"})
      EXPECT_TRUE(sim::throws<FileError>([&] { read_points(path + choice); },
                                         "\"Planned Landmark\", \"Session Landmark\""));
    EXPECT_EQ(read_points(path + "#planned").points, (Points{{1, 2, 3}}));
    const GeometryFile session = read_geometry(path + "#Session Landmark");
    EXPECT_EQ(session.mesh.vertices, (Points{{4, 5, 6}}));
    EXPECT_EQ(session.labels, std::vector<std::string>{"Extra 1"});
  }
  EXPECT_EQ(read_points(scratch.write("a#1.csv", "1 2 3\n")).points.size(), 1U);
  EXPECT_TRUE(
      sim::throws<FileError>([&] { read_points(scratch.path("a#1.csv#b")); }, "no sections"));
}

TEST(Devices, TheFirstLasWithholdsNoPoint) {
  const sim::Scratch scratch;
  EXPECT_EQ(read_points(scratch.write("a.las", sim::las_square(1, 0))).points.size(), 5U);
  EXPECT_EQ(read_points(scratch.write("a.las", sim::las_square(1, 1))).points.size(), 4U);
}

TEST(Devices, VoxelIndicesAreNoNormals) {
  const sim::Scratch scratch;
  EXPECT_TRUE(
      read_points(scratch.write("a.csv", "x,y,z,i,j,k\n1.5,2,3,40,51,7\n")).normals.empty());
}

TEST(Devices, LegacyVtkKeepsItsNormalsBehindAnyArray) {
  const sim::Scratch scratch;
  const std::string start = "# vtk DataFile Version 5.1\nx\nASCII\nDATASET POLYDATA\n";
  const std::string point = "POINTS 1 float\n1 2 3\n";
  const std::string normal = "NORMALS n float\n0 0 1\n";
  for (const std::string& middle :
       {"FIELD f 1\nb 1 3 bit\n1 0 1\n" + point + "POINT_DATA 1\n",
        point + "METADATA\nCOMPONENT_NAMES\nX\n\n\nINFORMATION 0\n\nPOINT_DATA 1\n",
        point + "CELL_DATA 1\nFIELD f 1\nid 1 1 int\n7\nPOINT_DATA 1\n",
        point + "POINT_DATA 1\nTENSORS t float\n1 0 0 0 1 0 0 0 1\nLOOKUP_TABLE c 1\n1 1 1 1\n"}) {
    EXPECT_EQ(read_points(scratch.write("a.vtk", std::string(start).append(middle).append(normal)))
                  .normals,
              (Points{{0, 0, 1}}))
        << middle;
  }
}

TEST(Devices, APlyFaceMayEndInMoreValuesButAVertexMayNot) {
  const sim::Scratch scratch;
  const std::string header =
      "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float "
      "z\n"
      "element face 2\nproperty list uchar int vertex_indices\nend_header\n";
  const GeometryFile file = read_geometry(
      scratch.write("a.ply", header + sim::kCornerLines + "3 0 1 2 255 0 0\n3 0 2 3 9\n"));
  EXPECT_EQ(file.mesh.triangles, (std::vector<Triangle>{{0, 1, 2}, {0, 2, 3}}));
  EXPECT_EQ(file.warnings.size(), 1U);
  EXPECT_TRUE(sim::throws<FileError>(
      [&] { read_mesh(scratch.write("a.ply", header + "7 " + sim::kCornerLines)); },
      "more values"));
}

TEST(Devices, NormalsThatAreNotFiniteCanBeMended) {
  const sim::Scratch scratch;
  ReadOptions mending;
  mending.mend_normals = true;
  for (const std::size_t count : {20, 200}) {
    std::string text = "FIELDS x y z normal_x normal_y normal_z\nPOINTS " + std::to_string(count) +
                       "\nDATA ascii\nnan 0 0 0 0 1\n";
    for (std::size_t i = 1; i < count; ++i)
      text += std::to_string(i) + (i == 7 ? " 0 0 nan nan nan\n" : " 0 0 0 0 1\n");
    const GeometryFile file = read_geometry(scratch.write("a.pcd", text), mending);
    EXPECT_EQ(file.dropped,
              count == 20 ? std::vector<std::size_t>{0} : (std::vector<std::size_t>{0, 7}));
    EXPECT_EQ(file.normals, Points(count == 20 ? 0 : 198, {0, 0, 1}));
    EXPECT_EQ(file.mesh.vertices[6].x(), static_cast<double>(file.file_row(6)));
  }
}

}  // namespace posefit
