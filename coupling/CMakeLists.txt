intima_add_module(coupling WITHOUT precice/helper.cpp)
target_link_libraries(intima_coupling PUBLIC Intima::meshes PRIVATE fmt::fmt Boost::headers)

# It loads preCICE, which may need a newer C++ runtime than the system's. So it must not load that.
add_executable(intima-precice precice/helper.cpp)
target_compile_features(intima-precice PRIVATE cxx_std_20)
target_link_options(intima-precice PRIVATE -static-libstdc++ -static-libgcc)
intima_set_warnings(intima-precice)
set_target_properties(intima-precice PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
add_dependencies(intima_coupling intima-precice)
