intima_precompile(intima_precompiled_json <nlohmann/json.hpp>)
target_link_libraries(intima_precompiled_json PRIVATE nlohmann_json::nlohmann_json)
intima_add_module(drivers APART problems/fsi problems/network problems/vessel/plane
                  WITHOUT main.cpp results/vtu.cpp PRECOMPILED intima_precompiled_json)
target_link_libraries(intima_drivers
  PUBLIC Intima::quantities Intima::importers Intima::coupling Intima::waves
  PRIVATE fmt::fmt Boost::program_options)
intima_add_backend(drivers deal_ii SOURCES results/vtu.cpp LINK intima_deal_ii)
# A run spends little time here, and this compiles in a quarter less.
foreach(target intima_precompiled_json intima_drivers intima_drivers_deal_ii)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endforeach()

# The report's parts and the examples are built in, so that the program needs no files beside it.
find_file(INTIMA_CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED)
file(GLOB report_files CONFIGURE_DEPENDS report/*.html report/*.css report/*.js)
file(GLOB case_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/cases/*.toml
     ${PROJECT_SOURCE_DIR}/meshes/*.msh)
set(embedded ${CMAKE_CURRENT_BINARY_DIR}/embedded.cpp)
add_custom_command(OUTPUT ${embedded}
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=${embedded} "-DFILES=${INTIMA_CHART_JS};${report_files};${case_files}"
          -P ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake
  DEPENDS ${INTIMA_CHART_JS} ${report_files} ${case_files} ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake
  VERBATIM)
target_sources(intima_drivers PRIVATE ${embedded})

add_executable(intima main.cpp)
target_link_libraries(intima PRIVATE Intima::drivers)
target_link_options(intima PRIVATE LINKER:--as-needed)  # So that no backend loads at the start.
intima_set_warnings(intima)
set_target_properties(intima PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
  INSTALL_RPATH "$ORIGIN/../${CMAKE_INSTALL_LIBDIR}")
