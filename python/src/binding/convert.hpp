// How each C++ type is made from a Python object, and turned into one. pybind11's own conversions
// would not know an argument's name, which every refusal here has.
#pragma once

#include "binding/arrays.hpp"
#include "posefit/core/solutions.hpp"
#include "posefit/core/status.hpp"
#include "posefit/geometry/cloud.hpp"
#include "posefit/geometry/mesh.hpp"
#include "posefit/names.hpp"

namespace posefit::python {

/// Throws unless the object is a whole instance of the class.
void* instance_of(const Input& input, const std::type_info& type);

/// By default, a class of the module.
template <class T, class = void>
struct Convert {
  static T& load(const Input& input) { return *static_cast<T*>(instance_of(input, typeid(T))); }
  static py::object dump(T value) { return py::cast(std::move(value)); }
};

template <class T>
decltype(auto) load(const Input& input) {
  return Convert<T>::load(input);
}

template <class T>
py::object dump(T&& value) {
  return Convert<std::decay_t<T>>::dump(std::forward<T>(value));
}

template <>
struct Convert<bool> {
  static bool load(const Input& input);
  static py::object dump(bool value) { return py::bool_(value); }
};

template <>
struct Convert<double> {
  static double load(const Input& input);
  static py::object dump(double value) { return py::float_(value); }
};

template <class T>
struct Convert<T, std::enable_if_t<std::is_integral_v<T> && !std::is_same_v<T, bool>>> {
  static T load(const Input& input) {
    if (!PyIndex_Check(input.object.ptr())) input.refuse_type("an integer");
    const py::int_ value(py::reinterpret_borrow<py::object>(input.object));
    if (value < py::int_(std::numeric_limits<T>::min()) ||
        value > py::int_(std::numeric_limits<T>::max()))
      input.refuse("is out of range: " + std::string(py::repr(value)));
    return value;
  }
  static py::object dump(T value) { return py::int_(value); }
};

template <>
struct Convert<std::string> {
  static std::string load(const Input& input);
  static py::object dump(const std::string& value) { return new_text(value); }
};

struct Path : std::string {};

template <>
struct Convert<Path> {
  static Path load(const Input& input);
};

/// For those whose `to_string` is their own.
template <class Choice>
std::vector<std::string> choices_up_to(Choice last) {
  std::vector<std::string> names;
  for (int i = 0; i <= static_cast<int>(last); ++i)
    names.emplace_back(to_string(static_cast<Choice>(i)));
  return names;
}

/// A choice is the name that the program has for it.
template <class Choice>
struct Choices {
  static std::vector<std::string> names() { return names_of<Choice>(); }
};

std::size_t chosen_of(const Input& input, const std::vector<std::string>& names);

template <class T>
struct Convert<T, std::enable_if_t<std::is_enum_v<T>>> {
  static T load(const Input& input) {
    return static_cast<T>(chosen_of(input, Choices<T>::names()));
  }
  static py::object dump(T value) {
    return py::str(Choices<T>::names().at(static_cast<std::size_t>(value)));
  }
};

template <class T>
struct Convert<std::optional<T>> {
  static std::optional<T> load(const Input& input) {
    return input.object.is_none() ? std::nullopt : std::optional<T>(python::load<T>(input));
  }
  static py::object dump(const std::optional<T>& value) {
    return value ? python::dump(*value) : py::none();
  }
};

template <int Rows, int Columns>
struct Convert<Eigen::Matrix<double, Rows, Columns>> {
  using Matrix = Eigen::Matrix<double, Rows, Columns>;
  using Transposed = Eigen::Matrix<double, Columns, Rows>;

  static Matrix load(const Input& input) {
    return Transposed(
               (Columns == 1 ? Numbers(input, {Rows}) : Numbers(input, {Rows, Columns})).data)
        .transpose();
  }
  static py::object dump(const Matrix& value) {
    const Transposed by_rows = value.transpose();
    return Columns == 1 ? new_array(by_rows.data(), {Rows})
                        : new_array(by_rows.data(), {Rows, Columns});
  }
};

template <>
struct Convert<Pose> {
  static Pose from_rows(const double* rows, const Input& input);
  static Pose load(const Input& input) { return from_rows(Numbers(input, {4, 4}).data, input); }
  static py::object dump(const Pose& pose) { return python::dump(pose.matrix()); }
};

template <>
struct Convert<Pose2d> {
  static Pose2d load(const Input& input) { return Pose2d(python::load<Eigen::Matrix3d>(input)); }
  static py::object dump(const Pose2d& pose) { return python::dump(pose.matrix()); }
};

/// x, y, z, w, as in SciPy.
template <>
struct Convert<Eigen::Quaterniond> {
  static Eigen::Quaterniond load(const Input& input) {
    return Eigen::Quaterniond(Numbers(input, {4}).data);
  }
  static py::object dump(const Eigen::Quaterniond& q) { return new_array(q.coeffs().data(), {4}); }
};

/// Any other sequence is a list.
template <class T>
struct Convert<std::vector<T>> {
  static std::vector<T> load(const Input& input) {
    std::vector<T> values;
    for (const Input& item : input.items("a sequence")) values.push_back(python::load<T>(item));
    return values;
  }
  template <class Values>
  static py::object dump(const Values& values) {
    py::list list;
    for (const T& value : values) list.append(python::dump(value));
    return py::object(std::move(list));
  }
};

template <class T, std::size_t kMost>
struct Convert<Solutions<T, kMost>> {
  static py::object dump(const Solutions<T, kMost>& roots) {
    return python::dump(std::vector<T>(roots.begin(), roots.end()));
  }
};

template <class T, std::size_t kCount>
struct Convert<std::array<T, kCount>> {
  static std::array<T, kCount> load(const Input& input) {
    const std::vector<T> values = python::load<std::vector<T>>(input);
    if (values.size() != kCount)
      input.refuse("must have " + std::to_string(kCount) + " rows, but has " +
                   std::to_string(values.size()));
    std::array<T, kCount> array{};
    std::copy(values.begin(), values.end(), array.begin());
    return array;
  }
  static py::object dump(const std::array<T, kCount>& values) {
    return python::dump(std::vector<T>(values.begin(), values.end()));
  }
};

// These are compiled once, in convert.cpp.
#define POSEFIT_CONVERTED(T)                \
  template <>                               \
  struct Convert<T> {                       \
    static T load(const Input& input);      \
    static py::object dump(const T& value); \
  }
POSEFIT_CONVERTED(std::vector<double>);
POSEFIT_CONVERTED(std::vector<std::size_t>);
POSEFIT_CONVERTED(std::vector<Pose>);
POSEFIT_CONVERTED(Points);
POSEFIT_CONVERTED(Points2d);
POSEFIT_CONVERTED(PointsView);
POSEFIT_CONVERTED(CloudView);
POSEFIT_CONVERTED(Cloud);
POSEFIT_CONVERTED(Mesh);
#undef POSEFIT_CONVERTED

template <>
struct Choices<Status> {
  static std::vector<std::string> names() { return choices_up_to(Status::too_few); }
};

}  // namespace posefit::python
