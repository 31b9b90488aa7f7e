#include "support/wire.hpp"

#ifdef POSEFIT_HAS_REFERENCE_IGTL
#include <igtl_header.h>
#include <igtl_point.h>
#include <igtl_tdata.h>
#include <igtl_transform.h>
#include <igtl_util.h>
#endif

#include "cli/live/link/packing.hpp"
#include "cli/live/link/pose_messages.hpp"
#include "support/probing.hpp"
#include "support/testing.hpp"

namespace posefit {
namespace {

namespace wire = sim::wire;

struct Unpacked {
  std::vector<cli::ToolPose> poses;
  std::string complaints;

  explicit Unpacked(const std::vector<std::string>& pieces) {
    cli::PoseMessages messages([&](const std::string& what) { complaints += what + '\n'; });
    for (const std::string& piece : pieces) {
      for (cli::ToolPose& pose : messages.add(piece)) poses.push_back(std::move(pose));
    }
  }
};

Pose wire_pose() { return make_pose(rotation_exp({0.3, -0.2, 0.5}), {10, -20, 30}); }
std::string sound_message() {
  return wire::message("TRANSFORM", "StylusTipToReference", 5.25, wire::matrix(wire_pose()));
}

}  // namespace

TEST(Wire, EveryFormGivesThePoseHoweverTheBytesAreSplit) {
  EXPECT_EQ(wire::crc("123456789"), 0x6C40DF5F0B497347U);
  EXPECT_EQ(cli::crc_of("123456789"), 0x6C40DF5F0B497347U);
  const std::string matrix = wire::matrix(wire_pose());
  const std::string position = wire::position(wire_pose());
  const std::string extension =
      wire::number(12, 2) + wire::number(2, 2) + wire::number(3, 4) + wire::number(7, 4);
  const std::string bytes =
      sound_message() + wire::message("STATUS", "", 0, sound_message()) +
      wire::message("POSITION", "A", 5.25, position) +
      wire::message("POSITION", "A", 5.25, position.substr(0, 24)) +
      wire::message("TDATA", "", 5.25, wire::element("A", matrix) + wire::element("B", matrix)) +
      wire::message("QTDATA", "", 5.25, wire::element("C", position)) +
      wire::message("TRANSFORM", "D\x1B[2J", 5.25, extension + matrix + "extra", 2);
  std::vector<std::vector<std::string>> splits(1);
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    splits[0].push_back(bytes.substr(i, 1));
    splits.push_back({bytes.substr(0, i), bytes.substr(i)});
  }
  for (const std::vector<std::string>& pieces : splits) {
    const Unpacked found(pieces);
    std::string names;
    for (const cli::ToolPose& one : found.poses) {
      names += one.tool + ' ';
      EXPECT_EQ(one.time, 5.25);
      EXPECT_LT(sim::pose_gap(one.pose, wire_pose()), 1e-6);
    }
    ASSERT_EQ(names + found.complaints, "StylusTipToReference A A A B C D?[2J ");
  }
}

TEST(Wire, DamageIsNamedAndCostsNoOtherMessage) {
  const auto with = [](std::size_t at, const std::string& bytes) {
    return sound_message().replace(at, bytes.size(), bytes);
  };
  const auto scaled = [](double factor) {
    return wire::message("TRANSFORM", "A", 1,
                         wire::matrix(make_pose(factor * Eigen::Matrix3d::Identity(), {0, 0, 0})));
  };
  const std::vector<std::pair<std::string, std::string>> damages{
      {with(70, "x"), "bad CRC"},
      {sound_message().substr(0, 80), "bad CRC"},
      {sound_message().substr(0, 7), "no OpenIGTLink"},
      {with(42, wire::number(UINT64_MAX, 8)), "oversized"},
      {"GET / HTTP/1.1", "no OpenIGTLink"},
      {wire::message("IMAGE", "", 1, std::string(100000, 'x')), "of type IMAGE"},
      {wire::message("TRANSFORM", "A", 1, "short"), "wrong size"},
      {wire::message("TRANSFORM", "A", 1, std::string(48, '\xFF'), 2), "wrong size"},
      {scaled(2), "not rigid"},
      {scaled(-1), "not rigid"},
      {scaled(NAN), "not finite"},
      {wire::message("POSITION", "A", 1, wire::floats({1, 2, 3, 0, 0, 0, 0})), "not rigid"}};
  for (const auto& [bytes, complaint] : damages) {
    const Unpacked found({sound_message(), bytes, sound_message(), sound_message()});
    EXPECT_EQ(found.poses.size(), 3U) << complaint;
    EXPECT_TRUE(sim::contains(found.complaints, complaint))
        << complaint << ": " << found.complaints;
  }
  for (std::size_t size = 1; size < sound_message().size(); ++size) {
    const Unpacked found({sound_message().substr(0, size), sound_message(), sound_message(),
                          sound_message(), sound_message()});
    EXPECT_GE(found.poses.size(), 4U) << size;
  }
}

#ifdef POSEFIT_HAS_REFERENCE_IGTL

TEST(Wire, TheReferenceLibraryReadsWhatIsSent) {
  const auto body_of = [](std::string bytes, const char* type, auto body) {
    igtl_header header;
    std::memcpy(&header, bytes.data(), IGTL_HEADER_SIZE);
    igtl_header_convert_byte_order(&header);
    bytes.erase(0, IGTL_HEADER_SIZE);
    EXPECT_STREQ(header.name, type);
    EXPECT_NEAR(header.timestamp >> 32, std::time(nullptr), 600);
    EXPECT_EQ(header.body_size, sizeof body);
    EXPECT_EQ(header.crc, crc64(reinterpret_cast<unsigned char*>(bytes.data()), bytes.size(), 0));
    std::memcpy(&body, bytes.data(), std::min(bytes.size(), sizeof body));
    return body;
  };
  auto numbers =
      body_of(cli::packed_transform("A", wire_pose()), "TRANSFORM", std::array<float, 12>());
  igtl_transform_convert_byte_order(numbers.data());
  EXPECT_EQ((Eigen::Matrix<float, 3, 4>(numbers.data())), wire_pose().affine().cast<float>());

  const std::string packed = cli::packed_point("7", {1, 2, 3}, {9, 8, 7, 6});
  auto point = body_of(cli::packed_message("POINT", "A", packed), "POINT", igtl_point_element());
  igtl_point_convert_byte_order(&point, 1);
  EXPECT_STREQ(point.group_name, "Selected");
  EXPECT_EQ(point.rgba[3], 6);
  EXPECT_EQ(+point.position[2], 3);
  body_of(cli::packed_request("STT_TDATA"), "STT_TDATA", igtl_stt_tdata());
}

#endif

}  // namespace posefit
