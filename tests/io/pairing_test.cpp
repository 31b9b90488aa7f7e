#include "posefit/io.hpp"
#include "support/data.hpp"
#include "support/testing.hpp"

namespace posefit {
namespace {

/// For each row of the source, the x of its partner, or −1. A row's x is its own number.
std::vector<double> partners_of(const std::string& key, const std::vector<std::string>& target,
                                const std::vector<std::string>& source) {
  const sim::Scratch scratch;
  const auto read = [&](const std::vector<std::string>& keys) {
    std::string text = key + ",x,y,z\n";
    for (std::size_t i = 0; i < keys.size(); ++i)
      text += keys[i] + "," + std::to_string(i) + ",0.5,0\n";
    return read_geometry(scratch.write("a.csv", text));
  };
  const PointPairs pairs = pair_points(read(target), read(source));
  std::vector<double> partners;
  for (std::size_t i = 0; i < pairs.target.size(); ++i)
    partners.push_back(pairs.weights[i] > 0 ? pairs.target[i].x() : -1);
  return partners;
}

using Partners = std::vector<double>;

}  // namespace

TEST(Pairing, NeverGoesAgainstTheLabels) {
  EXPECT_EQ(partners_of("label", {"Nasion", "LPA", "RPA"}, {"NAS", "rpa", "LPA"}),
            (Partners{0, 2, 1}));
  EXPECT_EQ(partners_of("label", {"a", "b", "c", "d"}, {"b", "c", "d", "e"}),
            (Partners{1, 2, 3, -1}));
  EXPECT_EQ(partners_of("label", {"a", "b", "p", "p"}, {"b", "a", "p", "p"}),
            (Partners{1, 0, 2, 3}));
  EXPECT_EQ(partners_of("label", {"a", "A", "b"}, {"A", "a", "b"}), (Partners{1, 0, 2}));
  EXPECT_EQ(partners_of("label", {"a", "b"}, {"c", "d"}), (Partners{0, 1}));
}

TEST(Pairing, GoesByNumberUnlessTheFilesOnlyCountFromDifferentOnes) {
  EXPECT_EQ(partners_of("Point", {"40", "47", "54"}, {"47", "54", "40"}), (Partners{1, 2, 0}));
  EXPECT_EQ(partners_of("id", {"0", "1", "2"}, {"1", "2", "3"}), (Partners{0, 1, 2}));
}

TEST(Pairing, InterpolatesTheDenserTrajectoryButNotAcrossAGap) {
  std::vector<std::string> dense;
  dense.reserve(40);
  for (int i = 0; i < 40; ++i) dense.push_back(exact_text(i < 30 ? i / 4.0 : i));
  EXPECT_EQ(partners_of("time", dense, {"0.125", "5", "20", "31"}), (Partners{0.5, 20, -1, 31}));
  // Two sets of touches have times too, which mean nothing to each other.
  EXPECT_EQ(partners_of("time", {"0.5", "4", "9"}, {"3", "8", "12.5"}), (Partners{0, 1, 2}));
}

TEST(Pairing, StationsGoByNameOrByFrameButLogsWithTimesByThose) {
  const sim::Scratch scratch;
  const auto log = [&](const std::string& key, const std::vector<std::string>& keys) {
    std::string text = key + ",x,y,z,qx,qy,qz,qw\n";
    for (const std::string& cell : keys) text += cell + ",0.5,0,0,0,0,0,1\n";
    return read_poses(scratch.write("a.csv", text));
  };
  const auto named =
      pair_stations(log("name", {"a", "b", "c"}), log("name", {"c", "x", "a"})).value();
  EXPECT_EQ(named.second[0].time, named.first[2].time);
  EXPECT_LT(named.second[1].time, 0);
  EXPECT_EQ(
      pair_stations(log("frame", {"1", "2", "4"}), log("frame", {"1", "4"})).value().second[1].time,
      4);
  EXPECT_FALSE(
      pair_stations(log("time,frame", {"0.1,1", "0.2,2"}), log("time,frame", {"0.1,1", "0.2,2"})));
}

TEST(Pairing, TheRealKeyframesNeedTheirKnownScale) {
  SKIP_WITHOUT_PUBLIC_DATA();
  const PointPairs pairs =
      pair_points(read_geometry(sim::public_data("monocular/motion_capture.tum")),
                  read_geometry(sim::public_data("monocular/keyframes.tum")));
  EXPECT_NEAR(moments(pairs.target).spread() / moments(pairs.source).spread(), 1.107, 0.003);
}

}  // namespace posefit
