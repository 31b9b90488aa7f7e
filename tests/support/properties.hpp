// Moving either frame, scaling, and reordering the rows must change an answer only as they should.
#pragma once

#include "posefit/core/ransac.hpp"
#include "support/testing.hpp"

namespace posefit::sim {

/// What a frame may do. A camera's can only turn, and one in the plane must stay there.
enum class Freedom { rigid, turning, planar };

/// A point x of either frame becomes `scale * (that frame's motion * x)`.
struct Change {
  const char* name = "nothing";
  Pose target = Pose::Identity();
  Pose source = Pose::Identity();
  double scale = 1;
  bool reorders = false;

  /// Every list of one length gets the same order.
  template <class Item>
  std::vector<Item> rows(std::vector<Item> items) const {
    Random random(items.size());
    if (reorders) detail::shuffle(items, items.size(), random);
    return items;
  }

  Points of_target(const Points& points) const { return rows(mapped(target, points)); }
  Points of_source(const Points& points) const { return rows(mapped(source, points)); }

  Mesh of_target(const Mesh& mesh) const {
    return {mapped(target, mesh.vertices), rows(mesh.triangles)};
  }

  Pose scaled(const Pose& pose) const {
    return make_pose(pose.linear(), scale * pose.translation());
  }
  Pose of(const Pose& T_target_source) const {
    return scaled(target * T_target_source * source.inverse());
  }

  /// Takes an answer back to the first frames.
  Pose undo(const Pose& found) const {
    return target.inverse() * make_pose(found.linear(), found.translation() / scale) * source;
  }

 private:
  Points mapped(const Pose& motion, const Points& points) const {
    Points result = transformed(motion, points);
    for (Eigen::Vector3d& point : result) point *= scale;
    return result;
  }
};

inline Pose random_motion(Freedom freedom, Random& random) {
  Pose motion = random_pose(random, freedom == Freedom::turning ? 0 : 1000);
  if (freedom != Freedom::planar) return motion;
  return make_pose(rotation_exp({0, 0, random.uniform(-kPi, kPi)}),
                   {motion(0, 3), motion(1, 3), 0});
}

struct Property {
  double tolerance;  ///< On the RMS movement of points within `reach` of the source's origin.
  double reach = 1;
  int seeds = 10;
  Freedom target = Freedom::rigid;
  Freedom source = Freedom::rigid;
};

/// `solve(change, random)` draws a problem, changes it, solves it, and returns its T_target_source.
template <class Solve>
void expect_equivariant(const std::string& solver, const Property& property, const Solve& solve) {
  const Moments points{Eigen::Vector3d::Zero(),
                       Eigen::Matrix3d::Identity() * (property.reach * property.reach / 3)};
  for (int seed = 0; seed < property.seeds; ++seed) {
    Random motions(seed, 1);
    const Pose a = random_motion(property.target, motions);
    const Pose b = random_motion(property.source, motions);
    const Pose none = Pose::Identity();
    const double scale = std::pow(10, seed % 2 == 0 ? -3 : 3) * motions.uniform(0.5, 2);
    const auto answer = [&](const Change& change) {
      Random random(seed);
      return change.undo(solve(change, random));
    };
    const Pose plain = answer({});
    for (const Change& change :
         {Change{"the target's frame", a}, Change{"the source's frame", none, b},
          Change{"the scale", none, none, scale}, Change{"the order", none, none, 1, true},
          Change{"all", a, b, scale, true}}) {
      EXPECT_LT(points.distance(answer(change), plain), property.tolerance)
          << solver << ", seed " << seed << ", on changing " << change.name;
    }
  }
}

/// Passes on a result that is `ok`, and fails the test for any other.
template <class Result>
Result sure(Result result) {
  EXPECT_TRUE(result.ok()) << result.message;
  return result;
}

inline Points2d flattened(const Points& points) {
  Points2d flat;
  for (const Eigen::Vector3d& point : points) flat.emplace_back(point.x(), point.y());
  return flat;
}

inline Pose lifted(const Pose2d& pose) {
  return make_pose(rotation_exp({0, 0, std::atan2(pose(1, 0), pose(0, 0))}),
                   {pose(0, 2), pose(1, 2), 0});
}

/// For a solver that finds only a point of the target's frame.
inline Pose at_point(const Change& change, const Eigen::Vector3d& point) {
  const Pose placed = make_pose(change.target.linear(), point);
  return placed * change.scaled(change.source).inverse();
}

}  // namespace posefit::sim
