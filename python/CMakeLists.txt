find_package(Python3 3.9 QUIET COMPONENTS Interpreter Development.Module)
if(NOT Python3_FOUND)
  message(FATAL_ERROR "posefit needs Python's headers. On Debian or Ubuntu: apt install python3-dev")
endif()
find_package(pybind11 QUIET)
if(NOT pybind11_FOUND)
  message(FATAL_ERROR "posefit needs pybind11: pip install pybind11, or apt install pybind11-dev")
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
pybind11_add_module(posefit_python NO_EXTRAS ${sources})
target_include_directories(posefit_python PRIVATE src)
target_link_libraries(posefit_python PRIVATE posefit::io)
posefit_own_code(posefit_python)

# Files that use the same solvers are compiled as one. The folder is then a whole package.
set(package ${CMAKE_CURRENT_BINARY_DIR}/posefit)
set_target_properties(posefit_python PROPERTIES
  OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY $<1:${package}> UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set_source_files_properties(${sources} PROPERTIES UNITY_GROUP points)
set_source_files_properties(src/cameras.cpp src/positions.cpp src/calibration.cpp src/streams.cpp
                            src/tracking.cpp PROPERTIES UNITY_GROUP cameras)
# Beside the tests, other files keep the cores busy, and a quick build is worth more than speed.
if(BUILD_TESTING)
  set_target_properties(posefit_python PROPERTIES UNITY_BUILD_MODE BATCH UNITY_BUILD_BATCH_SIZE 0)
  posefit_optimise_at(posefit_python -O1)
endif()
foreach(file __init__.py _directions.py _types.py _core.pyi py.typed)
  configure_file(posefit/${file} ${package}/${file} COPYONLY)
endforeach()
install(TARGETS posefit_python LIBRARY DESTINATION . COMPONENT python EXCLUDE_FROM_ALL)
if(TARGET posefit_program)
  install(TARGETS posefit_program RUNTIME DESTINATION . COMPONENT command EXCLUDE_FROM_ALL)
endif()

if(PROJECT_IS_TOP_LEVEL AND BUILD_TESTING AND TARGET posefit_program)
  add_dependencies(posefit_tests posefit_python)
  set_property(TARGET posefit_tests APPEND PROPERTY COMPILE_DEFINITIONS
    POSEFIT_PYTHON="PYTHONPATH='${CMAKE_CURRENT_BINARY_DIR}' '${Python3_EXECUTABLE}' -B")
  add_test(NAME python COMMAND Python3::Interpreter -B -m pytest -q -p no:cacheprovider
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/tests)
  set_tests_properties(python PROPERTIES COST 100 ENVIRONMENT
    "PYTHONPATH=${CMAKE_CURRENT_BINARY_DIR};POSEFIT_PROGRAM=$<TARGET_FILE:posefit_program>")
endif()
