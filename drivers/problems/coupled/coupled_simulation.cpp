#include "intima/drivers/problems/coupled/coupled_simulation.h"

#include <nlohmann/json.hpp>

#include "intima/drivers/problems/coupled/run_warnings.h"
#include "intima/quantities/recording/results.h"

namespace intima {

CoupledSimulation::CoupledSimulation(std::unique_ptr<Model> model)
    : model_(std::move(model)),
      plan_(model_->plan()),
      steps_(*model_->steps),
      tuning_(model_->tuning),
      recorder_(*model_->observer, {plan_.window, plan_.timeline.steps,
                                    plan_.periodic_tolerance > 0, plan_.scales.pressure}),
      cycles_(static_cast<int>(model_->observer->cycle_signals().size()), plan_.timeline,
              plan_.periodic_tolerance, plan_.scatter) {
  if (!plan_.has_fluid()) tuning_ = {};  // It has only served the estimates.
  tuning_.record(0, recorder_.at_ends());
}

const Timeline& CoupledSimulation::timeline() const {
  return steps_.own_timeline() != nullptr ? *steps_.own_timeline() : plan_.timeline;
}

void CoupledSimulation::open() {
  if (steps_.open()) recorder_.start();
}

void CoupledSimulation::advance(int step) {
  if (tuning_.has_correction()) {
    model_->retune(tuning_.correct());
    recorder_.forget_strain();
    cycles_.disturb();
  }
  steps_.advance(step);
  record(step);
  steps_.conclude(step, settled());
}

void CoupledSimulation::record(int step) {
  const auto [first, last] = steps_.planned_steps(step);
  if (first > last) recorder_.look();
  for (int planned = first; planned <= last; ++planned) {
    if (const Matrix change = recorder_.record(planned); change.size() > 0)
      cycles_.record_shear(change);
    cycles_.record(planned, recorder_.observer().cycle_signals());
    if (!plan_.model.steady()) recorder_.check_bounded();
    if (tuning_.active() && steps_.has_converged()) tuning_.record(planned, recorder_.at_ends());
  }
}

void CoupledSimulation::try_step(int step) {
  if (!plan_.model.steady()) return steps_.try_step(step);
  for (int stage = 1; stage == 1 || !settled(); ++stage) advance(stage);
}

void CoupledSimulation::accept_step(int step) {
  if (plan_.model.steady()) return;
  steps_.accept_step();
  record(step);
}

bool CoupledSimulation::settled() const {
  return steps_.is_over((plan_.model.steady() ? steps_.has_converged() : cycles_.reached()) &&
                        !tuning_.has_correction());
}

std::string CoupledSimulation::failure_at_end() const {
  return plan_.must_repeat && plan_.fluid_solver != Solver::partner ? cycles_.shortfall() : "";
}

void CoupledSimulation::checkpoint(State& state) {
  tuning_.checkpoint(state);
  if (state.restoring() && tuning_.active()) model_->retune(tuning_.parameters());
  model_->checkpoint(state);
  steps_.checkpoint(state);
  cycles_.checkpoint(state);
  recorder_.checkpoint(state);
  if (state.restoring()) recorder_.look();
}

/// Of a steady run, only the last stage adds a row to the measurements.
std::vector<Table> CoupledSimulation::step_rows(int step, bool failed) const {
  const double time = timeline().time(step);
  std::vector<Table> tables = measured_rows(recorder_, time, step == 0);
  if (failed || (plan_.model.steady() && !settled()))
    for (Table& table : tables) table.rows.clear();
  if (auto iterations = steps_.iterations(step, time)) tables.push_back(std::move(*iterations));
  model_->add_rows(step, failed, tables);
  if (!failed) cycles_.add_rows(time, tables);
  return tables;
}

std::vector<Table> CoupledSimulation::final_tables() const {
  std::vector<Table> tables = intima::final_tables(recorder_);
  model_->add_tables(tables);
  return tables;
}

std::vector<Field> CoupledSimulation::fields() const {
  std::vector<Field> fields = measured_fields(recorder_);
  model_->add_fields(false, fields);
  return fields;
}

std::vector<Field> CoupledSimulation::final_fields() const {
  std::vector<Field> fields = intima::final_fields(recorder_);
  model_->add_fields(true, fields);
  return fields;
}

std::map<std::string, std::string> CoupledSimulation::take_first_files() {
  auto files = model_->take_first_files();
  steps_.add_files(files);
  return files;
}

std::map<std::string, std::string> CoupledSimulation::final_files() const {
  return tuning_.files();
}

void CoupledSimulation::describe(Json& description) const {
  model_->describe(description);
  if (!plan_.model.wall.rigid && plan_.knows_wave_speed)
    description["pulse_wave_velocity"] = recorder_.observer().facts.wave_speed;
  tuning_.summarise(description);
  steps_.describe(description);
}

void CoupledSimulation::summarise(Json& summary, int steps) const {
  cycles_.summarise(summary);
  if (steps_.fluid_solves() > 0)
    summary["fluid_solves_per_step"] = steps_.fluid_solves() / std::max(steps, 1);
  steps_.summarise(summary);
  model_->summarise(summary, steps);
  add_measured_figures(recorder_, summary);
  summary["statistics_from"] = plan_.timeline.time(recorder_.window_start());
  if (plan_.model.fluid.moving) summary["moving_domain"] = true;
  tuning_.summarise(summary);
  steps_.describe(summary);
}

std::vector<std::string> CoupledSimulation::warnings(bool finished) const {
  std::vector<std::string> warnings = motion_warnings(plan_, recorder_);
  for (const auto& warning : tuning_.warnings(finished)) warnings.push_back(warning);
  model_->add_warnings(recorder_, finished, settled(), warnings);
  for (const auto& warning : steps_.warnings()) warnings.push_back(warning);
  if (finished && !plan_.model.steady() && plan_.fluid_solver != Solver::partner)
    warnings.push_back(start_up_warning(plan_, recorder_, cycles_));
  std::erase(warnings, "");
  return warnings;
}

void describe_signal(const Signal& signal, bool steady, Json& end) {
  if (!signal.description.empty()) end["signal"] = signal.description;
  if (signal.period > 0) end["period"] = signal.period;
  if (signal.period > 0 || steady) end["mean"] = signal.mean;
  if (signal.beat > 0) end["heartbeat"] = signal.beat;
}

}  // namespace intima
