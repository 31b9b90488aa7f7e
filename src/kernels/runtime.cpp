#include "posefit/kernels/runtime.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <utility>

#ifdef _OPENMP
#include <omp.h>
#endif

#include "platform.hpp"

namespace posefit_kernels {
namespace {

/// GCC's OpenMP would wait for ever on the threads of its pool, which a fork does not copy. So once
/// this has allowed threads, the process's children work on one.
[[maybe_unused]] bool may_use_threads() {
  static bool is_child = false;
  static std::once_flag is_hooked;
  std::call_once(is_hooked, posefit::platform::on_fork_in_child, [] { is_child = true; });
  return !is_child;
}

thread_local InterruptTest interrupt_test = nullptr;
/// In a parallel loop, whether the thread that started it has been interrupted.
thread_local std::atomic<bool>* is_loop_interrupted = nullptr;

}  // namespace

InterruptTest set_interrupt_test(InterruptTest test) { return std::exchange(interrupt_test, test); }

void check_interrupt() {
  const bool is_interrupted = interrupt_test != nullptr && interrupt_test();
  if (is_interrupted && is_loop_interrupted != nullptr) *is_loop_interrupted = true;
  if (is_interrupted || (is_loop_interrupted != nullptr && *is_loop_interrupted))
    throw Interrupted();
}

void run_tasks(std::size_t count, [[maybe_unused]] int threads,
               void (*task)(const void*, std::size_t), const void* context) {
#ifdef _OPENMP
  const int wanted = threads > 0 ? std::min(threads, 256) : omp_get_max_threads();
  if (wanted > 1 && count > 1 && omp_in_parallel() == 0 && may_use_threads()) {
    std::mutex mutex;
    std::exception_ptr failure;
    // Microsoft's OpenMP takes only a signed index.
    const auto end = static_cast<std::ptrdiff_t>(count);
    std::ptrdiff_t failed_task = end;
    std::atomic<bool> is_interrupted = false;
#pragma omp parallel for schedule(dynamic) num_threads(wanted)
    for (std::ptrdiff_t i = 0; i < end; ++i) {
      if (is_interrupted) continue;
      is_loop_interrupted = &is_interrupted;
      try {
        check_interrupt();
        task(context, static_cast<std::size_t>(i));
      } catch (...) {
        const std::lock_guard<std::mutex> lock(mutex);
        if (i < failed_task) {
          failed_task = i;
          failure = std::current_exception();
        }
      }
      is_loop_interrupted = nullptr;
    }
    if (is_interrupted) throw Interrupted();
    if (failure) std::rethrow_exception(failure);
    return;
  }
#endif
  for (std::size_t i = 0; i < count; ++i) {
    check_interrupt();
    task(context, i);
  }
}

}  // namespace posefit_kernels
