// Many queries or touches in one call.
#include "interface/pins.hpp"

namespace pins {

TEST(Interface, ManyNearestPoints) {
  const PointIndex index(some_points(50));
  const std::vector<Neighbour> found = index.nearest_to_each(index.points(), 2);
  ASSERT_EQ(found.size(), 50U);
  EXPECT_EQ(found[7].squared_distance, 0);
}

TEST(Interface, ManyTouches) {
  LiveRegistration live(Model(read_mesh(sample("block.stl"))));
  EXPECT_EQ(live.add_all(some_points(3)).status, Status::too_few);
  EXPECT_EQ(live.source().points.size(), 3U);
}

}  // namespace pins
