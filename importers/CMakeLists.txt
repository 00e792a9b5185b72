intima_add_module(importers)
target_link_libraries(intima_importers PUBLIC Intima::meshes PRIVATE fmt::fmt yaml-cpp)
