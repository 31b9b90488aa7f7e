# Where a folder has posix.cpp and windows.cpp, this is the one that is left out.
if(WIN32)
  set(POSEFIT_OTHER_SYSTEM posix)
else()
  set(POSEFIT_OTHER_SYSTEM windows)
endif()

# g++ for Windows aligns its stack to 16 bytes, yet spills AVX registers as if to 32 (GCC's bug 54412).
# And Eigen's templates need more sections than an ordinary object file has.
if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  add_compile_options(-Wa,-muse-unaligned-vector-move -Wa,-mbig-obj)
endif()

# Settings for the project's own code. None of them reaches a user's targets.
function(posefit_own_code target)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wconversion -Wno-sign-conversion
                                             $<$<BOOL:${POSEFIT_STRICT}>:-Werror>)
  elseif(MSVC)
    target_compile_options(${target} PRIVATE /bigobj /utf-8 /permissive-)
  endif()
endfunction()

# A parent that has chosen no build type does not mean to get kernels that crawl.
function(posefit_optimise_for_parent target)
  if(NOT PROJECT_IS_TOP_LEVEL AND CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(${target} PRIVATE $<$<STREQUAL:$<CONFIG>,>:-O2>)
  endif()
endfunction()

function(posefit_library target name)
  add_library(${target} ${ARGN})
  add_library(posefit::${name} ALIAS ${target})
  set_target_properties(${target} PROPERTIES
    EXPORT_NAME ${name}
    POSITION_INDEPENDENT_CODE ON
    WINDOWS_EXPORT_ALL_SYMBOLS ON
    VERSION ${PROJECT_VERSION}
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_include_directories(${target} PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  posefit_own_code(${target})
  posefit_optimise_for_parent(${target})
endfunction()

# For code that gains less from a release's -O3 than that takes to compile.
function(posefit_optimise_at target level)
  target_compile_options(${target} PRIVATE $<$<AND:$<CXX_COMPILER_ID:GNU,Clang>,$<CONFIG:Release>>:${level}>)
endfunction()
