intima_add_module(quantities)
target_link_libraries(intima_quantities PUBLIC Intima::fluid Intima::structure Intima::reduced
                      PRIVATE fmt::fmt)
