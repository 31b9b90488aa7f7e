#include <gtest/gtest.h>

#include "house/sources.hpp"

namespace posefit {

// Whatever the program can do, a user of the library can do too.
TEST(House, TheProgramUsesOnlyThePublicInterface) {
  const auto files = sim::files_under("src/cli");
  ASSERT_GT(files.size(), 10U);
  for (const auto& [path, lines] : files) {
    for (const std::string& line : lines)
      EXPECT_EQ(line.find("detail"), std::string::npos) << path << ": " << line;
    for (const std::string& name : sim::includes_of(lines)) {
      for (const char* folder : {"posefit/kernels/", "kernels/", "io/", "registration/"})
        EXPECT_FALSE(sim::begins(name, folder)) << path << " includes " << name;
    }
  }
}

}  // namespace posefit
