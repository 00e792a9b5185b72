#pragma once

#include "intima/fem/boundary_mesh.h"
#include "intima/fem/freedoms.h"
#include "intima/fem/integrals.h"
#include "intima/fluid/any_shape/flow_case.h"
#include "intima/fluid/ends/developed_flow.h"
#include "intima/fluid/ends/outlet.h"
#include "intima/fluid/taylor_hood/flow_kernel.h"

namespace intima {

/// An inlet or an outlet of any shape, and the developed flow through it.
template <int dim>
class Opening {
 public:
  /// `walls` holds the nodes at which that flow is zero. The space must outlive it.
  Opening(const Space<dim>& space, std::string name, const Freedoms<dim>& walls,
          const FlowCase& description, const TimeRule& rule);

  const std::string& name() const { return name_; }
  void use_rule(const TimeRule& rule) { developed_.use_rule(rule); }
  /// Takes the mesh's displacement.
  void move_to(const Vector& displacement);
  /// This rank's part of the integrals of phi_i . n.
  const Vector& flux() const { return flux_; }
  double outflow(const Vector& flow) const;
  double mean_pressure(const Vector& flow) const;

  /// Sets the velocity that the inlet gives at this time, in a local vector.
  void prescribe(const InletSettings& inlet, double time, Vector& velocity) const;
  /// Adds the force of a damping where fluid enters, on its departure from the developed flow. A
  /// `strength` of half the density takes away the energy that disturbances carry in.
  void add_damping(double strength, const FlowFrame& frame, const Vector& flow,
                   Vector& forces) const;
  /// Adds minus the main part of its derivative.
  void add_damping(double strength, const FlowFrame& frame, const Vector& flow, int cell,
                   Matrix& local) const;

  /// Starts as if the inflow had always been this function of time, with this period.
  void start_from(const std::function<double(double)>& inflow, double period) {
    developed_.start_from(inflow, period);
  }
  void accept_step(const Vector& flow) { developed_.accept_step(-outflow(flow)); }
  void checkpoint(State& state) { developed_.checkpoint(state, "opening." + name_); }

 private:
  double area() const;
  /// Sets these speeds in the direction of the developed flow.
  void set_inwards(const Vector& speeds, Vector& velocity) const;

  const Space<dim>& space_;
  std::string name_;
  BoundaryMesh mesh_;
  Points normals_;
  Points inward_;  ///< The direction of the developed flow.
  Vector mobility_;
  DevelopedFlow developed_;
  std::vector<BoundaryPoint<dim>> points_;  ///< In the order of their cells.
  // Where the mesh is now.
  Vector displacement_;  ///< Of the boundary's nodes.
  std::vector<PointIn<dim>> areas_;
  Vector flux_;
  Points fluxes_;   ///< The whole of that, on the boundary's nodes.
  Vector inflows_;  ///< For a unit speed at each node.
};

}  // namespace intima
