// How well two scans agree at a pose. At the right one, a point that lies over the other scan lies
// on it. At a wrong one the surfaces cross and part, so many points hover near it.
#pragma once

#include "posefit/core/least_squares.hpp"
#include "posefit/registration/detail/motion_modes.hpp"
#include "posefit/registration/detail/scans/pyramid.hpp"
#include "posefit/registration/detail/scans/thresholds.hpp"

namespace posefit::detail {

/// That of independent errors, plus what follows from how much more the pull of each part of the
/// overlap varies than those explain. Neighbours must be together. The points are a `share` of
/// those that were fitted.
inline Matrix6d overlap_covariance(const std::vector<Vector6d>& jacobians,
                                   const std::vector<double>& heights, double radius,
                                   double share = 1) {
  constexpr std::size_t kParts = 24;
  const std::size_t count = heights.size();
  NormalEquations<6> all;
  Matrix6d pulls = Matrix6d::Zero();
  for (std::size_t part = 0; part < kParts; ++part) {
    const Vector6d before = all.gradient;
    for (std::size_t k = part * count / kParts; k < (part + 1) * count / kParts; ++k) {
      all.add(jacobians[k], heights[k], 1);
      all.cost += square(heights[k]) / double(count);
    }
    pulls.noalias() += (all.gradient - before) * (all.gradient - before).transpose();
  }
  add_diagonal(all.hessian, 1e-6 * square(radius), 1e-6);
  const Matrix6d inverse = Cholesky<6>(all.hessian).inverse();
  const Matrix6d half = inverse.lazyProduct(double(kParts) / (kParts - 6) * pulls);
  const double rms = count > 0 ? std::sqrt(all.cost) : radius;
  const double variance = square(std::clamp(rms, 1e-9 * radius, radius));
  const double excess = std::max(0.0, 1 - 6 * variance / (half.trace() + 1e-300));
  return excess * half.lazyProduct(inverse) + share * variance * inverse;
}

/// What a scale of the source would do to the points that lie over the target.
struct ScaleHint {
  double log_step = 0;  ///< Gauss-Newton's, with the pose free too.
  double sigma = 0;
  Vector6d pose_per_log = Vector6d::Zero();  ///< How the best pose follows it.
  double explained = 0;                      ///< The share of the squares that it would take away.
  double residual = HUGE_VAL;  ///< Their RMS as it is, with none counted at over a cell.
};

class Agreement {
 public:
  double overlap = 0;         ///< The share of the source that lies on the target.
  double either_overlap = 0;  ///< The same for the smaller of the two.
  double consistency = 0;     ///< Of the points that lie over the target, the share that lie on it.
  double normals_alike = 0;   ///< Their mean squared cosine; a third if they are random.
  double rms = HUGE_VAL;
  std::size_t count = 0;                            ///< Of the points tried that lie on the target.
  Eigen::Vector3d pivot = Eigen::Vector3d::Zero();  ///< Their middle.
  double radius = 1;
  std::array<MotionMode, 6> modes{};  ///< The loosest first.
  ScaleHint scale;

