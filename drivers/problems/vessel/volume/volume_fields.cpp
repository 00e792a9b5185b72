#include "intima/drivers/problems/vessel/volume/volume_fields.h"

#include "intima/drivers/results/line_field.h"

namespace intima {
namespace {

Field on_surface(const std::string& name, const Surface& wall) {
  Field field{name, 2, 1, false, wall.points};
  for (const Triangle& triangle : wall.triangles)
    field.simplices.insert(field.simplices.end(), triangle.begin(), triangle.end());
  return field;
}

}  // namespace

Field fluid_field(const VolumeCase& description, const VolumeVessel& vessel) {
  const MeshPart& part = description.part;
  const auto values = vessel.fluid.at_nodes();
  Field field{"fluid",
              3,
              1,
              true,
              part.points,
              {{"velocity", values.topRows<3>()},
               {"pressure", values.row(3).array() + description.flow.fluid.reference_pressure}}};
  if (const MovingMesh* mesh = vessel.fluid.moving_mesh())
    field.quantities.push_back({"displacement", mesh->accepted().nodes.topRows<3>()});
  field.simplices.reserve(4 * part.cells.size());
  for (std::size_t cell = 0; cell < part.cells.size(); ++cell)
    if (part.own_cells[cell])
      field.simplices.insert(field.simplices.end(), part.cells[cell].begin(),
                             part.cells[cell].end());
  return field;
}

Field wall_field(const VolumeCase& description, const VolumeVessel& vessel,
                 const VolumeMonitor& monitor) {
  Field field = on_surface("wall", description.boundary.wall);
  field.quantities = {{"displacement", vessel.wall.in_space(vessel.wall.displacement())},
                      {"velocity", vessel.wall.in_space(vessel.wall.velocity())},
                      {"pressure", monitor.on_wall().col(1).transpose()},
                      {"shear_stress", monitor.on_wall().rightCols(3).transpose()}};
  return field;
}

Field wall_map(const Surface& wall, const Table& table) {
  Field field = on_surface(table.name, wall);
  add_quantities(table, field);
  return field;
}

Outcome wall_outcome(const VolumeCase& description, const VolumeMonitor& monitor, bool along_x) {
  constexpr Index bands = 100;
  const Surface& wall = description.boundary.wall;
  const bool rigid = description.model.wall.rigid;
  const Vector x =
      along_x
          ? Vector(wall.points.row(0))
          : Vector(
                (wall.points.colwise() - description.boundary.caps[0].centre()).colwise().norm());
  const double from = x.minCoeff();
  const double width = (x.maxCoeff() - from) / (bands - 1);
  Points sums = Points::Zero(3, bands);
  for (Index node = 0; node < x.size(); ++node)
    sums.col(std::lround((x[node] - from) / width)) +=
        wall.areas[node] * Point3(1, x[node], monitor.on_wall()(node, rigid ? 2 : 0));
  std::vector<Index> filled;
  for (Index band = 0; band < bands; ++band)
    if (sums(0, band) > 0) filled.push_back(band);
  const Vector areas = sums(0, filled);
  return {{along_x ? "x" : "distance from the inlet", dimension::length},
          rigid ? Table::Column{"wall shear stress", dimension::pressure}
                : Table::Column{"wall displacement", dimension::length},
          Vector(sums(1, filled)).cwiseQuotient(areas),
          Vector(sums(2, filled)).cwiseQuotient(areas),
          areas};
}

}  // namespace intima
