file(GLOB trilinos CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} trilinos/*.cpp)
intima_add_module(linalg WITHOUT ${trilinos})
target_link_libraries(intima_linalg PUBLIC Intima::core PRIVATE fmt::fmt intima_metis)
intima_add_backend(linalg trilinos SOURCES ${trilinos} LINK intima_trilinos fmt::fmt)
