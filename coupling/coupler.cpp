#include "intima/coupling/coupler.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace intima {
namespace {

/// Where the wall does not move there is nothing to couple, and no key of [coupling] to read.
class StillWall : public Scheme {
 public:
  explicit StillWall(Interface& interface) : interface_(interface) {}

  Kind kind() const override { return Kind::direct; }
  Vector first_iterate(const Vector& /*prediction*/) override {
    return interface_.wall().velocity();
  }

  Sweep sweep(const Vector& zero) override {
    interface_.solve_fluid(zero);
    return {zero, zero, zero, zero};
  }

 private:
  Interface& interface_;
};

/// The iterate is a shape of the domain, and the answer the wall's under the steady flow in it.
class WallAtRest : public Scheme {
 public:
  explicit WallAtRest(LinearMap answer) : answer_(std::move(answer)) {}

  Vector first_iterate(const Vector& start) override { return usable_ = start; }

  Sweep sweep(const Vector& iterate) override {
    for (Vector shape = iterate;; shape = (shape + usable_) / 2) {
      try {
        const Vector answer = answer_(shape);
        usable_ = shape;
        return {answer - iterate, answer};
      } catch (const SimulationFailure&) {
        if (++failures_ > 12) throw;
      }
    }
  }

  double cautious_omega() const override { return 0.5; }

 private:
  LinearMap answer_;
  Vector usable_;
  int failures_ = 0;
};

std::unique_ptr<Scheme> make_scheme(const Settings& settings, Interface& interface) {
  if (scheme_traits(settings).external)
    settings.refuse("coupling.scheme",
                    "this runs its own loop, and only for a vessel. Use \"dirichlet-neumann\".");
  return schemes().make(settings.text("coupling.scheme"), settings, interface);
}

std::string advice_for(const Settings& settings) {
  const std::string& relaxation = settings.text("coupling.relaxation");
  const std::vector<std::string>& schemes = settings.key("coupling.scheme").words();
  if (std::count(schemes.begin(), schemes.end(), "robin-neumann") == 0 ||
      scheme_traits(settings).robin)
    return relaxation == "iqn-ils" ? "Try a coupling.tolerance further above the solvers' own."
                                   : "Try coupling.relaxation = \"iqn-ils\".";
  if (relaxation == "constant" || relaxation == "none")
    return "Try coupling.relaxation = \"iqn-ils\". In 2D, `intima analyze` gives the range of "
           "coupling.omega in which \"constant\" converges.";
  if (relaxation == "iqn-ils")
    return "Try coupling.scheme = \"robin-neumann\", or a coupling.tolerance further above "
           "round-off.";
  return "Try coupling.relaxation = \"iqn-ils\", or coupling.scheme = \"robin-neumann\".";
}

}  // namespace

Keys coupling_keys() {
  Keys keys = schemes().keys("coupling.scheme",
                             "How a step is split. Unless the case says how to iterate, the "
                             "default is `monolithic` in 3D, and for a string wherever a fluid "
                             "solve is itself an iteration: with convection, on a moving domain, "
                             "or for shear-thinning blood.",
                             "dirichlet-neumann");
  keys[0].kept_on_resume();
  append(keys,
         relaxations().keys("coupling.relaxation",
                            "How the next iterate is chosen. In 2D with a moving domain, a solid "
                            "or a wall.law, the default through time is `iqn-imvj`.",
                            "iqn-ils"));
  append(keys, predictor_keys());
  append(keys, convergence_keys());
  append(keys,
         {Key("coupling.max_iterations",
              "The most iterations in a step. Unless this is given, Aitken's method gets 5000, "
              "and constant relaxation with omega = \"auto\" gets 100000.")
              .integer()
              .at_least(1)
              .at_most(1e7)
              .by_default(150)
              .free_on_resume(),
          Key("coupling.on_limit",
              "Whether a step that reaches max_iterations stops the run, or is accepted with "
              "a warning.")
              .choice({"stop", "continue"})
              .by_default("stop")
              .free_on_resume()});
  append(keys, interface_keys());
  return keys;
}

