#include "intima/structure/newmark_wall.h"

namespace intima {

NewmarkWall::NewmarkWall(Parts parts, const NewmarkParameters& parameters, double step)
    : step_(step),
      local_damping_(parts.local_damping),
      local_stiffness_(parts.local_stiffness),
      newmark_(std::move(parts.system), parameters, step) {}

void NewmarkWall::begin_step(double /*time*/) {
  newmark_.begin_step(Motion::rest(displacement().size()));
}

SparseMatrix NewmarkWall::robin_operator(Operator which) const {
  const Oscillator& system = newmark_.system();
  if (which == Operator::step) return newmark_.step_operator(system.damping, system.stiffness);
  if (which == Operator::local) return newmark_.step_operator(local_damping_, local_stiffness_);
  return system.mass / step_;
}

Vector NewmarkWall::internal_force() const {
  return newmark_.system().stiffness * displacement() + newmark_.system().damping * velocity();
}

Vector NewmarkWall::static_displacement(const Vector& load) const {
  const Oscillator& system = newmark_.system();
  return Cholesky(constrained(system.stiffness, system.mobility), system.components)
      .solve(system.mobility.cwiseProduct(load));
}

void NewmarkWall::start_from(const Motion& motion) {
  const Vector free = mobility();
  newmark_.start_from({free.cwiseProduct(motion.displacement), free.cwiseProduct(motion.velocity),
                       free.cwiseProduct(motion.acceleration)});
}

}  // namespace intima
