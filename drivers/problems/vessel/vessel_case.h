#pragma once

#include "intima/drivers/problems/vessel/start_up.h"
#include "intima/drivers/problems/vessel/vessel_scales.h"
#include "intima/drivers/simulation.h"

namespace intima {

/// A vessel case with every choice made.
struct VesselCase {
  VesselModel model;
  VesselScales scales;
  Timeline timeline;
  VesselMesh mesh;
  int wall_cells = 0;  ///< 0 for those of the fluid's boundary.
  int wall_degree = 2;
  bool periodic_start = false;
  double periodic_tolerance = 0;  ///< 0 if the run has a fixed end.
  std::vector<std::string> probe_names;
  std::vector<double> probe_positions;
  UnitSystem units = UnitSystem::si;
  std::vector<std::string> warnings;
  StatisticsWindow window;

  Curve wall_curve() const {
    return mesh.curve(Boundary::wall, model.fluid.degree).remeshed(wall_degree, wall_cells);
  }
};

Keys vessel_keys();
VesselCase read_vessel_case(const Settings& settings, double fixed_step = 0);

}  // namespace intima
