#include "intima/coupling/relaxation.h"
#include "intima/coupling/relaxations/secants.h"

namespace intima {
namespace {

/// After Lindner, Mehl, Scheufele and Uekermann, "A comparison of various quasi-Newton schemes for
/// partitioned fluid-structure interaction". The inverse Jacobian is the one nearest to the last
/// step's that fits this step's secants.
class IqnImvj : public Relaxation {
 public:
  explicit IqnImvj(const Settings& settings)
      : omega_(read_omega(settings)), correction_(settings.number("coupling.filter")) {}

  Vector next(const Iteration& iteration) override {
    learn(iteration);
    const Vector& residual = iteration.residual;
    if (jacobian_.size() == 0 && correction_.size() == 0)
      return iteration.iterate + (omega_ > 0 ? omega_ : iteration.cautious_omega) * residual;
    return iteration.iterate + residual - remembered(residual) - correction_.response(residual);
  }

  void end_step(const Iteration& iteration) override {
    learn(iteration);
    if (correction_.size() == 0) return;
    if (jacobian_.size() == 0) jacobian_.setZero(iterate_.size(), iterate_.size());
    jacobian_ += correction_.matrix();
    correction_.drop_before(1);
  }

  std::vector<std::string> columns() const override { return {"directions"}; }
  std::vector<double> values() const override { return {static_cast<double>(correction_.size())}; }
  void checkpoint(State& state) override { state.keep("iqn-imvj.jacobian", jacobian_); }

 private:
  Vector remembered(const Vector& change) const {
    return jacobian_.size() == 0 ? Vector(Vector::Zero(change.size())) : jacobian_ * change;
  }

  void learn(const Iteration& iteration) {
    if (iteration.number > 1) {
      const Vector change = iteration.residual - residual_;
      correction_.add(change, (iteration.iterate - iterate_) + change - remembered(change), 0);
    }
    iterate_ = iteration.iterate;
    residual_ = iteration.residual;
  }

  double omega_;
  Matrix jacobian_;
  Secants correction_;
  Vector iterate_;
  Vector residual_;
};

const bool registered = relaxations().add<IqnImvj>(
    "iqn-imvj", "quasi-Newton, with an inverse Jacobian carried from step to step.",
    {omega_key(), filter_key()});

}  // namespace
}  // namespace intima
