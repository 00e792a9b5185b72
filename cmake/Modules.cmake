set(intima_soversion ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

function(intima_set_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-missing-field-initializers
                         $<$<BOOL:${INTIMA_WARNINGS_AS_ERRORS}>:-Werror>)
  # GCC 12 sees an overlap in correct std::string code (GCC bug 105329).
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
endfunction()

# Compiles the headers that nearly every unit parses, and those listed, once for other targets.
# They get its level of optimisation too.
function(intima_precompile target)
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/empty.cpp CONTENT "")
  add_library(${target} OBJECT ${PROJECT_BINARY_DIR}/empty.cpp)
  target_link_libraries(${target} PRIVATE Eigen3::Eigen fmt::fmt)
  target_compile_features(${target} PRIVATE cxx_std_20)
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_precompile_headers(${target} PRIVATE <Eigen/Core> <Eigen/SparseCore> <fmt/format.h> <chrono>
    <filesystem> <fstream> <map> <memory> <optional> <random> <set> <unordered_map> <variant> ${ARGN})
endfunction()
intima_precompile(intima_precompiled)

# One of Intima's shared libraries. It may leave no symbol undefined, so a call against the arrows
# does not link.
function(intima_add_library name)
  set(target intima_${name})
  add_library(${target} SHARED ${ARGN})
  add_library(Intima::${name} ALIAS ${target})
  set_property(GLOBAL APPEND PROPERTY INTIMA_LIBRARIES ${target})
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_options(${target} PRIVATE -fno-semantic-interposition)
  # GCC spends a tenth of its time collecting garbage, and frees little.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=900000>)
  target_compile_definitions(${target} PRIVATE INTIMA_VERSION="${PROJECT_VERSION}"
                             INTIMA_SOVERSION="${intima_soversion}")
  # Each library calls its own copies of inline functions, and not less optimised ones of another.
  target_link_options(${target} PRIVATE LINKER:-Bsymbolic-functions)
  if(NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")
    target_link_options(${target} PRIVATE LINKER:--no-undefined)
  endif()
  set_target_properties(${target} PROPERTIES
    INTIMA_OWN ON
    EXPORT_NAME ${name}
    VERSION ${PROJECT_VERSION}
    SOVERSION ${intima_soversion}
    LINK_DEPENDS_NO_SHARED ON
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
    INSTALL_RPATH "$ORIGIN"
    UNITY_BUILD ${INTIMA_UNITY_BUILD}
    UNITY_BUILD_MODE GROUP)
  intima_set_warnings(${target})
endfunction()

# Makes Intima::<name> from every source in and below the current folder, but for those under
# WITHOUT. It sees only its own headers and those of the modules it links, so an include against
# the arrows does not compile. It is shared so that a strategy's file, which nothing refers to, is
# still loaded and registers itself.
function(intima_add_module name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
  cmake_parse_arguments(PARSE_ARGV 1 module "" PRECOMPILED "WITHOUT;APART")
  list(REMOVE_ITEM sources ${module_WITHOUT})
  if(NOT module_PRECOMPILED)
    set(module_PRECOMPILED intima_precompiled)
  endif()
  intima_add_library(${name} ${sources})
  target_precompile_headers(intima_${name} REUSE_FROM ${module_PRECOMPILED})

  # The sources compile as one unit, and each folder under APART as another, so that Eigen is
  # instantiated once for many files. A file whose constant is called `registered` compiles alone,
  # since others use that name too. So do Highway's, which include themselves.
  foreach(source IN LISTS sources)
    file(STRINGS ${source} alone REGEX "bool registered( |$)|HWY_TARGET_INCLUDE")
    cmake_path(GET source PARENT_PATH folder)
    if(NOT folder IN_LIST module_APART)
      set(folder ${name})
    endif()
    string(MAKE_C_IDENTIFIER ${folder} unit)
    if(alone STREQUAL "")
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${unit})
    endif()
  endforeach()

  set(headers ${PROJECT_BINARY_DIR}/include/${name})
  file(MAKE_DIRECTORY ${headers}/intima)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${headers}/intima/${name} SYMBOLIC)
  target_include_directories(intima_${name} PUBLIC $<BUILD_INTERFACE:${headers}>
                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
endfunction()

# The sources of a module that call a heavy library. core/backend.h loads them when they are needed.
function(intima_add_backend module name)
  cmake_parse_arguments(PARSE_ARGV 2 backend "" "" "SOURCES;LINK")
  intima_add_library(${module}_${name} ${backend_SOURCES})
  set_source_files_properties(${backend_SOURCES} PROPERTIES UNITY_GROUP ${module}_${name})
  list(TRANSFORM backend_LINK REPLACE ".+" "$<BUILD_INTERFACE:\\0>")
  target_link_libraries(intima_${module}_${name} PRIVATE Intima::${module} ${backend_LINK})
  # A program that links the module gets the backend too. Intima's own libraries do not.
  set(is_program $<NOT:$<BOOL:$<TARGET_PROPERTY:INTIMA_OWN>>>)
  target_link_libraries(intima_${module} INTERFACE
    $<BUILD_INTERFACE:$<${is_program}:intima_${module}_${name}>>
    $<INSTALL_INTERFACE:Intima::${module}_${name}>)
endfunction()
