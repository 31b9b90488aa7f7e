// Dense scans, from points in memory to the pose. With OMP_NUM_THREADS=1, Open3D too has one
// thread.
#include <functional>

#include "posefit/registration/locate.hpp"
#include "posefit/registration/stitch.hpp"
#include "studies/memory.hpp"
#include "studies/study.hpp"
#include "support/scans.hpp"

#ifdef POSEFIT_HAS_OPEN3D
#include "studies/open3d_align.hpp"
#endif

namespace posefit::study {
namespace {

/// It returns the result, and the milliseconds that it took.
struct Contender {
  std::string name;
  std::function<std::pair<Registration, double>(const Points&, const Points&)> run;
};

Contender ours(const std::string& name, AlignOptions options, int threads = 1) {
  options.threads = threads;
  return {name, [options](const Points& target, const Points& source) {
            return timed([&]() -> Registration { return align(target, source, options); });
          }};
}

#ifdef POSEFIT_HAS_OPEN3D
template <class Solve>
Contender peer(const Solve& solve) {
  return {"Open3D", [solve](const Points& target, const Points& source) {
            const open3d_peer::PointCloud fixed(target);
            const open3d_peer::PointCloud moving(source);
            return timed([&] {
              Registration result;
              result.status = Status::ok;
              result.T_target_source = solve(fixed, moving);
              return result;
            });
          }};
}
#endif

std::array<double, 2> errors_of(const Pose& pose, const Pose& truth) {
  return {1000 * (pose.translation() - truth.translation()).norm(),
          degrees(angle_between(pose.linear(), truth.linear()))};
}

void print_lidar() {
  const Points target = read_points(sim::public_data("lidar/target.ply")).points;
  const Points source = read_points(sim::public_data("lidar/source.ply")).points;
  print_header("Lidar: GICP with a gate of 1 m", {"Voxel", "", "From the reference", "ms"});
  for (const double voxel : {0.25, 0.1}) {
    AlignOptions options;
    options.voxel = voxel;
    options.max_distance = 1;
    std::vector<Contender> contenders{ours("posefit", options),
                                      ours("posefit, two threads", options, 2)};
#ifdef POSEFIT_HAS_OPEN3D
    contenders.push_back(peer([&](const auto& fixed, const auto& moving) {
      return open3d_peer::gicp(fixed, moving, voxel);
    }));
#endif
    // They take turns, so that all meet the allocator in the same state.
    std::vector<Sample> times(contenders.size());
    for (std::size_t i = 0; i < 15 * times.size(); ++i)
      times[i % times.size()].values.push_back(
          contenders[i % times.size()].run(target, source).second);
    for (std::size_t i = 0; i < times.size(); ++i) {
      const Contender& contender = contenders[i];
      const auto [shift, turn] =
          errors_of(contender.run(target, source).first.T_target_source,
                    read_pose(sim::public_data("lidar/T_target_source.txt")));
      print_row({fixed(voxel), contender.name, fixed(shift, 1) + " mm, " + fixed(turn) + "°",
                 fixed(times[i].median(), 1)});
    }
  }
}

/// The other way to start: `locate` on 40 of the source's points.
Registration align_from_locate(const Points& target, const Points& source) {
  Random random;
  Points probes(40);
  for (Eigen::Vector3d& probe : probes) probe = source[random.index(source.size())];
  AlignOptions options;
  options.threads = 1;
  LocateOptions search;
  search.threads = 1;
  options.init =
      locate(Model(CloudView(voxel_downsample(target, 0.002)), {0, {}, 1}), probes, search)
          .T_target_source;
  return align(target, source, options);
}

void print_bunny(const Arguments& arguments) {
  const std::vector<Points> scans = sim::real_bunny_scans();
  std::array<std::vector<std::pair<std::size_t, std::size_t>>, 2> groups;
  for (std::size_t a = 0; a < scans.size(); ++a) {
    const PointIndex index(scans[a]);
    for (std::size_t b = a + 1; b < scans.size(); ++b) {
      const auto near = std::count_if(
          scans[b].begin(), scans[b].end(),
          [&](const Eigen::Vector3d& point) { return index.nearest(point, 0.001).has_value(); });
      groups[double(near) >= 0.3 * double(scans[b].size()) ? 0 : 1].emplace_back(a, b);
    }
  }
  AlignOptions options;
  options.global = true;
  std::vector<Contender> contenders{
      ours("posefit", options),
      ours("posefit, two threads", options, 2),
      {"From `locate`", [](const Points& target, const Points& source) {
         return timed([&] { return align_from_locate(target, source); });
       }}};
#ifdef POSEFIT_HAS_OPEN3D
  contenders.push_back(peer(open3d_peer::global));
#endif
  print_header(
      "Pairs of bunny scans, moved at random, with no guess",
      {"Overlap", "", "Within 1 mm", "Of those, `ok`", "Others `ok`", "Median error (mm)", "ms"});
  for (std::size_t group = 0; group < 2; ++group) {
    for (const Contender& contender : contenders) {
      Random random(arguments.seed);
      Sample errors;
      Sample times;
      std::array<std::array<int, 2>, 2> counts{};  // By whether it is right, and whether it is ok.
      for (const auto& [a, b] : groups[group]) {
        const Pose move = sim::random_pose(random, 0.5);
        const auto [result, time] = contender.run(scans[a], transformed(move, scans[b]));
        errors.values.push_back(
            1000 * moments(scans[b]).distance(result.T_target_source * move, Pose::Identity()));
        times.values.push_back(time);
        ++counts[errors.values.back() < 1][result.ok()];
      }
      const auto oks = [&](int count) {
        return contender.name == "Open3D" ? "-" : std::to_string(count);
      };
      print_row({group == 0 ? "30% or more" : "Less", contender.name,
                 std::to_string(counts[1][0] + counts[1][1]) + " of " +
                     std::to_string(groups[group].size()),
                 oks(counts[1][1]), oks(counts[0][1]), fixed(errors.median()),
                 fixed(times.median(), 0)});
    }
  }
}

void print_kinect() {
  using Method = AlignOptions::Method;
  const sim::KinectSequence sequence;
  std::vector<Contender> contenders{ours("posefit", {}), ours("posefit, two threads", {}, 2)};
  for (const auto& [name, method] : {std::pair("`plane`", Method::plane),
                                     {"`icp`", Method::icp},
                                     {"`bingham`", Method::bingham}}) {
    AlignOptions options;
    options.method = method;
    contenders.push_back(ours(name, options));
  }
  const auto stitcher =
      std::make_shared<Stitcher>(AlignOptions{Pose::Identity(), false, Method::gicp, {}, {}, 0, 1});
  (void)stitcher->add(sequence.scans[0]);
  contenders.push_back(
      {"`stitch`", [stitcher, last = Pose::Identity()](const Points&, const Points& scan) mutable {
         auto step = timed([&]() -> Registration { return stitcher->add(scan); });
         const Pose T_first_scan = step.first.T_target_source;
         step.first.T_target_source = std::exchange(last, T_first_scan).inverse() * T_first_scan;
         return step;
       }});
#ifdef POSEFIT_HAS_OPEN3D
  contenders.push_back(peer(open3d_peer::three_scales));
#endif
  print_header("Kinect: 18 consecutive pairs, with no settings",
               {"", "Median error", "Drift over all", "ms"});
  for (const Contender& contender : contenders) {
    std::array<Sample, 3> samples;
    Pose chain = Pose::Identity();
    for (std::size_t i = 1; i < sequence.scans.size(); ++i) {
      const auto [result, time] = contender.run(sequence.scans[i - 1], sequence.scans[i]);
      const auto errors = errors_of(result.T_target_source, sequence.between(i - 1, i));
      for (std::size_t k = 0; k < 3; ++k) samples[k].values.push_back(k < 2 ? errors[k] : time);
      chain = chain * result.T_target_source;
    }
    const auto [shift, turn] = errors_of(chain, sequence.between(0, sequence.scans.size() - 1));
    print_row({contender.name,
               fixed(samples[0].median(), 1) + " mm, " + fixed(samples[1].median()) + "°",
               fixed(shift, 0) + " mm, " + fixed(turn, 1) + "°", fixed(samples[2].median(), 0)});
  }
}

void print_scan_growth(const Arguments& arguments) {
  const Mesh mesh = sim::protocol_mesh("dragon");
  print_header("Growth, on simulated scans", {"Points in all", "Voxel", "Error (mm)", "ms",
                                              "Peak bytes a point, the input's 24 included"});
  for (const bool is_fine : {false, true}) {
    for (const std::size_t count : {1000000, 10000000}) {
      const PeakMemory memory;
      Random random(arguments.seed);
      const Points target = sim::side_of(mesh, {0, 0, 1}, count / 2, 0.01, random);
      const Points source = sim::side_of(mesh, {0.5, 0, 0.87}, count / 2, 0.01, random);
      AlignOptions options;
      options.threads = 1;
      options.init.translation() << 0.3, 0.2, 0;
      if (is_fine) options.voxel = 250 / std::sqrt(double(count));
      const auto [result, time] = timed([&] { return align(target, source, options); });
      print_row({std::to_string(count), is_fine ? "A few points each" : "Default",
                 result.ok()
                     ? fixed(moments(source).distance(result.T_target_source, Pose::Identity()), 4)
                     : result.message,
                 fixed(time, 0), fixed(memory.bytes() / double(count), 0)});
    }
  }
}

void print_scans(const Arguments& arguments) {
  if (!sim::public_data("").empty()) {
    print_lidar();
    print_bunny(arguments);
    print_kinect();
  }
  print_scan_growth(arguments);
}

}  // namespace
}  // namespace posefit::study

int main(int argc, char** argv) {
  return posefit::study::run(argc, argv, 1, posefit::study::print_scans);
}
