intima_add_module(core WITHOUT numerics/mpi_transport.cpp)
target_link_libraries(intima_core
  PUBLIC Eigen3::Eigen nlohmann_json::nlohmann_json
  PRIVATE fmt::fmt tomlplusplus::tomlplusplus muparser::muparser Boost::headers
          intima_magic intima_xxhash pugixml::pugixml ${CMAKE_DL_LIBS})
intima_add_backend(core mpi SOURCES numerics/mpi_transport.cpp LINK MPI::MPI_CXX)
