#include "intima/structure/body/body_equations.h"

#include "intima/core/numerics/communicator.h"

namespace intima {

template <int dim>
auto BodyEquations<dim>::Loading::towards(const Loading& other, double share) const -> Loading {
  return {forces + share * (other.forces - forces),
          pressures + share * (other.pressures - pressures), time,
          std::lerp(factor, other.factor, share),
          prescribed + share * (other.prescribed - prescribed)};
}

template <int dim>
BodyEquations<dim>::BodyEquations(const Solid<dim>& solid, const BodyConditions<dim>& conditions,
                                  bool has_inertia, double tolerance)
    : solid_(solid),
      space_(solid.space()),
      conditions_(conditions),
      floor_(1e-15 * space_.extent() / tolerance),
      newton_(*this, Unknowns::of(space_, conditions.freedoms(), true),
              ranks::max(conditions.has_follower() ? 1 : 0) == 0, tolerance),
      linearised_(Vector::Zero(space_.size())) {
  const NodeSet<dim>& nodes = space_.nodes;
  if (has_inertia)
    mass_ = assemble(nodes.size(), nodes.of_cell, nodes.size(), nodes.of_cell,
                     [&](int cell) { return solid.cell_mass(cell); });
  double steepest = 0;
  for (const auto& row : space_.inverse_jacobian)
    for (const Matrix& entries : row) steepest = std::max(steepest, entries.cwiseAbs().maxCoeff());
  harmless_ = 0.01 / (space_.degree * space_.degree * ranks::max(steepest));
}

template <int dim>
void BodyEquations<dim>::set_inertia(double inertia, Vector coasting) {
  if (std::abs(inertia - linearised_inertia_) > 0.01 * inertia) newton_.renew_next();
  inertia_ = inertia;
  coasting_ = std::move(coasting);
  newton_.forget();
}

template <int dim>
Vector BodyEquations<dim>::residual(const Vector& x) const {
  Vector forces = loading_.forces - solid_.force(x);
  conditions_.add_pressures(loading_.pressures, x, forces);
  if (inertia_ == 0) return forces;
  const Vector push = inertia_ * (x - coasting_);
  const Index n = space_.nodes.size();
  for (int d = 0; d < dim; ++d)
    forces.segment(d * n, n).noalias() -= mass_ * push.segment(d * n, n);
  return forces;
}

template <int dim>
void BodyEquations<dim>::linearise_at(const Vector& x) {
  linearised_ = x;
  linearised_time_ = loading_.time;
  linearised_factor_ = loading_.factor;
  linearised_inertia_ = inertia_;
}

template <int dim>
FrontalFactors::Pivots BodyEquations<dim>::factor(CellSystem& system) const {
  const Vector pressures = linearised_factor_ * conditions_.pressures(linearised_time_);
  return system.factor([&](int cell, Matrix& local) {
    add_cell_matrix(cell, linearised_, linearised_inertia_, local);
    conditions_.add_pressures(pressures, linearised_, cell, local);
  });
}

template <int dim>
void BodyEquations<dim>::add_cell_matrix(int cell, const Vector& x, double inertia,
                                         Matrix& local) const {
  solid_.add_cell_tangent(cell, x, {}, local);
  if (inertia == 0) return;
  const Matrix mass = inertia * solid_.cell_mass(cell);
  const Index n = mass.rows();
  for (int d = 0; d < dim; ++d) local.block(d * n, d * n, n, n) += mass;
}

/// The pressure converges with the displacement.
template <int dim>
Vector BodyEquations<dim>::weights(const Vector& x) const {
  Vector weights =
      space_.owned / (ranks::max(x.head(space_.vector_size()).cwiseAbs().maxCoeff()) + floor_);
  weights.tail(space_.pressure.size()).setZero();
  return weights;
}

template <int dim>
double BodyEquations<dim>::safe_share(const Vector& x, const Vector& change) const {
  const double size = ranks::max(change.head(space_.vector_size()).cwiseAbs().maxCoeff());
  return size > 0 && size < harmless_ ? 1 : -ranks::max(-solid_.safe_share(x, change));
}

template <int dim>
bool BodyEquations<dim>::solve(const Loading& loading, Vector& x) {
  loading_ = loading;
  Vector jump = x;
  conditions_.freedoms().impose(loading.prescribed, jump);
  return newton_.solve_after(jump - x, x);
}

template <int dim>
Vector BodyEquations<dim>::first_change(const Loading& loading, const Vector& x) {
  loading_ = loading;
  return newton_.first_change(x);
}

template <int dim>
auto BodyEquations<dim>::balancing(const Loading& near, const Vector& x) -> Loading {
  loading_ = near;
  return {near.forces - residual(x), near.pressures, near.time, near.factor, x};
}

template <int dim>
void BodyEquations<dim>::checkpoint(State& state) {
  space_.keep(state, "solid.linearised", linearised_);
  state.keep("solid.pressed_at", linearised_time_);
  state.keep("solid.pressed_by", linearised_factor_);
  state.keep("solid.inertia", linearised_inertia_);
  newton_.checkpoint(state, "solid.solver");
}

template class BodyEquations<2>;
template class BodyEquations<3>;

}  // namespace intima
