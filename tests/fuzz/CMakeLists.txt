# The readers alone, so that a build with sanitizers need not compile the kernels.
add_library(posefit_readers INTERFACE)
target_include_directories(posefit_readers INTERFACE
  .. ${PROJECT_SOURCE_DIR}/src ${PROJECT_SOURCE_DIR}/include)
target_sources(posefit_readers INTERFACE $<TARGET_OBJECTS:posefit_io>
               ${PROJECT_SOURCE_DIR}/src/kernels/option_style.cpp)
target_link_libraries(posefit_readers INTERFACE ${POSEFIT_IO_LIBRARIES}
                      $<TARGET_NAME_IF_EXISTS:posefit_fast_float>)

add_executable(posefit_mutations EXCLUDE_FROM_ALL mutations.cpp)
target_link_libraries(posefit_mutations PRIVATE posefit_readers)

# Only clang can link these.
add_custom_target(fuzzers)
foreach(kind ply stl obj off pcd vtk vtp fcsv json csv pose camera png
    log nc ptx pos hsp elp elc pp mps bin las grbl brainsight surf tri lines)
  add_executable(fuzz_${kind} EXCLUDE_FROM_ALL fuzzer.cpp)
  target_compile_definitions(fuzz_${kind} PRIVATE POSEFIT_FUZZED="${kind}")
  target_link_libraries(fuzz_${kind} PRIVATE posefit_readers -fsanitize=fuzzer)
  if(NOT kind STREQUAL ply)
    set_target_properties(fuzz_${kind} PROPERTIES EXPORT_COMPILE_COMMANDS OFF) # Linted once.
  endif()
  add_dependencies(fuzzers fuzz_${kind})
endforeach()

add_executable(fuzz_igtl EXCLUDE_FROM_ALL wire_fuzzer.cpp)
target_link_libraries(fuzz_igtl PRIVATE posefit_readers Eigen3::Eigen -fsanitize=fuzzer)
add_dependencies(fuzzers fuzz_igtl)
