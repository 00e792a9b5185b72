intima_add_module(meshes)
target_link_libraries(intima_meshes PUBLIC Intima::core PRIVATE fmt::fmt $<BUILD_INTERFACE:intima_gmsh>)
