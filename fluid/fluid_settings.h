#pragma once

#include <functional>

#include "intima/core/ends/end_settings.h"
#include "intima/core/ends/time_rule.h"
#include "intima/core/numerics/algebra.h"
#include "intima/fluid/rheology.h"

namespace intima {

struct SolverSettings {
  enum class Method { direct, krylov };

  Method method = Method::direct;
  double tolerance = 1e-11;  ///< Relative, for whatever the fluid solves by iteration.
};

struct FluidSettings {
  enum class Convection { none, automatic, always_explicit, always_implicit };

  bool convects() const { return convection != Convection::none; }

  double density = 1;
  double viscosity = 1;
  int degree = 2;
  bool no_slip_axis = false;
  Convection convection = Convection::none;
  double backflow = 1;
  double grad_div = 0;  ///< A bulk viscosity, which an incompressible flow does not feel.
  TimeScheme scheme = TimeScheme::bdf2;
  bool pressure_load = false;
  double reference_pressure = 0;  ///< The fluid starts at it, and the load is zero at it.
  InletSettings inlet;
  OutletSettings outlet;
  SolverSettings solver;
  /// An optional force per volume, for manufactured solutions.
  std::function<Point(const Point&, double t)> body_force;
  Rheology rheology;
  bool moving = false;      ///< Whether the domain follows the wall.
  int wall_components = 1;  ///< Of the wall's motion: along its normal, or along x and y.
  /// For exact solutions on a moving domain: u_x, u_y and a further pressure at the ends. The first
  /// counts at their corners, and the last on the outlet.
  std::function<Eigen::Vector3d(const Point&, double t)> end_conditions;
};

Keys fluid_keys();
/// `horizon` is the end of the run, as for read_signal(). A rigid wall takes no load.
FluidSettings read_fluid(const Settings& settings, bool axisymmetric, double reference_pressure,
                         double horizon, bool loads_wall = true);
/// Without the ends, and without what only a plane or axisymmetric fluid has.
FluidSettings read_fluid_alone(const Settings& settings, double reference_pressure,
                               bool loads_wall);
TimeScheme read_time_scheme(const Settings& settings);
/// Only what a fluid of any dimension has.
FluidSettings read_blood(const Settings& settings, double reference_pressure);
/// `tolerance` is what the coupling needs of a fluid solve.
SolverSettings read_solver(const Settings& settings, double unknowns, double tolerance);

}  // namespace intima
