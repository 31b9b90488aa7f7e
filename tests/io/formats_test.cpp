#ifndef _WIN32
#include <sys/resource.h>
#endif

#include <csignal>

#include "io/device_samples.hpp"
#include "posefit/io.hpp"
#include "support/data.hpp"
#include "support/testing.hpp"

namespace posefit {
namespace {

testing::AssertionResult is_refused(const std::string& name, const std::string& content,
                                    const std::string& part) {
  const sim::Scratch scratch;
  return sim::throws<FileError>([&] { read_mesh(scratch.write(name, content)); }, part);
}

std::string repeated(const std::string& text, std::size_t times) {
  std::string all;
  for (std::size_t i = 0; i < times; ++i) all += text;
  return all;
}

}  // namespace

TEST(Formats, EachGivesTheSameSquareWithOrWithoutItsExtension) {
  const sim::Scratch scratch;
  for (const auto& [name, content, has_faces] : sim::square_samples()) {
    for (const std::string& file : {name, name == "scan.pts" ? "SCAN.PTS" : std::string("bare")}) {
      SCOPED_TRACE(testing::Message() << name << " as " << file);
      const Mesh mesh = read_mesh(scratch.write(file, content));
      EXPECT_EQ(mesh.vertices, (Points{{0, 0, 1}, {2, 0, 1}, {2, 2, 1}, {0, 2, 1}}));
      ASSERT_EQ(mesh.triangles.size(), has_faces ? 2U : 0U);
      for (std::size_t i = 0; i < mesh.triangles.size(); ++i)
        EXPECT_EQ(mesh.area_vector(i), Eigen::Vector3d(0, 0, 2));
    }
  }
  for (const sim::SampleFile& sample : sim::point_list_samples()) {
    EXPECT_EQ(read_geometry(scratch.write(sample.name, sample.content)).labels,
              (std::vector<std::string>{"a, b", "c", "d", "e"}));
  }
  EXPECT_EQ(read_points(scratch.write("a.vtk", sim::vtk_samples()[0].content)).normals,
            Points(4, {0, 0, 1}));
  EXPECT_EQ(read_depth_image(scratch.write("a.png", sim::depth_png())).values,
            (std::vector<std::uint16_t>{1, 2, 3, 4, 5, 1000}));
}

TEST(Formats, AFileThatIsCutShortIsRefused) {
  for (const auto& group : {sim::mesh_samples(), sim::pcd_samples(), sim::vtk_samples()}) {
    for (const sim::SampleFile& sample : group) {
      // OBJ declares no counts.
      EXPECT_TRUE(sample.name == "a.obj" ||
                  is_refused(sample.name,
                             sample.content.substr(
                                 0, sample.content.size() - (sample.name == "raw.vtp" ? 30 : 14)),
                             sample.name))
          << sample.name;
    }
  }
}

TEST(Formats, ThoseThatAreNotReadAreNamedWithTheWayOut) {
  EXPECT_TRUE(is_refused("part", "ISO-10303-21;\nHEADER;\n", "STEP model; export it as STL"));
  EXPECT_TRUE(is_refused("IM0001", std::string(128, '\0') + "DICM", "DICOM file; segment it"));
  EXPECT_TRUE(is_refused("a.laz", sim::las_square(3 + 128), "LAZ cloud; unpack it"));
  EXPECT_TRUE(is_refused("a.XLSX", "PK\3\4", "save the numbers as CSV"));
  EXPECT_TRUE(is_refused("a.vtk",
                         "# vtk DataFile Version 3.0\nx\nASCII\nDATASET STRUCTURED_POINTS\n",
                         "not a surface"));
  EXPECT_TRUE(is_refused("a.fcsv", "# CoordinateSystem = 2\n", "LPS or RAS"));
}

TEST(Formats, WhatIsPastALimitIsRefused) {
  EXPECT_TRUE(is_refused("a.json", "{\"markups\":" + std::string(100000, '['), "nested"));
  EXPECT_TRUE(is_refused("a.csv", repeated("1,", 40000), "64 kB"));
  EXPECT_TRUE(is_refused("a.csv", repeated("1,", 4000), "1,000"));
  const std::string pcd = "FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nPOINTS 300000000\nDATA ";
  EXPECT_TRUE(is_refused("a.pcd", pcd + "binary\n1234", "too short"));
  EXPECT_TRUE(is_refused(
      "a.pcd", pcd + "binary_compressed\n" + sim::bytes_of<unsigned>({4, 3600000000, 0}), "limit"));
  const std::string bomb = sim::deflated(std::string(1 << 20, '\0'));
  EXPECT_TRUE(is_refused("a.vtp",
                         "<VTKFile type='PolyData' "
                         "compressor='vtkZLibDataCompressor'><PolyData><Piece><Points><DataArray "
                         "type='Int8' format='appended' offset='0'/>"
                         "</Points></Piece></PolyData><AppendedData encoding='raw'>_" +
                             sim::bytes_of<int>({900, 1 << 20, 0}) +
                             repeated(sim::bytes_of<int>({int(bomb.size())}), 900) +
                             repeated(bomb, 900),
                         "limit"));
  std::string comb;
  for (int i = 0; i < 60000; ++i)
    comb += "v " + std::to_string(i) + (i % 2 == 0 ? " 1" : " 2") + " 0\n";
  comb += "v 0 -1e9 0\nf";
  for (int i = 1; i <= 60001; ++i) comb += " " + std::to_string(i);
  EXPECT_TRUE(is_refused("a.obj", comb, "triangulate"));
  const sim::Scratch scratch;
  EXPECT_TRUE(sim::throws<FileError>(
      [&] { read_depth_image(scratch.write("a.png", sim::depth_png(7000, 7000))); }, "too short"));
}

TEST(Writers, KeepEveryBitAndTheSpace) {
  const sim::Scratch scratch;
  Random random;
  Cloud cloud;
  for (int i = 0; i < 3; ++i) {
    cloud.points.push_back(Eigen::Vector3d(5e5, 5e6, 100) + random.in_cube(1));
    cloud.normals.push_back(random.direction());
  }
  const Pose half_turn = make_pose(Eigen::Vector3d(-1, -1, 1).asDiagonal(), {0, 0, 0});
  for (const std::string name : {"a.ply", "a.pcd", "a.csv", "a.xyz", "a.stl"}) {
    name == "a.stl" ? write_mesh(scratch.path(name), {cloud.points, {{0, 1, 2}}}, Space::ras)
                    : write_points(scratch.path(name), cloud, {}, Space::ras);
    const GeometryFile file = read_geometry(scratch.path(name));
    EXPECT_EQ(file.stored_space, Space::ras);
    EXPECT_EQ(file.mesh.vertices, transformed(half_turn, cloud.points)) << name;
    EXPECT_EQ(file.normals, name == "a.stl" ? Points() : transformed(half_turn, cloud.normals))
        << name;
  }
  write_points(scratch.path("a.csv"), cloud, {"=1+1", "\t@cmd", "a \"b\", c"});
  EXPECT_EQ(read_geometry(scratch.path("a.csv")).labels,
            (std::vector<std::string>{"'=1+1", "'\t@cmd", "a \"b\", c"}));
}

#ifdef _WIN32
TEST(Writers, LeaveTheOldFileWhenAnotherProgramHoldsIt) {
  const sim::Scratch scratch;
  const std::string path = scratch.write("a.ply", "old");
  const std::ifstream reader(path);
  EXPECT_TRUE(sim::throws<FileError>(
      [&] {
        write_points(path, Points(100, {1, 2, 3}));
      },
      "cannot write it"));
  EXPECT_EQ(sim::file_content(path), "old");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch.path("")), {}), 1);
}
#else
TEST(Writers, LeaveTheOldFileWhenThereIsNoRoom) {
  const sim::Scratch scratch;
  const std::string path = scratch.write("a.ply", "old");
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit small{1000, usual.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &small);
  const auto refusal = sim::throws<FileError>(
      [&] {
        write_points(path, Points(100, {1, 2, 3}));
      },
      "cannot write it");
  setrlimit(RLIMIT_FSIZE, &usual);
  std::signal(SIGXFSZ, handler);
  EXPECT_TRUE(refusal);
  EXPECT_EQ(sim::file_content(path), "old");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(scratch.path("")), {}), 1);
}
#endif

