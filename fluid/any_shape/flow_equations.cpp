#include "intima/fluid/any_shape/flow_equations.h"

#include "intima/core/numerics/communicator.h"

namespace intima {

template <int dim>
FlowEquations<dim>::FlowEquations(const Parts& parts, bool with_pressure,
                                  std::optional<Robin> robin)
    : robin(std::move(robin)),
      parts_(parts),
      extent_(parts.space.extent()),
      newton_(*this, unknowns(with_pressure), false, parts.tolerance),
      linearised_(Vector::Zero(parts.space.size())) {
  const Space<dim>& space = parts.space;
  frame.displacement = frame.mesh_velocity = frame.memory = linearised_;
  linearised_frame_ = frame;
  if (!parts.conditions.is_closed() || this->robin || !with_pressure) return;
  shares_.setZero(space.pressure.size());
  for (int cell = 0; cell < space.n_cells(); ++cell)
    shares_(space.pressure.of_cell.col(cell)) +=
        Vector(space.pressure.values.transpose() * space.weights.col(cell));
  shares_ /= ranks::sum(shares_.sum());
}

template <int dim>
Unknowns FlowEquations<dim>::unknowns(bool with_pressure) const {
  const Space<dim>& space = parts_.space;
  Unknowns all = Unknowns::of(space, parts_.conditions.freedoms(), with_pressure);
  if (!robin) return all;
  const Index first = all.expansion.cols();
  const Index count = robin->mapping.cols();
  Triplets motion;
  for (int row = 0; row < robin->mapping.rows(); ++row)
    if (const int node = robin->interface.nodes()[row / dim]; node >= 0)
      for (SparseMatrix::InnerIterator entry(robin->mapping, row); entry; ++entry)
        if (entry.value() != 0)
          motion.emplace_back(row % dim * space.nodes.size() + node, first + entry.col(),
                              entry.value());
  Triplets coefficient;
  for (int row = 0; row < count; ++row) {
    motion.emplace_back(space.size() + row, first + row, 1);
    all.pattern.ids.push_back(space.global_size + row);
    for (SparseMatrix::InnerIterator entry(robin->coefficient, row); entry && ranks::is_first();
         ++entry)
      coefficient.emplace_back(first + row, first + entry.col(), entry.value());
  }
  all.expansion.conservativeResize(space.size() + count, first + count);
  all.expansion += sparse_matrix(space.size() + count, first + count, motion);
  all.pattern.further = sparse_matrix(first + count, first + count, coefficient);
  all.pattern.nodes.resize(first + count);
  all.pattern.multipliers.resize(first + count);
  all.pattern.last.resize(first + count, true);
  return all;
}

template <int dim>
Vector FlowEquations<dim>::residual(const Vector& x) const {
  const Space<dim>& space = parts_.space;
  Vector forces = parts_.kernel.forces(frame, x);
  parts_.conditions.add_pressures(x, forces);
  parts_.conditions.add_damping(frame, x, forces);
  if (known.size() > 0) forces += known;
  // What the given velocities lack of conserving the volume is spread evenly.
  auto continuity = forces.segment(space.vector_size(), space.pressure.size());
  if (shares_.size() > 0) continuity -= ranks::sum(continuity.sum()) * shares_;
  if (!robin) return forces;
  forces.head(space.size()).array() *= 1 - robin->load.marks().array();
  forces.head(space.size()) += robin->load.at_nodes(frame, x);
  if (ranks::is_first())
    forces.tail(robin->data.size()) = robin->data - robin->coefficient * x.tail(robin->data.size());
  return forces;
}

template <int dim>
void FlowEquations<dim>::level(Vector& x) const {
  if (shares_.size() > 0)
    x.tail(shares_.size()).array() -= ranks::sum(shares_.dot(x.tail(shares_.size())));
}

template <int dim>
void FlowEquations<dim>::linearise_at(const Vector& x) {
  linearised_frame_ = frame;
  linearised_ = x.head(parts_.space.size());
}

template <int dim>
FrontalFactors::Pivots FlowEquations<dim>::factor(CellSystem& system) const {
  const auto pivots = system.factor([&](int cell, Matrix& local) {
    parts_.kernel.add_cell_matrix(linearised_frame_, linearised_, cell, local);
    parts_.conditions.add_damping(linearised_frame_, linearised_, cell, local);
  });
  parts_.conditions.add_resistances(linearised_frame_.displacement,
                                    linearised_.size() + (robin ? robin->mapping.cols() : 0),
                                    system);
  return pivots;
}

/// A flow at rest under a pressure still has the round-off of that.
template <int dim>
Vector FlowEquations<dim>::weights(const Vector& x) const {
  const Space<dim>& space = parts_.space;
  const auto pressures = x.segment(space.vector_size(), space.pressure.size());
  const double highest = ranks::max(pressures.maxCoeff());
  const double lowest = -ranks::max(-pressures.minCoeff());
  const double level = 1e-4 * std::max(highest, -lowest) + 1e-150;
  const double resistance = frame.viscosity / extent_ + frame.density * frame.rate * extent_ / 100;
  const double speed = std::max(ranks::max(x.head(space.vector_size()).cwiseAbs().maxCoeff()),
                                level / resistance / 100);
  const double pressure = std::max(
      {highest - lowest, level, speed * (resistance + frame.convection * frame.density * speed)});
  Vector weights = Vector::Zero(x.size());
  weights.head(space.size()) = space.owned * (1 / speed);
  weights.segment(space.vector_size(), space.pressure.size()) *=
      shares_.size() > 0 ? 0 : speed / pressure;
  return weights;
}

template <int dim>
void FlowEquations<dim>::checkpoint(State& state, const std::string& name) {
  FlowFrame& kept = linearised_frame_;
  if (state.restoring()) kept = frame;
  state.keep(name + ".rate", kept.rate);
  state.keep(name + ".convection", kept.convection);
  parts_.space.keep(state, name + ".displacement", kept.displacement);
  parts_.space.keep(state, name + ".mesh_velocity", kept.mesh_velocity);
  parts_.space.keep(state, name + ".flow", linearised_);
  newton_.checkpoint(state, name);
}

template class FlowEquations<2>;
template class FlowEquations<3>;

}  // namespace intima
