// Makes Python classes of C++ ones: objects with methods, and records with fields.
#pragma once

#include "binding/function.hpp"

namespace posefit::python {

void define_property(py::handle type, const Function& getter, const char* doc);
/// A property, and part of the state that is pickled.
void define_field(py::handle type, const Function& getter,
                  std::function<void(const Input& self, const Input& value)> setter,
                  const char* doc);
/// It takes the methods of the like-named class of posefit._types, which are plainer in Python.
void mix_in(py::handle type, const char* name);

template <class T, class... Base>
class Class {
 public:
  Class(py::module_& module, const char* name, const char* doc, Sharing sharing = Sharing::freely)
      : type_(module, name, doc, py::dynamic_attr()), sharing_(sharing) {
    type_.attr("__module__") = "posefit";
    if constexpr (sizeof...(Base) == 0) mix_in(type_, "UnpicklableMethods");
  }

  py::handle type() const { return type_; }

  /// `declared` is as "Model(surface)".
  template <class Make>
  Class& constructor(const std::string& declared, Make make, const char* doc = "") {
    const std::function function(make);
    const Signature signature = signature_of(declared, function);
    const auto construct = [function, signature](const py::args& arguments,
                                                 const py::kwargs& keywords) {
      const InCall in_call;
      Call call(signature, arguments, keywords);
      return std::make_unique<T>(call_released(function, call, Sharing::freely));
    };
    type_.def(py::init(construct), signature.docstring(doc, true).c_str());
    return *this;
  }

  /// A static one, unless its first parameter is called self.
  template <class Callable>
  Class& method(const std::string& declared, Callable callable, const char* doc) {
    const bool has_self = declared.find("(self") != std::string::npos;
    return method(Function(declared, callable, has_self ? sharing_ : Sharing::freely), doc);
  }
  Class& method(const Function& function, const char* doc) {
    define(type_, function, doc);
    return *this;
  }

  template <class Callable>
  Class& property(const std::string& name, Callable getter, const char* doc) {
    define_property(type_,
                    Function(name + "(self)", getter,
                             sharing_ == Sharing::freely ? Sharing::with_gil : sharing_),
                    doc);
    return *this;
  }

  /// It is pickled as the arguments that made it.
  Class& remade() {
    py::module_::import("posefit._types").attr("remember_arguments")(type_);
    return *this;
  }

 private:
  py::class_<T, Base...> type_;
  Sharing sharing_;
};

/// A struct that Python can read, print and pickle, but not change.
template <class T, class... Base>
class Record {
 public:
  Record(py::module_& module, const char* name, const char* doc)
      : Record(
            module, name, doc, "()", [] { return T(); }, "An empty one.") {}

  /// With a constructor of its own, which pickle calls with no arguments.
  template <class Make>
  Record(py::module_& module, const char* name, const char* doc, const std::string& parameters,
         Make make, const char* constructor_doc)
      : class_(module, name, doc, Sharing::with_gil) {
    class_.constructor(name + parameters, make, constructor_doc);
    if constexpr (sizeof...(Base) == 0)
      mix_in(class_.type(), std::is_same_v<T, Verdict> ? "VerdictMethods" : "RecordMethods");
  }

  template <class Member, class Owner>
  Record& field(const std::string& name, Member Owner::*member, const char* doc = "") {
    return field(
        name, [member](const T& self) { return self.*member; },
        [member](T& self, const Input& value) { self.*member = load<Member>(value); }, doc);
  }

  template <class Get, class Set>
  Record& field(const std::string& name, Get get, Set set, const char* doc) {
    define_field(
        class_.type(), Function(name + "(self)", get, Sharing::with_gil),
        [set](const Input& self, const Input& value) { set(load<T>(self), value); }, doc);
    return *this;
  }

  template <class Callable>
  Record& method(const std::string& declared, Callable callable, const char* doc) {
    class_.method(declared, callable, doc);
    return *this;
  }

  template <class Callable>
  Record& property(const std::string& name, Callable getter, const char* doc) {
    class_.property(name, getter, doc);
    return *this;
  }

  Record& with_json() {
    return method(
        "to_dict(self)", [](const T& self) { return to_json(self); },
        "What the program's --json prints for it.");
  }

 private:
  Class<T, Base...> class_;
};

}  // namespace posefit::python
