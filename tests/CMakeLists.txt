find_package(GTest REQUIRED)
include(GoogleTest)

set(INTIMA_REFERENCE_DIR "" CACHE PATH "Third-party data for some tests; the variable of that name wins")

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(test_support PUBLIC Intima::drivers GTest::gtest GTest::gmock fmt::fmt
                      nlohmann_json::nlohmann_json)
target_compile_definitions(test_support PRIVATE
  INTIMA_SOURCE_DIR="${PROJECT_SOURCE_DIR}" INTIMA_BINARY_DIR="${PROJECT_BINARY_DIR}"
  INTIMA_REFERENCE_DIR="${INTIMA_REFERENCE_DIR}")
target_compile_options(test_support PRIVATE -O1)
intima_set_warnings(test_support)

# The program with one more problem, strategy and material, and more quantities, which try out the
# contracts.
file(GLOB extensions ${PROJECT_SOURCE_DIR}/examples/extensions/*.cpp)
add_executable(chamber drivers/chamber.cpp ${PROJECT_SOURCE_DIR}/examples/own-solver/long_step.cpp
               ${extensions})
target_link_libraries(chamber PRIVATE Intima::drivers fmt::fmt)
target_link_options(chamber PRIVATE LINKER:--as-needed)
target_compile_options(chamber PRIVATE -O1)
intima_set_warnings(chamber)

# Another solver, for preCICE to couple Intima to. Like intima-precice, it brings its own runtime.
add_executable(partner coupling/precice/partner.cpp)
target_compile_features(partner PRIVATE cxx_std_20)
target_link_options(partner PRIVATE -static-libstdc++ -static-libgcc)
intima_set_warnings(partner)

# The folders match those of the source. Suites whose names start with Slow get the label "slow".
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *_test.cpp)
add_executable(intima_tests ${sources})
target_link_libraries(intima_tests PRIVATE test_support GTest::gtest_main Intima::drivers)
target_link_options(intima_tests PRIVATE LINKER:--as-needed)
target_compile_options(intima_tests PRIVATE -O1)
target_precompile_headers(intima_tests PRIVATE <Eigen/Core> <Eigen/SparseCore> <gmock/gmock.h>
                          <nlohmann/json.hpp> <filesystem> <random> <regex>)
set_target_properties(intima_tests PROPERTIES LINK_DEPENDS_NO_SHARED ON)
intima_set_warnings(intima_tests)
add_dependencies(intima_tests intima chamber partner)
# A folder of tests at a time saves instantiating GoogleTest and Eigen for each.
if(INTIMA_TESTS_IN_UNITS)
  set_target_properties(test_support PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  set_target_properties(intima_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS sources)
    cmake_path(RELATIVE_PATH source OUTPUT_VARIABLE folder)
    cmake_path(GET folder PARENT_PATH folder)
    string(MAKE_C_IDENTIFIER ${folder} unit)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${unit})
  endforeach()
endif()
# Each quick suite runs in one process, which loads deal.II once.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${sources})
set(suites)
foreach(source IN LISTS sources)
  file(STRINGS ${source} tests REGEX "^TEST(_F|_P)?[(]")
  list(TRANSFORM tests REPLACE "^[A-Z_]+[(]([A-Za-z0-9]+).*" "\\1")
  list(APPEND suites ${tests})
endforeach()
list(REMOVE_DUPLICATES suites)
list(FILTER suites EXCLUDE REGEX "^Slow")
foreach(suite IN LISTS suites)
  add_test(NAME ${suite} COMMAND intima_tests "--gtest_filter=${suite}.*:*/${suite}.*-Slow*")
  set_tests_properties(${suite} PROPERTIES TIMEOUT 900 FAIL_REGULAR_EXPRESSION "Running 0 tests")
endforeach()
gtest_discover_tests(intima_tests TEST_FILTER "Slow*" DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES
                     DISCOVERY_TIMEOUT 60 PROPERTIES LABELS slow TIMEOUT 3600)

# The Python package's tests are pytest's, a file at a time. Those named slow get that label.
if(INTIMA_BUILD_PYTHON)
  add_dependencies(intima_tests intima_python)
  file(GLOB python_tests CONFIGURE_DEPENDS python/*_test.py)
  foreach(file IN LISTS python_tests)
    cmake_path(GET file STEM name)
    string(REPLACE "_test" "" name ${name})
    set(pytest ${intima_python_interpreter} -B -m pytest -q -s -p no:cacheprovider ${file})
    set(environment INTIMA_BINARY_DIR=${PROJECT_BINARY_DIR} PYTHONPATH=${PROJECT_BINARY_DIR}/python)
    add_test(NAME Python.${name} COMMAND ${pytest} -k "not slow")
    set_tests_properties(Python.${name} PROPERTIES TIMEOUT 600 ENVIRONMENT "${environment}")
    file(STRINGS ${file} slow REGEX "^def test_slow")
    if(slow)
      add_test(NAME SlowPython.${name} COMMAND ${pytest} -k slow)
      set_tests_properties(SlowPython.${name} PROPERTIES LABELS slow TIMEOUT 3600
                           ENVIRONMENT "${environment}")
    endif()
  endforeach()
endif()

# Other commands build these in earnest. Here they meet the compiler's warnings and the linter.
file(GLOB example_sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/examples/*/*.cpp)
list(FILTER example_sources EXCLUDE REGEX "long_step|/extensions/")
add_library(checked_sources OBJECT fuzz/readers.cpp ${example_sources})
target_link_libraries(checked_sources PRIVATE Intima::drivers)
target_compile_options(checked_sources PRIVATE -O0)
intima_set_warnings(checked_sources)
