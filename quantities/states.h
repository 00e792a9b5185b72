#pragma once

#include "intima/core/field.h"
#include "intima/core/settings/units.h"
#include "intima/reduced/blood.h"

namespace intima {

// What a vessel shows of its accepted state, in any dimension. A member is empty where the model
// has no such thing. Vectors in space have a column for each node.

/// What holds for the whole run.
struct VesselFacts {
  int dimension = 2;
  bool axisymmetric = true;  ///< If not, it is a channel, whose flows count per depth.
  bool rigid = false;
  UnitSystem units = UnitSystem::si;
  Blood fluid;
  double heartbeat = 0;        ///< 0 if the inflow does not repeat.
  bool several_beats = false;  ///< In one period.
  double step = 0;
  int cycle_steps = 0;
  double wave_speed = 0;  ///< The mean along the vessel. 0 if it is rigid, or its wall is unknown.
  bool has_fluid = true;  ///< False if the fluid is another solver's, and only its load is known.
};

/// At the nodes of the wall. Every rank has all of them.
struct WallState {
  // At rest.
  Points points;
  Vector radii;  ///< Of the vessel.
  Vector areas;
  Vector along;        ///< The coordinate along a vessel in 1D or 2D.
  Vector wave_speeds;  ///< In 1D.

  // Along the normal.
  Vector displacement;
  Vector velocity;
  Vector pressure;
  Vector shear_stress;  ///< Towards the outlet; in 3D, its size.
  // In 2D and 3D.
  Points displacement_vectors;
  Points velocity_vectors;
  Points shear_stress_vectors;  ///< In 3D.
  Vector axial_displacement;    ///< Of a solid.
  Vector flow;                  ///< In 1D.
};

/// Across the vessel: at the probes, the inlets, the outlets, and then where the model needs more.
struct SectionState {
  std::vector<std::string> probes;
  std::vector<std::string> ends;
  Index inlets = 1;
  // At rest.
  Matrix positions;  ///< A column for each, with x, or with x, y and z.
  Vector radii;
  Vector areas;
  Vector wave_speeds;
  Vector distances;  ///< In 1D, from the inlet.

  // Means over the section, or round its rim.
  Vector pressure;
  Vector flow;  ///< Into an inlet, and out of an outlet.
  Vector displacement;
  Vector axial_displacement;
  Vector wall_pressure;
  Vector shear_stress;
  Vector open_areas;           ///< In 1D.
  Vector centreline_velocity;  ///< Of a steady flow in 2D.
};

/// At the points of this rank's cells.
struct FluidState {
  Field cells;
  Vector volumes;   ///< That each point stands for, at rest.
  Matrix velocity;  ///< Three rows; in 1D, one.
  Vector pressure;
};

/// At the points of all cells of a thick wall.
struct SolidState {
  Field cells;
  Vector volumes;
  Points displacement;
  Points velocity;
  Matrix stress;  ///< The nine entries of Cauchy's tensor. In 2D the last is out of the plane.
  bool has_hoop = true;  ///< Whether that is the hoop direction.
};

}  // namespace intima
