intima_add_module(fluid APART volume any_shape)
target_link_libraries(intima_fluid PUBLIC Intima::fem PRIVATE fmt::fmt)
