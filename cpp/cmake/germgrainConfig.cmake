# Defines germgrain::germgrain. Set GERMGRAIN_OPENMP to OFF beforehand for a single-threaded build.
if(TARGET germgrain::germgrain)
  return()
endif()
include("${CMAKE_CURRENT_LIST_DIR}/germgrainTargets.cmake")

if(NOT DEFINED GERMGRAIN_OPENMP OR GERMGRAIN_OPENMP)
  find_package(OpenMP QUIET COMPONENTS CXX)
  if(OpenMP_CXX_FOUND)
    target_link_libraries(germgrain::germgrain INTERFACE OpenMP::OpenMP_CXX)
  else()
    message(STATUS "germgrain: this compiler has no OpenMP, so sampling will use one thread")
  endif()
endif()
