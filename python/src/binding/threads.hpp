// Work without the GIL, and what may happen meanwhile: Ctrl-C, a fork, or the interpreter's end.
#pragma once

#include <pybind11/pybind11.h>

#include "posefit/kernels/runtime.hpp"

namespace posefit::python {

namespace py = pybind11;

/// How threads may share the object of a method.
enum class Sharing {
  freely,    ///< It is immutable.
  in_turn,   ///< It changes, so a second call waits for the first.
  unbroken,  ///< Likewise, and Ctrl-C waits for the call, which would leave it half changed.
  with_gil,  ///< Its calls are too short for releasing the GIL to pay.
};

constexpr bool takes_turns(Sharing sharing) {
  return sharing == Sharing::in_turn || sharing == Sharing::unbroken;
}

/// Lives as long as a call from Python. Once the interpreter is ending, other threads than that
/// which ends it get SystemExit.
class InCall {
 public:
  InCall();
  InCall(const InCall&) = delete;
  InCall& operator=(const InCall&) = delete;
  ~InCall();
};

/// Releases the GIL for as long as it lives, as far as the sharing allows.
class Released {
 public:
  Released(Sharing sharing, py::handle self);
  Released(const Released&) = delete;
  Released& operator=(const Released&) = delete;
  ~Released();

 private:
  bool has_released_ = false;
  PyObject* taken_ = nullptr;
  posefit_kernels::InterruptTest outer_test_ = nullptr;
};

/// Call it once, as the module loads.
void watch_process();

}  // namespace posefit::python
