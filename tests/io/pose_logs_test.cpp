#include "io/device_samples.hpp"
#include "posefit/io.hpp"
#include "support/data.hpp"
#include "support/testing.hpp"

namespace posefit {
namespace {

PoseFile read_log(const std::string& content, const PoseReadOptions& options = {}) {
  const sim::Scratch scratch;
  return read_poses(scratch.write("log.csv", content), options);
}

Pose turned_about(int axis, double angle) {
  return make_pose(
      Eigen::AngleAxisd(radians(angle), Eigen::Vector3d::Unit(axis)).toRotationMatrix(), {0, 0, 0});
}

std::string matrix_rows(const Pose& pose, char between) {
  std::string text;
  for (int i = 0; i < 16; ++i)
    text += exact_text(pose(i / 4, i % 4)) + (i % 4 == 3 ? between : ' ');
  return text;
}

}  // namespace

TEST(PoseLogs, EachFormatGivesTheSamePoses) {
  const Pose turned =
      make_pose((Eigen::Matrix3d() << 0, 0, 1, 1, 0, 0, 0, 1, 0).finished(), {1, 2, 3});
  for (const sim::SampleFile& sample : sim::log_samples()) {
    SCOPED_TRACE(sample.name);
    const PoseFile file = read_log(sample.content);
    ASSERT_EQ(file.poses.size(), 2U);
    EXPECT_LT(sim::pose_gap(file.poses[0].pose, make_pose(Eigen::Matrix3d::Identity(), {4, 5, 6})),
              1e-9);
    EXPECT_LT(sim::pose_gap(file.poses[1].pose, turned), 1e-9);
    EXPECT_EQ(file.dropped.size(), file.format == "NDI" || file.format == "PLUS" ? 1U : 0U);
    EXPECT_EQ(file.warnings.size(),
              sample.name == "abb.log" || sample.name == "kuka.log" ? 1U : 0U);
    if (!file.times.empty() && file.format == "table") {
      EXPECT_NEAR(file.poses[1].time, 1.5, 1e-12);
    }
    PoseReadOptions inverting;
    inverting.invert = true;
    EXPECT_LT(sim::pose_gap(read_log(sample.content, inverting).poses[1].pose, turned.inverse()),
              1e-9);
  }
}

TEST(PoseLogs, AnglesFollowTheirConvention) {
  const auto pose_of = [](const std::string& header, const std::string& rotation) {
    return read_log(header + "\n0,0,0,10,20,30.0\n", {"", rotation}).poses.at(0).pose;
  };
  const Pose fixed = turned_about(2, 30) * turned_about(1, 20) * turned_about(0, 10);
  const Pose moving = turned_about(2, 10) * turned_about(1, 20) * turned_about(0, 30);
  EXPECT_LT(sim::pose_gap(pose_of("X,Y,Z,A,B,C", ""), moving), 1e-12);
  EXPECT_LT(sim::pose_gap(pose_of("X,Y,Z,A,B,C", "xyz"), fixed), 1e-12);
  EXPECT_LT(sim::pose_gap(pose_of("X,Y,Z,W,P,R", ""), fixed), 1e-12);
  EXPECT_LT(sim::pose_gap(pose_of("x,y,z,Rx,Ry,Rz", "yaskawa"), fixed), 1e-12);
  EXPECT_LT(sim::pose_gap(pose_of("x,y,z,Rz,Ry,Rx", "ndi"), moving), 1e-12);
  EXPECT_LT(sim::pose_gap(pose_of("", "ZYZ-deg"),
                          turned_about(2, 10) * turned_about(1, 20) * turned_about(2, 30)),
            1e-12);
  EXPECT_LT(
      sim::pose_gap(pose_of("x,y,z,rx,ry,rz", "vector-deg"),
                    make_pose(rotation_exp(radians(1) * Eigen::Vector3d(10, 20, 30)), {0, 0, 0})),
      1e-12);
  EXPECT_TRUE(sim::throws<FileError>([&] { pose_of("x,y,z,rx,ry,rz", ""); },
                                     "rotation vector or Euler angles"));
  EXPECT_TRUE(sim::throws<FileError>([&] { pose_of("x,y,z,rx,ry,rz", "vector"); },
                                     "too large for radians"));
  EXPECT_TRUE(sim::throws<FileError>(
      [] { (void)read_log("x,y,z,roll,pitch,yaw\n0,0,0,1,2,3.0\n"); }, "degrees or radians"));
  EXPECT_TRUE(sim::throws([&] { pose_of("x,y,z,rx,ry,rz", "XyZ"); }, "the rotation must be"));
}

TEST(PoseLogs, AToolCanBeChosenAndSeenFromAReference) {
  const Pose tool = make_pose(turned_about(2, 90).linear(), {1, 2, 3});
  const Pose reference = make_pose(turned_about(0, 90).linear(), {4, 5, 6});
  const std::string group = ",Frame,State,Rz,Ry,Rx,Tx,Ty,Tz,Markers,State,Tx,Ty,Tz";
  const std::string ndi =
      "Tools,Port 0x01: Stylus" + group + ",Port 0x02: Head" + group +
      "\n2,Port 0x01: Stylus,7,OK,90,0,0,1,2,3,0,Port 0x02: Head,7,OK,0,0,90,4,5,6,1,OK,9,9,9"
      "\n2,Port 0x01: Stylus,8,OK,90,0,0,1,2,3,0,Port 0x02: Head,8,Missing,0,0,0,0,0,0,0\n";
  const std::string plus = "Seq_Frame0000_HeadToTrackerTransform = " + matrix_rows(reference, ' ') +
                           "\nSeq_Frame0000_StylusToTrackerTransform = " + matrix_rows(tool, ' ') +
                           "\nSeq_Frame0001_StylusToTrackerTransform = " + matrix_rows(tool, ' ') +
                           "\nElementDataFile = LOCAL\n";
  for (const std::string& content : {ndi, plus}) {
    EXPECT_TRUE(
        sim::throws<FileError>([&] { (void)read_log(content); }, "choose one with options.tool"));
    EXPECT_TRUE(sim::throws<FileError>(
        [&] {
          (void)read_log(content, {"", "", "Needle"});
        },
        "no tool \"Needle\""));
    EXPECT_LT(sim::pose_gap(read_log(content, {"", "", "stylus"}).poses.at(1).pose, tool), 1e-12);
    const PoseFile seen = read_log(content, {"", "", "stylus", "head"});
    EXPECT_LT(sim::pose_gap(seen.poses.at(0).pose, reference.inverse() * tool), 1e-12);
    EXPECT_EQ(seen.dropped, std::vector<std::size_t>{1});
  }
  EXPECT_TRUE(sim::throws<FileError>(
      [] {
        (void)read_log("1 2 3 0 0 0 1\n", {"", "", "stylus"});
      },
      "no tool"));
}

TEST(PoseLogs, AFolderIsReadInTheOrderOfItsNumbers) {
  const sim::Scratch scratch;
  for (const int frame : {10, 2, 1}) {
    scratch.write("pose_" + std::to_string(frame) + ".txt",
                  matrix_rows(turned_about(0, frame), '\n'));
    scratch.write("pose_" + std::to_string(frame) + ".png", "\x89PNG");
  }
  const PoseFile file = read_poses(scratch.path(""));
  EXPECT_EQ(file.numbers, (std::vector<double>{1, 2, 10}));
  EXPECT_LT(sim::pose_gap(file.poses.at(2).pose, turned_about(0, 10)), 1e-12);
  scratch.write("intrinsics.txt", "1 0 0\n0 1 0\n0 0 1\n");
  EXPECT_TRUE(sim::throws<FileError>([&] { (void)read_poses(scratch.path("")); }, "options.tool"));
  EXPECT_EQ(read_poses(scratch.path(""), {"", "", "pose"}).poses.size(), 3U);
}

TEST(PoseLogs, ALongLogIsReadAcrossItsPiecesWithTrueLineNumbers) {
  constexpr int kCount = 12000;
  std::string text;
  for (int i = 0; i < kCount; ++i)
    text +=
        matrix_rows(make_pose(rotation_exp({0.3, 1e-4 * i, 1}), {double(i), 0, 0}), '\r') + "\n";
  ASSERT_GT(text.size(), 2U << 20);
  const PoseFile file = read_log(text);
  ASSERT_EQ(file.poses.size(), std::size_t{kCount});
  for (int i = 0; i < kCount; ++i) ASSERT_EQ(file.poses[i].pose(0, 3), i);
  EXPECT_TRUE(sim::throws<FileError>([&] { (void)read_log(text + "1 0 0 oops\n"); },
                                     "log.csv:48001: expected a number"));
  EXPECT_TRUE(
      sim::throws<FileError>([&] { (void)read_log(text + "1 0 0 0\n"); }, "ends within a matrix"));
}

TEST(PoseLogs, TheRealRecordingsAreReadAsTheyAre) {
  SKIP_WITHOUT_PUBLIC_DATA();
  const PoseFile matrices = read_poses(sim::public_data("pivot/optical_matrices.txt"));
  const PoseFile rows = read_poses(sim::public_data("pivot/optical.tum"));
  ASSERT_EQ(matrices.poses.size(), 1151U);
  EXPECT_LT(sim::pose_gap(matrices.poses.back().pose, rows.poses.back().pose), 1e-4);
  const PoseFile hip = read_poses(sim::public_data("hip/traced_ndi.csv"));
  EXPECT_EQ(hip.poses.size(), 914U);
  EXPECT_TRUE(hip.warnings.empty());
  EXPECT_EQ(
      read_poses(sim::public_data("hand_eye/stations_opencv.yml"), {"", "", "T2"}).poses.size(),
      42U);

  // With PLUS's own tip and registration, the stylus visits every divot.
  const PoseFile stylus = read_poses(sim::public_data("divots/recording.igs.mha"));
  const Pose T_reference_phantom = read_pose(sim::public_data("divots/T_reference_phantom.txt"));
  for (const Eigen::Vector3d& divot :
       read_points(sim::public_data("divots/landmarks.csv")).points) {
    const auto touches = [&](const TimedPose& row) {
      return (row.pose * Eigen::Vector3d(108.565, 7.774, 2.539) - T_reference_phantom * divot)
                 .norm() < 1.5;
    };
    EXPECT_GT(std::count_if(stylus.poses.begin(), stylus.poses.end(), touches), 10);
  }
}

TEST(PoseLogs, KukasTurnIsNoTime) {
  const sim::Scratch scratch;
  const auto times_under = [&](const std::string& header, const std::string& first,
                               const std::string& second) {
    return read_poses(scratch.write("a.csv", "X,Y,Z,A,B,C," + header + "\n1,2,3,90,0,0," + first +
                                                 "\n4,5,6,0,45,0," + second + "\n"))
        .times;
  };
  EXPECT_TRUE(times_under("S,T", "6,35", "6,43").empty());
  EXPECT_TRUE(times_under("Status,T,E1", "2,35,0", "6,43,0").empty());
  EXPECT_TRUE(times_under("T", "35", "27").empty());
  EXPECT_EQ(times_under("T", "0.5", "0.6"), (std::vector<double>{0.5, 0.6}));
  EXPECT_EQ(times_under("S,T,Time", "6,35,7", "6,43,8"), (std::vector<double>{7, 8}));
}

TEST(PoseLogs, YamlOfMorePosesThanATreeMayHoldIsRead) {
  constexpr std::size_t kCount = 110000;
  std::string text = "%YAML:1.0\nposes:\n";
  for (std::size_t i = 0; i < kCount; ++i)
    text += "- {rows: 3, cols: 4, dt: d, data: [1,0,0," + std::to_string(i) +
            ",0,1,0,0,0,0,1,0], a: 1, b: 2}\n";
  const sim::Scratch scratch;
  const PoseFile log = read_poses(scratch.write("a.yml", text));
  ASSERT_EQ(log.poses.size(), kCount);
  EXPECT_EQ(log.poses.back().pose(0, 3), kCount - 1);
}

}  // namespace posefit
