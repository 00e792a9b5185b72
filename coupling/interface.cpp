#include "intima/coupling/interface.h"

#include "intima/coupling/mappings/face_mapping.h"
#include "intima/coupling/mappings/mapping.h"

namespace intima {
namespace {

SparseMatrix wall_to_fluid(const Settings& settings, const InterfaceLayout& wall,
                           const InterfaceLayout& fluid) {
  if (wall.faces() != nullptr && fluid.faces() != nullptr && wall.faces() != fluid.faces())
    return wall.for_each_component(settings.text("coupling.mapping") == "l2-projection"
                                       ? face_projection(*wall.faces(), *fluid.faces())
                                       : face_interpolation(*wall.faces(), *fluid.faces()));
  const bool on_curves = wall.curve() != nullptr && fluid.curve() != nullptr;
  if (on_curves && (wall.size() == 0 || fluid.size() == 0))
    throw std::invalid_argument("a participant must give interface() or interface_layout()");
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
              "component. `first-order`: that term along the wall, and through it what the widened "
              "wall displaces.")
              .choice({"zeroth-order", "first-order-normal", "first-order"})
              .by_default("zeroth-order"),
          Key("coupling.geometry",
              "On a moving domain: `explicit` puts the mesh where the wall is extrapolated to, "
              "once a step. `implicit` moves it in every iteration. Both are of second order.")
              .choice({"explicit", "implicit"})
              .by_default("explicit"),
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
  moves_domain_ = fluid.follows_wall();
  implicit_geometry_ =
      moves_domain_ && step > 0 && settings.text("coupling.geometry") == "implicit";
  if (implicit_geometry_)
    geometry_tolerance_ = std::max(settings.number("coupling.tolerance") / 10, 1e-12);
  const std::string order = moves_domain_ ? "" : settings.text("coupling.transpiration");
  if (order == "first-order-normal") transpiration_ = Transpiration::first_order_normal;
  if (order == "first-order") transpiration_ = Transpiration::first_order;
  if (transpiration_ != Transpiration::zeroth_order)
    transpiring_ =
        settings.at_key("coupling.transpiration", [&] { return &fluid_with<TranspiringFluid>(); });
  mapping_ = wall_to_fluid(settings, layout_, fluid.interface_layout()) * wall.axes() *
             diagonal_matrix(wall.mobility());
}

void Interface::use_steps(const std::array<double, 3>& steps) {
  step_ = steps[0];
  growth_ = steps[0] / steps[1];
  fluid_with<VariableSteps>().use_steps(steps);
}

void Interface::begin_step(double time) {
  // An extrapolated displacement keeps the step linear, and is of second order.
  if (transpiring_ != nullptr)
    transpiring_->use_transpiration(transpiration_,
                                    mapping_ * (wall_.displacement() + step_ * wall_.velocity()));
  // A mode that the step does not resolve has a velocity far beyond its displacement, so
  // extrapolating by the velocity would let a solid's turning load feed it.
  if (moves_domain_)
    move_domain(wall_.displacement() +
                (last_move_.size() > 0 ? growth_ * last_move_ : step_ * wall_.velocity()));
  fluid_.begin_step(time);
  wall_.begin_step(time);
}

void Interface::use_projection(const Settings& settings) {
  if (implicit_geometry_)
    settings.refuse("coupling.geometry",
                    "the projection scheme iterates on the pressure alone. Use \"explicit\".");
  if (transpiration_ != Transpiration::zeroth_order)
    settings.refuse("coupling.transpiration",
                    "a projection cannot take in a slip at the wall. Use \"zeroth-order\", or "
                    "fluid.domain = \"moving\".");
  settings.at_key("coupling.scheme", [&] { fluid_with<ProjectingFluid>().use_projection(); });
}

Vector Interface::displacement_under(const Vector& velocity) const {
  return wall_.drift() + wall_.velocity_weight() * velocity;
}

void Interface::move_domain(Vector displacement) {
  geometry_ = std::move(displacement);
  try {
    fluid_.move_wall(mapping_ * geometry_);
  } catch (const SimulationFailure& failure) {
    throw SimulationFailure(
        failure.kind(),
        std::string(failure.what()) +
            (!implicit_geometry_
                 ? " If the wall moves much in one step, try coupling.geometry = \"implicit\"."
             : robin_ != nullptr ? ""
                                 : " If the coupling iteration has run away, try coupling.scheme = "
                                   "\"robin-neumann\"."));
  }
}

void Interface::accept_step(const Vector& velocity) {
  fluid_.accept_step();
  const Vector before = moves_domain_ ? wall_.displacement() : Vector();
  wall_.accept_step(velocity);
  if (moves_domain_) last_move_ = wall_.displacement() - before;
}

Vector Interface::solve_fluid(const Vector& velocity) {
  if (implicit_geometry_) move_domain(displacement_under(velocity));
  ++fluid_solves_;
  return mapping_.transpose() * fluid_.solve(mapping_ * (velocity + owed_));
}

/// Here the velocity is the fluid's answer, so an implicit geometry has to follow it.
RobinFluid::RobinSolution Interface::solve_fluid_robin(const Vector& data) {
  for (int round = 0; round < 50; ++round) {
    ++fluid_solves_;
    const auto solution = robin_->solve_robin(data);
    Vector reached = displacement_under(solution.velocity);
    if (!implicit_geometry_ ||
        !(layout_.norm(reached - geometry_) > geometry_tolerance_ * layout_.norm(reached)))
      return {solution.velocity, mapping_.transpose() * solution.load};
    move_domain(std::move(reached));
  }
  throw SimulationFailure(SimulationFailure::Kind::not_converged,
                          "the domain's shape does not settle within the step. Try a shorter "
                          "time.step, or coupling.geometry = \"explicit\".");
}

void Interface::checkpoint(State& state) {
  state.keep("coupling.fluid_solves", fluid_solves_);
  layout_.keep(state, "coupling.owed_velocity", owed_);
  if (owed_wall_.size() > 0) layout_.keep(state, "coupling.owed_wall", owed_wall_);
  if (state.restoring()) last_move_.resize(0);
  if (moves_domain_) layout_.keep(state, "coupling.last_move", last_move_);
}

}  // namespace intima
