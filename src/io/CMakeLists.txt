file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
posefit_library(posefit_io io ${sources})
# Parsing the standard headers is most of the time that a reader takes to compile.
set_target_properties(posefit_io PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
posefit_optimise_at(posefit_io -O2)
target_link_libraries(posefit_io
  PUBLIC posefit::posefit
  PRIVATE $<BUILD_INTERFACE:nlohmann_json::nlohmann_json> ${POSEFIT_IO_LIBRARIES})

if(NOT POSEFIT_HAS_FROM_CHARS)
  target_link_libraries(posefit_io PRIVATE $<BUILD_INTERFACE:posefit_fast_float>)
endif()

file(READ report/viewer.js viewer_script)
file(READ report/style.css style_sheet)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS report/viewer.js report/style.css)
configure_file(report/assets.hpp.in report_assets.hpp @ONLY)
target_include_directories(posefit_io PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
