#pragma once

#include "intima/fem/solving/newton.h"
#include "intima/fluid/any_shape/boundary_force.h"
#include "intima/fluid/any_shape/flow_conditions.h"

namespace intima {

/// One stage of a flow, and its solver. A solution is a local vector, followed by the wall's
/// velocity under a Robin condition.
template <int dim>
class FlowEquations : public Newton::Equations {
 public:
  struct Parts {
    const Space<dim>& space;
    const FlowKernel<dim>& kernel;
    const FlowConditions<dim>& conditions;
    double tolerance;
  };
  /// coefficient * v - mapping^T * load = data, for a velocity v on the wall's own nodes.
  struct Robin {
    const BoundaryMesh& interface;
    const BoundaryForce<dim>& load;
    SparseMatrix mapping;
    SparseMatrix coefficient;
    Vector data;
    /// Optional: what the wall takes of a load on the interface, in place of that itself.
    LinearMap taken;
    /// 1 for the wall's entries whose equation this rank has, else 0. A solution holds only the
    /// entries that the rank needs.
    Vector owned;
  };

  /// Without `with_pressure`, a solution's pressure is given.
  FlowEquations(const Parts& parts, bool with_pressure, std::optional<Robin> robin = {});

  Vector residual(const Vector& x) const override;
  Newton& newton() { return newton_; }
  const Newton& newton() const { return newton_; }
  /// In a closed domain, makes the mean pressure zero.
  void level(Vector& x) const;
  void checkpoint(State& state, const std::string& name);

  FlowFrame frame;
  Vector known;  ///< A further force, if any.
  std::optional<Robin> robin;

 private:
  Unknowns unknowns(bool with_pressure);
  void linearise_at(const Vector& x) override;
  FrontalFactors::Pivots factor(CellSystem& system) const override;
  Vector weights(const Vector& x) const override;

  Parts parts_;
  double extent_;
  /// In a closed domain: this rank's part of each pressure's share of the volume.
  Vector shares_;
  Newton newton_;
  FlowFrame linearised_frame_;
  Vector linearised_;
};

}  // namespace intima
