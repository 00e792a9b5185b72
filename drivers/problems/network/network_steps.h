#pragma once

#include <nlohmann/json.hpp>

#include "intima/drivers/problems/coupled/steps.h"
#include "intima/reduced/network/network.h"

namespace intima {

/// The steps of a network without resolved vessels, in which the wall is part of the flow's
/// equations.
class NetworkSteps : public Steps {
 public:
  /// Both must outlive it.
  NetworkSteps(Network& network, const Timeline& timeline)
      : network_(network), timeline_(timeline) {}

  void try_step(int step) override { network_.solve(timeline_.time(step)); }
  void accept_step() override { network_.accept_step(); }
  std::optional<Table> iterations(int step, double /*time*/) const override {
    if (!timeline_.steady()) return {};
    return iterations_table(network_.changes(), step);
  }
  double fluid_solves() const override { return 0; }

 private:
  Network& network_;
  const Timeline& timeline_;
};

/// One of the given steps finds a network's steady flow. Only tuning takes more.
class SteadyNetworkSteps : public Steps {
 public:
  explicit SteadyNetworkSteps(std::unique_ptr<Steps> steps) : steps_(std::move(steps)) {}

  void try_step(int step) override {
    done_ = 0;
    steps_->advance(step);
    done_ = 1;
    iterations_ += static_cast<int>(iterations(step, 0).value_or(Table()).rows.size());
  }
  bool has_converged() const override { return done_ != 0; }

  std::optional<Table> iterations(int step, double time) const override {
    return steps_->iterations(step, time);
  }
  double fluid_solves() const override { return steps_->fluid_solves(); }
  void checkpoint(State& state) override {
    steps_->checkpoint(state);
    state.keep("steady.done", done_);
    state.keep("steady.iterations", iterations_);
  }
  void summarise(Json& summary) const override { summary["newton_iterations"] = iterations_; }
  std::vector<std::string> warnings() const override { return steps_->warnings(); }

 private:
  std::unique_ptr<Steps> steps_;
  int done_ = 0;
  int iterations_ = 0;
};

}  // namespace intima
