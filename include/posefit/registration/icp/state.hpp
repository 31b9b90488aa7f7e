// What the parts of an ICP iteration read and write.
#pragma once

#include <vector>

#include "posefit/core/points.hpp"
#include "posefit/registration/icp/options.hpp"
#include "posefit/search/surface.hpp"

namespace posefit {
namespace detail {

/// Finite, distinct points with unit normals, neighbours together. Nothing of that is checked.
struct PreparedCloud {
  Cloud cloud;
};

}  // namespace detail

/// The point of the target that a source point is paired with.
struct Match {
  Eigen::Vector3d point = Eigen::Vector3d::Zero();
  Eigen::Vector3d normal = Eigen::Vector3d::UnitZ();
  double distance = 0;
  double cost = 0;    ///< What the matching minimised: the squared distance, and any other term.
  double weight = 0;  ///< 0 leaves the pair out.
};

struct IcpState {
  Surface target;
  IcpOptions options;

  /// The distinct source points about their centroid, with unit normals if they have any.
  Cloud source;
  Moments moments;
  Eigen::Vector3d source_centroid = Eigen::Vector3d::Zero();
  std::vector<std::size_t> point_of_row;

  Pose pose = Pose::Identity();  ///< Takes `source` to the target's frame.
  std::vector<Match> matches;    ///< One for each point; those from `begin` to `end` are current.
  std::size_t begin = 0;
  std::size_t end = 0;
  /// What a normal's 1 − cos θ is worth as a squared distance; 0 ignores the normals.
  double normal_weight = 0;
  int iteration = 0;

  /// `shuffled` puts the points in random order, for methods that take them a few at a time.
  IcpState(Surface surface, const CloudView& points, IcpOptions settings, bool shuffled = false)
      : target(std::move(surface)), options(std::move(settings)) {
    detail::require_finite("points", points.points);
    detail::require_normals("normals", points.normals, points.points.size());
    detail::require_valid(options);
    detail::DistinctRows distinct(points.points);
    Random random(options.seed);
    if (shuffled) {
      detail::shuffle(distinct.rows, distinct.rows.size(), random);
    } else {
      detail::kernels::order_along_curve(points.points.data(), distinct.rows.data(),
                                         distinct.rows.size());
    }
    point_of_row.resize(points.points.size());
    for (const std::size_t row : distinct.rows) {
      point_of_row[row] = source.points.size();
      source.points.push_back(points.points[row]);
      if (!points.normals.empty()) source.normals.push_back(points.normals[row].normalized());
    }
    for (std::size_t row = 0; row < point_of_row.size(); ++row)
      point_of_row[row] = point_of_row[distinct.first_of[row]];

    centre_source();
  }

  IcpState(Surface surface, detail::PreparedCloud points, IcpOptions settings)
      : target(std::move(surface)), options(std::move(settings)), source(std::move(points.cloud)) {
    centre_source();
  }

  Pose initial_pose() const {
    return make_pose(Eigen::Quaterniond(options.init.linear()).normalized().toRotationMatrix(),
                     options.init * source_centroid);
  }

  /// The T_target_source for a value of `pose`.
  Pose from_source(const Pose& centred) const {
    return make_pose(centred.linear(), centred * Eigen::Vector3d(-source_centroid));
  }

  bool are_normals_oriented() const { return options.oriented_normals && target.is_oriented(); }

  /// The RMS radius of the points; never zero. `lever` is another name for it.
  double radius() const { return moments.spread() > 0 ? moments.spread() : 1; }
  double lever() const { return radius(); }

  /// The weighted RMS distance of the current pairs, and their total weight.
  std::pair<double, double> rms_and_weight() const {
    double squares = 0;
    double weight = 0;
    for (std::size_t i = begin; i < end; ++i) {
      squares += matches[i].weight * detail::square(matches[i].distance);
      weight += matches[i].weight;
    }
    return {weight > 0 ? std::sqrt(squares / weight) : 0, weight};
  }

 private:
  void centre_source() {
    moments = posefit::moments(source.points);
    source_centroid = moments.centroid;
    moments.centroid.setZero();
    for (Eigen::Vector3d& point : source.points) point -= source_centroid;
    pose = initial_pose();
    end = source.points.size();
    matches.resize(end);
  }
};

}  // namespace posefit
