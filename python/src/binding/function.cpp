#include "binding/function.hpp"

#include <deque>

namespace posefit::python {
namespace {

/// The caller may use its arrays again before it asks for a report.
py::tuple snapshots_of(const py::tuple& arguments, py::handle snapshot) {
  py::tuple copies(arguments.size());
  for (std::size_t i = 0; i < arguments.size(); ++i) copies[i] = snapshot(arguments[i]);
  return copies;
}

/// pickle finds a built-in function by its name only if it belongs to a module, which pybind11's do
/// not.
py::object as_module_function(const py::cpp_function& function) {
  const PyCFunctionWithKeywords forward = [](PyObject* holder, PyObject* arguments,
                                             PyObject* keywords) {
    return PyObject_Call(PyDict_GetItemString(PyModule_GetDict(holder), "function"), arguments,
                         keywords);
  };
  static std::deque<PyMethodDef> definitions;
  PyMethodDef& definition =
      definitions.emplace_back(*reinterpret_cast<PyCFunctionObject*>(function.ptr())->m_ml);
  definition.ml_meth = reinterpret_cast<PyCFunction>(reinterpret_cast<void (*)()>(forward));
  definition.ml_flags = METH_VARARGS | METH_KEYWORDS;
  const py::object holder = py::module_::import("types").attr("ModuleType")("posefit", py::none());
  holder.attr("function") = function;
  return py::reinterpret_steal<py::object>(
      PyCFunction_NewEx(&definition, holder.ptr(), py::str("posefit").ptr()));
}

}  // namespace

py::cpp_function Function::to_python(const char* doc) const {
  const auto call = [function = *this](const py::args& arguments, const py::kwargs& keywords) {
    const InCall in_call;
    Call matched(function.signature, arguments, keywords);
    return function.run(matched);
  };
  return {call, py::name(signature.name.c_str()), signature.docstring(doc).c_str()};
}

Function Function::reported_by(Function draw) const {
  const std::size_t count = draw.signature.required - 1;
  draw.signature.parameters.assign(
      signature.parameters.begin(),
      signature.parameters.begin() + static_cast<std::ptrdiff_t>(count));
  draw.signature.parameters.emplace_back("result");
  Function function = *this;
  const py::handle snapshot =
      py::object(py::module_::import("posefit._types").attr("snapshot")).release();
  function.run = [run = run, drawing = draw.to_python().release(), count, snapshot](Call& call) {
    py::object result = run(call);
    py::setattr(result, "_drawing",
                py::make_tuple(drawing, snapshots_of(call.arguments(count), snapshot)));
    return result;
  };
  return function;
}

void define(py::handle scope, const Function& function, const char* doc) {
  const py::cpp_function made = function.to_python(doc);
  const std::vector<std::string>& parameters = function.signature.parameters;
  py::object attribute;
  if (py::isinstance<py::module_>(scope)) {
    attribute = as_module_function(made);
  } else if (!parameters.empty() && parameters[0] == "self") {
    attribute = py::reinterpret_steal<py::object>(PyInstanceMethod_New(made.ptr()));
  } else {
    attribute = py::staticmethod(made);
  }
  py::setattr(scope, function.signature.name.c_str(), attribute);
}

}  // namespace posefit::python
