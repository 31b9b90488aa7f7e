// The thresholds of hand-eye calibration. One with no derivation is a judgement, and says what it
// trades off. tests/calibration and study_calibration check them together, not one by one.
#pragma once

#include "posefit/core/angles.hpp"

namespace posefit::detail::hand_eye {

/// Two motions about different axes fix the answer.
inline constexpr int kLeastPoses = 3;
/// A shorter or coarser log is of separate stations: interpolating it would invent motion.
inline constexpr int kLeastContinuousRows = 30;
inline constexpr double kMostContinuousTurn = radians(8);
/// In periods. Bridging a longer gap would keep more rows, at a larger error of interpolation.
inline constexpr double kLongestGap = 5;
/// These bound the time of the search for the clocks' offset, at the cost of its resolution.
inline constexpr double kCorrelatedTicks = 4000, kMostTicks = 1e5;
/// The peaks of correlation that are tried, and on about how many rows: more are surer, but slower.
inline constexpr int kOffsetsTried = 5, kTrialRows = 150;
/// In `log_noise`. A motion may repeat, so a later offset must lower both noises by a tenth.
inline constexpr double kClearGain = 0.2;
/// With 30% of wrong poses, all 23 random draws of four hold one with a chance of 0.2%.
inline constexpr int kDraws = 24, kDrawSize = 4;
/// In `log_noise`, over the number of poses. A draw fits itself, so among few it must win clearly.
inline constexpr double kDrawPenalty = 20;
/// Motions have one axis if the second singular value is under 1% of the first; this is its square.
inline constexpr double kOneAxis = 1e-4;
/// In σ. Real errors have heavy tails, and so wide a loss costs Gaussian ones little.
inline constexpr double kCauchyScale = 4;
/// Times `Scatter::limit`, for those tails too: the loss already discounts what lies between.
inline constexpr double kGate = 1.5;
/// Correlations are learnt from this many poses on, shrunk by imagined uncorrelated ones. With
/// fewer of either, chance would shape the 21 entries of the errors' covariance.
inline constexpr int kLeastForCorrelation = 100, kImaginedPoses = 10;
/// More stretches give a steadier estimate of serial correlation, but miss the longer ones.
inline constexpr int kStretches = 8, kLeastForStretches = 3 * kStretches;
/// The log odds that decide between a track and its inverse. Real errors last, so the degrees of
/// freedom count only up to a limit: those of five stations.
inline constexpr double kDecisiveEvidence = 5, kMostCountedDof = 9;
/// From this many stations on, the worst are left out of that comparison: one in three.
inline constexpr int kLeastTrimmed = 8;
/// The errors of scale of a well-printed pattern, of an ordinary misprint, and of a wrong one.
inline constexpr double kScaleTolerance = 0.004, kOrdinaryScaleError = 0.02, kScaleMistake = 1;
/// Beyond this relative σ, the scale is not shown: a linear error bar no longer describes it.
inline constexpr double kLoosestScale = 0.2;
/// A symmetric pattern that is seen the other way round leaves a residual of about a half turn.
inline constexpr double kLeastHalfTurn = radians(165);
/// In the search for the offset, a track is inverted if that cuts the product of both noises by
/// this.
inline constexpr double kInverseGain = 6;
/// The fit is poor beyond a rotation noise of this share of the motion, kept within these angles,
/// or a noise of this share of the distance. Tighter ones refuse noisy rigs; looser, pass mistakes.
inline constexpr double kPoorTurnShare = 0.2, kLeastPoorTurn = radians(1),
                        kMostPoorTurn = radians(5);
inline constexpr double kPoorShiftShare = 0.05;
/// It is also poor if more than one pose in three is an outlier: the medians break down at a half.
inline constexpr int kPosesPerOutlier = 3;

}  // namespace posefit::detail::hand_eye
