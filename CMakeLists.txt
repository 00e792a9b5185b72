cmake_minimum_required(VERSION 3.25)
project(Intima VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Partitioned fluid-structure interaction for compliant vessels")

option(INTIMA_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(INTIMA_WARNINGS_AS_ERRORS "Stop at a compiler warning" OFF)
option(INTIMA_UNITY_BUILD "Compile many sources as one unit" ON)
option(INTIMA_DEBUG_DEAL_II "Link deal.II's debug library, with its assertions" OFF)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/Modules.cmake)

set(INTIMA_MODULES core meshes structure coupling fluid waves drivers)
foreach(module IN LISTS INTIMA_MODULES)
  add_subdirectory(${module})
endforeach()
include(cmake/MovedHeaders.cmake)
if(PROJECT_IS_TOP_LEVEL)
  include(cmake/Install.cmake)
endif()

if(INTIMA_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
