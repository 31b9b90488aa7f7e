#undef posefit  // These two are public, and have no use for Eigen.
#include "posefit/version.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/version.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

// Asking through the dispatcher names the target that the kernels really run.
namespace posefit::HWY_NAMESPACE {
const char* target_name() {
  return HWY_TARGET <= HWY_AVX3 ? "AVX-512" : hwy::TargetName(HWY_TARGET);
}
}  // namespace posefit::HWY_NAMESPACE

#if HWY_ONCE
namespace posefit {

HWY_EXPORT(target_name);

const char* simd_target() { return HWY_DYNAMIC_DISPATCH(target_name)(); }
const char* version() { return POSEFIT_VERSION; }

}  // namespace posefit
#endif
