set(with_gmsh formats/gmsh_library.cpp mesher/gmsh_filling.cpp)
intima_add_module(meshes APART volumes mesher WITHOUT ${with_gmsh})
target_link_libraries(intima_meshes PUBLIC Intima::core PRIVATE fmt::fmt Boost::headers ZLIB::ZLIB)
intima_add_backend(meshes gmsh SOURCES ${with_gmsh} LINK intima_gmsh)
