// A pointer that swings about its tip, as a tracker with lasting errors sees it. Lengths are in mm.
#pragma once

#include <array>
#include <vector>

#include "posefit/calibration/pivot.hpp"
#include "posefit/core/random.hpp"
#include "posefit/io/table.hpp"

namespace posefit::sim {

enum class Path { circles, spiral, wandering };

struct Pivoting {
  Path path = Path::circles;
  int count = 300;
  double lag = 0;          ///< The correlation of consecutive rows' errors.
  double shift = 0.25;     ///< σ per axis, of the position
  double turn = 0.001;     ///< and of the rotation.
  double noise = 0;        ///< σ of a further, independent error of position.
  double drift = 0;        ///< How far the position's error moves over the log, steadily.
  double distortion = 0;   ///< σ of a smooth field over the tool's position.
  double depth = 1;        ///< A factor on the errors along the tracker's z.
  bool has_tails = false;  ///< Whether the innovations are Student's t, of 3 degrees of freedom.
  bool turns_in_tracker = false;  ///< Whether the rotation's error lasts in the tracker's frame.
  bool is_smooth = false;         ///< Whether the errors pass through the autoregression twice.
};

struct PivotLog {
  Eigen::Vector3d tip{12, -4, -170};
  Eigen::Vector3d pivot{-150, 90, -1600};
  std::vector<Pose> poses;