Coupler::Coupler(const Settings& settings, FluidParticipant& fluid, WallParticipant& wall,
                 double step, double displacement_scale)
    : interface_(settings, fluid, wall, step),
      scheme_(step == 0 || !interface_.wall_moves() ? std::make_unique<StillWall>(interface_)
                                                    : make_scheme(settings, interface_)),
      test_(interface_.layout()),
      displacement_scale_(displacement_scale) {
  if (scheme_->kind() != Scheme::Kind::iterated && !(step == 0 && interface_.moves_domain()))
    return;
  interface_.allow_estimates();
  relaxation_ = make_relaxation(settings, interface_.layout());
  if (step > 0) predictor_ = std::make_unique<Predictor>(settings, interface_.layout());
  last_load_.setZero(interface_.layout().size());
  if (scheme_->follows_velocity() && !settings.value("coupling.predictor").is("fitted") &&
      !interface_.layout().everywhere(relaxation_->expected_move(last_load_).size() == 0)) {
    surveys_ = settings.value("coupling.predictor").is("surveyed");
    interface_.owe_wall(Vector::Zero(last_load_.size()));
    learnt_ = std::make_unique<LearntPredictor>(interface_.layout(), surveys_);
  }
  test_ = ConvergenceTest(settings, displacement_scale, interface_.layout());
  max_iterations_ = settings.integer("coupling.max_iterations");
  if (!settings.has("coupling.max_iterations") && relaxation_->iteration_limit() > 0)
    max_iterations_ = relaxation_->iteration_limit();
  settings.choose("coupling.max_iterations", max_iterations_);
  goes_on_ = step > 0 && settings.text("coupling.on_limit") == "continue";
  advice_ = step > 0 ? advice_for(settings)
                     : "The vessel may have no steady shape: try time.steady = false.";
}

void Coupler::advance(double time) {
  try {
    try_step(time);
    accept_step();
  } catch (const SimulationFailure& failure) {
    // A wall that swings from step to step soon closes the lumen, or passes its law's range.
    if (zigzag_steps_ == 0 || failure.kind() == SimulationFailure::Kind::diverged) throw;
    throw SimulationFailure(
        SimulationFailure::Kind::diverged,
        fmt::format("the wall's velocity reverses from step to step. {} Then {}",
                    scheme_->instability_advice(), failure.what()));
  }
}

void Coupler::try_step(double time) {
  log_.clear();
  interface_.begin_step(time);
  if (relaxation_) return try_iterated_step();
  sweep_ = scheme_->sweep(scheme_->first_iterate({}));
  log_.push_back({test_.judge(sweep_, 1).residual, {}});
}

void Coupler::accept_step() {
  relaxation_ ? accept_iterated_step() : accept_single_sweep();
}

void Coupler::settle(const LinearMap& answer) {
  log_.clear();
  scheme_ = std::make_unique<WallAtRest>(answer);
  iterate(interface_.wall().displacement());
}

void Coupler::try_iterated_step() {
  Vector prediction;
  if (learnt_) {
    coasting_ = interface_.to_velocity(scheme_->answer_to(last_load_));
    prediction = learnt_->predict(coasting_ + interface_.owed(), [this](const Vector& residual) {
      return relaxation_->expected_move(residual);
    });
  }
  if (interface_.layout().everywhere(prediction.size() == 0)) prediction = predictor_->predict();
  std::tie(sweep_, converged_) = iterate(prediction);
}

