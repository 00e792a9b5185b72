#include "intima/coupling/relaxation.h"
#include "intima/coupling/relaxations/secants.h"

namespace intima {
namespace {

/// After Lindner, Mehl, Scheufele and Uekermann, "A comparison of various quasi-Newton schemes for
/// partitioned fluid-structure interaction". The inverse Jacobian is the one nearest to the last
/// step's that fits this step's secants. With a bound on the directions it is no matrix, but the
/// secants of the latest steps, after Spenke, Hosters and Behr, "A multi-vector interface
/// quasi-Newton method with linear complexity for partitioned fluid-structure interaction".
class IqnImvj : public Relaxation {
 public:
  explicit IqnImvj(const Settings& settings)
      : omega_(read_omega(settings)),
        most_(read_directions(settings)),
        correction_(settings.number("coupling.filter")) {}

  Vector next(const Iteration& iteration) override {
    learn(iteration);
    const Vector& residual = iteration.residual;
    if (jacobian_.size() == 0 && steps_.empty() && correction_.size() == 0)
      return iteration.iterate + (omega_ > 0 ? omega_ : iteration.cautious_omega) * residual;
    return iteration.iterate + residual - remembered(residual) - correction_.response(residual);
  }

  void end_step(const Iteration& iteration) override {
    learn(iteration);
    if (correction_.size() == 0) return;
    if (most_ > 0) {
      steps_.insert(steps_.begin(), plain_);
      Index count = 0;
      std::erase_if(steps_, [&](const Secants& step) {
        return std::exchange(count, count + step.size()) >= most_;
      });
    } else {
      if (jacobian_.size() == 0) jacobian_.setZero(iterate_.size(), iterate_.size());
      jacobian_ += correction_.matrix();
    }
    plain_.drop_before(1);
    correction_.drop_before(1);
  }

  Vector expected_move(const Vector& residual) const override {
    return residual - remembered(residual);
  }

  std::vector<std::string> columns() const override { return {"directions"}; }
  std::vector<double> values() const override { return {static_cast<double>(correction_.size())}; }
  void checkpoint(State& state) override {
    if (most_ == 0) return state.keep("iqn-imvj.jacobian", jacobian_);
    int count = static_cast<int>(steps_.size());
    state.keep("iqn-imvj.steps", count);
    steps_.resize(std::clamp<Index>(count, 0, most_), plain_);
    for (std::size_t i = 0; i < steps_.size(); ++i)
      steps_[i].checkpoint(state, "iqn-imvj." + std::to_string(i));
  }

 private:
  Vector remembered(Vector change) const {
    if (jacobian_.size() > 0) return jacobian_ * change;
    Vector answer = Vector::Zero(change.size());
    for (const Secants& step : steps_) {
      answer += step.response(change);
      change = step.unspanned(change);
    }
    return answer;
  }

  void learn(const Iteration& iteration) {
    if (iteration.number > 1) {
      const Vector change = iteration.residual - residual_;
      const Vector response = (iteration.iterate - iterate_) + change;
      correction_.add(change, response - remembered(change), 0);
      if (most_ > 0) plain_.add(change, response, 0);
    }
    iterate_ = iteration.iterate;
    residual_ = iteration.residual;
  }

  double omega_;
  Index most_;
  Matrix jacobian_;
  std::vector<Secants> steps_;  ///< The newest first.
  Secants correction_;
  Secants plain_ = correction_;
  Vector iterate_;
  Vector residual_;
};

const bool registered = relaxations().add<IqnImvj>(
    "iqn-imvj", "quasi-Newton, with an inverse Jacobian carried from step to step.",
    {omega_key(), filter_key(), directions_key()});

}  // namespace
}  // namespace intima
