#pragma once

#include "intima/drivers/problems/plan/vessel_plan.h"
#include "intima/drivers/simulation.h"

namespace intima {

/// A plane or axisymmetric vessel case with every choice made.
struct PlaneCase : VesselPlan {
  VesselMesh mesh;
  int wall_cells = 0;  ///< 0 for those of the fluid's boundary.
  int wall_degree = 2;
  std::vector<double> probe_positions;
  std::optional<SolidMesh> solid;

  Curve wall_curve() const {
    return mesh.curve(Boundary::wall, model.fluid.degree).remeshed(wall_degree, wall_cells);
  }
};

PlaneCase read_plane_case(const Settings& settings, double fixed_step = 0);

}  // namespace intima
