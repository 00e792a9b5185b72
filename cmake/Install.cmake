# What `cmake --install` copies, and the Debian package that `cpack` makes of it.
include(CMakePackageConfigHelpers)

# The program holds a copy of Chart.js, whose licence asks for its notice to go along.
set(chart_js_notice /usr/share/doc/libjs-chart.js/copyright)

install(TARGETS intima)
install(TARGETS intima-precice DESTINATION ${CMAKE_INSTALL_LIBDIR})
get_property(libraries GLOBAL PROPERTY INTIMA_LIBRARIES)
install(TARGETS ${libraries} EXPORT IntimaTargets)

# The headers that docs/how-to/library.md shows, and those that they include.
set(public_headers
    core/participant.h core/interface_layout.h core/state.h core/error.h core/registry.h
    core/numerics/curve.h core/numerics/algebra.h core/numerics/communicator.h
    core/settings/settings.h core/settings/profile.h
    core/signals/time_signal.h
    coupling/coupler.h coupling/relaxation.h coupling/scheme.h coupling/interface.h
    structure/wall.h structure/wall_settings.h structure/membrane.h structure/newmark.h
    structure/materials/material.h structure/materials/isochoric_material.h
    meshes/vessels/graded_mesh.h meshes/volumes/built_in.h meshes/formats/volume_file.h
    meshes/volumes/mesh_check.h
    fluid/section/fluid.h fluid/volume/volume_fluid.h fluid/fluid_settings.h fluid/ends/outlet.h
    waves/media/acoustics.h waves/media/elasticity.h waves/schemes/wave_coupler.h
    quantities/quantity.h
    drivers/command_line.h drivers/run.h drivers/problem.h drivers/periodicity.h
    drivers/report/report.h drivers/results/checkpoint_format.h
    drivers/problems/vessel/sides/own_solvers.h)
set(installed_headers)
while(public_headers)
  list(POP_FRONT public_headers header)
  if(header IN_LIST installed_headers)
    continue()
  endif()
  list(APPEND installed_headers ${header})
  cmake_path(GET header PARENT_PATH folder)
  install(FILES ${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/intima/${folder})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
  file(STRINGS ${header} includes REGEX "^#include \"intima/")
  list(TRANSFORM includes REPLACE "^#include \"intima/(.*)\"$" "\\1")
  list(APPEND public_headers ${includes})
endwhile()

if(INTIMA_BUILD_PYTHON)
  install(TARGETS intima_python DESTINATION ${intima_python_folder})
  install(DIRECTORY python/intima/ DESTINATION ${intima_python_folder} PATTERN __pycache__ EXCLUDE)
  # A wheel has the libraries inside the package.
  set(only_wheel COMPONENT wheel EXCLUDE_FROM_ALL)
  install(TARGETS intima_python DESTINATION intima ${only_wheel})
  install(DIRECTORY python/intima DESTINATION . ${only_wheel} PATTERN __pycache__ EXCLUDE)
  install(TARGETS intima-precice DESTINATION intima/lib ${only_wheel})
  install(TARGETS ${libraries} LIBRARY DESTINATION intima/lib ${only_wheel} NAMELINK_SKIP)
  install(FILES ${chart_js_notice} RENAME copyright.chart.js DESTINATION intima ${only_wheel} OPTIONAL)
else()
  install(CODE "message(NOTICE \"This build has no Python module. scripts/build.sh adds it.\")")
endif()

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Intima)
install(EXPORT IntimaTargets NAMESPACE Intima:: DESTINATION ${package_folder})
write_basic_package_version_file(IntimaConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES packaging/IntimaConfig.cmake ${PROJECT_BINARY_DIR}/IntimaConfigVersion.cmake
        DESTINATION ${package_folder})

# Debian wants an address here. Whoever hands the package on sets their own.
set(INTIMA_MAINTAINER "The Intima developers <intima@example.org>" CACHE STRING
    "The Debian package's maintainer, as Name <address>")
if(NOT CPACK_PACKAGE_CONTACT MATCHES "@")
  set(CPACK_PACKAGE_CONTACT ${INTIMA_MAINTAINER})
endif()

string(TIMESTAMP release_date "%a, %d %b %Y %H:%M:%S +0000" UTC)
configure_file(packaging/changelog.in packaging/changelog @ONLY)
configure_file(packaging/intima.1 packaging/intima.1 COPYONLY)
execute_process(COMMAND gzip -9 --no-name --force --keep changelog intima.1
                WORKING_DIRECTORY ${PROJECT_BINARY_DIR}/packaging COMMAND_ERROR_IS_FATAL ANY)
install(FILES ${PROJECT_BINARY_DIR}/packaging/intima.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES packaging/intima.bash RENAME intima
        DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
set(manual ${CMAKE_INSTALL_DATADIR}/doc/intima)
install(FILES README.md CHANGELOG.md CITATION.cff LICENSE packaging/copyright
              ${PROJECT_BINARY_DIR}/packaging/changelog.gz DESTINATION ${manual})
install(DIRECTORY docs cases examples DESTINATION ${manual} PATTERN __pycache__ EXCLUDE)
file(GLOB samples meshes/*.geo meshes/*.msh meshes/*.stl)
install(FILES ${samples} DESTINATION ${manual}/meshes)
install(FILES ${chart_js_notice} RENAME copyright.chart.js DESTINATION ${manual} OPTIONAL)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME intima)
set(CPACK_PACKAGE_DESCRIPTION "Intima couples blood flow to a vessel's wall, or sound in a fluid to an
elastic solid, from one case file, and compares coupling strategies.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_SOURCE_DIR}/packaging/triggers)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
# MPI starts a helper from openmpi-bin even for one rank.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin")
if(INTIMA_BUILD_PYTHON)
  string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", ${intima_python_depends}")
endif()
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libopenblas0-pthread, libeigen3-dev, nlohmann-json3-dev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gmsh, paraview, bash-completion, python3-scipy, python3-mpi4py")
include(CPack)
