#include "intima/structure/newmark_wall.h"

#include <fmt/format.h>

#include <cmath>
#include <utility>

namespace intima {
namespace {

/// A thick wall's operator on its interface is dense.
constexpr Index most_condensed_entries = 4000;

}  // namespace

NewmarkWall::NewmarkWall(Parts parts, const NewmarkParameters& parameters, double step)
    : step_(step),
      wetted_(parts.local_mass.rows() > 0 ? parts.local_mass.rows() : parts.system.mass.rows()),
      local_damping_(parts.local_damping),
      local_stiffness_(parts.local_stiffness),
      local_mass_(parts.local_mass),
      newmark_(std::move(parts.system), parameters, step) {
  read_interface();
  factor_inner();
}

void NewmarkWall::use_steps(const std::array<double, 3>& steps) {
  if (std::exchange(step_, steps[0]) == steps[0]) return;
  newmark_.change_step(step_);
  newmark_.check_step();
  factor_inner();
}

void NewmarkWall::factor_inner() {
  if (inner() == 0) return;
  const Oscillator& system = newmark_.system();
  const SparseMatrix whole =
      constrained(newmark_.step_operator(system.damping, system.stiffness), system.mobility);
  drag_ = whole.bottomLeftCorner(inner(), wetted_);
  inner_factors_ = Cholesky(whole.bottomRightCorner(inner(), inner()));
}

void NewmarkWall::read_interface() {
  displacement_ = newmark_.motion().displacement.head(wetted_);
  velocity_ = newmark_.motion().velocity.head(wetted_);
}

Vector NewmarkWall::padded(const Vector& on_interface) const {
  Vector whole = Vector::Zero(wetted_ + inner());
  whole.head(wetted_) = on_interface;
  return whole;
}

Vector NewmarkWall::dragged_by(const Vector& on_interface) const {
  Vector whole = padded(on_interface);
  whole.tail(inner()) = -inner_factors_.solve(drag_ * on_interface);
  return whole;
}

void NewmarkWall::begin_step(double /*time*/) {
  newmark_.begin_step(Motion::rest(wetted_ + inner()));
  drift_ = newmark_.drift().head(wetted_);
  answer_.resize(0);
}

Vector NewmarkWall::solve(const Vector& load) {
  answer_ = newmark_.solve(padded(load));
  return answer_.head(wetted_);
}

Vector NewmarkWall::estimate(const Vector& load) {
  if (is_linear()) return solve(load);
  answer_ = newmark_.estimate(padded(load));
  return answer_.head(wetted_);
}

void NewmarkWall::accept_step(const Vector& velocity) {
  if (inner() > 0 && answer_.size() == 0) solve(Vector::Zero(wetted_));
  newmark_.accept_step(inner() == 0 ? velocity
                                    : answer_ + dragged_by(velocity - answer_.head(wetted_)));
  read_interface();
}

void NewmarkWall::checkpoint(State& state) {
  newmark_.checkpoint(state, "wall");
  read_interface();
}

/// The Schur complement, which falls off quickly along the wall when the step is short.
SparseMatrix NewmarkWall::condensed_step() const {
  const Oscillator& system = newmark_.system();
  const SparseMatrix whole = newmark_.step_operator(system.damping, system.stiffness);
  if (inner() == 0) return whole;
  if (wetted_ > most_condensed_entries)
    throw InputError(fmt::format(
        "a solid's operator on its interface is dense, and limited to {} nodes; this one has {}. "
        "Lower wall.cells, or use coupling.scheme = \"dirichlet-neumann\".",
        most_condensed_entries / 2, wetted_ / 2));
  const SparseMatrix rows = whole.topRows(wetted_);
  Matrix dense(wetted_, wetted_);
  for (Index j = 0; j < wetted_; ++j) dense.col(j) = rows * dragged_by(Vector::Unit(wetted_, j));
  Triplets entries;
  for (Index i = 0; i < wetted_; ++i)
    for (Index j = 0; j < wetted_; ++j)
      if (const double value = (dense(i, j) + dense(j, i)) / 2;
          std::abs(value) > 1e-14 * std::sqrt(dense(i, i) * dense(j, j)))
        entries.emplace_back(i, j, value);
  return sparse_matrix(wetted_, wetted_, entries);
}

SparseMatrix NewmarkWall::robin_operator(Operator which) const {
  const SparseMatrix& mass = newmark_.system().mass;
  if (which == Operator::step) return condensed_step();
  if (which == Operator::local)
    return newmark_.step_operator(inner() > 0 ? local_mass_ : mass, local_damping_,
                                  local_stiffness_);
  return mass.topLeftCorner(wetted_, wetted_) / step_;
}

Vector NewmarkWall::internal_force() const {
  const Oscillator& system = newmark_.system();
  const Motion& motion = newmark_.motion();
  return (system.elastic_force(motion.displacement) + system.damping * motion.velocity)
      .head(wetted_);
}

LinearMap NewmarkWall::static_response() const {
  const Oscillator& system = newmark_.system();
  if (!system.law)
    return [this, factors = Cholesky(constrained(system.stiffness, system.mobility),
                                     system.components)](const Vector& load) {
      return factors.solve(newmark_.system().mobility.cwiseProduct(padded(load)));
    };
  const Vector rest = Vector::Zero(system.mobility.size());
  ElasticBalance balance(system.law, SparseMatrix(rest.size(), rest.size()), system.mobility,
                         system.components);
  balance.begin(rest, rest, rest);
  return
      [this, balance](const Vector& load) mutable -> Vector { return balance.solve(padded(load)); };
}

void NewmarkWall::start_from(const Motion& motion) {
  const Vector& free = newmark_.system().mobility;
  const auto whole = [&](const Vector& given) -> Vector {
    return free.cwiseProduct(given.size() == free.size() ? given : dragged_by(given));
  };
  newmark_.start_from(
      {whole(motion.displacement), whole(motion.velocity), whole(motion.acceleration)});
  read_interface();
}

}  // namespace intima
