intima_add_module(coupling)
target_link_libraries(intima_coupling PUBLIC Intima::core PRIVATE fmt::fmt Boost::headers)
