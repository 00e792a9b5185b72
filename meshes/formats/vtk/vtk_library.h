#pragma once

#include <optional>

#include "intima/meshes/formats/cell_file.h"
#include "intima/meshes/formats/format.h"

/// The calls into VTK's library.
namespace intima {

/// Asks for a file's vectors on triangles. A volume is cut by this plane, and bare points are
/// joined.
struct VtkSection {
  Point3 origin;
  Point3 normal;
};

struct VtkJob {
  std::string path;
  MeshFormat::Reader reader = MeshFormat::Reader::vtk_xml;
  double bytes = 0;  ///< The size of the file, which sets the limits on time and memory.
  std::optional<VtkSection> section;
};

/// The library is called in a child process, because a damaged file can crash it, or make it loop
/// or take all memory. Throws InputError, without a place, with what VTK has to say.
CellFile load_with_vtk(const VtkJob& job);

/// A .vtu file of simplices. Field data called face:NAME give the faces' names. A file for viewing
/// has single precision. None is compressed, which would take a fifth of a small run's time.
std::string write_with_vtk(const CellFile& cells, bool for_viewing);

}  // namespace intima
