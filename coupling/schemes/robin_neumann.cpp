#include <optional>

#include "intima/coupling/scheme.h"
#include "intima/linalg/cholesky.h"

namespace intima {
namespace {

using Operator = WallOperators::Operator;

/// The fluid is solved under  alpha v - load = alpha v_y,  where v_y is the velocity of the
/// iterate. Feeding back the wall's answer changes the iterate by the wall's velocity minus the
/// fluid's, so the residual is the gap between the two.
class RobinScheme : public Scheme {
 public:
  static constexpr Traits traits{.robin = true};

  RobinScheme(const Settings& settings, Interface& interface, const SparseMatrix& coefficient)
      : interface_(interface), alpha_(constrained(coefficient, interface.wall().mobility())) {
    settings.at_key("coupling.scheme", [&] { interface.use_robin(alpha_); });
  }

  /// Starts from the wall's answer to the predicted load. Where alpha is the wall's step operator
  /// the load cancels, and this is already the fixed point.
  Vector first_iterate(const Vector& prediction) override {
    return answer_to(prediction.size() > 0 ? prediction : Vector::Zero(alpha_.rows()));
  }

  Vector answer_to(const Vector& load) override {
    return iterate_for(interface_.solve_wall(load), load);
  }

  Sweep sweep(const Vector& iterate) override {
    const auto fluid = interface_.solve_fluid_robin(alpha_ * interface_.to_velocity(iterate));
    const Vector answer = interface_.to_iterate(interface_.solve_wall(fluid.load));
    return {answer - interface_.to_iterate(fluid.velocity), answer, fluid.velocity, fluid.load,
            fluid.load};
  }

 protected:
  Vector iterate_for(const Vector& velocity, const Vector& load) {
    if (load.isZero(0)) return interface_.to_iterate(velocity);
    const InterfaceLayout& layout = interface_.layout();
    if (!inverse_) inverse_.emplace(alpha_, layout.is_spread() ? 1 : layout.components());
    return interface_.to_iterate(velocity - inverse_->solve(load));
  }
  const WallParticipant& wall() const { return interface_.wall(); }

 private:
  Interface& interface_;
  SparseMatrix alpha_;
  std::optional<Cholesky> inverse_;  ///< A monolithic solve never needs it.
};

SparseMatrix wall_operator(const Settings& settings, Interface& interface, Operator which) {
  return settings.at_key("coupling.scheme", [&] {
    return interface.wall_with<WallOperators>().robin_operator(which);
  });
}

SparseMatrix chosen_coefficient(const Settings& settings, Interface& interface) {
  const Value& choice = settings.value("coupling.robin");
  if (choice.is_number()) return choice.number() * interface.wall().interface_mass();
  return wall_operator(settings, interface,
                       choice.is("wall-mass") ? Operator::local : Operator::step);
}

class RobinNeumann : public RobinScheme {
 public:
  RobinNeumann(const Settings& settings, Interface& interface)
      : RobinScheme(settings, interface, chosen_coefficient(settings, interface)) {}
};

/// With the wall's step operator in it, the fluid's system is the whole coupled system. A wall that
/// is not linear has its operator at rest there, and the iteration takes in the difference.
class Monolithic : public RobinScheme {
 public:
  Monolithic(const Settings& settings, Interface& interface)
      : RobinScheme(settings, interface, wall_operator(settings, interface, Operator::step)) {}

  Kind kind() const override { return wall().is_linear() ? Kind::direct : Kind::iterated; }
};

/// After Fernandez, Mullaert and Vidrascu, "Explicit Robin-Neumann schemes for the coupling of
/// incompressible fluids with thin-walled structures": the fluid carries the wall's inertia, and
/// the wall's other forces are left out (order 0) or taken from the last step (order 1).
class ExplicitRobinNeumann : public RobinScheme {
 public:
  static constexpr Traits traits{.robin = true, .dissipative_wall = true, .explicit_step = true};

  ExplicitRobinNeumann(const Settings& settings, Interface& interface)
      : RobinScheme(settings, interface, wall_operator(settings, interface, Operator::inertia)),
        forces_(
            settings.at_key("coupling.scheme", [&] { return &interface.wall_with<WallForces>(); })),
        order_(settings.integer("coupling.extrapolation")) {}

  Kind kind() const override { return Kind::staggered; }

  Vector first_iterate(const Vector& /*prediction*/) override {
    return iterate_for(wall().velocity(),
                       order_ * wall().mobility().cwiseProduct(forces_->internal_force()));
  }

  std::string instability_advice() const override {
    return "Explicit Robin-Neumann needs a dissipative wall step: leave wall.scheme, wall.theta "
           "and wall.zeta at their defaults, or use an implicit scheme.";
  }

 private:
  const WallForces* forces_;
  double order_;
};

const bool registered =
    schemes().add<RobinNeumann>("robin-neumann",
                                "the fluid takes a mix of the wall's velocity and load.",
                                {Key("coupling.robin",
                                     "The Robin coefficient: the wall's whole step operator, its "
                                     "mass and hoop stiffness, or a number.")
                                     .number(dimension::pressure / dimension::velocity)
                                     .above(0)
                                     .choice({"wall-operator", "wall-mass"})
                                     .by_default("wall-operator")}) &&
    schemes().add<Monolithic>("monolithic", "fluid and wall in one linear system.") &&
    schemes().add<ExplicitRobinNeumann>(
        "explicit-robin-neumann", "one solve a step, stable under added mass, of first order.",
        {Key("coupling.extrapolation",
             "The order to which explicit Robin-Neumann extrapolates the wall's elastic force.")
             .integer()
             .at_least(0)
             .at_most(1)
             .by_default(1)});

}  // namespace
}  // namespace intima
