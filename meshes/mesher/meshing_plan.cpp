#include "intima/meshes/mesher/meshing_plan.h"

#include <fmt/format.h>

#include "intima/meshes/mesher/layers.h"

namespace intima {

EndChoices read_end_choices(const Settings& settings) {
  EndChoices choices;
  if (settings.has("geometry.open_ends"))
    for (const Value& row : settings.value("geometry.open_ends").list())
      choices.open.emplace_back(row.item(0).number(), row.item(1).number(), row.item(2).number());
  if (settings.has("geometry.closed_ends")) {
    const Value& names = settings.value("geometry.closed_ends");
    for (const Value& name : names.is_list() ? names.list() : Value::List{names})
      choices.closed.push_back(name.text());
  }
  choices.largest_piece = settings.flag("geometry.largest_piece");
  return choices;
}

VesselSurface read_vessel_surface(const Settings& settings, VolumeFile file) {
  VesselSurface surface = settings.at_key(
      "geometry.file", [&] { return close_surface(std::move(file), read_end_choices(settings)); });
  for (const std::string& warning : surface.walls.warnings) settings.warn("geometry.file", warning);
  return surface;
}

MeshingPlan read_meshing_plan(const Settings& settings, const VesselSurface& surface,
                              double scale) {
  const double radius = scale * surface.widest();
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
  // Swept cells are then as many as free ones would be. Thinner layers would get too flat.
  const bool lengthens = settings.is_auto("mesh.cell_size") && plan.layers <= 3;
  plan.stretch = settings.number_or("mesh.stretch", lengthens ? 1.4 : 1);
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