void Coupler::accept_iterated_step() {
  const Sweep& sweep = sweep_;
  predictor_->record(sweep.trend);
  if (learnt_) learnt_->record(sweep.trend, interface_.to_velocity(sweep.displacement) - coasting_);
  last_load_ = sweep.load;
  // The wall's own answer balances the forces. Far from convergence it overshoots wildly, and
  // the relaxed iterate is the better guess.
  const Vector answer = interface_.to_velocity(sweep.displacement);
  Vector velocity = converged_ ? answer : sweep.velocity;
  // It still overshoots by the added mass times the error, which would keep the wall ringing. A
  // strategy that has learnt the step knows better.
  if (learnt_) {
    if (converged_) velocity = sweep.velocity + relaxation_->expected_move(answer - sweep.velocity);
    interface_.owe_wall((converged_ ? 1 : 0) * (answer - velocity));
  }
  interface_.owe_fluid(velocity - sweep.velocity);
  interface_.accept_step(velocity);
}

std::pair<Sweep, bool> Coupler::iterate(const Vector& prediction) {
  Iteration iteration{1, scheme_->first_iterate(prediction)};
  iteration.cautious_omega = scheme_->cautious_omega();
  iteration.derivative = derivative(iteration);
  iteration.wall = [this](const Vector& load) { return scheme_->answer_to(load); };
  for (double first_size = 0;; ++iteration.number) {
    const Sweep sweep = scheme_->sweep(iteration.iterate);
    auto verdict = test_.judge(sweep, iteration.number);
    if (verdict.converged && interface_.wall().has_estimated()) {
      interface_.wall().solve(sweep.load);  // So the next answer is the wall's own.
      verdict.converged = false;
    }
    iteration.residual = sweep.residual;
    iteration.load = sweep.load.size() > 0 ? sweep.load : iteration.iterate + sweep.residual;
    iteration.target = verdict.target;
    log_.push_back({verdict.residual, relaxation_->values()});
    if (iteration.number == 1) first_size = verdict.size;

    const bool at_limit = !verdict.converged && iteration.number == max_iterations_;
    if (!std::isfinite(verdict.size) || verdict.size > 1e14 * first_size) fail(true);
    if (at_limit && !goes_on_) fail(verdict.size > 2 * first_size && iteration.number > 10);
    if (at_limit) {
      ++unconverged_steps_;
      worst_residual_ = std::max(worst_residual_, verdict.residual);
    }
    if (verdict.converged || at_limit) {
      relaxation_->end_step(iteration);
      return {sweep, verdict.converged};
    }
    if (surveys_) relaxation_->survey(iteration, interface_.wall().mobility());
    iteration.iterate = relaxation_->next(iteration);
    log_.back().values = relaxation_->values();
  }
}

void Coupler::accept_single_sweep() {
  const Sweep& sweep = sweep_;
  const bool staggered = scheme_->kind() == Scheme::Kind::staggered;
  const Vector velocity = staggered ? interface_.to_velocity(sweep.displacement) : sweep.velocity;
  if (staggered) {
    watch_for_blow_up(velocity);
    largest_velocity_ = std::max(largest_velocity_, interface_.layout().norm(sweep.velocity));
    largest_gap_ = std::max(largest_gap_, interface_.layout().norm(velocity - sweep.velocity));
  }
  if (!interface_.layout().everywhere(velocity.allFinite()))
    throw SimulationFailure(SimulationFailure::Kind::diverged,
                            "the wall's velocity is not finite. " + scheme_->instability_advice());
  interface_.accept_step(velocity);
}

LinearMap Coupler::derivative(const Iteration& at) {
  return [this, &at](const Vector& direction) -> Vector {
    const InterfaceLayout& layout = interface_.layout();
    double length = std::max(layout.norm(at.residual), 1e-3 * layout.norm(at.iterate));
    if (length == 0) length = displacement_scale_ > 0 ? displacement_scale_ : 1;
    const double h = length / layout.norm(direction);
    return (scheme_->sweep(at.iterate + h * direction).residual - at.residual) / h;
  };
}