  /// The squared Mahalanobis distances of the truth: of tip and pivot, and of the tip alone.
  std::array<double, 2> distances(const PivotCalibration& result) const {
    Vector6d error;
    error << result.tip - tip, result.pivot - pivot;
    // The leading block of a Cholesky factor is that of the leading block.
    const Vector6d white = detail::Cholesky<6>(result.covariance).solve_lower(error);
    return {white.squaredNorm(), white.head<3>().squaredNorm()};
  }
};

/// The tool's orientations in a cone of 20° to 35° from its axis, in 2 to 8 turns.
inline std::vector<Eigen::Matrix3d> swing_of(Path path, int count, Random& random) {
  const Eigen::Matrix3d upright = random.rotation().toRotationMatrix();
  const double cone = radians(random.uniform(20, 35));
  const double pace = 2 * kPi * random.uniform(2, 8);
  const double twist = random.uniform(0, 0.3);
  const Eigen::Vector3d phases = random.in_cube(kPi);
  const Eigen::Vector3d paces = pace * (Eigen::Vector3d::Ones() + random.in_cube(0.5));
  std::vector<Eigen::Matrix3d> rotations;
  for (int i = 0; i < count; ++i) {
    const double t = static_cast<double>(i) / count;
    const double tilt = path == Path::spiral ? cone * (0.2 + 0.8 * t) : cone;
    Eigen::Vector3d turn(tilt * std::cos(pace * t), tilt * std::sin(pace * t),
                         twist * std::sin(0.4 * paces[2] * t + phases[2]));
    for (int k = 0; k < 2 && path == Path::wandering; ++k) {
      turn[k] = 0.6 * cone *
                (std::sin(paces[k] * t + phases[k]) +
                 std::sin((0.3 + 0.2 * k) * paces[1 - k] * t + phases[k + 1]));
    }
    rotations.emplace_back(upright * rotation_exp(turn));
  }
  return rotations;
}

inline PivotLog draw_pivoting(const Pivoting& setting, Random& random) {
  constexpr double kWave = 100;  // The distortion's length of correlation.
  PivotLog log;
  std::array<Eigen::Vector4d, 24> waves;
  for (Eigen::Vector4d& wave : waves)
    wave << random.normal_vector() / kWave, random.uniform(0, 2 * kPi);
  const Eigen::Vector3d drift = setting.drift * random.direction();

  const double lag = setting.lag;
  const double fresh = std::sqrt(1 - lag * lag);
  Vector6d once = random.normal_vector<6>();
  Vector6d twice = (once + lag * random.normal_vector<6>()) / std::sqrt(1 + lag * lag);
  for (const Eigen::Matrix3d& rotation : swing_of(setting.path, setting.count, random)) {
    const double tail = setting.has_tails ? 1 / random.normal_vector().norm() : 1;
    once = lag * once + fresh * tail * random.normal_vector<6>();
    twice = lag * twice + (1 - lag * lag) / std::sqrt(1 + lag * lag) * once;
    const Vector6d& error = setting.is_smooth ? twice : once;

    const Eigen::Vector3d position = log.pivot - rotation * log.tip;
    const double time = static_cast<double>(log.poses.size()) / setting.count - 0.5;
    Eigen::Vector3d shift = setting.shift * detail::shift_of(error) + time * drift;
    shift += setting.noise * random.normal_vector();
    for (std::size_t k = 0; k < waves.size() && setting.distortion > 0; ++k) {
      shift[static_cast<int>(k % 3)] +=
          setting.distortion / 2 * std::cos(waves[k].head<3>().dot(position) + waves[k][3]);
    }
    shift.z() *= setting.depth;
    const Eigen::Matrix3d turn = rotation_exp(setting.turn * detail::turn_of(error));
    log.poses.push_back(
        make_pose(setting.turns_in_tracker ? turn * rotation : rotation * turn, position + shift));
  }
  return log;
}

/// The poses with `count` more after `row`, which keep its error and add a jitter of their own.
inline std::vector<Pose> with_rest(std::vector<Pose> poses, std::size_t row, std::size_t count,
                                   double jitter, Random& random) {
  std::vector<Pose> rest(count, poses[row]);
  for (std::size_t i = 0; i < count && jitter > 0; ++i) {
    const Eigen::Matrix3d turn = rotation_exp(jitter / 200 * random.normal_vector());
    rest[i] = make_pose(poses[row].linear() * turn,
                        poses[row].translation() + jitter * random.normal_vector());
  }
  poses.insert(poses.begin() + static_cast<std::ptrdiff_t>(row) + 1, rest.begin(), rest.end());
  return poses;
}

inline std::vector<Pose> read_pointer_log(const std::string& path) {
  const Table table = read_table(path, {"time x y z qx qy qz qw"});
  std::vector<Pose> poses;
  for (std::size_t i = 0; i < table.size(); ++i) {
    poses.push_back(make_pose(Eigen::Quaterniond(table.row(i) + 4).normalized().toRotationMatrix(),
                              Eigen::Vector3d(table.row(i) + 1)));
  }
  return poses;
}

/// How the calibrations of disjoint stretches of one log compare, pair by pair.
struct PivotAgreement {
  int pairs = 0;               ///< Of `ok` results.
  int whole = 0;               ///< Those within the 95% region of their summed covariances,
  int tips = 0;                ///< and those whose tips are.
  std::vector<double> widths;  ///< The stated RMS distance between the tips, over the real one.

  PivotAgreement(const std::vector<Pose>& poses, std::ptrdiff_t parts) {
    const auto count = static_cast<std::ptrdiff_t>(poses.size());
    std::vector<PivotCalibration> earlier;
    for (std::ptrdiff_t k = 0; k < parts; ++k) {
      const PivotCalibration result = calibrate_pivot(
          {poses.begin() + k * count / parts, poses.begin() + (k + 1) * count / parts});
      if (!result.ok()) continue;
      for (PivotCalibration other : earlier) {
        other.covariance += result.covariance;
        const auto distances = PivotLog{result.tip, result.pivot, {}}.distances(other);
        ++pairs;
        whole += distances[0] < kChiSquared6 ? 1 : 0;
        tips += distances[1] < kChiSquared3 ? 1 : 0;
        widths.push_back(std::sqrt(other.covariance.topLeftCorner<3, 3>().trace()) /
                         (other.tip - result.tip).norm());
      }
      earlier.push_back(result);
    }
  }
};

}  // namespace posefit::sim
