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
Unknowns FlowEquations<dim>::unknowns(bool with_pressure) {
  const Space<dim>& space = parts_.space;
  Unknowns all = Unknowns::of(space, parts_.conditions.freedoms(), with_pressure);
  if (!robin) return all;
  const Index count = robin->mapping.cols();
  const bool dense = robin->coefficient.nonZeros() > 100 * count;
  Triplets motion;
  std::vector<int> unknown_at(count, -1);
  const auto unknown_of = [&](Index entry) {
    if (unknown_at[entry] >= 0) return unknown_at[entry];
    MatrixPattern& pattern = all.pattern;
    motion.emplace_back(space.size() + entry, pattern.ids.size(), 1);
    pattern.ids.push_back(space.global_size + static_cast<int>(entry));
    pattern.nodes.push_back(space.nodes.size() + static_cast<int>(entry) / dim);
    pattern.multipliers.push_back(false);
    pattern.last.push_back(dense);
    return unknown_at[entry] = static_cast<int>(pattern.ids.size()) - 1;
  };
  Vector owners = Vector::Constant(count, ranks::size() - 1);
  for (int row = 0; row < robin->mapping.rows(); ++row) {
    const int node = robin->interface.nodes()[row / dim];
    for (SparseMatrix::InnerIterator entry(robin->mapping, row); entry && node >= 0; ++entry) {
      if (entry.value() == 0) continue;
      const int unknown = unknown_of(entry.col());
      motion.emplace_back(row % dim * space.nodes.size() + node, unknown, entry.value());
      owners[entry.col()] = ranks::rank();
    }
  }
  ranks::min(owners);
  robin->owned = (owners.array() == ranks::rank()).template cast<double>();
  Triplets coefficient;
  for (int row = 0; row < count; ++row) {
    for (SparseMatrix::InnerIterator entry(robin->coefficient, row);
         entry && robin->owned[row] != 0; ++entry) {
      const int i = unknown_of(row);
      const int j = unknown_of(entry.col());
      coefficient.insert(coefficient.end(), {{i, j, entry.value()}, {j, i, 0}});
    }
  }
  const Index size = std::ssize(all.pattern.ids);
  all.expansion.conservativeResize(space.size() + count, size);
  all.expansion += sparse_matrix(space.size() + count, size, motion);
  all.pattern.further = sparse_matrix(size, size, coefficient);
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
  const Vector load = robin->load.at_nodes(frame, x);
  if (robin->taken)
    robin->interface.add_forces(robin->taken(robin->interface.forces_of(load)), forces);
  else
    forces.head(space.size()) += load;
  forces.tail(robin->data.size()) =
      robin->owned.cwiseProduct(robin->data - robin->coefficient * x.tail(robin->data.size()));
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
