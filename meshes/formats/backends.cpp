// The readers' way into Gmsh.
#include "intima/core/backend.h"
#include "intima/meshes/formats/gmsh_library.h"

namespace intima {

GmshModel load_with_gmsh(std::string_view bytes, bool by_element) {
  return from_backend<load_with_gmsh>("meshes_gmsh", "intima_gmsh")(bytes, by_element);
}

}  // namespace intima
