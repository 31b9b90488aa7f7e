#include "binding/threads.hpp"

#include <atomic>
#include <chrono>
#include <set>
#include <thread>

namespace posefit::python {
namespace {

using Clock = std::chrono::steady_clock;
using std::chrono::milliseconds;

/// It is never destroyed, as a daemon thread may outlive the statics.
struct Process {
  // The GIL guards these.
  std::set<PyObject*> busy;  ///< The objects that are in a call.
  std::set<PyObject*> torn;  ///< Those that were so when this process was forked.
  int calls = 0;

  std::atomic<int> working = 0;  ///< The calls that are under way in C++.
  std::atomic<bool> is_ending = false;
};

Process& process() {
  static auto* const one = new Process();
  return *one;
}

struct Thread {
  PyThreadState* state = nullptr;
  Clock::time_point next_test;
  int calls = 0;
  bool is_ender = false;
  bool is_interrupted = false;
};

thread_local Thread this_thread;

bool must_leave() { return process().is_ending && !this_thread.is_ender; }

void give_gil() { this_thread.state = PyEval_SaveThread(); }

/// An interpreter that has ended unwinds the stack of a thread that asks for the GIL, which aborts
/// in a destructor. So such a thread sleeps until the process ends, as from Python 3.14 on.
void take_gil() {
  struct Unwinding {
    bool is_under_way = true;
    ~Unwinding() {
      while (is_under_way) std::this_thread::sleep_for(std::chrono::hours(1));
    }
  } unwinding;
  PyEval_RestoreThread(this_thread.state);
  unwinding.is_under_way = false;
}

// Too short to notice, and long beside the 5 ms that it may take to get the GIL.
constexpr milliseconds kTestInterval(100);

/// If true, Python's error is set or the interpreter is ending.
bool is_interrupted() {
  if (this_thread.is_interrupted || must_leave()) return true;
  if (Clock::now() < this_thread.next_test) return false;
  take_gil();
  const bool has_raised = PyErr_CheckSignals() != 0;
  give_gil();
  this_thread.next_test = Clock::now() + kTestInterval;
  return this_thread.is_interrupted = has_raised;
}

void translate_interrupt(std::exception_ptr thrown) try {
  if (thrown) std::rethrow_exception(std::move(thrown));
} catch (const posefit_kernels::Interrupted&) {
  if (PyErr_Occurred() == nullptr) PyErr_SetNone(PyExc_SystemExit);
}

void pause_briefly() {
  give_gil();
  std::this_thread::sleep_for(std::chrono::microseconds(100));
  take_gil();
}

/// The interpreter must not end while a daemon thread reads its arrays, or is halfway through a
/// conversion.
void end_other_calls() {
  constexpr std::chrono::seconds kPatience(5);
  this_thread.is_ender = true;
  process().is_ending = true;
  for (const auto end = Clock::now() + kPatience;
       process().calls > this_thread.calls && Clock::now() < end;)
    pause_briefly();
}

/// A child inherits any lock that another thread holds, so the short calls get time to end. The GIL
/// keeps new ones from starting.
void prepare_fork() {
  constexpr milliseconds kPatience(250);
  for (const auto end = Clock::now() + kPatience; process().working > 0 && Clock::now() < end;)
    std::this_thread::sleep_for(milliseconds(1));
}

void forget_other_threads() {
  Process& child = process();
  for (PyObject* object : child.busy) {
    // The reference keeps its address from being used again.
    if (child.working > 0) child.torn.insert(py::handle(object).inc_ref().ptr());
  }
  child.busy.clear();
  child.calls = this_thread.calls;
  child.working = 0;
}

}  // namespace

InCall::InCall() {
  if (must_leave()) throw posefit_kernels::Interrupted();
  ++process().calls;
  ++this_thread.calls;
}

InCall::~InCall() {
  --process().calls;
  --this_thread.calls;
}

Released::Released(Sharing sharing, py::handle self) {
  if (sharing == Sharing::with_gil) return;
  if (self && process().torn.count(self.ptr()) > 0)
    throw std::runtime_error(
        "another thread was using this object when the process was forked; make a new one");
  while (self && !process().busy.insert(self.ptr()).second) {
    if (must_leave() || PyErr_CheckSignals() != 0) throw posefit_kernels::Interrupted();
    pause_briefly();
  }
  taken_ = self.ptr();
  has_released_ = true;
  this_thread.is_interrupted = false;
  this_thread.next_test = Clock::now() + kTestInterval;
  outer_test_ =
      posefit_kernels::set_interrupt_test(sharing == Sharing::unbroken ? nullptr : is_interrupted);
  ++process().working;
  give_gil();
}

Released::~Released() {
  if (!has_released_) return;
  --process().working;
  take_gil();
  posefit_kernels::set_interrupt_test(outer_test_);
  process().busy.erase(taken_);
}

void watch_process() {
  py::register_local_exception_translator(translate_interrupt);
  py::module_::import("atexit").attr("register")(py::cpp_function(end_other_calls));
  const py::module_ os = py::module_::import("os");
  if (py::hasattr(os, "register_at_fork"))
    os.attr("register_at_fork")(py::arg("before") = py::cpp_function(prepare_fork),
                                py::arg("after_in_child") = py::cpp_function(forget_other_threads));
}

}  // namespace posefit::python
