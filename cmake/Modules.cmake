function(intima_set_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-missing-field-initializers
                         $<$<BOOL:${INTIMA_WARNINGS_AS_ERRORS}>:-Werror>)
  # GCC 12 sees an overlap in correct std::string code (GCC bug 105329).
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
endfunction()

# For a module with vector kernels. Highway compiles them for each instruction set, and picks one
# when the program runs. The sets left out have no vectors of a fixed size, or add nothing.
function(intima_use_highway target)
  target_link_libraries(${target} PRIVATE hwy::hwy)
  target_compile_definitions(${target} PRIVATE
    "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
endfunction()

# Makes the library Intima::<name> from every source in the current folder. It sees only its own
# headers and those of the modules it links, and may leave no symbol undefined, so an include or a
# call against the arrows does not build. It is shared so that a strategy's file, which nothing
# refers to, is still loaded and registers itself.
function(intima_add_module name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  set(target intima_${name})
  add_library(${target} SHARED ${sources})
  add_library(Intima::${name} ALIAS ${target})

  set(headers ${PROJECT_BINARY_DIR}/include/${name})
  file(MAKE_DIRECTORY ${headers}/intima)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${headers}/intima/${name} SYMBOLIC)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${headers}>
                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_compile_features(${target} PUBLIC cxx_std_20)
  target_compile_options(${target} PRIVATE -fno-semantic-interposition)
  if(NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")
    target_link_options(${target} PRIVATE LINKER:--no-undefined)
  endif()
  set_target_properties(${target} PROPERTIES
    EXPORT_NAME ${name}
    VERSION ${PROJECT_VERSION}
    SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
    LINK_DEPENDS_NO_SHARED ON
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
    INSTALL_RPATH "$ORIGIN")
  intima_set_warnings(${target})
endfunction()
