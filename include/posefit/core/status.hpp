#pragma once

#include <string>

namespace posefit {

enum class Status {
  ok,
  ambiguous,      ///< Distinct poses fit about equally well.
  degenerate,     ///< The data leave some motion free.
  poor_fit,       ///< No pose explains the data.
  not_converged,  ///< The solver stopped at its iteration limit.
  too_few,        ///< There is too little data to fix a pose.
};

constexpr const char* to_string(Status status) {
  switch (status) {
    case Status::ok:
      return "ok";
    case Status::ambiguous:
      return "ambiguous";
    case Status::degenerate:
      return "degenerate";
    case Status::poor_fit:
      return "poor_fit";
    case Status::not_converged:
      return "not_converged";
    case Status::too_few:
      return "too_few";
  }
  return "unknown";
}

/// The part that every result shares. It starts as a failure.
struct [[nodiscard]] Verdict {
  Status status = Status::too_few;
  std::string message = "Nothing has been solved.";  ///< Why, and what to do next.

  bool ok() const { return status == Status::ok; }
};

}  // namespace posefit
