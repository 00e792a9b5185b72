// The readers' and the mesher's way into Gmsh and CGAL.
#include "intima/core/backend.h"
#include "intima/meshes/formats/gmsh_library.h"
#include "intima/meshes/mesher/gmsh_filling.h"
#include "intima/meshes/surfaces/ends/hole_filling.h"

namespace intima {

GmshModel load_with_gmsh(std::string_view bytes, bool by_element) {
  return from_backend<load_with_gmsh>("meshes_gmsh", "intima_gmsh")(bytes, by_element);
}

Filling fill_with_gmsh(const Hollow& hollow) {
  return from_backend<fill_with_gmsh>("meshes_gmsh", "intima_gmsh_filling")(hollow);
}

std::vector<Triangle> span_hole(const Points& rim, const Points& beyond) {
  return from_backend<span_hole>("meshes_cgal", "intima_hole_filling")(rim, beyond);
}

}  // namespace intima
