file(GLOB deal_ii CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} deal_ii/*.cpp)
intima_add_module(fem WITHOUT ${deal_ii})
target_link_libraries(intima_fem PUBLIC Intima::meshes PRIVATE fmt::fmt)
intima_add_backend(fem deal_ii SOURCES ${deal_ii} LINK intima_deal_ii)
