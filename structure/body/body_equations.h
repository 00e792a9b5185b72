#pragma once

#include "intima/fem/solving/newton.h"
#include "intima/structure/body/body_conditions.h"

namespace intima {

/// The balance of a solid, and its solver:
///
///     inertia * mass * (u - coasting) + elastic force = loads + pressures.
template <int dim>
class BodyEquations : public Newton::Equations {
 public:
  /// All that it is solved under.
  struct Loading {
    Vector forces;
    Vector pressures;  ///< Those of the conditions at this time, times this factor.
    double time = 0;
    double factor = 1;
    Vector prescribed;

    /// A share of the way to another of the same time.
    Loading towards(const Loading& other, double share) const;
  };

  /// Both must outlive it.
  BodyEquations(const Solid<dim>& solid, const BodyConditions<dim>& conditions, bool has_inertia,
                double tolerance);

  /// For one component.
  const SparseMatrix& mass() const { return mass_; }
  void set_inertia(double inertia, Vector coasting);
  /// Solves from a guess. Returns false, and leaves that as it was, if it fails.
  bool solve(const Loading& loading, Vector& x);
  /// Newton's first step.
  Vector first_change(const Loading& loading, const Vector& x);
  /// The loading under which x is in balance.
  Loading balancing(const Loading& near, const Vector& x);
  double safe_share(const Vector& x, const Vector& change) const override;
  /// Adds the derivative of a cell's elastic and inertial forces.
  void add_cell_matrix(int cell, const Vector& x, double inertia, Matrix& local) const;

  Newton& newton() { return newton_; }
  const Newton& newton() const { return newton_; }
  void checkpoint(State& state);

 private:
  Vector residual(const Vector& x) const override;
  void linearise_at(const Vector& x) override;
  FrontalFactors::Pivots factor(CellSystem& system) const override;
  Vector weights(const Vector& x) const override;

  const Solid<dim>& solid_;
  const Space<dim>& space_;
  const BodyConditions<dim>& conditions_;
  SparseMatrix mass_;
  double floor_;     ///< A displacement that round-off cannot tell from zero, over the tolerance.
  double harmless_;  ///< A change that is small for every cell.
  Newton newton_;

  Loading loading_;
  double inertia_ = 0;
  Vector coasting_;
  // Where it is linearised.
  Vector linearised_;
  double linearised_time_ = 0;
  double linearised_factor_ = 0;
  double linearised_inertia_ = 0;
};

}  // namespace intima
