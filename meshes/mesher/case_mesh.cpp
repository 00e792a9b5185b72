#include "intima/meshes/mesher/case_mesh.h"

#include <fmt/format.h>

#include "intima/core/numerics/communicator.h"
#include "intima/core/text.h"
#include "intima/meshes/formats/format.h"
#include "intima/meshes/formats/gmsh_file.h"
#include "intima/meshes/formats/mesh_file.h"
#include "intima/meshes/formats/mesh_text.h"
#include "intima/meshes/formats/vtk/vtk_file.h"
#include "intima/meshes/mesher/meshing_plan.h"
#include "intima/meshes/volumes/face_roles.h"
#include "intima/meshes/volumes/volume_geometry.h"

namespace intima {
namespace {

/// The length in diameters that a case asks for at each face that is an end.
std::map<std::size_t, double> read_extensions(const Settings& settings, const VolumeMesh& mesh) {
  // On a copy, since the run's own mesh gives the warnings.
  const FaceRoles roles = assign_faces(Settings(settings), mesh);
  std::map<std::size_t, double> diameters;
  for (const auto& [role, ends] :
       {std::pair("inlet", &roles.inlets), std::pair("outlet", &roles.outlets)}) {
    for (const FaceRoles::Face& end : *ends) {
      const std::string own = fmt::format("{}.{}.extension", role, end.table);
      diameters[end.index] = settings.number(settings.has(own) ? own : "mesh.extension");
    }
  }
  return diameters;
}

}  // namespace

VesselSurface& extend_ends(const Settings& settings, bool by_role, VesselSurface& surface) {
  std::vector<double> diameters(surface.caps.size(),
                                by_role ? 0 : settings.number("mesh.extension"));
  if (by_role) {
    VolumeMesh outline = surface.closed();
    outline.points *= mesh_scale(settings);
    const std::size_t walls = surface.walls.mesh.faces.size();
    if (settings.named_tables("wall").contains(extensions_name))
      outline.faces.push_back({extensions_name, 0, outline.faces[0].triangles});
    for (const auto& [face, length] : read_extensions(settings, outline))
      if (face >= walls) diameters.at(face - walls) = length;
  }
  surface.extend(diameters);
  return surface;
}

VolumeMesh mesh_from_file(const Settings& settings, const std::filesystem::path& stored,
                          double spare, double bytes_per_cell, CachedMesh& kept) {
  const std::filesystem::path file = settings.path("geometry.file");
  VolumeFile read = settings.at_key("geometry.file", [&] { return read_mesh_file(file); });
  if (!read.is_surface()) {
    // An earlier run's mesh is written again, since this run may be about to clear that folder.
    if (file.filename() == "mesh.vtu" &&
        std::filesystem::exists(file.parent_path() / ".intima-results"))
      kept.bytes = read_bytes(file, largest_mesh_file);
    return read_volume_mesh(settings, std::move(read));
  }
  const double scale = mesh_scale(settings);
  VesselSurface surface = read_vessel_surface(settings, std::move(read));
  // A resumed run keeps the ends that its mesh has, whatever is now made of the surface.
  const bool resumed =
      ranks::max(ranks::is_first() && std::filesystem::is_regular_file(stored) ? 1 : 0) > 0;
  if (!resumed) extend_ends(settings, true, surface);
  kept = mesh_of_surface(settings, surface, scale, spare, stored, bytes_per_cell);
  VolumeMesh mesh = kept.read(settings, scale);
  if (resumed)
    read_extensions(settings, mesh);
  else
    check_volume(settings, mesh, std::pow(scale, 3) * surface.volume());
  // Among the results it has their unit.
  kept.bytes = vtu_bytes(mesh, unit_name(dimension::length, settings.units()));
  return mesh;
}

void check_volume(const Settings& settings, const VolumeMesh& mesh, double enclosed) {
  double volume = 0;
  for (const Tetrahedron& cell : mesh.cells) volume += mesh.volume(cell);
  if (const double gap = volume / enclosed - 1; std::abs(gap) > 0.02)
    settings.warn(
        "mesh.cell_size",
        fmt::format("the mesh's volume is {:+.1f} % from the surface's. Take smaller cells.",
                    100 * gap));
}

}  // namespace intima
