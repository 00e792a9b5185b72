intima_add_module(fluid)
target_link_libraries(intima_fluid
  PUBLIC Intima::core
  PRIVATE fmt::fmt $<BUILD_INTERFACE:intima_deal_ii> $<BUILD_INTERFACE:intima_trilinos>)
intima_use_highway(intima_fluid)
