#include "cli/browser.hpp"
#include "posefit/io.hpp"

namespace posefit {

TEST(Report, DrawsTurnsAndKeepsNamesAsText) {
  SKIP_WITHOUT_CHROMIUM();
  const sim::Scratch scratch;
  Points points = read_points(sim::bundled("bunny_probes.csv")).points;
  points.emplace_back(points[0] + Eigen::Vector3d(40, 40, 40));
  std::vector<std::string> labels(points.size(), "plain");
  labels.back() = "</script><img src=x><!--";
  write_points(scratch.path("<img src=y>.csv"), points, labels);
  sim::run_program("locate data/bunny.ply '" + scratch.path("<img src=y>.csv") + "' --report " +
                   scratch.path("r.html"));

  const nlohmann::json page = sim::inspect_report(scratch.path("r.html"));
  EXPECT_GT(page["drawn"], 100000);
  EXPECT_EQ(page["turns"], true);
  EXPECT_EQ(page["layers"], nlohmann::json::array({"Model", "Probes", "Strays", "Next probe"}));
  for (const char* part :
       {"One pose fits", "</script><img src=x><!--", "<img src=y>.csv", "Predicted error"}) {
    EXPECT_TRUE(sim::contains(page["text"], part)) << part;
  }
  for (const char* none : {"images", "requests", "errors"}) EXPECT_EQ(page[none], 0) << none;
  EXPECT_EQ(page["scripts"], 2);
}

TEST(Report, ShowsThePairsOfAFit) {
  SKIP_WITHOUT_CHROMIUM();
  const sim::Scratch scratch;
  sim::run_program(
      "fit data/landmarks_model.csv data/landmarks_touched.csv --targets data/bunny_targets.csv "
      "--report " +
      scratch.path("r.html"));
  const nlohmann::json page = sim::inspect_report(scratch.path("r.html"));
  EXPECT_GT(page["drawn"], 300);
  EXPECT_EQ(page["layers"].size(), 3U);
  EXPECT_EQ(page["errors"], 0);
  for (const char* part : {"max_z", "Predicted error"})
    EXPECT_TRUE(sim::contains(page["text"], part));
}

TEST(Report, DrawsACamerasResidualsInItsImage) {
  SKIP_WITHOUT_CHROMIUM();
  const sim::Scratch scratch;
  for (const std::string command : {"pnp data/sightings.csv", "relpose data/matches.csv"}) {
    sim::run_program(command + " --camera data/camera.yml --report " + scratch.path("r.html"));
    const nlohmann::json page = sim::inspect_report(scratch.path("r.html"));
    EXPECT_GT(page["drawn"], 1000) << command;
    EXPECT_EQ(page["errors"], 0);
    for (const char* part : {"times as long", "Left out", "Uncertainty"})
      EXPECT_TRUE(sim::contains(page["text"], part)) << part;
  }
}

TEST(Report, ShowsRivalPoses) {
  SKIP_WITHOUT_CHROMIUM();
  const sim::Scratch scratch;
  const Points points = read_points(sim::bundled("bunny_probes.csv")).points;
  write_points(scratch.path("few.csv"), PointsView(points[0].data(), 7));
  sim::run_program("locate data/bunny.ply " + scratch.path("few.csv") + " --report " +
                   scratch.path("r.html"));
  const nlohmann::json page = sim::inspect_report(scratch.path("r.html"));
  EXPECT_EQ(page["layers"][1], "Rival 1");
  EXPECT_TRUE(sim::contains(page["text"], "Rival poses"));
}

}  // namespace posefit
