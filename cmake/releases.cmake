# The release that is fetched of each dependency, and which of its files posefit needs.
#   INCLUDE  its folder of headers      SOURCES  patterns of the files to compile, but for EXCLUDE
#   EXPORT   the installed library that needs it, and HEADERS if that library's users do too
set(posefit_release_Eigen3
  URL https://gitlab.com/libeigen/eigen/-/archive/5.0.1/eigen-5.0.1.tar.gz
  SHA256 e9c326dc8c05cd1e044c71f30f1b2e34a6161a3b6ecf445d56b53ff1669e3dec
  INCLUDE . EXPORT posefit_core HEADERS Eigen)
set(posefit_release_nanoflann
  URL https://github.com/jlblancoc/nanoflann/archive/v1.6.1.tar.gz
  SHA256 e258d6fd6ad18e1809fa9c081553e78036fd6e7b418d3762875c2c5a015dd431
  INCLUDE include EXPORT posefit_core HEADERS nanoflann.hpp)
set(posefit_release_hwy
  URL https://github.com/google/highway/archive/refs/tags/1.4.0.tar.gz
  SHA256 e72241ac9524bb653ae52ced768b508045d4438726a303f10181a38f764a453c
  INCLUDE . SOURCES hwy/abort.cc hwy/aligned_allocator.cc hwy/per_target.cc hwy/targets.cc
  DEFINE HWY_STATIC_DEFINE EXPORT posefit_core)
set(posefit_release_meshoptimizer
  URL https://github.com/zeux/meshoptimizer/archive/refs/tags/v1.0.1.tar.gz
  SHA256 9579624541e27e1cd01379c87e1295407e72c49e4b5b3e2f948393f3b68258ac
  INCLUDE src SOURCES src/*.cpp EXPORT posefit_core)

set(posefit_release_nlohmann_json
  URL https://github.com/nlohmann/json/archive/v3.12.0.tar.gz
  SHA256 4b92eb0c06d10683f7447ce9406cb97cd4b453be18d7279320f7b2f025c10187
  INCLUDE include)
set(posefit_release_yaml-cpp
  URL https://github.com/jbeder/yaml-cpp/archive/refs/tags/0.8.0.tar.gz
  SHA256 fbe74bbdcee21d656715688706da3c8becfd946d92cd44705cc6098bb23b3a16
  INCLUDE include SOURCES src/*.cpp DEFINE YAML_CPP_STATIC_DEFINE EXPORT posefit_io)
set(posefit_release_ZLIB
  URL https://github.com/madler/zlib/releases/download/v1.3.2/zlib-1.3.2.tar.gz
      https://zlib.net/fossils/zlib-1.3.2.tar.gz
  SHA256 bb329a0a2cd0274d05519d61c667c062e06990d72e125ee2dfa8de64f0119d16
  INCLUDE . SOURCES *.c EXCLUDE "^gz" EXPORT posefit_io)
set(posefit_release_PNG
  URL https://downloads.sourceforge.net/project/libpng/libpng16/1.6.59/libpng-1.6.59.tar.gz
  SHA256 86a3e4b501f7f50e392c4e456ea158893e9a595b1c63eb88c7bb9f6cf8772dad
  INCLUDE . SOURCES png*.c EXCLUDE test EXPORT posefit_io)
set(posefit_release_liblzf
  URL http://dist.schmorp.de/liblzf/liblzf-3.6.tar.gz
  SHA256 9c5de01f7b9ccae40c3f619d26a7abec9986c06c36d260c179cedd04b89fb46a
  INCLUDE . SOURCES lzf_d.c EXPORT posefit_io)
set(posefit_release_pugixml
  URL https://github.com/zeux/pugixml/archive/v1.15.tar.gz
  SHA256 b39647064d9e28297a34278bfb897092bf33b7c487906ddfc094c9e8868bddcb
  INCLUDE src SOURCES src/pugixml.cpp EXPORT posefit_io)
set(posefit_release_FastFloat
  URL https://github.com/fastfloat/fast_float/archive/v8.1.0.tar.gz
  SHA256 4bfabb5979716995090ce68dce83f88f99629bc17ae280eae79311c5340143e1
  INCLUDE include)

set(posefit_release_CLI11
  URL https://github.com/CLIUtils/CLI11/archive/v2.7.2.tar.gz
  SHA256 46eef3101da70852ec7af026e09d485ccee81813331c8c6052d39344443b83da
  INCLUDE include)
set(posefit_release_GTest
  URL https://github.com/google/googletest/archive/refs/tags/v1.18.0.tar.gz
  SHA256 6e3191c1455468b3fc35a417fb565c1c5071aee1b7e7f85e30cf48a98d37d8b5
  INCLUDE googletest/include SOURCES googletest/src/gtest-all.cc googletest/src/gtest_main.cc)

# What a release's own build would see to.
function(posefit_prepare_release package target folder)
  if(package STREQUAL "PNG")
    set(generated ${PROJECT_BINARY_DIR}/libpng)
    configure_file(${folder}/scripts/pnglibconf.h.prebuilt ${generated}/pnglibconf.h COPYONLY)
    target_include_directories(${target} SYSTEM PUBLIC $<BUILD_INTERFACE:${generated}>)
    # The filters for these processors are in files of their own.
    target_compile_definitions(${target} PRIVATE PNG_ARM_NEON_OPT=0 PNG_POWERPC_VSX_OPT=0)
    target_link_libraries(${target} PRIVATE ZLIB::ZLIB)
  elseif(package STREQUAL "yaml-cpp" AND NOT MSVC)
    target_compile_options(${target} PRIVATE "SHELL:-include cstdint") # It forgets to, for g++ 15.
  elseif(package STREQUAL "GTest")
    target_include_directories(${target} PRIVATE ${folder}/googletest)
  endif()
endfunction()
