#pragma once

#include <cstddef>

#include "posefit/kernels/namespace.hpp"

namespace posefit_kernels {

/// Runs `task(context, i)` for each i below `count`. If tasks throw, the exception of the lowest i
/// is thrown again here.
void run_tasks(std::size_t count, int threads, void (*task)(const void*, std::size_t),
               const void* context);

/// It is no std::exception, so that nothing takes it for a fault of the input.
struct Interrupted {};

/// `check_interrupt` then asks this, in the calling thread alone. It returns the one before.
using InterruptTest = bool (*)();
InterruptTest set_interrupt_test(InterruptTest test);

/// Throws Interrupted if the work is no longer wanted. Every loop that may run long calls it, or
/// goes through `run_tasks`.
void check_interrupt();

/// The process's OptionStyle.
void set_option_style(int style);
int option_style();

}  // namespace posefit_kernels
