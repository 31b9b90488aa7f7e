// A part in a scene, and its deviations.
#include "interface/pins.hpp"
#include "posefit/report.hpp"

namespace pins {

TEST(Interface, FindAndDeviations) {
  const Model model(Mesh{{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
                         {{0, 2, 1}, {0, 1, 3}, {0, 3, 2}, {1, 2, 3}}});
  const FindOptions options{
      1, Vector3d::Zero(), Region::ball({0, 0, 0}, 2), true, Lock(), Pose::Identity(), 0, 1};
  are<std::optional<std::size_t>>(options.count);
  are<std::optional<Vector3d>>(options.viewpoint);
  are<std::optional<Region>>(options.crop);
  are<bool>(options.up_to_symmetry);
  are<Lock>(options.lock);
  are<Pose>(options.init);
  are<std::uint64_t>(options.seed);
  are<int>(options.threads);
  const Points scene = cropped(Points{{0, 0, 0}, {9, 0, 0}}, Region::ball({0, 0, 0}, 2));
  const std::vector<Finding> copies = find(model, scene, options);
  are<std::vector<Finding>>(find(model, DepthImage(), Camera::pinhole(1, 1, 0, 0), 1, options));
  are<double>(copies[0].probability, copies[0].visible);
  are<Vector3d>(copies[0].viewpoint);
  EXPECT_EQ(to_json(copies[0]).text().front(), '{');
  EXPECT_STREQ(to_string(Reason::not_found), "not_found");

  const Deviations found = deviations(model.surface(), scene, Alignment());
  are<Deviations>(deviations(model.surface(), scene, copies[0]));
  are<std::vector<std::size_t>>(found.rows, copies[0].rows);
  are<Points>(found.points);
  are<std::vector<double>>(found.distances);
  EXPECT_EQ(found.share_within(0.1), 1);
  are<std::optional<double>>(ReportOptions().tolerance);
  are<std::string>(html_report(copies, model.surface(), scene, {}),
                   html_report(Alignment(), model.surface(), found, {}));
  EXPECT_THROW(write_deviations("", {found}, Space::ras), FileError);
}

}  // namespace pins
