// How a Fluid starts, and is saved and restored.
#include "intima/fluid/section/fluid.h"

namespace intima {

void Fluid::start_from(const Start& start) {
  const int n = space_.nodes.size();
  if (domain_ && start.wall) {
    const auto wall = [&](int level) -> Vector {
      return boundaries_.wall_axes * start.wall(-level * rule_.step());
    };
    domain_->start_from({wall(0), wall(1), wall(2)});
    take_geometry();
  }
  for (int node = 0; node < n; ++node) {
    for (int level = 0; level < 3; ++level) {
      Point place = space_.nodes.points[node];
      if (domain_)
        place += Point(domain_->past(level).nodes[node], domain_->past(level).nodes[n + node]);
      const Eigen::Vector3d value = start.field(place, -level * rule_.step());
      past_.levels[level][node] = value[0];
      past_.levels[level][n + node] = value[1];
    }
  }
  for (int node = 0; node < space_.pressure.size(); ++node)
    for (int level = 0; level < 3; ++level)
      past_.levels[level][2 * n + node] =
          start.field(space_.pressure.points[node], -level * rule_.step())[2] -
          settings_.reference_pressure;
  for (int level = 0; level < 3; ++level) {
    const Vector& solution = past_.levels[level];
    momentum_.levels[level] = momentum_of(solution);
    for (VesselEnd* end : {&inlet_end_, &outlet_end_})
      end->developed().past().levels[level] = end->velocity(solution);
  }
  old_stage_ = rule_.stage(past_.levels[1], past_.levels[0]);
  const std::vector<Point> normals = interface().normals();
  const std::array<Vector, 2> u = {evaluate(at_wall_.components[0], solution()),
                                   evaluate(at_wall_.components[1], solution())};
  for (Index i = 0; i < interface().size(); ++i) {
    if (settings_.wall_components == 1)
      old_wall_velocity_[i] = normals[i].dot(Point(u[0][i], u[1][i]));
    else
      old_wall_velocity_.segment<2>(2 * i) << u[0][i], u[1][i];
  }
  old_load_ = boundaries_.pressure_load() * evaluate(at_wall_.pressure, solution());
  const auto end_pressure = [&](const Trace& end) {
    return start.field(end.curve().points()[0], (rule_.weight() - 1) * rule_.step())[2] -
           settings_.reference_pressure;
  };
  old_end_pressures_ = {end_pressure(boundaries_.inlet), end_pressure(boundaries_.outlet)};
  if (domain_) take_divergence(solution());
  guess_shear_from_gradient();
  if (start.stored_pressure) outlet_.start_from(start.stored_pressure, start.outflow);
}

/// For a state that no step has led to, and so has no residual.
void Fluid::guess_shear_from_gradient() {
  const SparseMatrix rows = wall_shear(at_wall_, interface(), settings_.viscosity);
  shear_ = wall_shear_.smoothed(evaluate(rows, solution()));
  stage_shear_ = wall_shear_.smoothed(evaluate(rows, rule_.stage(past_.levels[1], solution())));
}

void Fluid::keep_predictor(State& state) {
  predictor_.checkpoint(
      state, "fluid.predictor", "fluid.predicted_from",
      [&](const std::string& name, Vector& flow) { space_.keep(state, name, flow); });
}

void Fluid::checkpoint(State& state) {
  if (domain_) {
    domain_->checkpoint(state);
    if (state.restoring()) take_geometry();
    state.keep("fluid.rescaling_work", rescaling_work_);
    state.keep("fluid.rescaling_power", rescaling_power_);
  }
  for (int level = 0; level < 3; ++level) {
    space_.keep(state, "fluid.solution." + std::to_string(level), past_.levels[level]);
    if (state.restoring()) momentum_.levels[level] = momentum_of(past_.levels[level]);
  }
  if (rule_.weight() < 1 || steps_) space_.keep(state, "fluid.stage", old_stage_);
  if (settings_.convects()) space_.keep(state, "fluid.lagged_flow", solver_.lagged_flow());
  state.keep("fluid.wall_velocity", old_wall_velocity_);
  state.keep("fluid.load", old_load_);
  if (state.restoring()) guess_shear_from_gradient();  // Unless the state has better values.
  state.keep("fluid.shear", shear_);
  state.keep("fluid.stage_shear", stage_shear_);
  keep_predictor(state);
  if (steady_) {
    space_.keep(state, "steady.earlier_flow", steady_->earlier_flow());
    steady_->checkpoint(state);
  }
  inlet_end_.developed().checkpoint(state, "fluid.inlet_profile");
  outlet_end_.developed().checkpoint(state, "fluid.outlet_profile");
  outlet_.checkpoint(state);
  solver_.checkpoint(state);
  if (!steps_) return;
  if (domain_ && state.restoring()) take_divergence(solution());
  state.keep("fluid.inlet_pressure", old_end_pressures_[0]);
  state.keep("fluid.outlet_pressure", old_end_pressures_[1]);
  steps_->checkpoint(state);
}

}  // namespace intima
