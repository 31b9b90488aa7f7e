// What a viewer such as 3D Slicer is shown after each touch.
#pragma once

#include <memory>

#include "cli/live/address.hpp"
#include "posefit/core/points.hpp"

namespace posefit::cli {

/// All of it is in the tracker's frame, which Slicer takes for RAS.
struct Scene {
  Pose T_tracker_model;  ///< Of the model as Slicer holds it, in RAS.
  bool is_ok;
  Points touches;
  std::vector<std::size_t> strays;
  std::optional<Eigen::Vector3d> next_probe;
  std::string verdict;
};

class Viewer {
 public:
  virtual ~Viewer() = default;

  /// It never waits. A viewer that is slow or absent gets the latest scene when it can.
  virtual void show(const Scene& scene) = 0;
  /// Prints what has become of the connection since the last call.
  virtual void tell_news() = 0;
};

/// An OpenIGTLink client.
std::unique_ptr<Viewer> connect_viewer(const Address& address);

}  // namespace posefit::cli
