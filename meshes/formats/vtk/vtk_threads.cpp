// Compiled as C++17, since this header of VTK 9.1 is not valid C++20.
#include "intima/meshes/formats/vtk/vtk_threads.h"

#include <vtkSMPTools.h>

namespace intima {

void without_vtk_threads(const std::function<void()>& work) {
  vtkSMPTools::LocalScope(vtkSMPTools::Config(std::string("Sequential")), work);
}

}  // namespace intima
