#include "intima/coupling/relaxation.h"
#include "intima/coupling/relaxations/secants.h"

namespace intima {
namespace {

/// After Vierendeels, Lanoye, Degroote and Verdonck, "Implicit coupling of partitioned
/// fluid-structure interaction problems with reduced order models". It learns the fluid and the
/// wall each by itself, and corrects first the load and then the iterate by Newton's method on the
/// two models. The wall also answers the fluid's own load, so that the test of convergence is that
/// of every other strategy.
class IbqnLs : public PartwiseRelaxation {
 public:
  explicit IbqnLs(const Settings& settings)
      : omega_(read_omega(settings)),
        reuse_(read_reuse(settings)),
        most_(read_directions(settings)),
        fluid_{Secants(settings.number("coupling.filter"))},
        wall_{fluid_} {}

  Vector next(const Iteration& iteration) override {
    learn(iteration);
    if (fluid_.secants.size() == 0)
      return iteration.iterate +
             (omega_ > 0 ? omega_ : iteration.cautious_omega) * iteration.residual;
    const Vector more_load = solve_loop(fluid_, wall_, fluid_.secants.response(iteration.residual));
    const Vector load = iteration.load + more_load;
    const Vector answer = iteration.wall(load);
    wall_.learn(load, answer, step_);
    return iteration.iterate +
           solve_loop(wall_, fluid_,
                      answer - iteration.iterate - wall_.secants.response(more_load));
  }

  void end_step(const Iteration& iteration) override {
    learn(iteration);
    ++step_;
    for (Model* model : {&fluid_, &wall_}) {
      model->known = false;
      model->secants.drop_before(step_ - reuse_);
      if (most_ > 0) model->secants.keep_newest(most_);
    }
  }

  std::vector<std::string> columns() const override { return {"directions", "wall_directions"}; }
  std::vector<double> values() const override {
    return {static_cast<double>(fluid_.secants.size()), static_cast<double>(wall_.secants.size())};
  }

  void checkpoint(State& state) override {
    state.keep("ibqn-ls.step", step_);
    fluid_.secants.checkpoint(state, "ibqn-ls.fluid");
    wall_.secants.checkpoint(state, "ibqn-ls.wall");
  }

  bool work_on_parts(const InterfaceLayout& layout) override {
    fluid_.secants.use_layout(layout);
    wall_.secants.use_layout(layout);
    return PartwiseRelaxation::work_on_parts(layout);
  }

 private:
  struct Model {
    void learn(const Vector& new_input, const Vector& new_output, double stamp) {
      if (known) secants.add(new_input - input, new_output - output, stamp);
      input = new_input;
      output = new_output;
      known = true;
    }

    Secants secants;
    bool known = false;  ///< Whether this step has shown it an input yet.
    Vector input;
    Vector output;
  };

  void learn(const Iteration& iteration) {
    fluid_.learn(iteration.iterate, iteration.load, step_);
    wall_.learn(iteration.load, iteration.iterate + iteration.residual, step_);
  }

  /// Solves  x - outer(inner(x)) = right_side.  The product's rank bounds the iterations.
  Vector solve_loop(const Model& outer, const Model& inner, const Vector& right_side) const {
    const int most = static_cast<int>(fluid_.secants.size()) + 2;
    const auto map = [&](const Vector& x) -> Vector {
      return x - outer.secants.response(inner.secants.response(x));
    };
    return gmres(map, right_side,
                 {1e-8 * layout_.norm(right_side), most, most,
                  [this](Vector& parts) { layout_.add_up(parts); }})
        .solution;
  }

  double omega_;
  double reuse_;
  Index most_;
  Model fluid_;
  Model wall_;
  double step_ = 0;
};

const bool registered = relaxations().add<IbqnLs>(
    "ibqn-ls", "block quasi-Newton, with a least-squares model of each solver.",
    {omega_key(), filter_key(), directions_key(), reuse_key()});

}  // namespace
}  // namespace intima