  Agreement(const ScanLevel& level, const Pose& pose, int threads)
      : stride_(1 + level.source.points.size() / 3000), cell_(level.cell) {
    const Patches& source = level.source;
    const CloudView target = level.target.discs();
    samples_.resize((source.points.size() + stride_ - 1) / stride_);
    const SurfaceQuery& surface = level.target;
    const double reach = square(4 * level.cell);
    constexpr std::size_t kBlock = 256;
    parallel_blocks(samples_.size(), kBlock, threads, [&](std::size_t begin, std::size_t end) {
      Points placed(end - begin);
      std::array<kernels::PointHit, kBlock> hits{};
      for (std::size_t k = begin; k < end; ++k)
        placed[k - begin] = pose * source.points[k * stride_];
      kernels::find_nearest_to_each(*surface.discs.tree, placed[0].data(), end - begin, reach,
                                    hits.data(), nullptr);
      for (std::size_t k = begin; k < end; ++k) {
        Sample& sample =
            samples_[k] = {placed[k - begin], pose.linear() * source.normals[k * stride_]};
        const auto [row, squared] = hits[k - begin];
        if (!(squared < reach)) continue;
        sample.other_normal =
            target.normals[row] * std::copysign(1.0, target.normals[row].dot(sample.normal));
        sample.height = sample.other_normal.dot(sample.point - target.points[row]);
        sample.even_height =
            (sample.height + sample.normal.dot(sample.point - target.points[row])) / 2;
        sample.is_over = squared - square(sample.height) <
                         square(std::max(level.cell, source.radii[k * stride_] / 2));
        sample.is_on =
            sample.is_over &&
            std::abs(sample.height) < scans::kOnSurface * level.cell +
                                          scans::kRoughnesses * source.roughness[k * stride_];
      }
    });
    double over = 0;
    double on = 0;
    for (std::size_t k = 0; k < samples_.size(); ++k) {
      over += samples_[k].is_over ? std::sqrt(level.weights[k * stride_]) : 0;
      on += samples_[k].is_on ? std::sqrt(level.weights[k * stride_]) : 0;
    }
    const auto tried = double(samples_.size());
    const auto is_off = [](const Sample& sample) { return !sample.is_on; };
    const std::vector<Sample> all = samples_;
    samples_.erase(std::remove_if(samples_.begin(), samples_.end(), is_off), samples_.end());
    count = samples_.size();
    pivot = pose * source.points[0];
    if (count == 0) return;

    overlap = double(count) / tried;
    either_overlap = std::min(
        1.0, overlap * std::max(1.0, double(source.points.size()) / double(level.target_size())));
    consistency = on / over;
    Points points;
    double squares = 0;
    for (const Sample& sample : samples_) {
      points.push_back(sample.point);
      squares += square(sample.height);
      normals_alike += square(sample.normal.dot(sample.other_normal)) / double(count);
    }
    const Moments shape = moments(points);
    pivot = shape.centroid;
    radius = std::max(shape.spread(), level.cell);
    rms = std::sqrt(squares / double(count));
    // Both scans' normals must hold a motion, so the noise of one cannot seem to.
    Constraints constraints(radius);
    for (const Sample& sample : samples_)
      constraints.add(sample.point - pivot, sample.normal, sample.other_normal, 1);
    modes = constraints.modes();
    scale = hint_of_scale(all);
  }

  Matrix6d covariance() const {
    std::vector<Vector6d> jacobians;
    std::vector<double> heights;
    for (const Sample& sample : samples_) {
      jacobians.push_back(plane_jacobian(sample.point - pivot, sample.other_normal));
      heights.push_back(sample.even_height);
    }
    Matrix6d sum = overlap_covariance(jacobians, heights, radius, 1 / double(stride_));
    // Noise rounds each scan's edges from its own side, which no residual shows.
    const double bias = count > 0 ? scans::kNoiseBias * square(rms) / cell_ : 0;
    add_diagonal(sum, square(bias / radius), square(bias));
    return sum;
  }

 private:
  struct Sample {
    Eigen::Vector3d point;
    Eigen::Vector3d normal;
    Eigen::Vector3d other_normal = Eigen::Vector3d::Zero();
    double height = 0;
    double even_height = 0;  ///< Along the mean of both normals, in which a bend cancels.
    bool is_over = false;
    bool is_on = false;
  };

  ScaleHint hint_of_scale(const std::vector<Sample>& all) const {
    // Neighbours share errors, so that this many points say about as much as one would.
    constexpr double kPointsPerError = 4;
    NormalEquations<7> equations;
    double over = 0;
    for (const Sample& sample : all) {
      if (!sample.is_over) continue;
      const Eigen::Vector3d arm = sample.point - pivot;
      NormalEquations<7>::Vector jacobian;
      jacobian << plane_jacobian(arm, sample.other_normal), arm.dot(sample.other_normal);
      const double weight = 1 / std::max(1.0, square(sample.even_height / cell_));
      equations.add(jacobian, sample.even_height, weight);
      equations.cost += weight * square(sample.even_height);
      ++over;
    }
    for (int k = 0; k < 7; ++k)
      equations.hessian(k, k) += 1e-6 * (k < 3 || k == 6 ? square(radius) : 1);
    const Cholesky<7> factor(equations.hessian);
    const NormalEquations<7>::Vector step = factor.solve(equations.gradient);
    const NormalEquations<7>::Vector column = factor.solve(NormalEquations<7>::Vector::Unit(6));
    if (!factor.positive() || equations.cost == 0) return {0, 0, Vector6d::Zero(), 0, 0};
    const double residual = std::sqrt(equations.cost / over);
    const double bias = scans::kNoiseBias * square(residual) / (cell_ * radius);
    return {-step[6], std::hypot(residual * std::sqrt(kPointsPerError * column[6]), bias),
            column.head<6>() / column[6], square(step[6]) / column[6] / equations.cost, residual};
  }

  std::size_t stride_;
  double cell_;
  std::vector<Sample> samples_;  ///< In the end only those on the target, with neighbours together.
};

}  // namespace posefit::detail
