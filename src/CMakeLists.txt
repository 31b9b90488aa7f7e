file(GLOB sources CONFIGURE_DEPENDS kernels/*.cpp search/*.cpp registration/*.cpp probing/*.cpp)
posefit_library(posefit posefit ${sources})
# Highway includes each source once for every target, so only sources without it can be compiled as
# one. Those of a group use the same parts of Eigen.
set_target_properties(posefit PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set_source_files_properties(kernels/factorizations.cpp kernels/macaulay.cpp PROPERTIES UNITY_GROUP dense)
file(GLOB solver_sources CONFIGURE_DEPENDS search/*.cpp registration/*.cpp probing/*.cpp)
set_source_files_properties(${solver_sources} PROPERTIES UNITY_GROUP solvers)
target_link_libraries(posefit
  PUBLIC Eigen3::Eigen nanoflann::nanoflann
  PRIVATE hwy::hwy meshoptimizer::meshoptimizer)
if(OpenMP_CXX_FOUND)
  target_link_libraries(posefit PRIVATE OpenMP::OpenMP_CXX)
endif()

# Eigen's alignment follows -march, so a user's copy of a struct or a function may not be ours.
# Under private names the two never meet; see docs/architecture.md.
target_compile_definitions(posefit PRIVATE
  Eigen=posefit_eigen nanoflann=posefit_nanoflann posefit=posefit_private)
# Its matrices are so small that Eigen's own SIMD costs more than it gains.
target_compile_definitions(posefit PRIVATE EIGEN_DONT_VECTORIZE EIGEN_DONT_PARALLELIZE)

# The kernels keep vectors in arrays, which the sizeless ones of SVE and RISC-V cannot be.
target_compile_definitions(posefit PRIVATE
  POSEFIT_VERSION="${PROJECT_VERSION}"
  "HWY_DISABLED_TARGETS=(HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV|HWY_SSSE3)")
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  target_compile_options(posefit PRIVATE -fno-math-errno)
endif()
