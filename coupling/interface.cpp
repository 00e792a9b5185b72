#include "intima/coupling/interface.h"

#include "intima/coupling/mappings/mapping.h"

namespace intima {

Keys interface_keys() {
  return {Key("coupling.transpiration",
              "The fluid's velocity at the fixed wall. `zeroth-order`: the wall's. "
              "`first-order-normal`: less eta times the normal derivative, in the normal "
              "component. `first-order`: the same in both components.")
              .choice({"zeroth-order", "first-order-normal", "first-order"})
              .by_default("zeroth-order"),
          Key("coupling.mapping",
              "How velocities pass from the wall's mesh to the fluid's, where they differ. Loads "
              "go back by the transpose.")
              .choice({"l2-projection", "moving-least-squares"})
              .by_default("l2-projection")};
}

Interface::Interface(const Settings& settings, FluidParticipant& fluid, WallParticipant& wall,
                     double step)
    : fluid_(fluid),
      wall_(wall),
      step_(step),
      weight_(wall.velocity_weight() > 1e-3 * step ? wall.velocity_weight() : step),
      owed_(Vector::Zero(wall.interface().size())) {
  if (wall.mobility().isZero(0)) {
    mapping_.resize(fluid.interface().size(), wall.interface().size());
    return;
  }
  const std::string& order = settings.text("coupling.transpiration");
  if (order == "first-order-normal") transpiration_ = Transpiration::first_order_normal;
  if (order == "first-order") transpiration_ = Transpiration::first_order;
  const auto map =
      settings.text("coupling.mapping") == "l2-projection" ? l2_projection : moving_least_squares;
  mapping_ = map(wall.interface(), fluid.interface()) * diagonal_matrix(wall.mobility());
}

void Interface::begin_step(double time) {
  // An extrapolated displacement keeps the step linear, and is of second order.
  if (transpiration_ != Transpiration::zeroth_order)
    fluid_.use_transpiration(transpiration_,
                             mapping_ * (wall_.displacement() + step_ * wall_.velocity()));
  fluid_.begin_step(time);
  wall_.begin_step(time);
}

void Interface::accept_step(const Vector& velocity) {
  fluid_.accept_step();
  wall_.accept_step(velocity);
}

Vector Interface::solve_fluid(const Vector& velocity) {
  ++fluid_solves_;
  return mapping_.transpose() * fluid_.solve(mapping_ * (velocity + owed_));
}

FluidParticipant::RobinSolution Interface::solve_fluid_robin(const Vector& data) {
  ++fluid_solves_;
  const auto solution = fluid_.solve_robin(data);
  return {solution.velocity, mapping_.transpose() * solution.load};
}

void Interface::checkpoint(State& state) {
  state.keep("coupling.fluid_solves", fluid_solves_);
  state.keep("coupling.owed_velocity", owed_);
}

}  // namespace intima
