// The tracker's thresholds. One with no derivation is a judgement, and says what it trades off.
// tests/tracking and study_track check them together, not one by one. ρ is an inverse depth.
#pragma once

#include "posefit/core/angles.hpp"

namespace posefit::detail::tracking {

/// To start, five features fix two views and three test them. More frames are surer, but slower.
inline constexpr int kLeastShared = 8, kMostFrames = 8;
/// The first frame goes if it shares under one in four and under 30: parallax against matches.
inline constexpr int kSharedOneIn = 4, kAmpleShared = 30;
/// The gate of two views, in σ; with none stated, 3 px or 1/700 rad. It allows for tracks' drift.
inline constexpr double kStartSigmas = 5, kStartPixels = 3, kStartFocal = 700;
/// A try at a map is slow, so it waits for pixels of parallax that beat the last try's, which fade.
inline constexpr double kLeastTryPixels = 3, kTryGrowth = 1.2, kTryFading = 0.99;
/// A rival shape that turns otherwise by a share of the parallax delays the start, unless its cost
/// is above ratio · best + margin. Lower ones start sooner, and on a mirror image more often.
inline constexpr double kDistinctTurn = 0.1, kRivalRatio = 1.1, kRivalMargin = 30;
/// The first map's least parallax, and its largest σ of ρ over ρ: a late start against a poor one.
inline constexpr double kLeastParallax = radians(2), kStartDepthSigma = 0.008;
/// Its largest σ of rotation over parallax. Unrefined, an error in the relief stays for good. With
/// few features a rough map will do, since waiting loses more of them than it gains.
inline constexpr double kUnrefinedSigma = 0.012, kRefinedSigma = 0.04, kSparseSigma = 0.2;
inline constexpr int kSparseFeatures = 25;
/// For a median ρ of 1: far or behind, and beyond doubt behind. Tighter ones refuse noisy points.
inline constexpr double kFar = 0.1, kFarBehind = -0.5;

/// In σ. A Gaussian miss is beyond 3 once in 90, and all but never beyond 6; real tails are heavy.
/// A feature that returns after `kAbsence` frames brings with it all that the map has drifted.
inline constexpr double kClose = 3, kGate = 6, kReturnGate = 24;
inline constexpr int kAbsence = 20;
/// In σ, where bundle adjustment discounts a miss and costs cap it: robustness against efficiency.
inline constexpr double kCauchyScale = 4, kCostCap = 5;
/// Any three matches fit some pose, so a pose needs five, and a third of those beyond five.
inline constexpr int kLeastFirm = 5;
/// PnP is slow, so it runs only if fewer agree or the pose jumps, and must lower χ² to take over.
inline constexpr double kSureShare = 0.75, kSureTurn = radians(3), kRelocationGain = 10;
/// Its gate in σ, and at least in pixels. It is wide since PnP takes the map for exact.
inline constexpr double kRelocationSigmas = 10, kRelocationPixels = 4;
/// Frames until a prediction is dropped. More bridge longer gaps, but may lock on to a wrong pose.
inline constexpr double kMostCoasted = 30;
/// The largest σ of an `ok` rotation, in degrees: fewer `ok` frames against worse ones.
inline constexpr double kMostDegrees = 2;
/// In first distances. So far off, a target shows no parallax: the map has diverged.
inline constexpr double kDiverged = 1e4;

/// The median length of a standard normal in two dimensions, √(2·ln 2).
inline constexpr double kMedianLength = 1.1774;
/// The noise follows the misses at this rate a frame: steadiness against lag. It stays under twice
/// its first value or 3 px, or a failing map would pass for noise.
inline constexpr double kNoiseRate = 0.1, kMostNoiseGrowth = 2, kMostNoisePixels = 3;
/// Its floor in radians. Tracks look better over a few frames, but drift, as lens models err.
inline constexpr double kLeastNoise = 1e-4;
/// The process variance's start, and its margin over the innovations'. Too tight a prior drags the
/// map along, while a loose one only smooths less. The gains trade steadiness against lag.
inline constexpr double kFirstVariance = 1e-4, kProcessMargin = 2;
inline constexpr double kVarianceGain = 0.1, kPeriodGain = 0.2, kRateGain = 0.3;

/// A feature holds the pose once σ of ρ is this share of the scene's ρ: their number against bias.
inline constexpr double kFirmSigma = 0.02;
/// It is mapped once a third sighting has tested its depth, and ρ lies five σ clear of infinity.
inline constexpr int kLeastHits = 3, kMappedSigmas = 5;
/// It restarts after so many misses in a row, and goes if unmapped and unseen for so many frames.
/// Larger ones outlast occlusions, but keep wrong features longer.
inline constexpr int kMostMisses = 8, kPatience = 16;

/// A keyframe comes at this parallax, kept within these angles: accuracy against time.
inline constexpr double kKeyPixels = 70, kLeastKeyAngle = radians(0.5), kMostKeyAngle = radians(8);
/// They come at this one while a third of the features have fewer keyframes than `kTies`, to tie a
/// new face to the old ones before those leave the view.
inline constexpr double kTyingAngle = radians(1.5);
inline constexpr int kTies = 4;
/// The window's keyframes. Few sightings need the long one, and make it cheap.
inline constexpr int kShortWindow = 12, kLongWindow = 36, kFewSightings = 600;
/// A feature's sightings from before the window: more hold the frame better, and cost time.
inline constexpr int kMostOld = 6;
/// The weight of the prior on ρ, whose σ is then 3.2 ρ: it acts only where there is no parallax.
inline constexpr double kDepthPriorWeight = 0.1;
/// This caps the correlation of a track's errors, and so the widening of a covariance at 81.
inline constexpr double kMostCorrelation = 0.8;

}  // namespace posefit::detail::tracking
