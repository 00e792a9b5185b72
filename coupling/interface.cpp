#include "intima/coupling/interface.h"

#include "intima/coupling/mappings/mapping.h"

namespace intima {
namespace {

SparseMatrix wall_to_fluid(const Settings& settings, const InterfaceLayout& wall,
                           const InterfaceLayout& fluid) {
  const bool on_curves = wall.curve() != nullptr && fluid.curve() != nullptr;
  if (wall.components() != fluid.components() || !(on_curves || wall.has_nodes_of(fluid)))
    throw std::invalid_argument(
        "the fluid and the wall must have as many components a node, and either lie on curves or "
        "have the same nodes on each rank");
  if (!on_curves) return diagonal_matrix(Vector::Ones(wall.size()));
  const auto map =
      settings.text("coupling.mapping") == "l2-projection" ? l2_projection : moving_least_squares;
  return wall.for_each_component(map(*wall.curve(), *fluid.curve()));
}

}  // namespace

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
      layout_(wall.interface_layout()),
      wall_moves_(!layout_.everywhere(wall.mobility().isZero(0))),
      step_(step),
      weight_(wall.velocity_weight() > 1e-3 * step ? wall.velocity_weight() : step),
      owed_(Vector::Zero(layout_.size())) {
  if (!wall_moves_) {
    mapping_.resize(fluid.interface_layout().size(), layout_.size());
    return;
  }
  const std::string& order = settings.text("coupling.transpiration");
  if (order == "first-order-normal") transpiration_ = Transpiration::first_order_normal;
  if (order == "first-order") transpiration_ = Transpiration::first_order;
  mapping_ = wall_to_fluid(settings, layout_, fluid.interface_layout()) * wall.axes() *
             diagonal_matrix(wall.mobility());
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
  layout_.keep(state, "coupling.owed_velocity", owed_);
}

}  // namespace intima
