// The time and memory of reading a cloud as PLY, beside Open3D if that is installed; and of reading
// long logs and LAS.
#include <fstream>

#include "io/device_samples.hpp"
#include "posefit/io/pose.hpp"
#include "studies/memory.hpp"
#include "studies/study.hpp"

#ifdef POSEFIT_HAS_OPEN3D
#include <open3d/io/PointCloudIO.h>
#endif

namespace posefit::study {
namespace {

void write_floats(const std::string& path, std::size_t count, bool is_text) {
  std::string bytes = std::string("ply\nformat ") + (is_text ? "ascii" : "binary_little_endian") +
                      " 1.0\nelement vertex " + std::to_string(count) +
                      "\nproperty float x\nproperty float y\nproperty float z\nend_header\n";
  Random random;
  for (std::size_t i = 0; i < 3 * count; ++i) {
    const double value = random.uniform(-100, 100);
    is_text ? void(bytes += detail::short_text(value, 7) + (i % 3 == 2 ? '\n' : ' '))
            : detail::io::append_binary(bytes, static_cast<float>(value));
  }
  write_file(path, bytes);
}

/// The median milliseconds of `read`, which returns a count of points, and its peak megabytes.
template <class Read>
std::string measured(std::size_t count, const Read& read) {
  Sample times;
  const PeakMemory memory;
  for (int i = 0; i < 5; ++i) {
    const auto [found, time] = timed(read);
    if (found != count) return "a wrong count";
    times.values.push_back(time);
  }
  return fixed(times.median(), 0) + " ms, " + fixed(memory.bytes() / 1e6, 0) + " MB";
}

/// `start`, then the record so many times.
void write_repeated(const std::string& path, const std::string& start, const std::string& record,
                    std::size_t count) {
  std::ofstream file(path, std::ios::binary);
  file << start;
  for (std::size_t i = 0; i < count; ++i) file << record;
}

void print_long_files(const std::string& path) {
  print_header("Long files", {"Format", "Records", "posefit", "The result's MB"});
  const auto print = [&](const char* name, std::size_t count, std::size_t bytes_each,
                         const auto& read) {
    print_row({name, std::to_string(count), measured(count, read),
               fixed(1e-6 * double(count * bytes_each), 0)});
  };
  for (const auto& [name, record] :
       {std::pair("TUM rows",
                  "1305031110.743249 -0.2066195 0.0058942 0.0193612 0.5000000 0.5000000 0.5000000 "
                  "0.5000000\n"),
        {"Stacked matrices",
         "0.0000000000 0.0000000000 1.0000000000 -425.5186462402\n1.0000000000 0.0000000000 "
         "0.0000000000 -26.5338668823\n"
         "0.0000000000 1.0000000000 0.0000000000 -2017.9345703125\n0.0000000000 0.0000000000 "
         "0.0000000000 1.0000000000\n"}}) {
    for (const std::size_t count : {100000, 1000000}) {
      write_repeated(path, "", record, count);
      print(name, count, sizeof(TimedPose), [&] { return read_poses(path).poses.size(); });
    }
  }
  constexpr std::size_t kYamlPoses = 100000;
  write_repeated(path, "%YAML:1.0\n---\nposes:\n",
                 "   - !!opencv-matrix\n      rows: 4\n      cols: 4\n      dt: d\n"
                 "      data: [ 0., 0., 1., -425.5, 1., 0., 0., -26.5, 0., 1., 0., -2017.9, 0., "
                 "0., 0., 1. ]\n",
                 kYamlPoses);
  print("OpenCV's YAML, of 15 MB", kYamlPoses, sizeof(TimedPose),
        [&] { return read_poses(path).poses.size(); });
  for (const std::size_t count : {1000000, 10000000}) {
    constexpr std::size_t kHeaderBytes = 237, kRecordBytes = 34;
    std::string start = sim::las_square(3);
    const std::string record = start.substr(kHeaderBytes, kRecordBytes);
    start.replace(107, 4, sim::bytes_of<int>({int(count)})).resize(kHeaderBytes);
    write_repeated(path, start, record, count);
    print("LAS", count, sizeof(Eigen::Vector3d), [&] { return read_points(path).points.size(); });
  }
}

void print_reading(const Arguments& /*arguments*/) {
  const std::string path = (std::filesystem::temp_directory_path() / "posefit-study.ply").string();
  print_header("Reading PLY", {"Encoding", "Points", "posefit", "Open3D"});
  for (const bool is_text : {true, false}) {
    for (const std::size_t count : {1000000, 10000000}) {
      write_floats(path, count, is_text);
      std::vector<std::string> cells{
          is_text ? "ASCII" : "Binary", std::to_string(count),
          measured(count, [&] { return read_points(path).points.size(); })};
#ifdef POSEFIT_HAS_OPEN3D
      cells.push_back(measured(
          count, [&] { return open3d::io::CreatePointCloudFromFile(path)->points_.size(); }));
#endif
      print_row(cells);
    }
  }
  print_long_files(path);
  std::filesystem::remove(path);
}

}  // namespace
}  // namespace posefit::study

int main(int argc, char** argv) {
  return posefit::study::run(argc, argv, 1, posefit::study::print_reading);
}
