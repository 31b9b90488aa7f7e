#include "posefit/solvers/absolute_pose.hpp"
#include "posefit/solvers/relative_pose.hpp"
#include "support/mistakes.hpp"
#include "support/testing.hpp"

namespace posefit {

TEST(WrongCamera, ShowsOnAFlatBoardAndTheRightOneRaisesNoAlarm) {
  Random random;
  const Camera right = Camera::pinhole(900, 900, 640, 360);
  std::array<int, 2> oks{};
  for (int i = 0; i < 60; ++i) {
    const sim::Matches board = sim::draw_board(right, 0.6, random);
    oks[0] += absolute_pose(right, board.world, board.first).ok();
    oks[1] += absolute_pose(Camera::pinhole(1350, 1350, 960, 540), board.world, board.first).ok();
  }
  EXPECT_GE(oks[0], 59);
  EXPECT_LE(oks[1], 5);
}

TEST(WrongCamera, ShowsBetweenTwoViews) {
  Random random;
  const Camera wrong = Camera::pinhole(1200, 1200, 750, 750);
  std::array<int, 2> oks{};
  for (int i = 0; i < 30; ++i) {
    const sim::Scene scene{200, 40, 0.5};
    const sim::Matches matches = sim::draw_matches(scene, random);
    oks[0] += relative_pose(scene.camera, matches.first, scene.camera, matches.second).ok();
    oks[1] += relative_pose(wrong, matches.first, wrong, matches.second).ok();
  }
  EXPECT_GE(oks[0], 29);
  EXPECT_LE(oks[1], 5);
}

TEST(FewMatches, NoisyOnesAreKeptAndWrongOnesAreNot) {
  Random random;
  std::array<int, 2> right{};
  for (int i = 0; i < 100; ++i) {
    const sim::Scene clicked{10, 0, 8};
    const sim::Matches noisy = sim::draw_matches(clicked, random);
    right[0] += absolute_pose(clicked.camera, noisy.world, noisy.first).outliers.empty();
    const sim::Matches mixed = sim::draw_matches({10, 2, 1}, random);
    right[1] += absolute_pose(clicked.camera, mixed.world, mixed.first).outliers ==
                std::vector<std::size_t>{0, 1};
  }
  EXPECT_GE(right[0], 95);
  EXPECT_GE(right[1], 95);
}

}  // namespace posefit
