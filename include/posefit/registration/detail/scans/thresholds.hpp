// The thresholds of `align`. A "cell" is a level's voxel, or the points' spacing if that is wider.
// Those without a derivation trade right poses against wrong `ok`s in study_align.
#pragma once

#include <cstddef>

namespace posefit::detail::scans {

// Gates, in cells. The widest sets how far off a guess may be; the last still holds the nearest
// voxel of the other scan, wherever the grids fall.
inline constexpr double kWideGate = 9;
inline constexpr double kGate = 2.5;
inline constexpr std::size_t kMostRoughPoints = 1500;  // More do not widen the reach of a guess.
inline constexpr double kSamePose = 2;  // In cells: within a gate, two descents end alike.

// A point lies on the other scan within this share of a cell, plus this many times its roughness.
inline constexpr double kOnSurface = 0.15;
inline constexpr double kRoughnesses = 2;

// The smaller an overlap, the more easily a wrong pose finds one that agrees. So the consistency
// that is needed falls along a line as the overlap grows, down to a floor.
inline constexpr double kConsistencyAtNoOverlap = 0.96;
inline constexpr double kConsistencySlope = 0.5;
inline constexpr double kLeastConsistency = 0.62;
inline constexpr double kLeastOverlap = 0.1;
inline constexpr double kLeastSquaredCosine =
    0.55;  // Of matched normals; random ones have a third.
/// A motion is free if under 5% of the distance that it moves the points is across the surface.
inline constexpr double kLeastEigenvalue = 0.05 * 0.05;

/// Times the squared residual over the cell, per axis. From the simulated scans of study_rooms.
inline constexpr double kNoiseBias = 0.22;

/// A default voxel at which the normals are noise grows by this factor, up to this many times.
inline constexpr double kVoxelGrowth = 1.5;
inline constexpr int kVoxelGrowths = 2;

// Scans that do not fit may be in two units if their sizes differ by the first ratio, which is
// under that of centimetres to millimetres. They are taken to be if it is beyond what a map has
// over one of its scans, or is that of two units, as nearly as two views of one thing agree in
// size.
inline constexpr double kSuspectSizeRatio = 8;
inline constexpr double kSureSizeRatio = 300;
inline constexpr double kSizeTolerance = 0.1;

// The verdict of the global search; see study_rooms. Of the poses above the first probability,
// about one in a hundred is wrong, since most lie far above it.
inline constexpr double kLeastProbability = 0.9;
inline constexpr double kUnremarkedProbability = 0.99;
// In coarse cells. A move this far costs a log odd.
inline constexpr double kUsualRefinement = 1.5;
inline constexpr double kLeastListed = 0.005;
inline constexpr double kTwinLogOdds =
    3;  // A rival this sure in itself, and this close, is a twin.
// The log odds gain so much for each factor of e by which fewer points disagree than is usual.
inline constexpr double kSharpnessGain = 3;
inline constexpr double kUsualDisagreement = 0.25;
inline constexpr double kLeastDisagreement = 0.01;
// And so much for each by which a consistent overlap's residual is under a depth camera's. The
// residuals are in cells; the least is a laser scanner's, so that exact data earn no more.
inline constexpr double kPrecisionGain = 4;
inline constexpr double kUsualResidual = 0.22;
inline constexpr double kLeastResidual = 0.1;

// Against a mesh's own triangles; see study_walls.
inline constexpr double kSamePoseInSigmas = 0.5;  // Closer poses differ by their sampling.
/// What it takes for a pose that the voxels refused: a scan of teeth is half gum, and a scanner's
/// noise is far under a voxel.
inline constexpr double kLeastInlierShare = 0.35;
inline constexpr double kSharpSigma = 0.25;  // In voxels.
inline constexpr double kMostBuriedShare = 0.02;

// Outlines, as from a planar lidar.
// Of the smaller one's RMS radius: about a sensor's noise.
inline constexpr double kOutlineCell = 0.02;
inline constexpr double kOutlineWideGate = 20;
inline constexpr double kOutlineRivalGap = 5;
inline constexpr double kOutlineLeastOverlap = 0.4;  // Less fits at any corner of a room.
inline constexpr double kOutlineLeastConsistency = 0.8;
// A rival with 15% less agreement has a hundredth of the odds.
inline constexpr double kOutlineOdds = 30;

}  // namespace posefit::detail::scans
