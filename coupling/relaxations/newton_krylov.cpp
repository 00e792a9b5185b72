#include <algorithm>

#include "intima/coupling/relaxation.h"

namespace intima {
namespace {

/// Newton's method on the interface residual. GMRES needs only the Jacobian's products, each of
/// which is a fluid solve.
class NewtonKrylov : public PartwiseRelaxation {
 public:
  explicit NewtonKrylov(const Settings& settings)
      : most_(settings.integer("coupling.krylov_iterations")) {}

  Vector next(const Iteration& iteration) override {
    const int most = std::min(most_, static_cast<int>(layout_.whole_size(iteration.iterate)));
    const double tolerance = std::min(iteration.target, layout_.norm(iteration.residual)) / 2;
    const auto result =
        gmres(iteration.derivative, iteration.residual,
              {tolerance, most, most, [this](Vector& parts) { layout_.add_up(parts); }});
    iterations_ = result.iterations;
    return iteration.iterate - result.solution;
  }

  void end_step(const Iteration& /*iteration*/) override { iterations_ = 0; }
  std::vector<std::string> columns() const override { return {"krylov_iterations"}; }
  std::vector<double> values() const override { return {iterations_}; }

 private:
  int most_;
  double iterations_ = 0;
};

const bool registered = relaxations().add<NewtonKrylov>(
    "newton-krylov", "Newton's method, with GMRES on finite differences.",
    {Key("coupling.krylov_iterations", "The most GMRES iterations in one Newton iteration.")
         .integer()
         .at_least(1)
         .by_default(100)
         .free_on_resume()});

}  // namespace
}  // namespace intima
