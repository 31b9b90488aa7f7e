// A part in a scene, and its deviations.
#include "posefit/io.hpp"
#include "posefit/registration/deviations.hpp"
#include "posefit/registration/stitch.hpp"
#include "registration/fixtures.hpp"
#include "support/clutter.hpp"
#include "support/rooms.hpp"
#include "support/testing.hpp"

namespace posefit {
namespace {

const Model& sought_casting() {
  static const Model model(read_mesh(sim::bundled("casting.ply")));
  return model;
}

const Model& sought_block() {
  static const Model model(read_mesh(sim::bundled("block.stl")));
  return model;
}

constexpr sim::DepthFaults kFineScanner{0.25, 0, 0, 0, 0};  // 0.1 mm at 0.63 m.

/// The models lie close together on a table, 0.6 m away.
struct Tabletop {
  sim::DepthFrame frame;
  Pose T_camera_table;
  Points scene;

  Tabletop(const std::vector<const Model*>& models, std::uint64_t seed,
           const sim::DepthFaults& faults = {}) {
    Random random(seed);
    T_camera_table = sim::table_at(600, random);
    frame.draw_table(T_camera_table);
    sim::crowd(frame, models, T_camera_table, true, random);
    scene = frame.scan(faults, random);
  }

  bool is_right(const Finding& found, std::size_t k) const {
    return sim::pose_error(frame.placed[k], found.T_target_source) < 0.02;
  }
};

}  // namespace

TEST(Find, GivesEachCopyOnceWithItsOwnPoints) {
  const Tabletop table(
      {&sought_casting(), &sought_casting(), &sought_casting(), &sim::bunny(), &sought_block()}, 1);
  const std::vector<Finding> copies = find(sought_casting(), table.scene);
  ASSERT_EQ(copies.size(), 3U);
  for (std::size_t k = 0; k < 3; ++k) {
    const auto copy = std::find_if(copies.begin(), copies.end(),
                                   [&](const Finding& one) { return table.is_right(one, k); });
    ASSERT_NE(copy, copies.end()) << k;
    EXPECT_TRUE(copy->ok() && copy->probability > 0.85) << copy->message;
    EXPECT_NEAR(copy->visible, table.frame.placed[k].visible, 0.2);
    EXPECT_GT(deviations(sought_casting().surface(), table.scene, *copy).share_within(2), 0.95);
    EXPECT_GT(copy->rows.size(), 1000U);
  }
  FindOptions options;
  options.count = 2;
  EXPECT_EQ(find(sought_casting(), table.scene, options).size(), 2U);
  options = {};
  options.crop = Region::ball(
      table.frame.placed[1].T_camera_model * moments(sought_casting().samples().points).centroid,
      40);
  const std::vector<Finding> near = find(sought_casting(), table.scene, options);
  EXPECT_TRUE(near.size() == 1 && table.is_right(near[0], 1));
}

TEST(Find, SaysWhenItIsNotThere) {
  const Tabletop table({&sought_casting(), &sought_block()}, 2);
  const std::vector<Finding> copies = find(sim::bunny(), table.scene);
  ASSERT_EQ(copies.size(), 1U);
  EXPECT_EQ(copies[0].reason, Reason::not_found);
  EXPECT_EQ(find(sim::bunny(), Points())[0].status, Status::too_few);
  EXPECT_FALSE(find(sim::bunny(), Points(500, Eigen::Vector3d::Zero()))[0].ok());
  EXPECT_TRUE(sim::throws([] { return find(sim::bunny(), Points(500, {NAN, 0, 0})); }, "scene"));
}

TEST(Find, SkipsMissingDepthsAndNamesAnotherSize) {
  const Tabletop table({&sim::bunny(), &sought_block()}, 7, kFineScanner);
  Points scene(50000, Eigen::Vector3d::Zero());
  scene.insert(scene.end(), table.scene.begin(), table.scene.end());
  const Finding found = find(sim::bunny(), scene)[0];
  ASSERT_TRUE(found.ok() && table.is_right(found, 0)) << found.message;
  EXPECT_GE(found.rows[0], 50000U);
  for (Eigen::Vector3d& point : scene) point *= 1.04;
  const Finding large = find(sim::bunny(), scene)[0];
  EXPECT_EQ(large.reason, Reason::wrong_scale);
  EXPECT_TRUE(sim::contains(large.message, "1.04")) << large.message;
}

TEST(Find, ItsRegionHoldsTheTruth) {
  int held = 0;
  for (std::uint64_t seed = 10; seed < 22; ++seed) {
    const Tabletop table({&sim::bunny()}, seed);
    const Finding found = find(sim::bunny(), table.scene)[0];
    held += found.ok() && found.covariance.squared_distance(
                              found.T_target_source,
                              table.frame.placed[0].T_camera_model.inverse()) < kChiSquared6
                ? 1
                : 0;
  }
  EXPECT_GE(held, 9);
}

TEST(Find, ASymmetricPartIsAmbiguousUnlessThatDoesNotMatter) {
  const Tabletop table({&sought_block(), &sim::bunny()}, 3, kFineScanner);
  const Finding any = find(sought_block(), table.scene)[0];
  EXPECT_EQ(any.reason, Reason::symmetric_model) << any.message;
  FindOptions options;
  options.up_to_symmetry = true;
  const Finding found = find(sought_block(), table.scene, options)[0];
  EXPECT_TRUE(found.ok() && table.is_right(found, 0) && found.symmetries.size() == 3)
      << found.message;
}

TEST(Find, KeepsALockAndGivesOneAnswerOnAnyThreads) {
  const Tabletop table({&sought_casting(), &sim::bunny()}, 4);
  const Pose T_table_camera = table.T_camera_table.inverse();
  const Pose truth = (T_table_camera * table.frame.placed[0].T_camera_model).inverse();
  FindOptions options;
  options.viewpoint = T_table_camera.translation();
  options.lock = "rx,ry,tz";
  options.init = make_pose(rotation_exp({0, 0, 2}), {30, 0, 0}) * truth;
  const Points scene = transformed(T_table_camera, table.scene);
  const Finding found = find(sought_casting(), scene, options)[0];
  EXPECT_TRUE(found.ok()) << found.message;
  EXPECT_LT((found.T_target_source.matrix() - truth.matrix()).row(2).norm(), 1e-8);
  EXPECT_LT((found.T_target_source * truth.inverse()).translation().norm(), 1.5);
  options.threads = 1;
  EXPECT_EQ(find(sought_casting(), scene, options)[0].T_target_source.matrix(),
            found.T_target_source.matrix());
}

TEST(Find, ABumpIsMeasuredAndDoesNotPull) {
  Tabletop table({&sim::bunny()}, 5, kFineScanner);
  const Pose T_camera_model = table.frame.placed[0].T_camera_model;
  const Finding plain = find(sim::bunny(), table.scene)[0];
  ASSERT_TRUE(plain.ok());
  const Eigen::Vector3d middle = table.scene[plain.rows[plain.rows.size() / 2 + 20]];
  const auto is_raised = [&, before = table.scene](std::size_t row) {
    return (before[row] - middle).norm() < 12;
  };
  for (const std::size_t row : plain.rows) {
    const Contact contact =
        sim::bunny().surface().closest(T_camera_model.inverse() * table.scene[row]);
    if (is_raised(row)) table.scene[row] += T_camera_model.linear() * contact.normal;
  }
  const Finding bumped = find(sim::bunny(), table.scene)[0];
  EXPECT_LT(moments(sim::bunny().samples().points)
                .distance(bumped.T_target_source.inverse(), T_camera_model),
            0.1);
  const Deviations found = deviations(sim::bunny().surface(), table.scene, bumped);
  std::vector<double> heights;
  for (std::size_t i = 0; i < found.rows.size(); ++i) {
    if (is_raised(found.rows[i])) heights.push_back(found.distances[i]);
  }
  ASSERT_GT(heights.size(), 50U);
  EXPECT_NEAR(detail::quantile(heights, 0.5), 1, 0.1);
}

TEST(Find, OtherJobsPointToItOnAScene) {
  const Points scene = voxel_downsample(Tabletop({&sought_casting(), &sim::bunny()}, 6).scene, 8);
  EXPECT_TRUE(sim::contains(locate(sought_casting(), scene).message, "use find"));
  EXPECT_TRUE(
      sim::contains(align(read_mesh(sim::bundled("casting.ply")), scene).message, "use find"));
}

TEST(Stitcher, DoesNotWarnOfARealSceneAtRest) {
  const std::string folder = sim::public_data("tum_plant");
  if (folder.empty()) GTEST_SKIP() << "POSEFIT_DATA_DIR is not set";
  const Camera camera = read_camera(folder + "/K.txt");
  Stitcher stitcher;
  for (const std::string& path : sim::files_in(folder, ".png")) {
    const Alignment result = stitcher.add(points_from_depth(read_depth_image(path), camera, 5000));
    EXPECT_FALSE(sim::contains(result.message, "moves against")) << path;
  }
  EXPECT_GT(stitcher.map().size(), 10000U);
}

TEST(Stitcher, WarnsOfALargePartThatMoves) {
  Random random;
  for (const double angle : {0.0, 0.25}) {
    Stitcher stitcher;
    Alignment last;
    for (const double turn : {0.0, angle}) {
      Points scan = transformed(make_pose(rotation_exp({0, turn, 0}), {0, 0, 0}),
                                sim::bunny().surface().draw(8000, random).points);
      for (const Eigen::Vector3d& point : sought_casting().surface().draw(30000, random).points)
        scan.emplace_back(1.5 * point + Eigen::Vector3d(170, 0, 0));
      last = stitcher.add(scan);
    }
    EXPECT_TRUE(last.ok()) << last.message;
    EXPECT_EQ(sim::contains(last.message, "moves against the rest"), angle > 0) << last.message;
  }
}

TEST(Find, APitDeeperThanItsOwnPointsReachIsADeviation) {
  Points scene = points_from_depth(read_depth_image(sim::bundled("bench.png")),
                                   read_camera(sim::bundled("bench_camera.txt")), 20);
  const Finding whole = find(sought_casting(), scene)[0];
  ASSERT_TRUE(std::is_sorted(whole.rows.begin(), whole.rows.end()));
  Points seen;
  for (const std::size_t row : whole.rows) seen.push_back(scene[row]);
  const Eigen::Vector3d centre =
      seen[PointIndex(seen).nearest(moments(seen).centroid).value_or(Neighbour()).index];
  std::vector<std::size_t> pit;
  for (const std::size_t row : whole.rows) {
    if ((scene[row] - centre).norm() > 6) continue;
    scene[row] += 9 * scene[row].normalized();
    pit.push_back(row);
  }
  ASSERT_GT(pit.size(), 100U);
  const Deviations found =
      deviations(sought_casting().surface(), scene,
                 find(sought_casting(), scene, {std::nullopt, {}, Region::ball(centre, 70)})[0]);
  EXPECT_TRUE(std::includes(found.rows.begin(), found.rows.end(), pit.begin(), pit.end()));
  EXPECT_LT(*std::min_element(found.distances.begin(), found.distances.end()), -6);
}

}  // namespace posefit
