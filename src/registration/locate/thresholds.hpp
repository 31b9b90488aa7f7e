// The thresholds that several stages of `locate` share; the others stand in their own files. A
// "size" is the model's RMS radius, a "radius" is that of the points, and a "cell" is the distance
// field's. Those without a derivation trade time against the rows of study_locate and study_trust:
// run both after changing one.
#pragma once

#include <cstddef>

namespace posefit::detail {

// The points.
inline constexpr std::size_t kFewPoints = 12;     // Twice the unknowns. Fewer fit many poses.
inline constexpr std::size_t kAmplePoints = 16;   // From here on, minima seldom lie side by side.
inline constexpr std::size_t kSearchPoints = 64;  // More only refine what these have found.
inline constexpr std::size_t kQueryBlock = 512;   // Far more work than handing it to a thread.
inline constexpr double kLeastRadius = 1e-3;  // In sizes, so that a rotation always has a length.
inline constexpr double kRadiusOfFew = 0.5;   // The same under six points, which may lie in a line.

// Outliers.
inline constexpr double kUsualOutlierShare = 0.03;    // The mean of the beta prior on that share,
inline constexpr double kOutlierPriorPoints = 15;     // and how many points the prior is worth.
inline constexpr double kUsualMostOutliers = 0.34;    // A caller who allows more expects many,
inline constexpr double kOpenOutlierPriorPoints = 3;  // and says little of how many.
inline constexpr double kFarOutlierScale =
    0.2;  // In sizes: those are on other things, or in the air.
inline constexpr double kOutlierScale = 0.05;     // In sizes: most outliers just miss the surface.
inline constexpr double kOutlierScaleSigmas = 6;  // At least, so that they stand apart from noise.
inline constexpr double kNamedOutlier = 0.05;     // A point less likely right than this is listed.

// The noise, in sizes.
inline constexpr double kLeastSigma = 1e-7;  // The rounding of a mesh stored in floats.
/// Of many thousand poses some fit a few points this well by luck, so the prior on log σ tails off
/// below it. It also stands in for σ when the points are too few to show that.
inline constexpr double kUsualSigma = 0.01;
inline constexpr double kWideSigma = 0.015;  // With more, the posterior bends and has many minima.
inline constexpr double kLooseSigma = 0.03;  // Also in radii. A wrong pose often fits this well.
/// With more, noise carries points nearer to other folds and walls, whose signed distances then
/// pass for a field or a stand-off.
inline constexpr double kBlurringSigma = 0.055;
inline constexpr double kLargestSigma = 0.3;  // With more, no shape is left.

/// In sizes: the width of the borders of a guess's range and of a region.
inline constexpr double kSoftEdge = 0.05;

// When two poses are the same.
inline constexpr double kSameFit = 2;    // A squared Mahalanobis distance: the two peaks merge.
inline constexpr double kJoinedFit = 6;  // The same, within which a start will end at a known fit.
/// In sizes and radians. The surface bends, so no basin is longer, whatever its curvature says.
inline constexpr double kLongestBasin = 0.1;
inline constexpr double kElsewhere =
    0.25;  // In radii: odds are against fits this far off, or more.
inline constexpr double kOtherValley = 0.4;  // In radii: beyond a hop, with a margin.

// The contest between fits.
/// Among wrong poses, the best beats the next by odds of K in about one case of K. This is 10⁴.
inline constexpr double kDecisiveLogOdds = 9.2103;
inline constexpr double kClearLogOdds = 4.6052;     // Odds of 100, as kSure asks.
inline constexpr double kPromisingLogOdds = 3.912;  // Odds of 50: worth a closer look.
inline constexpr double kHopelessLogOdds = 15;      // A fit this far behind cannot matter.
/// Odds grow with the number of points, also those from a slight mismatch of shape. So log odds are
/// scaled to this many.
inline constexpr double kUsualCount = 20;
inline constexpr double kSure = 0.99;           // An `ok` pose has this probability or more.
inline constexpr double kUnlistedShare = 5e-4;  // Rivals are listed until only this is left.

}  // namespace posefit::detail
