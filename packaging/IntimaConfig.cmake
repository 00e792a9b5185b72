# Defines a target for each module, such as Intima::coupling.
include(CMakeFindDependencyMacro)
find_dependency(Eigen3 3.4 NO_MODULE)
find_dependency(nlohmann_json)
include(${CMAKE_CURRENT_LIST_DIR}/IntimaTargets.cmake)