Spectrum Coupler::spectrum(double time, int budget) {
  interface_.begin_step(time);
  Iteration at{1, scheme_->first_iterate({})};
  at.residual = scheme_->sweep(at.iterate).residual;
  return iteration_spectrum(interface_.layout().on_whole_vectors(derivative(at)),
                            interface_.layout().whole_size(at.iterate), budget);
}

/// A velocity that the steps resolve changes in one step by less than its size, except as it passes
/// through zero. One that does not, step after step, and grows, is an instability.
void Coupler::watch_for_blow_up(const Vector& velocity) {
  const double change = interface_.layout().norm(velocity - interface_.wall().velocity());
  zigzag_steps_ = change > interface_.layout().norm(velocity) ? zigzag_steps_ + 1 : 0;
  if (zigzag_steps_ == 1) zigzag_start_ = change;
  if (zigzag_steps_ >= 5 && change > 30 * zigzag_start_)
    throw SimulationFailure(
        SimulationFailure::Kind::diverged,
        fmt::format(
            "the wall's velocity reverses from step to step, and grows {:.3g}-fold each time. {}",
            std::pow(change / zigzag_start_, 1.0 / (zigzag_steps_ - 1)),
            scheme_->instability_advice()));
}

void Coupler::fail(bool diverged) const {
  const auto smallest = std::min_element(log_.begin(), log_.end(),
                                         [](auto& a, auto& b) { return a.residual < b.residual; });
  throw SimulationFailure(
      diverged ? SimulationFailure::Kind::diverged : SimulationFailure::Kind::not_converged,
      fmt::format("the coupling iteration {} {} iterations. The relative residual went from {:.3g} "
                  "to {:.3g} (smallest {:.3g}); the tolerance is {:g}. {}{}",
                  diverged ? "diverged in" : "did not converge in", log_.size(),
                  log_.front().residual, log_.back().residual, smallest->residual,
                  test_.tolerance(), advice_,
                  diverged ? ""
                           : " Or raise coupling.max_iterations. To accept such steps, set "
                             "coupling.on_limit = \"continue\"."));
}

std::vector<std::string> Coupler::columns() const {
  return relaxation_ ? relaxation_->columns() : std::vector<std::string>();
}

std::vector<std::string> Coupler::warnings() const {
  std::vector<std::string> warnings;
  if (unconverged_steps_ > 0)
    warnings.push_back(fmt::format(
        "{} steps did not converge within coupling.max_iterations = {}, and were accepted with "
        "relative residuals up to {:.2g}. The result may be far from the coupled solution.",
        unconverged_steps_, max_iterations_, worst_residual_));
  if (zigzag_steps_ >= 10)
    warnings.push_back(
        "The wall's velocity reverses from step to step at the end of the run, which is the start "
        "of an instability. " +
        scheme_->instability_advice());
  else if (largest_velocity_ > 0 && largest_gap_ > 0.2 * largest_velocity_)
    warnings.push_back(
        fmt::format("Under this explicit scheme, the fluid and the wall differ by {:.0f} % on the "
                    "wall's velocity, so the result may be far from the coupled one. Use a shorter "
                    "time.step, or an implicit scheme.",
                    100 * largest_gap_ / largest_velocity_));
  return warnings;
}

void Coupler::checkpoint(State& state) {
  interface_.checkpoint(state);
  test_.checkpoint(state);
  if (relaxation_) relaxation_->checkpoint(state);
  if (predictor_) predictor_->checkpoint(state);
  if (learnt_) {
    learnt_->checkpoint(state);
    interface_.layout().keep(state, "learnt.load", last_load_);
  }
  state.keep("coupling.unconverged_steps", unconverged_steps_);
  state.keep("coupling.worst_residual", worst_residual_);
  state.keep("coupling.zigzag_steps", zigzag_steps_);
  state.keep("coupling.zigzag_start", zigzag_start_);
  state.keep("coupling.largest_gap", largest_gap_);
  state.keep("coupling.largest_velocity", largest_velocity_);
}

}  // namespace intima
