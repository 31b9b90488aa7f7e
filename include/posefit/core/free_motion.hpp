#pragma once

#include <string>
#include <vector>

#include "posefit/core/detail/symmetric.hpp"
#include "posefit/core/detail/text.hpp"
#include "posefit/core/points.hpp"

namespace posefit {

/// A motion that the data do not fix, in the target's frame.
struct FreeMotion {
  enum class Kind { slide, turn };

  Kind kind = Kind::slide;
  Eigen::Vector3d direction = {1, 0, 0};            ///< Of the slide, or of the turn's axis.
  Eigen::Vector3d point = Eigen::Vector3d::Zero();  ///< A point on a turn's axis.
  std::string description;                          ///< "slides along (0, 0, 1)".
};

namespace detail {

/// Of an axis's two senses, the one whose largest component is positive.
inline Eigen::Vector3d tidy_direction(const Eigen::Vector3d& vector) {
  const auto [least, most] = std::minmax({vector[0], vector[1], vector[2]});
  return (most >= -least ? 1.0 : -1.0) * vector.normalized();
}

inline FreeMotion free_slide(const Eigen::Vector3d& along) {
  const Eigen::Vector3d direction = tidy_direction(along);
  return {FreeMotion::Kind::slide,
          direction,
          {0, 0, 0},
          "slides along " + vector_text(direction, 0.01)};
}

/// `size` is that of the data; it sets how many digits of the point are shown.
inline FreeMotion free_turn(const Eigen::Vector3d& axis, const Eigen::Vector3d& point,
                            double size) {
  const Eigen::Vector3d direction = tidy_direction(axis);
  return {
      FreeMotion::Kind::turn, direction, point,
      "turns about " + vector_text(direction, 0.01) + " through " + vector_text(point, size / 100)};
}

/// "slides along (1, 0, 0); turns about …".
inline std::string described(const std::vector<FreeMotion>& motions) {
  std::string text;
  for (const FreeMotion& motion : motions) text += (text.empty() ? "" : "; ") + motion.description;
  return text;
}

}  // namespace detail
}  // namespace posefit
