#ifdef POSEFIT_HAS_OPENIGTLINK

#include "support/plus.hpp"

#include "cli/live/stream_clock.hpp"
#include "cli/program.hpp"
#include "posefit/io.hpp"
#include "support/pointing.hpp"

namespace posefit {
namespace {

/// The reference, 1.2 m from the tracker, with its jitter.
Pose reference_at(double time) {
  return make_pose(rotation_exp({0.4, 1e-4 * std::sin(50 * time), 0}), {100, 50, -1200});
}

/// `probe`, listening to a server that it has greeted.
struct Listener {
  sim::Scratch scratch;
  sim::PlusServer server;
  sim::RunningProgram program;

  Listener(const sim::PlusMode& mode, const std::string& flags)
      : server(mode),
        program("probe data/block.stl --json --tracker " + server.address() + " --save-touches " +
                scratch.path("t.csv") + " " + flags) {
    server.accept_greeting();
  }

  /// Once all that was sent has been read.
  Points touches() {
    // It names the first as it comes, and reads the second once it is done with what came before.
    for (const std::string type : {"FIRST", "SECOND"}) {
      server.send(sim::wire::message(type, "", 0, ""));
      program.error.take_through("of type " + type);
    }
    program.press_ctrl_c();
    program.finish();
    const bool has_any = std::filesystem::exists(scratch.path("t.csv"));
    return has_any ? read_points(scratch.path("t.csv")).points : Points();
  }
};

}  // namespace

TEST(Plus, AHiddenToolGivesTheSameTouchesInEveryModeAsAnAbsentOne) {
  const Points places{{0, 0, 0}, {40, 0, 0}, {0, 40, 0}, {40, 40, 0}, {0, 0, 40}};
  std::optional<Points> absent;
  for (const sim::PlusMode& mode : std::vector<sim::PlusMode>{{"TRANSFORM", true, true},
                                                              {"TRANSFORM", false, true},
                                                              {"TRANSFORM", false, false},
                                                              {"POSITION", true, true},
                                                              {"POSITION", true, false},
                                                              {"TDATA", true, false},
                                                              {"TDATA", false, true}}) {
    SCOPED_TRACE(mode.type + std::to_string(mode.sends_valid_only) +
                 std::to_string(mode.has_metadata));
    Listener listener(mode, "--tool StylusTip --reference Reference");
    Random random;
    sim::Hand hand(30, random);
    std::size_t frame = 0;
    for (std::size_t i = 0; i < places.size(); ++i) {
      hand.touch(places[i]);
      // The reference is hidden from the start, the pointer at its third touch, and each of them in
      // two frames of every second.
      for (const auto& [time, pose] : std::exchange(hand.poses, {})) {
        ++frame;
        listener.server.send_frame(
            time, {{"StylusTipToTracker", reference_at(time) * pose, i != 2 && frame % 15 != 0},
                   {"ReferenceToTracker", reference_at(time), i != 0 && frame % 15 != 7}});
      }
    }
    const Points touches = listener.touches();
    if (!absent) absent = touches;
    ASSERT_EQ(touches.size(), 3U);
    for (std::size_t k = 0; k < 3; ++k) {
      EXPECT_LT((touches[k] - places[k == 0 ? 1 : k + 2]).norm(), 0.2);
      EXPECT_LT((touches[k] - absent->at(k)).norm(), 1e-3);
    }
  }
}

TEST(Plus, AnIdentityThatItCallsOkIsAFixedReference) {
  Listener listener({}, "--tool StylusTip --reference Reference");
  Random random;
  sim::Hand hand(30, random);
  hand.touch({1, 2, 3});
  for (const auto& [time, pose] : hand.poses)
    listener.server.send_frame(
        time, {{"StylusTipToTracker", pose}, {"ReferenceToTracker", Pose::Identity()}});
  EXPECT_EQ(listener.touches().size(), 1U);
}

TEST(Plus, NamesThatAgreeInTwentyCharactersAreKeptApartOrRefused) {
  Random random;
  sim::Hand hand(30, random);
  hand.touch({1, 2, 3});
  for (const sim::PlusMode& mode : std::vector<sim::PlusMode>{
           {"TRANSFORM", true, true}, {"TRANSFORM", true, false}, {"TDATA", true, true}}) {
    Listener listener(mode, "--tool NavigationPointerTip2");
    for (const auto& [time, pose] : hand.poses)
      listener.server.send_frame(time, {{"NavigationPointerTip", reference_at(time) * pose},
                                        {"NavigationPointerTip2ToTracker", pose}});
    if (mode.type == "TRANSFORM" && mode.has_metadata) {
      EXPECT_LT((listener.touches().at(0) - Eigen::Vector3d(1, 2, 3)).norm(), 0.2);
      continue;
    }
    const auto [status, error] = listener.program.finish();
    EXPECT_EQ(status, 2);
    EXPECT_TRUE(sim::contains(error, "two tools come under the name")) << error;
  }
}

TEST(Plus, AReferenceAloneIsNoPointerAndTheUserIsTold) {
  Listener listener({}, "");
  Random random;
  sim::Hand hand(30, random);
  hand.touch({1, 2, 3});
  for (const auto& [time, pose] : hand.poses)
    listener.server.send_frame(time,
                               {{"StylusToTracker", pose, false}, {"ReferenceToTracker", pose}});
  listener.program.error.take_through("gives nothing for now: waiting for a pointer");
  EXPECT_TRUE(listener.touches().empty());
}

TEST(Plus, AClockThatStandsStillGivesWayToTheTimeOfArrival) {
  Listener listener({}, "--dwell 0.3");
  Random random;
  sim::Hand hand(50, random);
  hand.touch({1, 2, 3}, 60);
  const std::string saved = listener.scratch.path("t.csv");
  for (std::size_t i = 0; i < hand.poses.size() && !std::filesystem::exists(saved); ++i) {
    listener.server.send_frame(1000, {{"StylusToTracker", hand.poses[i].pose}});
    sim::pause_for(20);
  }
  listener.program.error.take_through("so the time of arrival is used");
  EXPECT_LT((listener.touches().at(0) - Eigen::Vector3d(1, 2, 3)).norm(), 1);
}

TEST(StreamClock, NamesABadClockAndTrustsOneThatComesInBurstsOrStepsOnce) {
  const auto fault_of = [](const std::function<double(double)>& stamp_at, int burst = 1,
                           double reference_offset = 0) {
    cli::StreamClock clock;
    std::vector<cli::StreamedPose> delivery;
    for (int frame = 1; frame < 200; ++frame) {
      const double time = frame / 60.0;
      delivery.push_back({true, stamp_at(time) + reference_offset, reference_at(time)});
      delivery.push_back({false, stamp_at(time), reference_at(time)});
      if (frame % burst == 0)
        clock.add(std::exchange(delivery, {}), burst > 10 ? time / 1e4 : time);
    }
    return clock.fault();
  };
  const auto sound = [](double time) { return 1.7e9 + time; };
  for (const int burst : {1, 7, 40}) EXPECT_EQ(fault_of(sound, burst), "");
  EXPECT_EQ(fault_of([](double time) { return time < 1 ? 100 + time : time; }), "");
  EXPECT_EQ(fault_of([](double time) { return std::floor(20 * time) / 20; }), "");
  EXPECT_TRUE(sim::contains(fault_of([](double) { return 5.0; }), "stands still"));
  EXPECT_TRUE(
      sim::contains(fault_of([](double time) { return std::floor(time); }), "whole seconds"));
  EXPECT_TRUE(sim::contains(fault_of([](double time) { return 1000 * time; }), "not in seconds"));
  EXPECT_TRUE(sim::contains(fault_of([](double time) { return 100 - time; }), "backwards"));
  EXPECT_TRUE(sim::contains(fault_of(sound, 1, 30), "differs"));
}

}  // namespace posefit

#endif
