cmake_minimum_required(VERSION 3.25)
project(OwnSolver LANGUAGES CXX)

set(INTIMA_GIT_URL "" CACHE STRING "Build Intima from this repository, and not use an installed one")
if(INTIMA_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(Intima GIT_REPOSITORY ${INTIMA_GIT_URL} GIT_TAG HEAD)
  FetchContent_MakeAvailable(Intima)
else()
  find_package(Intima 0.1 REQUIRED)
endif()

# A fluid of our own, coupled to Intima's wall under a strategy of our own.
add_executable(column column.cpp long_step.cpp)
target_link_libraries(column PRIVATE Intima::coupling Intima::structure)

# The whole program, with one more strategy.
add_executable(my-intima my_intima.cpp long_step.cpp)
target_link_libraries(my-intima PRIVATE Intima::drivers)
