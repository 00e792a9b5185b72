intima_add_module(structure)
target_link_libraries(intima_structure PUBLIC Intima::core PRIVATE fmt::fmt)
