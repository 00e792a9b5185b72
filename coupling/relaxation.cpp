#include "intima/coupling/relaxation.h"

namespace intima {
namespace {

/// Every rank runs the strategy on whole vectors, and takes its own part of the answer.
class OnWholeVectors : public Relaxation {
 public:
  OnWholeVectors(std::unique_ptr<Relaxation> strategy, InterfaceLayout layout)
      : strategy_(std::move(strategy)), layout_(std::move(layout)) {}

  Vector next(const Iteration& iteration) override {
    return layout_.part(strategy_->next(gathered(iteration)));
  }
  void end_step(const Iteration& iteration) override { strategy_->end_step(gathered(iteration)); }
  Vector expected_move(const Vector& residual) const override {
    const Vector move = strategy_->expected_move(layout_.whole(residual));
    return move.size() > 0 ? layout_.part(move) : move;
  }
  std::vector<std::string> columns() const override { return strategy_->columns(); }
  std::vector<double> values() const override { return strategy_->values(); }
  int iteration_limit() const override { return strategy_->iteration_limit(); }
  void checkpoint(State& state) override { strategy_->checkpoint(state); }

 private:
  Iteration gathered(Iteration iteration) const {
    iteration.iterate = layout_.whole(iteration.iterate);
    iteration.residual = layout_.whole(iteration.residual);
    iteration.derivative = layout_.on_whole_vectors(iteration.derivative);
    iteration.load = layout_.whole(iteration.load);
    iteration.wall = layout_.on_whole_vectors(iteration.wall);
    return iteration;
  }

  std::unique_ptr<Relaxation> strategy_;
  InterfaceLayout layout_;
};

}  // namespace

RelaxationRegistry& relaxations() {
  static RelaxationRegistry registry;
  return registry;
}

std::unique_ptr<Relaxation> make_relaxation(const Settings& settings,
                                            const InterfaceLayout& layout) {
  auto strategy = relaxations().make(settings.text("coupling.relaxation"), settings);
  if (!layout.is_spread() || strategy->work_on_parts(layout)) return strategy;
  return std::make_unique<OnWholeVectors>(std::move(strategy), layout);
}

Key omega_key() {
  return Key("coupling.omega",
             "The factor of `constant` relaxation, where `auto` measures a safe one; and the first "
             "factor of Aitken and the quasi-Newton methods.")
      .number()
      .above(0)
      .at_most(2)
      .or_auto();
}

double read_omega(const Settings& settings) {
  return settings.is_auto("coupling.omega") ? 0 : settings.number("coupling.omega");
}

}  // namespace intima
