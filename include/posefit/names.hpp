// The names of methods and of other choices, as the program's flags have them.
#pragma once

#include "posefit/core/loss.hpp"
#include "posefit/geometry/camera.hpp"
#include "posefit/io/pixel_convention.hpp"
#include "posefit/io/space.hpp"
#include "posefit/registration/align_options.hpp"
#include "posefit/solvers/camera_pose.hpp"
#include "posefit/tracking/tracked_pose.hpp"

namespace posefit {

enum class FitMethod;
enum class LocalMethod;
enum class PathStrategy;

namespace detail {

/// In the order of the enumerators.
using Names = std::vector<const char*>;
inline Names names(FitMethod) { return {"kabsch", "bingham", "dqf"}; }
inline Names names(LocalMethod) {
  return {"icp", "plane", "imlop", "em", "bingham", "dqf", "dspnr", "pspnr"};
}
inline Names names(AlignOptions::Method) {
  return {"gicp", "plane", "icp", "imlop", "em", "bingham", "dqf"};
}
inline Names names(AbsolutePoseOptions::Method) { return {"p3p", "grunert", "sqpnp", "dls"}; }
inline Names names(TrackerOptions::Method) { return {"hybrid", "bayesian"}; }
inline Names names(Loss::Kind) { return {"squared", "huber", "cauchy", "tukey"}; }
inline Names names(Camera::Lens) { return {"pinhole", "radial-tangential", "fisheye"}; }
inline Names names(PathStrategy) { return {"to-base", "across-largest"}; }
inline Names names(PixelConvention) { return {"opencv", "colmap"}; }
inline Names names(Space) { return {"LPS", "RAS"}; }

}  // namespace detail

template <class Choice, class = decltype(detail::names(Choice{}))>
[[nodiscard]] const char* to_string(Choice choice) {
  return detail::names(choice).at(static_cast<std::size_t>(choice));
}

template <class Choice>
[[nodiscard]] std::vector<std::string> names_of() {
  const detail::Names names = detail::names(Choice{});
  return {names.begin(), names.end()};
}

/// `from_string<LocalMethod>("plane")`. It refuses an unknown name, and lists the known ones.
template <class Choice>
[[nodiscard]] Choice from_string(const std::string& name) {
  const std::vector<std::string> names = names_of<Choice>();
  std::string known;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (names[i] == name) return static_cast<Choice>(i);
    known += (i == 0 ? "" : ", ") + names[i];
  }
  detail::refuse("name", "must be one of " + known + ", but is " + name);
}

}  // namespace posefit
