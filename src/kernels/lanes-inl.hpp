// Vectors of floats for the SIMD kernels. Highway includes this once for each target, which is why
// its guard toggles.
#if defined(POSEFIT_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef POSEFIT_LANES_INL
#undef POSEFIT_LANES_INL
#else
#define POSEFIT_LANES_INL
#endif

#include <hwy/highway.h>

#include "kernels/packed_plane.hpp"
#include "kernels/vec3.hpp"

HWY_BEFORE_NAMESPACE();
namespace posefit_kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, 16>;
using Ints = hn::RebindToSigned<Floats>;
using V = hn::Vec<Floats>;
using VI = hn::Vec<Ints>;
constexpr Floats kF;
constexpr Ints kI;
constexpr std::size_t kLanes = hn::MaxLanes(kF);

// The versions for doubles stay visible beside those below.
using posefit_kernels::cross;
using posefit_kernels::dot;

HWY_INLINE V all(float value) { return hn::Set(kF, value); }

/// A whole number within ±2²² as an integer. Adding 1.5·2²³ leaves it in the lowest bits, which is
/// quicker than a conversion that must also mind overflow.
HWY_INLINE VI whole_of(V value) {
  return hn::BitCast(kI, value + all(0x1.8p23F)) - hn::BitCast(kI, all(0x1.8p23F));
}

struct V3 {
  V x, y, z;
};

HWY_INLINE V dot(const V3& a, const V3& b) {
  return hn::MulAdd(a.x, b.x, hn::MulAdd(a.y, b.y, a.z * b.z));
}

HWY_INLINE V3 cross(const V3& a, const V3& b) {
  return {hn::MulSub(a.y, b.z, a.z * b.y), hn::MulSub(a.z, b.x, a.x * b.z),
          hn::MulSub(a.x, b.y, a.y * b.x)};
}

template <int kAxis>
HWY_INLINE V component_of(VI plane) {
  const VI bits = hn::ShiftRight<32 - kDirectionBits>(hn::ShiftLeft<kAxis * kDirectionBits>(plane));
  return hn::ConvertTo(kF, bits) * all(1 / kDirectionSteps);
}

/// The two parts of a packed plane.
HWY_INLINE V3 direction_of(VI plane) {
  return {component_of<0>(plane), component_of<1>(plane), component_of<2>(plane)};
}
HWY_INLINE V distance_of(VI plane) {
  return hn::ConvertTo(kF, hn::And(plane, hn::Set(kI, kDistanceMask))) * all(1 / kDistanceSteps);
}

}  // namespace posefit_kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
