// Makes a Python function of a C++ one. Its arguments are converted with the GIL, it runs without,
// and a last parameter that is a struct of options becomes keywords.
#pragma once

#include <functional>

#include "binding/signature.hpp"
#include "binding/threads.hpp"

namespace posefit::python {

template <class T, class = void>
inline constexpr bool kIsOptions = false;
template <class T>
inline constexpr bool kIsOptions<
    T, std::void_t<decltype(visit_options(std::declval<Keywords&>(), std::declval<T&>()))>> = true;

template <class T>
void declare_parameter(Signature& signature) {
  if constexpr (kIsOptions<T>) {
    T defaults;
    Keywords keywords(signature);
    visit_options(keywords, defaults);
  } else if constexpr (!Keywords::is_optional(static_cast<T*>(nullptr))) {
    ++signature.required;
  }
}

template <class T>
decltype(auto) parameter_of(Call& call, std::size_t i) {
  if constexpr (kIsOptions<T>) {
    T options;
    Keywords keywords(call);
    if (call.has_options()) visit_options(keywords, options);
    return options;
  } else {
    return load<T>(call.argument(i));
  }
}

template <class Result, class... Parameters, std::size_t... kPlaces>
Result call_released(const std::function<Result(Parameters...)>& function, Call& call,
                     Sharing sharing, std::index_sequence<kPlaces...> /*places*/) {
  std::tuple<decltype(parameter_of<std::decay_t<Parameters>>(call, kPlaces))...> values{
      parameter_of<std::decay_t<Parameters>>(call, kPlaces)...};
  const Released released(sharing, takes_turns(sharing) ? call.argument(0).object : py::handle());
  return std::apply(function, std::move(values));
}

template <class Result, class... Parameters>
Result call_released(const std::function<Result(Parameters...)>& function, Call& call,
                     Sharing sharing) {
  return call_released(function, call, sharing, std::index_sequence_for<Parameters...>());
}

template <class Result, class... Parameters>
Signature signature_of(const std::string& declared,
                       const std::function<Result(Parameters...)>& /*function*/) {
  Signature signature(declared);
  (declare_parameter<std::decay_t<Parameters>>(signature), ...);
  return signature;
}

/// A function with its types hidden, so that pybind11's own templates are compiled only once.
struct Function {
  Signature signature;
  std::function<py::object(Call&)> run;

  template <class Callable>
  Function(const std::string& declared, Callable callable, Sharing sharing = Sharing::freely)
      : signature(signature_of(declared, std::function(callable))),
        run([function = std::function(callable), sharing](Call& call) -> py::object {
          if constexpr (std::is_void_v<typename decltype(function)::result_type>) {
            call_released(function, call, sharing);
            return py::none();
          } else {
            return dump(call_released(function, call, sharing));
          }
        }) {}

  /// Its result keeps a copy of the arguments. `draw` takes as many of those as it needs and then
  /// the result, and gives the report.
  template <class Draw>
  Function reported(Draw draw, Sharing sharing = Sharing::freely) const {
    return reported_by(Function("html_report()", draw, sharing));
  }

  py::cpp_function to_python(const char* doc = "") const;

 private:
  Function reported_by(Function draw) const;
};

void define(py::handle scope, const Function& function, const char* doc);

template <class Callable>
void define(py::handle scope, const std::string& declared, Callable callable, const char* doc) {
  define(scope, Function(declared, callable), doc);
}

}  // namespace posefit::python
