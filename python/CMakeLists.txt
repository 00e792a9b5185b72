# Debian's Python has Debian's NumPy. pip builds for the Python that runs it.
if(NOT Python_EXECUTABLE AND EXISTS /usr/bin/python3)
  set(Python_EXECUTABLE /usr/bin/python3)
endif()
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 REQUIRED CONFIG)

set(intima_python_folder lib/python3/dist-packages/intima)
math(EXPR next_minor "${Python_VERSION_MINOR} + 1")
set(intima_python_depends
    "python3 (>= 3.${Python_VERSION_MINOR}), python3 (<< 3.${next_minor}), python3-numpy" PARENT_SCOPE)
set(intima_python_folder ${intima_python_folder} PARENT_SCOPE)
set(intima_python_interpreter ${Python_EXECUTABLE} PARENT_SCOPE)
cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_LIBDIR OUTPUT_VARIABLE to_libraries
           BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX}/${intima_python_folder})

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
Python_add_library(intima_python MODULE WITH_SOABI ${sources})
target_link_libraries(intima_python PRIVATE Intima::drivers pybind11::headers fmt::fmt)
target_link_options(intima_python PRIVATE LINKER:--as-needed)  # So that importing loads no backend.
target_compile_definitions(intima_python PRIVATE INTIMA_VERSION="${PROJECT_VERSION}")
target_compile_options(intima_python PRIVATE $<$<CONFIG:Release>:-O1>)
intima_set_warnings(intima_python)
set_target_properties(intima_python PROPERTIES
  OUTPUT_NAME _core
  CXX_VISIBILITY_PRESET hidden
  LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/intima
  LINK_DEPENDS_NO_SHARED ON
  INSTALL_RPATH "$ORIGIN/lib;$ORIGIN/${to_libraries}"
  UNITY_BUILD ${INTIMA_UNITY_BUILD}
  UNITY_BUILD_BATCH_SIZE 0)

# With these, the folder in the build is the whole package.
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} intima/*.py intima/*.pyi intima/py.typed)
file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/intima)
foreach(module IN LISTS modules)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${module} ${CMAKE_CURRENT_BINARY_DIR}/${module} SYMBOLIC)
endforeach()
