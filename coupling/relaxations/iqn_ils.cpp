#include <utility>

#include "intima/coupling/relaxation.h"
#include "intima/coupling/relaxations/secants.h"

namespace intima {
namespace {

/// After Degroote, Bathe and Vierendeels, "Performance of a new partitioned procedure versus a
/// monolithic procedure in fluid-structure interaction". It learns which move of the iterate
/// causes which change of the residual, and makes the move that cancels the residual. The part
/// that it has not learnt yet is relaxed by a scalar.
class IqnIls : public PartwiseRelaxation {
 public:
  explicit IqnIls(const Settings& settings)
      : omega_(read_omega(settings)),
        reuse_(read_reuse(settings)),
        most_(read_directions(settings)),
        secants_(settings.number("coupling.filter")) {}

  Vector next(const Iteration& iteration) override {
    learn(iteration);
    if (omega_ == 0) omega_ = iteration.cautious_omega;
    return iteration.iterate - secants_.response(iteration.residual) +
           omega_ * secants_.unspanned(iteration.residual);
  }

  void end_step(const Iteration& iteration) override {
    learn(iteration);
    secants_.drop_before(++step_ - reuse_);
    if (most_ > 0) secants_.keep_newest(most_);
  }

  void survey(const Iteration& iteration, const Vector& mobility) override {
    if (std::exchange(surveyed_, 1) != 0) return;
    const Vector free = layout_.whole(mobility);
    for (Index entry = 0; entry < free.size(); ++entry) {
      const Vector move = layout_.part(Vector::Unit(free.size(), entry));
      if (free[entry] != 0) secants_.add(iteration.derivative(move), move, step_);
    }
  }

  Vector expected_move(const Vector& residual) const override {
    return omega_ * secants_.unspanned(residual) - secants_.response(residual);
  }

  std::vector<std::string> columns() const override { return {"directions"}; }
  std::vector<double> values() const override { return {static_cast<double>(secants_.size())}; }

  void checkpoint(State& state) override {
    state.keep("iqn-ils.step", step_);
    state.keep("iqn-ils.omega", omega_);
    state.keep("iqn-ils.surveyed", surveyed_);
    secants_.checkpoint(state, "iqn-ils");
  }

  bool work_on_parts(const InterfaceLayout& layout) override {
    secants_.use_layout(layout);
    return PartwiseRelaxation::work_on_parts(layout);
  }

 private:
  void learn(const Iteration& iteration) {
    if (iteration.number > 1) {
      const Vector change = iteration.residual - residual_;
      const Vector move = iteration.iterate - iterate_;
      // What the new direction needed is the best guess for the directions still unknown.
      const Vector fresh = secants_.unspanned(change);
      if (layout_.norm(fresh) > 1e-4 * layout_.norm(change)) {
        const double needed =
            layout_.dot(fresh, secants_.response(change) - move) / layout_.dot(fresh, fresh);
        if (needed > 0) omega_ = std::min(needed, 1.0);
      }
      // A secant that only confirms the survey would bring nothing but its round-off.
      if (surveyed_ == 0 ||
          layout_.norm(secants_.response(change) - move) > 1e-4 * layout_.norm(move))
        secants_.add(change, move, step_);
    }
    iterate_ = iteration.iterate;
    residual_ = iteration.residual;
  }

  double omega_;
  double reuse_;
  Index most_;
  Secants secants_;
  double step_ = 0;
  int surveyed_ = 0;
  Vector iterate_;
  Vector residual_;
};

const bool registered = relaxations().add<IqnIls>(
    "iqn-ils", "quasi-Newton, by least squares over the directions seen so far.",
    {omega_key(), filter_key(), directions_key(), reuse_key()});

}  // namespace
}  // namespace intima
