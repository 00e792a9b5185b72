intima_add_module(meshes APART volumes WITHOUT formats/gmsh_library.cpp)
target_link_libraries(intima_meshes PUBLIC Intima::core PRIVATE fmt::fmt Boost::headers ZLIB::ZLIB)
intima_add_backend(meshes gmsh SOURCES formats/gmsh_library.cpp LINK intima_gmsh)
