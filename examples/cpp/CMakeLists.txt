cmake_minimum_required(VERSION 3.18...4.0)
project(field LANGUAGES CXX)

if(GERMGRAIN_SOURCE)
  add_subdirectory(${GERMGRAIN_SOURCE} germgrain)
else()
  find_package(germgrain REQUIRED)
endif()

add_executable(field field.cpp)
target_link_libraries(field PRIVATE germgrain::germgrain)
