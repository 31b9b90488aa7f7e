// The library's sources see `posefit` and `Eigen` under private names, so that a user's compiler
// flags cannot reach them. This namespace is the same on both sides, and holds no type of Eigen's.
#pragma once

namespace posefit_kernels {}

namespace posefit::detail {
namespace kernels = posefit_kernels;  // NOLINT(misc-unused-alias-decls): the headers use it.
}
