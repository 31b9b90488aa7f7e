#include "io/pose/angles.hpp"

#include <cmath>

#include "io/pose/rigid.hpp"
#include "io/text/scanner.hpp"

namespace posefit::detail::io {

AngleConvention AngleConvention::named(const std::string& name) {
  const bool has_unit = ends_with(name, "-deg") || ends_with(name, "-rad");
  AngleConvention convention{name.substr(0, name.size() - (has_unit ? 4 : 0)), std::nullopt};
  const std::string& axes = convention.axes;
  if (is_among(axes, " vector ur ")) {
    convention = {"", false};
  } else if (is_among(axes, " kuka ndi ")) {
    convention = {"ZYX", true};
  } else if (is_among(axes, " fanuc yaskawa ")) {
    convention = {"xyz", true};
  } else if (is_among(axes, " rpy ")) {
    convention.axes = "xyz";
  } else if (axes.size() != 3 || axes[0] == axes[1] || axes[1] == axes[2] ||
             (axes.find_first_not_of("xyz") < 3 && axes.find_first_not_of("XYZ") < 3)) {
    throw std::invalid_argument(
        "the rotation must be vector, kuka, fanuc, yaskawa, ndi, rpy, or axes such as ZYX (moving) "
        "or xyz (fixed), and may end in -deg or -rad; it is " +
        shown(name));
  }
  if (has_unit) convention.is_in_degrees = ends_with(name, "-deg");
  return convention;
}

RawPose AngleConvention::turn(const std::array<double, 3>& angles, bool are_by_axis) const {
  if (axes.empty()) {
    const double angle = std::hypot(angles[0], angles[1], angles[2]);
    const double scale = angle > 0 ? std::sin(angle / 2) / angle : 0;
    return rotation_of(
        std::array{scale * angles[0], scale * angles[1], scale * angles[2], std::cos(angle / 2)}
            .data());
  }
  const bool is_moving = axes[0] < 'x';
  RawPose pose = turn_about(0, 0);
  for (std::size_t i = 0; i < 3; ++i) {
    const auto axis = static_cast<std::size_t>(axes[i] - (is_moving ? 'X' : 'x'));
    const RawPose step = turn_about(axis, angles[are_by_axis && axes[0] != axes[2] ? axis : i]);
    pose = is_moving ? product(pose, step) : product(step, pose);
  }
  return pose;
}

}  // namespace posefit::detail::io
