cmake_minimum_required(VERSION 3.18...4.0)

file(STRINGS pyproject.toml version_line REGEX "^version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" germgrain_version "${version_line}")
project(germgrain VERSION ${germgrain_version} LANGUAGES CXX)

option(GERMGRAIN_OPENMP "Use OpenMP where the compiler has it" ON)
option(GERMGRAIN_TESTS "Build the C++ tests" OFF)
option(GERMGRAIN_WERROR "Treat warnings in germgrain's own targets as errors" OFF)

add_library(germgrain INTERFACE)
add_library(germgrain::germgrain ALIAS germgrain)
target_compile_features(germgrain INTERFACE cxx_std_17)
# Fused multiply-adds would round differently between processors. The other two flags change no
# result; without them square roots and comparisons do not vectorise.
target_compile_options(germgrain INTERFACE
  "$<$<COMPILE_LANG_AND_ID:CXX,GNU,Clang,AppleClang>:-ffp-contract=off;-fno-math-errno;-fno-trapping-math>")
# Intel's compilers reorder arithmetic unless told not to.
target_compile_options(germgrain INTERFACE
  "$<$<COMPILE_LANG_AND_ID:CXX,Intel,IntelLLVM>:$<IF:$<PLATFORM_ID:Windows>,/fp:strict,-fp-model=strict>>")

if(SKBUILD_PROJECT_NAME STREQUAL "germgrain")
  set(include_destination germgrain/include)
  set(cmake_destination germgrain/share/cmake/germgrain)
else()
  include(GNUInstallDirs)
  set(include_destination ${CMAKE_INSTALL_INCLUDEDIR})
  set(cmake_destination ${CMAKE_INSTALL_DATADIR}/cmake/germgrain)
endif()
target_include_directories(germgrain INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include> $<INSTALL_INTERFACE:${include_destination}>)

# An installed package looks for OpenMP with the compiler that uses it; see germgrainConfig.cmake.
if(GERMGRAIN_OPENMP)
  find_package(OpenMP COMPONENTS CXX)
  if(OpenMP_CXX_FOUND)
    target_link_libraries(germgrain INTERFACE $<BUILD_INTERFACE:OpenMP::OpenMP_CXX>)
  else()
    message(WARNING "germgrain: this compiler has no OpenMP, so sampling will use one thread")
  endif()
endif()

function(germgrain_own_target target)
  target_link_libraries(${target} PRIVATE germgrain::germgrain)
  if(NOT MSVC)
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wconversion
      $<$<BOOL:${GERMGRAIN_WERROR}>:-Werror>)
  endif()
endfunction()

include(CMakePackageConfigHelpers)
write_basic_package_version_file(germgrainConfigVersion.cmake
  COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(TARGETS germgrain EXPORT germgrainTargets)
install(EXPORT germgrainTargets NAMESPACE germgrain:: DESTINATION ${cmake_destination})
install(FILES cpp/cmake/germgrainConfig.cmake ${PROJECT_BINARY_DIR}/germgrainConfigVersion.cmake
  DESTINATION ${cmake_destination})
install(DIRECTORY cpp/include/ DESTINATION ${include_destination})

if(SKBUILD_PROJECT_NAME STREQUAL "germgrain")
  find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 CONFIG REQUIRED)
  file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/*.cpp)
  pybind11_add_module(_core NO_EXTRAS ${binding_sources})
  # Few units, since each one pays for pybind11, and those of the engines for their headers too.
  set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  set_source_files_properties(${binding_sources} PROPERTIES UNITY_GROUP rest)
  set_source_files_properties(cpp/bindings/sampling.cpp cpp/bindings/measures.cpp
    PROPERTIES UNITY_GROUP engine)
  set_source_files_properties(cpp/bindings/grains.cpp PROPERTIES UNITY_GROUP grains)
  germgrain_own_target(_core)
  target_compile_definitions(_core PRIVATE GERMGRAIN_VERSION="${PROJECT_VERSION}")
  install(TARGETS _core DESTINATION germgrain)
endif()

if(GERMGRAIN_TESTS)
  enable_testing()
  add_subdirectory(tests/cpp)
endif()
