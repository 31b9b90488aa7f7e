#include "jobs.hpp"
#include "posefit/io/file_error.hpp"
#include "posefit/version.hpp"

namespace posefit::python {
namespace {

void require_usable_numpy() {
  constexpr int kFirstForNumpy2 = 0x020C0000;
  const std::string version = py::str(py::module_::import("numpy").attr("__version__"));
  if (PYBIND11_VERSION_HEX < kFirstForNumpy2 && std::stoi(version) >= 2)
    throw py::import_error(
        "this posefit was built with a pybind11 before 2.12, which crashes with NumPy " + version +
        ". Build it again with pybind11 2.12 or later, or use NumPy 1");
}

void translate_file_error(std::exception_ptr thrown) try {
  if (thrown) std::rethrow_exception(std::move(thrown));
} catch (const FileError& error) {
  const py::object type = py::module_::import("posefit._types").attr("FileError");
  PyErr_SetObject(type.ptr(), type(new_text(error.what()), new_text(error.path()), error.line(),
                                   new_text(error.cause()))
                                  .ptr());
}

void bind_all(py::module_& module) {
  require_usable_numpy();
  set_option_style(OptionStyle::keyword);
  module.attr("_pybind11_version") = py::make_tuple(PYBIND11_VERSION_MAJOR, PYBIND11_VERSION_MINOR);
  py::options options;
  options.disable_function_signatures();
  py::register_local_exception_translator(translate_file_error);
  watch_process();
  define(
      module, "version()", [] { return std::string(version()); },
      "The release, as major.minor.patch.");
  define(
      module, "simd_target()", [] { return std::string(simd_target()); },
      "The instruction set that the kernels use here.");
  for (const auto bind :
       {bind_results, bind_uncertain_poses, bind_geometry, bind_files, bind_probing, bind_scans,
        bind_find, bind_pairs, bind_bingham, bind_filters, bind_cameras, bind_positions,
        bind_calibration, bind_streams, bind_tracking})
    bind(module);
}

}  // namespace
}  // namespace posefit::python

PYBIND11_MODULE(_core, module) { posefit::python::bind_all(module); }
