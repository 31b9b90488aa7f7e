posefit_require(CLI11 CLI11::CLI11 libcli11-dev)
find_package(Threads REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
file(GLOB link_sources CONFIGURE_DEPENDS live/link/*.cpp)
list(FILTER sources EXCLUDE REGEX "/${POSEFIT_OTHER_SYSTEM}\\.cpp$")
if(POSEFIT_USE_OPENIGTLINK)
  list(FILTER sources EXCLUDE REGEX "/no_link\\.cpp$")
else()
  list(REMOVE_ITEM sources ${link_sources})
endif()
add_executable(posefit_program ${sources})
set_target_properties(posefit_program PROPERTIES OUTPUT_NAME posefit)
target_link_libraries(posefit_program PRIVATE posefit::io CLI11::CLI11 Threads::Threads
                      $<$<PLATFORM_ID:Windows>:ws2_32>)
posefit_own_code(posefit_program)
target_precompile_headers(posefit_program PRIVATE <posefit/core/types.hpp>)

# Files that use the same solvers are compiled as one, so that those are instantiated once.
set_target_properties(posefit_program PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set_source_files_properties(${sources} PROPERTIES UNITY_GROUP points)
set_source_files_properties(commands/pnp.cpp commands/relpose.cpp commands/localize.cpp
                            commands/track.cpp PROPERTIES UNITY_GROUP cameras)
file(GLOB calibrate_sources CONFIGURE_DEPENDS commands/calibrate*.cpp)
set_source_files_properties(${calibrate_sources} PROPERTIES UNITY_GROUP calibrate)
# The headers of Windows define `near`, `far` and the like.
set_source_files_properties(system/windows.cpp live/link/connection.cpp PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)

# -O3 costs the solvers' headers time to compile, and gains nothing. Parsing arguments needs none.
posefit_optimise_at(posefit_program -O2)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  set_source_files_properties(main.cpp PROPERTIES
    COMPILE_OPTIONS -O0 SKIP_UNITY_BUILD_INCLUSION ON SKIP_PRECOMPILE_HEADERS ON)
endif()
