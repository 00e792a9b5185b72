intima_add_module(core)
target_link_libraries(intima_core
  PUBLIC Eigen3::Eigen
  PRIVATE fmt::fmt tomlplusplus::tomlplusplus muparser::muparser Boost::headers MPI::MPI_CXX)
