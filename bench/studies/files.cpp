// The time and memory of reading a cloud as PLY, beside Open3D if that is installed.
#include <fstream>

#include "io/text/binary.hpp"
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
  std::filesystem::remove(path);
}

}  // namespace
}  // namespace posefit::study

int main(int argc, char** argv) {
  return posefit::study::run(argc, argv, 1, posefit::study::print_reading);
}
