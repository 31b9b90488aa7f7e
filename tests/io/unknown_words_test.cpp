// A reader never skips in silence a word that it does not know.
#include <regex>

#include "io/device_samples.hpp"
#include "posefit/io.hpp"
#include "support/testing.hpp"

namespace posefit {
namespace {

struct Reading {
  std::vector<double> numbers;
  std::string messages;
};

Reading reading_of(const std::string& path) try {
  Reading reading;
  const auto add = [&](const auto& matrix) {
    reading.numbers.insert(reading.numbers.end(), matrix.data(), matrix.data() + matrix.size());
  };
  std::vector<std::string> warnings;
  const std::string extension = std::filesystem::path(path).extension().string();
  if (extension == ".camera") {
    const CameraFile file = read_camera_file(path);
    add(file.camera.matrix());
    add(file.camera.distortion());
    warnings = file.warnings;
  } else if (extension == ".log" || extension == ".pose") {
    const PoseFile file = read_poses(path);
    for (const TimedPose& row : file.poses) add(row.pose.matrix());
    warnings = file.warnings;
  } else {
    const GeometryFile file = read_geometry(path);
    for (const Points& vectors : {file.mesh.vertices, file.normals})
      std::for_each(vectors.begin(), vectors.end(), add);
    std::for_each(file.mesh.triangles.begin(), file.mesh.triangles.end(), add);
    warnings = file.warnings;
  }
  for (const std::string& warning : warnings) reading.messages += warning;
  return reading;
} catch (const FileError& error) {
  return {{}, "refused: " + error.cause()};
}

}  // namespace

TEST(UnknownWords, AChangedWordGivesTheSameResultOrIsNamedOrRefused) {
  const sim::Scratch scratch;
  const std::regex word("[A-Za-z][A-Za-z0-9_]*");
  int named = 0;
  for (const auto& [name, content, has_faces] : sim::fuzzing_samples()) {
    if (content.find('\0') < 100 || name == "depth.png") continue;
    const Reading original = reading_of(scratch.write(name, content));
    ASSERT_FALSE(original.numbers.empty()) << name << original.messages;
    for (std::sregex_iterator found(content.begin(), content.end(), word);
         found != std::sregex_iterator(); ++found) {
      const auto at = static_cast<std::size_t>(found->position());
      if (at > content.find('\0')) break;
      const Reading changed = reading_of(
          scratch.write(name, std::string(content).replace(at, found->str().size(), "qwerty")));
      const bool is_named = sim::contains(changed.messages, "qwerty");
      named += is_named ? 1 : 0;
      EXPECT_TRUE(changed.numbers == original.numbers || is_named || changed.numbers.empty())
          << name << ": " << found->str() << ": " << changed.messages;
    }
  }
  EXPECT_GT(named, 400);
}

}  // namespace posefit
