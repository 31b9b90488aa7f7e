// Errors that last from point to point: simulated, and in the stretches of real recordings.
#pragma once

#include "posefit/core/registration.hpp"
#include "support/data.hpp"
#include "support/pairs.hpp"

namespace posefit::sim {

struct LastingErrors {
  double field = 0.35;  ///< σ per coordinate of a Gaussian field with the kernel exp(−d² / 2ℓ²).
  double length = 18;   ///< ℓ.
  double noise = 0.15;  ///< σ of white noise.
  double coat = 0;      ///< Along the triangles' normals.
};

/// The field is a sum of random waves, which shares nothing with the solver's matrices.
inline Trial draw_lasting_trial(const SurfaceSampler& sampler, std::size_t count,
                                const LastingErrors& errors, Random& random) {
  constexpr int kWaves = 200;
  const Cloud touched = sampler.draw(count, random);
  Trial trial{{touched.points, {}}, random_pose(random)};
  for (int wave = 0; wave < kWaves && errors.field > 0; ++wave) {
    const Eigen::Vector3d frequency = random.normal_vector() / errors.length;
    const Eigen::Vector3d even = errors.field / std::sqrt(kWaves) * random.normal_vector();
    const Eigen::Vector3d odd = errors.field / std::sqrt(kWaves) * random.normal_vector();
    for (std::size_t i = 0; i < count; ++i) {
      const double phase = frequency.dot(touched.points[i]);
      trial.source.points[i] += std::cos(phase) * even + std::sin(phase) * odd;
    }
  }
  for (std::size_t i = 0; i < count; ++i)
    trial.source.points[i] +=
        errors.coat * touched.normals[i] + errors.noise * random.normal_vector();
  trial.source.points = transformed(trial.T_target_source.inverse(), trial.source.points);
  return trial;
}

/// Separate parts of one recording share its true pose, so they must agree within their errors.
struct Agreement {
  std::vector<double> passes;  ///< 1 or 0, for each place and each pair of results that are `ok`.
  std::vector<double> widths;  ///< For each pair, the stated RMS difference over the real one.

  Agreement(const std::vector<Registration>& results, const Points& places) {
    for (std::size_t i = 0; i < results.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        if (results[i].ok() && results[j].ok()) compare(results[i], results[j], places);
      }
    }
  }

 private:
  void compare(const Registration& a, const Registration& b, const Points& places) {
    double stated = 0;
    double real = 0;
    for (const Eigen::Vector3d& place : places) {
      const Eigen::Vector3d difference =
          b.T_target_source * (a.T_target_source.inverse() * place) - place;
      const Eigen::Matrix3d covariance = a.covariance.at(place) + b.covariance.at(place);
      passes.push_back(difference.dot(covariance.inverse() * difference) < kChiSquared3 ? 1 : 0);
      stated += covariance.trace();
      real += difference.squaredNorm();
    }
    widths.push_back(std::sqrt(stated / real));
  }
};

/// Disjoint stretches of consecutive rows, from `first` on.
inline std::vector<PointsView> stretches_of(const Points& recording, std::size_t rows,
                                            std::size_t first = 0) {
  std::vector<PointsView> stretches;
  for (; first + rows <= recording.size(); first += rows)
    stretches.emplace_back(recording[first].data(), rows);
  return stretches;
}

inline Points traced_hip() {
  ReadOptions options;
  options.columns = "_,_,_,_,_,_,_,_,_,x,y,z,_,_";
  return read_points(public_data("hip/traced_ndi.csv"), options).points;
}

}  // namespace posefit::sim
