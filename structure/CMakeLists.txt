intima_add_module(structure APART body)
target_link_libraries(intima_structure PUBLIC Intima::fem PRIVATE fmt::fmt)