TEST(PoseFile, EachFormatGivesTheSamePose) {
  const sim::Scratch scratch;
  for (const sim::SampleFile& sample : sim::pose_samples()) {
    EXPECT_LT(sim::pose_gap(read_pose(scratch.write(sample.name, sample.content)),
                            make_pose(rotation_exp({0, 0, kPi / 2}), {1, 2, 3})),
              1e-12)
        << sample.name;
  }
  write_pose(scratch.path("a.tfm"), make_pose(Eigen::Matrix3d::Identity(), {10, 20, 30}), "T_a_b",
             Space::ras);
  EXPECT_TRUE(sim::contains(sim::file_content(scratch.path("a.tfm")),
                            "Parameters: 1 0 0 0 1 0 0 0 1 10 20 -30\n"));
  Random random;
  const Pose pose = sim::random_pose(random);
  for (const char* name : {"a.tfm", "a.tum"}) {
    write_pose(scratch.path(name), pose, "T_a_b", Space::ras);
    EXPECT_LT(sim::pose_gap(read_pose(scratch.path(name), Space::ras), pose), 1e-12) << name;
  }
}

TEST(Formats, TheRealSamplesMatchWhatOtherReadersFind) {
  SKIP_WITHOUT_PUBLIC_DATA();
  std::istringstream rows(sim::file_content(sim::public_data("formats/expected.csv")));
  std::string row;
  int count = 0;
  for (std::getline(rows, row); std::getline(rows, row); ++count) {
    std::istringstream text(row);
    std::array<std::string, 9> cells;
    for (std::string& cell : cells) std::getline(text, cell, ',');
    ReadOptions as_stored;
    as_stored.space.reset();
    const Mesh mesh = read_mesh(sim::public_data("formats/" + cells[0]), as_stored);
    EXPECT_TRUE(cells[1].empty() || mesh.vertices.size() == std::stoul(cells[1])) << row;
    EXPECT_EQ(mesh.triangles.size(), std::stoul(cells[2])) << row;
    const Eigen::AlignedBox3d box = bounding_box(mesh.vertices);
    for (int k = 0; k < 6; ++k)
      EXPECT_NEAR((k < 3 ? box.min() : box.max())[k % 3], std::stod(cells[3 + k]),
                  1e-6 * box.sizes().norm() + 1e-8 * box.max().norm())
          << row;
  }
  EXPECT_GT(count, 60);
}

}  // namespace posefit
