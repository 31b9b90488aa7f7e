// Helpers for GoogleTest.
#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <random>
#include <sstream>
#include <string>

#include "posefit/core/reason.hpp"
#include "support/data.hpp"

#define SKIP_WITHOUT_PUBLIC_DATA() \
  if (posefit::sim::public_data("").empty()) GTEST_SKIP() << "POSEFIT_DATA_DIR is not set"

namespace posefit {

inline std::ostream& operator<<(std::ostream& stream, Reason reason) {
  return stream << to_string(reason);
}

}  // namespace posefit

namespace posefit::sim {

inline bool contains(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

template <class Error = std::invalid_argument, class Work>
testing::AssertionResult throws(const Work& work, const std::string& part) {
  try {
    (void)work();
  } catch (const Error& error) {
    if (contains(error.what(), part)) return testing::AssertionSuccess();
    return testing::AssertionFailure() << "the message is: " << error.what();
  }
  return testing::AssertionFailure() << "nothing was thrown";
}

/// Whether `trial()` is true in a share of 2,000 runs that fits a 95% region.
template <class Trial>
testing::AssertionResult holds_95_percent(const Trial& trial) {
  int held = 0;
  for (int i = 0; i < 2000; ++i) held += trial() ? 1 : 0;
  if (held >= 1860 && held <= 1940) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "it held " << held / 20.0 << "%";
}

/// Whether a covariance is finite, and rules out no angle and no length.
template <int N>
testing::AssertionResult claims_nothing(const Eigen::Matrix<double, N, N>& covariance) {
  if (covariance.allFinite() && covariance.diagonal().minCoeff() > 3 &&
      covariance(N - 1, N - 1) > 1e20)
    return testing::AssertionSuccess();
  return testing::AssertionFailure()
         << "its diagonal is " << detail::vector_text(covariance.diagonal(), 0);
}

inline double pose_gap(const Pose& a, const Pose& b) { return (a.matrix() - b.matrix()).norm(); }

inline std::string file_content(const std::filesystem::path& path) {
  std::ostringstream content;
  content << std::ifstream(path, std::ios::binary).rdbuf();
  return content.str();
}

/// A folder that lasts for one test.
class Scratch {
 public:
  Scratch() {
    std::random_device random;
    do {
      folder_ = std::filesystem::temp_directory_path() / ("posefit-" + std::to_string(random()));
    } while (!std::filesystem::create_directory(folder_));
  }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(folder_, ignored);
  }

  std::string path(const std::string& name) const { return (folder_ / name).generic_string(); }

  std::string write(const std::string& name, const std::string& content) const {
    std::ofstream(folder_ / name, std::ios::binary) << content;
    return path(name);
  }

 private:
  std::filesystem::path folder_;
};

}  // namespace posefit::sim
