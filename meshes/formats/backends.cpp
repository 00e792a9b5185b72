// The readers' and the mesher's way into Gmsh, VTK and CGAL.
#include "intima/core/backend.h"
#include "intima/meshes/formats/gmsh_library.h"
#include "intima/meshes/formats/vtk/vtk_library.h"
#include "intima/meshes/mesher/gmsh_filling.h"
#include "intima/meshes/surfaces/ends/hole_filling.h"

namespace intima {

GmshModel load_with_gmsh(std::string_view bytes, const GmshJob& job) {
  return from_backend<load_with_gmsh>("meshes_gmsh", "intima_gmsh")(bytes, job);
}

CellFile load_with_vtk(const VtkJob& job) {
  return from_backend<load_with_vtk>("meshes_vtk", "intima_vtk_reading")(job);
}

std::string write_with_vtk(const CellFile& cells, bool for_viewing) {
  return from_backend<write_with_vtk>("meshes_vtk", "intima_vtk_writing")(cells, for_viewing);
}

Filling fill_with_gmsh(const Hollow& hollow) {
  return from_backend<fill_with_gmsh>("meshes_gmsh", "intima_gmsh_filling")(hollow);
}

std::vector<Triangle> span_hole(const Points& rim, const Points& beyond) {
  return from_backend<span_hole>("meshes_cgal", "intima_hole_filling")(rim, beyond);
}

}  // namespace intima
