#include "intima/meshes/mesher/meshing_plan.h"

#include <fmt/format.h>

#include "intima/meshes/formats/surfaces/surface_file.h"
#include "intima/meshes/mesher/layers.h"

namespace intima {
namespace {

constexpr double cells_in_a_radius = 5;

}  // namespace

VesselSurface read_vessel_surface(const Settings& settings) {
  VesselSurface surface = settings.at_key("geometry.file", [&] {
    return close_surface(read_surface_file(settings.path("geometry.file")));
  });
  for (const std::string& warning : surface.walls.warnings) settings.warn("geometry.file", warning);
  return surface;
}

MeshingPlan read_meshing_plan(const Settings& settings, const VesselSurface& surface,
                              double scale) {
  const double radius = scale * surface.caps[0].radius();
  const double size = settings.number_or("mesh.cell_size", radius / cells_in_a_radius);
  if (size > 0.75 * radius)
    settings.warn(
        "mesh.cell_size",
        fmt::format("the largest cap has a radius of {:.3g}, so the cells are made {:.3g} wide.",
                    radius, 0.75 * radius));
  // A heartbeat stirs a layer of blood of about a millimetre.
  const double thinnest = parse_quantity("0.35 mm", dimension::length, settings.units());
  int layers = 3;
  // Over the ridges of facets, thinner layers have angles that stall the solver.
  const int most = surface.finish == VesselSurface::Finish::faceted ? 3 : 5;
  while (layers < most && layer_thickness(0, layers) * radius / cells_in_a_radius > thinnest)
    ++layers;
  MeshingPlan plan{std::min(size, 0.75 * radius) / scale,
                   static_cast<int>(settings.number_or("mesh.layers", layers))};
  if (settings.has("mesh.smooth")) {
    plan.smooth = settings.flag("mesh.smooth");
  } else if (surface.finish == VesselSurface::Finish::rough) {
    plan.smooth = true;
    settings.warn("geometry.file",
                  "it is rough, or has the steps of voxels, and is smoothed. To keep it as it is, "
                  "set mesh.smooth = false.");
  }
  return plan;
}

}  // namespace intima
