#pragma once

namespace posefit {

/// The centre of an image's first pixel is (0, 0) to OpenCV and to most others, and (0.5, 0.5) to
/// COLMAP.
enum class PixelConvention { opencv, colmap };

}  // namespace posefit
