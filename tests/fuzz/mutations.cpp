// Gives the readers every truncation of every sample, and seeded mutations; and reads back what the
// writers write. With a folder as its argument, it writes the samples there as seeds for the
// fuzzers.
#include <filesystem>
#include <iostream>
#include <random>

#include "fuzz/readers.hpp"
#include "io/device_samples.hpp"

namespace posefit::sim {
namespace {

std::string mutated(std::string bytes, std::mt19937_64& random) {
  const std::vector<std::string> words{
      "-1", "0", "4294967295", "9223372036854775807",  "1e999", "nan", "\n", "\"", " ", "#",
      ",",  "[", "<",          std::string(4, '\xFF'), {'\0'}};
  for (std::size_t edits = 1 + random() % 3; edits > 0 && !bytes.empty(); --edits) {
    const std::size_t at = random() % bytes.size();
    const std::size_t kind = random() % 4;
    if (kind == 0) bytes[at] = static_cast<char>(random());
    if (kind == 1) bytes.erase(at, 1 + random() % 8);
    if (kind == 2) bytes.replace(at, 1, words[random() % words.size()]);
    if (kind == 3) bytes.insert(random() % bytes.size(), bytes.substr(at, random() % 40));
  }
  return bytes;
}

void check_round_trips(std::mt19937_64& random) {
  using namespace detail::io;
  const std::string stem = (std::filesystem::temp_directory_path() /
                            ("posefit-" + std::to_string(std::random_device()())))
                               .string();
  const std::vector<int> corners{0, 1, 2, 2, 1, 3};
  for (int trial = 0; trial < 50; ++trial) {
    std::vector<double> points(12);
    for (double& value : points)
      value = std::ldexp(static_cast<double>(random() >> (trial % 2 == 0 ? 11 : 41)) - 4e6,
                         static_cast<int>(random() % 100) - 70);
    for (const std::string extension : {".ply", ".pcd", ".stl", ".csv", ".xyz"}) {
      const std::size_t triangles = extension == ".ply" || extension == ".stl" ? 2 : 0;
      write_raw_geometry(stem + extension, {points.data(), nullptr, nullptr, 4, corners.data(),
                                            triangles, Space::lps});
      const RawGeometry found = read_raw_geometry(stem + extension, {});
      std::filesystem::remove(stem + extension);
      require(found.points == points && (triangles == 0 || found.corners == corners) &&
                  found.stored_space == Space::lps,
              "a file reads back the same");
    }
  }
}

int run(const std::vector<std::string>& folders) {
  std::mt19937_64 random(1);
  std::array<std::size_t, 2> outcomes{};
  for (const SampleFile& sample : fuzzing_samples()) {
    if (!folders.empty()) {
      const std::string extension = detail::io::extension_of(sample.name);
      const std::filesystem::path folder =
          std::filesystem::path(folders[0]) / (extension == "pts" ? "csv" : extension);
      std::filesystem::create_directories(folder);
      write_file((folder / sample.name).string(), sample.content);
      continue;
    }
    require(try_reading(sample.name, sample.content), (sample.name + " is read").c_str());
    for (std::size_t size = 0; size < sample.content.size(); ++size)
      ++outcomes[try_reading(sample.name, sample.content.substr(0, size))];
    for (int i = 0; i < 1500; ++i)
      ++outcomes[try_reading(sample.name, mutated(sample.content, random))];
  }
  check_round_trips(random);
  if (folders.empty())
    std::cout << "The readers took " << outcomes[1] << " damaged files, and refused " << outcomes[0]
              << ".\n";
  return 0;
}

}  // namespace
}  // namespace posefit::sim

int main(int argc, char** argv) try {
  return posefit::sim::run({argv + 1, argv + argc});
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
