posefit_require(GTest GTest::gtest_main libgtest-dev)
include(GoogleTest)

# Simulators and data paths, shared with the benchmarks.
add_library(posefit_support INTERFACE)
target_include_directories(posefit_support INTERFACE . ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(posefit_support INTERFACE posefit::io hwy::hwy
                      $<TARGET_NAME_IF_EXISTS:posefit_fast_float>)
target_compile_definitions(posefit_support INTERFACE POSEFIT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# Processes and sockets, apart so that the system's headers reach no test.
file(GLOB system_sources CONFIGURE_DEPENDS support/system/*.cpp)
list(FILTER system_sources EXCLUDE REGEX "/${POSEFIT_OTHER_SYSTEM}\\.cpp$")
add_library(posefit_test_system STATIC ${system_sources})
target_include_directories(posefit_test_system PRIVATE . ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(posefit_test_system PRIVATE $<$<PLATFORM_ID:Windows>:ws2_32>)
target_compile_definitions(posefit_test_system PRIVATE
  POSEFIT_SOURCE_DIR="${PROJECT_SOURCE_DIR}" POSEFIT_PROGRAM="$<TARGET_FILE:posefit_program>")
posefit_optimise_at(posefit_test_system -O1)
target_link_libraries(posefit_support INTERFACE posefit_test_system)

# One program, compiled a folder at a time: each header is then instantiated once, not once a file.
# Folders that use the same solvers are joined.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.cpp)
foreach(source ${sources})
  get_filename_component(folder ${source} DIRECTORY)
  string(REGEX REPLACE "probing|search|geometry" registration folder ${folder})
  string(REGEX REPLACE "filters|core" solvers folder ${folder})
  string(REPLACE house io folder ${folder})
  string(REGEX REPLACE "tracking|calibration" cameras folder ${folder})
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder})
endforeach()
add_executable(posefit_tests ${sources})
set_target_properties(posefit_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
target_link_libraries(posefit_tests PRIVATE posefit_support GTest::gtest_main ZLIB::ZLIB nlohmann_json::nlohmann_json)
target_compile_definitions(posefit_tests PRIVATE POSEFIT_PROGRAM="$<TARGET_FILE:posefit_program>"
  POSEFIT_LIBRARIES="$<TARGET_FILE:posefit> $<TARGET_FILE:posefit_io>")
if(POSEFIT_USE_OPENIGTLINK)
  target_compile_definitions(posefit_tests PRIVATE POSEFIT_HAS_OPENIGTLINK)
endif()
# The protocol's own library checks the program's messages. Its CMake package has no target.
find_path(OPENIGTLINK_INCLUDE_DIR igtl_header.h PATH_SUFFIXES openigtlink igtl)
find_library(OPENIGTLINK_LIBRARY OpenIGTLink PATH_SUFFIXES igtl)
if(OPENIGTLINK_INCLUDE_DIR AND OPENIGTLINK_LIBRARY)
  target_include_directories(posefit_tests SYSTEM PRIVATE ${OPENIGTLINK_INCLUDE_DIR})
  target_link_libraries(posefit_tests PRIVATE ${OPENIGTLINK_LIBRARY})
  target_compile_definitions(posefit_tests PRIVATE POSEFIT_HAS_REFERENCE_IGTL)
endif()
target_precompile_headers(posefit_tests PRIVATE <gtest/gtest.h> <posefit/core/types.hpp>)
posefit_optimise_at(posefit_tests -O1)
add_dependencies(posefit_tests posefit_program)
gtest_discover_tests(posefit_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)

# A user's program, which does little with much: it is not worth optimising.
file(GLOB interface_sources CONFIGURE_DEPENDS interface/*.cpp)
add_executable(posefit_interface ${interface_sources})
set_target_properties(posefit_interface PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_link_libraries(posefit_interface PRIVATE posefit_support GTest::gtest_main)
target_compile_definitions(posefit_interface PRIVATE POSEFIT_VERSION="${PROJECT_VERSION}")
if(MINGW) # With nothing inlined, the names of its sections would overflow an object file.
  posefit_optimise_at(posefit_interface -O1)
else()
  posefit_optimise_at(posefit_interface -O0)
endif()
gtest_discover_tests(posefit_interface DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60)

# A user's program in which Eigen's types are laid out otherwise than in the library.
include(CheckCXXCompilerFlag)
check_cxx_compiler_flag(-march=native has_march_native)
add_executable(posefit_other_flags downstream/other_flags.cpp)
target_link_libraries(posefit_other_flags PRIVATE posefit_support)
target_compile_definitions(posefit_other_flags PRIVATE EIGEN_MAX_ALIGN_BYTES=64)
target_compile_options(posefit_other_flags PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang>:-O0>
                                                   $<$<BOOL:${has_march_native}>:-march=native>)
add_test(NAME other_flags COMMAND posefit_other_flags)

# With libstdc++'s checked containers, the main job works, and a reader fails to link.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  add_executable(posefit_checked_job ../examples/locate_without_files.cpp)
  add_executable(posefit_checked_reader EXCLUDE_FROM_ALL ../examples/locate.cpp)
  foreach(target posefit_checked_job posefit_checked_reader)
    target_link_libraries(${target} PRIVATE posefit::io)
    target_compile_definitions(${target} PRIVATE _GLIBCXX_DEBUG)
    target_compile_options(${target} PRIVATE -O0)
    set_target_properties(${target} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  endforeach()
  add_test(NAME checked_job COMMAND posefit_checked_job)
  add_test(NAME checked_reader
           COMMAND ${CMAKE_COMMAND} --build ${PROJECT_BINARY_DIR} --target posefit_checked_reader)
  set_tests_properties(checked_reader PROPERTIES
    RUN_SERIAL ON PASS_REGULAR_EXPRESSION "undefined .*build_posefit_with_GLIBCXX_DEBUG_too")
endif()

# One test on its own, for TSan.
add_executable(posefit_concurrency EXCLUDE_FROM_ALL registration/concurrency_test.cpp)
set_target_properties(posefit_concurrency PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
target_link_libraries(posefit_concurrency PRIVATE posefit_support GTest::gtest_main)

add_subdirectory(fuzz)
