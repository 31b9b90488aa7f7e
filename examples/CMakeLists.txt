# Each has a target of its own. The tests compile them as one program, which takes half as long.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source ${sources})
  get_filename_component(name ${source} NAME_WE)
  add_executable(example_${name} EXCLUDE_FROM_ALL ${source})
  target_link_libraries(example_${name} PRIVATE posefit::io)
  string(APPEND includes "#define main ${name}_example\n#include \"${source}\"\n#undef main\n")
  string(APPEND calls "  if (name == \"${name}\") return ${name}_example();\n")
  add_test(NAME example.${name} COMMAND posefit_examples ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endforeach()
include(${PROJECT_SOURCE_DIR}/cmake/snippets.cmake)

file(CONFIGURE OUTPUT all_examples.cpp CONTENT [[
@includes@
int main(int count, char** words) {
  const std::string name = count > 1 ? words[1] : "";
@calls@  return 2;
}
]] @ONLY)
add_executable(posefit_examples ${CMAKE_CURRENT_BINARY_DIR}/all_examples.cpp)
set_target_properties(posefit_examples PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
target_link_libraries(posefit_examples PRIVATE posefit::io)
posefit_own_code(posefit_examples)
posefit_optimise_at(posefit_examples -O1)
