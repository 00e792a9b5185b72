#include "intima/coupling/scheme.h"

namespace intima {
namespace {

class DirichletNeumann : public Scheme {
 public:
  DirichletNeumann(const Settings& /*settings*/, Interface& interface) : interface_(interface) {}

  Vector first_iterate(const Vector& prediction) override {
    return prediction.size() > 0 ? prediction : interface_.to_iterate(interface_.wall().velocity());
  }

  Sweep sweep(const Vector& iterate) override {
    const Vector velocity = interface_.to_velocity(iterate);
    const Vector answer =
        interface_.to_iterate(interface_.wall().solve(interface_.solve_fluid(velocity)));
    return {answer - iterate, answer, velocity, iterate};
  }

  double cautious_omega() const override { return 0.01; }

 private:
  Interface& interface_;
};

class ExplicitDirichletNeumann : public DirichletNeumann {
 public:
  using DirichletNeumann::DirichletNeumann;

  Kind kind() const override { return Kind::staggered; }

  std::string instability_advice() const override {
    return "The cause is added mass: the fluid that the wall has to move outweighs the wall, and "
           "no time step is short enough for explicit Dirichlet-Neumann. Use coupling.scheme = "
           "\"explicit-robin-neumann\", or an implicit scheme.";
  }
};

const bool registered =
    schemes().add<DirichletNeumann>("dirichlet-neumann",
                                    "the fluid takes the wall's velocity and returns its load.") &&
    schemes().add<ExplicitDirichletNeumann>("explicit-dirichlet-neumann",
                                            "the same once a step; stable only for a heavy wall.");

}  // namespace
}  // namespace intima
