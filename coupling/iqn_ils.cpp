#include "intima/coupling/relaxation.h"
#include "intima/coupling/secants.h"

namespace intima {
namespace {

/// After Degroote, Bathe and Vierendeels, "Performance of a new partitioned procedure versus a
/// monolithic procedure in fluid-structure interaction". It learns how the wall's answer changes
/// with the residual, and asks for the change that cancels the residual.
class IqnIls : public Relaxation {
 public:
  explicit IqnIls(const Settings& settings)
      : omega_(read_omega(settings)),
        reuse_(settings.value("coupling.reuse").is_number() ? settings.number("coupling.reuse")
                                                            : 1e18),
        secants_(settings.number("coupling.filter")) {}

  Vector next(const Iteration& iteration) override {
    learn(iteration);
    if (secants_.size() == 0)
      return iteration.iterate +
             (omega_ > 0 ? omega_ : iteration.cautious_omega) * iteration.residual;
    return iteration.iterate + iteration.residual - secants_.response(iteration.residual);
  }

  void end_step(const Iteration& iteration) override {
    learn(iteration);
    secants_.drop_before(++step_ - reuse_);
  }

  std::vector<std::string> columns() const override { return {"directions"}; }
  std::vector<double> values() const override { return {static_cast<double>(secants_.size())}; }

  void checkpoint(State& state) override {
    state.keep("iqn-ils.step", step_);
    secants_.checkpoint(state, "iqn-ils");
  }

 private:
  void learn(const Iteration& iteration) {
    if (iteration.number > 1) {
      const Vector change = iteration.residual - residual_;
      secants_.add(change, (iteration.iterate - iterate_) + change, step_);
    }
    iterate_ = iteration.iterate;
    residual_ = iteration.residual;
  }

  double omega_;
  double reuse_;
  Secants secants_;
  double step_ = 0;
  Vector iterate_;
  Vector residual_;
};

const bool registered = relaxations().add<IqnIls>(
    "iqn-ils", "quasi-Newton, by least squares over the directions seen so far.",
    {omega_key(), filter_key(),
     Key("coupling.reuse", "The number of earlier steps whose directions IQN-ILS keeps.")
         .integer()
         .at_least(0)
         .choice({"all"})
         .by_default("all")});

}  // namespace
}  // namespace intima
