#include "intima/coupling/scheme.h"

namespace intima {
namespace {

class DirichletNeumann : public Scheme {
 public:
  DirichletNeumann(const Settings& settings, Interface& interface)
      : interface_(interface),
        by_velocity_(!scheme_traits(settings).explicit_step &&
                     (settings.value("coupling.predictor").is("fitted") ||
                      settings.value("coupling.predictor").is("learnt") ||
                      settings.value("coupling.predictor").is("surveyed"))) {}

  Vector first_iterate(const Vector& prediction) override {
    if (prediction.size() == 0) return interface_.to_iterate(interface_.wall().velocity());
    return by_velocity_ ? interface_.to_iterate(prediction - interface_.owed()) : prediction;
  }

  Sweep sweep(const Vector& iterate) override {
    const Vector velocity = interface_.to_velocity(iterate);
    const Vector load = interface_.solve_fluid(velocity);
    const Vector answer = answer_to(load);
    return {answer - iterate, answer, velocity,
            by_velocity_ ? velocity + interface_.owed() : iterate, load};
  }

  Vector answer_to(const Vector& load) override {
    return interface_.to_iterate(interface_.solve_wall(load));
  }

  bool follows_velocity() const override { return by_velocity_; }
  double cautious_omega() const override { return 0.01; }

 private:
  Interface& interface_;
  /// Predicts the velocity that the fluid sees. The displacement holds what the tolerance left over
  /// in the last step, which the added mass would amplify.
  bool by_velocity_;
};

class ExplicitDirichletNeumann : public DirichletNeumann {
 public:
  static constexpr Traits traits{.explicit_step = true};

  using DirichletNeumann::DirichletNeumann;

  Kind kind() const override { return Kind::staggered; }

  std::string instability_advice() const override {
    return "The cause is added mass: the fluid that the wall has to move outweighs the wall, and "
           "no time step is short enough for explicit Dirichlet-Neumann. Use coupling.scheme = "
           "\"explicit-robin-neumann\", or an implicit scheme.";
  }
};

/// After Fernandez, Gerbeau and Grandmont, "A projection semi-implicit scheme for the coupling of
/// an elastic structure with an incompressible fluid". The added mass is all in the pressure, so
/// only that is iterated on.
class Projection : public DirichletNeumann {
 public:
  static constexpr Traits traits{.projection = true};

  Projection(const Settings& settings, Interface& interface)
      : DirichletNeumann(settings, interface) {
    interface.use_projection(settings);
  }
};

const bool registered =
    schemes().add<Projection>("projection",
                              "in 2D: viscosity and convection once a step, and Dirichlet-Neumann "
                              "on the pressure alone.") &&
    schemes().add<DirichletNeumann>("dirichlet-neumann",
                                    "the fluid takes the wall's velocity and returns its load.") &&
    schemes().add<ExplicitDirichletNeumann>("explicit-dirichlet-neumann",
                                            "the same once a step; stable only for a heavy wall.");

}  // namespace
}  // namespace intima
