set(with_gmsh formats/gmsh_library.cpp mesher/gmsh_filling.cpp)
set(with_cgal surfaces/ends/hole_filling.cpp)
set(with_vtk formats/vtk/vtk_data.cpp formats/vtk/vtk_ply.cpp formats/vtk/vtk_reading.cpp
             formats/vtk/vtk_threads.cpp formats/vtk/vtk_writing.cpp)
intima_add_module(meshes APART mesher mesher/limbs surfaces/ends
                  WITHOUT ${with_gmsh} ${with_cgal} ${with_vtk})
target_link_libraries(intima_meshes PUBLIC Intima::linalg PRIVATE fmt::fmt Boost::headers)
intima_add_backend(meshes gmsh SOURCES ${with_gmsh} LINK intima_gmsh)
intima_add_backend(meshes cgal SOURCES ${with_cgal} LINK intima_cgal)
intima_add_backend(meshes vtk SOURCES ${with_vtk} LINK intima_vtk Boost::headers)
set_source_files_properties(formats/vtk/vtk_threads.cpp PROPERTIES COMPILE_OPTIONS -std=c++17
                            SKIP_UNITY_BUILD_INCLUSION ON)
