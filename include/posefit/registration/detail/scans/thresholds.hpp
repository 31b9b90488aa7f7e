// The thresholds of `align`. A "cell" is a level's voxel, or the points' spacing if that is wider.
// Those without a derivation trade right poses against wrong `ok`s in study_align.
#pragma once

namespace posefit::detail::scans {

// Gates, in cells. The widest sets how far off a guess may be; the last still holds the nearest
// voxel of the other scan, wherever the grids fall.
inline constexpr double kWideGate = 9;
inline constexpr double kGate = 2.5;
inline constexpr double kShapeGate = 1.5;  // A start from matched shapes is already close.
inline constexpr double kSamePose = 2;     // In cells: within a gate, two descents end alike.

// A point lies on the other scan within this share of a cell, plus this many times its roughness.
inline constexpr double kOnSurface = 0.15;
inline constexpr double kRoughnesses = 2;

// The smaller an overlap, the more easily a wrong pose finds one that agrees. So the consistency
// that is needed falls along a line as the overlap grows, down to a floor.
inline constexpr double kConsistencyAtNoOverlap = 0.96;
inline constexpr double kConsistencySlope = 0.5;
inline constexpr double kLeastConsistency = 0.62;
inline constexpr double kWorthRefining = 0.45;  // The finest level seldom lifts less to that floor.
inline constexpr double kLeastOverlap = 0.1;
inline constexpr double kLeastSquaredCosine =
    0.55;  // Of matched normals; random ones have a third.
/// A motion is free if under 5% of the distance that it moves the points is across the surface.
inline constexpr double kLeastEigenvalue = 0.05 * 0.05;

// A rival has this share of the best's overlap, and at most this many times its residual, plus
// this share of a cell for scans with no noise.
inline constexpr double kRivalOverlap = 0.7;
inline constexpr double kRivalResidual = 1.5;
inline constexpr double kResidualFloor = 0.002;

}  // namespace posefit::detail::scans
