// A simulated user of `probe`, who looks only at what the viewer is sent.
#pragma once

#include <chrono>
#include <map>

#include "support/loopback.hpp"
#include "support/pointing.hpp"
#include "support/wire.hpp"

namespace posefit::sim {

/// The bodies of one update's messages, by their devices.
struct ViewedScene {
  std::map<std::string, std::string> bodies;

  explicit ViewedScene(Channel& channel) {
    while (bodies.count("PosefitVerdict") == 0) {
      const std::string header = channel.take(58);
      const std::string& body = bodies[header.substr(14, header.find('\0', 14) - 14)] =
          channel.take(wire::number_at(header, 42, 8));
      if (wire::crc(body) != wire::number_at(header, 50, 8)) throw std::runtime_error("a bad CRC");
    }
  }

  std::string verdict() const { return bodies.at("PosefitVerdict").substr(4); }
  bool is_enough() const { return verdict().find("That is enough") != std::string::npos; }

  /// Of a model in LPS, which the viewer has turned into RAS.
  Pose model_pose(const std::string& device = "PosefitPose") const {
    Pose pose = Pose::Identity();
    for (int k = 0; k < 4; ++k)
      pose.affine().col(k) = (k < 2 ? -1 : 1) * wire::vector_at(bodies.at(device), 12 * k);
    return pose;
  }

  /// Those that Slicer shows. It drops a message of none, and keeps the one before.
  Points points(const std::string& device) const {
    const std::string& body = bodies.at(device);
    if (body.empty()) throw std::runtime_error("Slicer would keep its old points");
    Points points;
    for (std::size_t first = 0; first < body.size(); first += 136) {
      if (body.at(first + 99) != 0) points.push_back(wire::vector_at(body, first + 100));
    }
    return points;
  }

  /// The colour that Slicer gives a point: that of the first of its group.
  std::string colour(const std::string& device, std::size_t index) const {
    const std::string& body = bodies.at(device);
    const auto is_second = [&](std::size_t i) {
      return body.compare(136 * i + 64, 10, "Unselected") == 0;
    };
    std::size_t first = 0;
    while (is_second(first) != is_second(index)) ++first;
    return body.substr(136 * first + 96, 3);
  }
};

/// The user finds each marked place by eye, to some millimetres, and the touch errs by `sigma`.
struct LiveUser {
  Pose T_tracker_model;
  std::vector<ViewedScene> scenes;
  /// The seconds from a dwell's end to the scene, less the update's.
  std::vector<double> overheads;
  std::vector<double> updates;
  int exit_status = -1;

  LiveUser(const std::string& model_and_flags, const Surface& surface, double sigma, Random& random)
      : T_tracker_model(random_pose(random)) {
    constexpr std::size_t kMostTouches = 300;
    LoopbackServer tracker;
    LoopbackServer viewer;
    RunningProgram program("probe " + model_and_flags + " --json --tracker " + tracker.address() +
                           " --send " + viewer.address());
    viewer.accept_client();
    tracker.accept_client();
    Hand hand(60, random);
    for (scenes.emplace_back(viewer.client);
         !scenes.back().is_enough() && scenes.size() <= kMostTouches;) {
      const Eigen::Vector3d marked = scenes.back().model_pose("PosefitGuess").inverse() *
                                     scenes.back().points("PosefitNext").at(0);
      const Eigen::Vector3d found = surface.closest(marked + 2 * random.normal_vector()).point;
      hand.touch(T_tracker_model * found + sigma * random.normal_vector());
      // The pose that ends the dwell is sent alone, once the program is idle.
      std::vector<TimedPose> poses = std::exchange(hand.poses, {});
      TouchDetector detector;
      poses.erase(std::find_if(poses.begin(), poses.end() - 1,
                               [&](const TimedPose& one) {
                                 return detector.add(one.time, one.pose).has_value();
                               }) +
                      1,
                  poses.end());
      tracker.send(wire::transforms("StylusTipToReference", {poses.begin(), poses.end() - 1}));
      pause_for(2);
      const auto start = std::chrono::steady_clock::now();
      tracker.send(wire::transforms("StylusTipToReference", {poses.back()}));
      scenes.emplace_back(viewer.client);
      const std::chrono::duration<double> latency = std::chrono::steady_clock::now() - start;
      program.out.take_through("\"seconds\":");
      updates.push_back(std::stod(program.out.take_through("\n")));
      overheads.push_back(latency.count() - updates.back());
    }
    if (scenes.back().is_enough()) exit_status = program.finish().first;
  }

  double worst_error(const Points& vertices) const {
    const Pose error = T_tracker_model.inverse() * scenes.back().model_pose();
    double worst = 0;
    for (const Eigen::Vector3d& vertex : vertices)
      worst = std::max(worst, (error * vertex - vertex).norm());
    return worst;
  }
};

}  // namespace posefit::sim
