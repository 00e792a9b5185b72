#include "intima/fluid/any_shape/flow.h"

#include <fmt/format.h>

#include "intima/core/numerics/communicator.h"

namespace intima {

template <int dim>
Flow<dim>::Flow(const Mesh<dim>& mesh, FlowCase description)
    : case_(std::move(description)),
      space_(mesh, {case_.fluid.degree, case_.fluid.degree + 1}),
      rule_(case_.fluid.scheme, case_.step),
      kernel_(space_),
      conditions_(space_, case_, rule_),
      predictor_(space_),
      forces_(Matrix::Zero(3, std::ssize(case_.forces))),
      last_forces_(forces_),
      displacement_(Vector::Zero(space_.size())) {
  if (space_.boundaries.contains(FlowCase::interface)) {
    interface_ = BoundaryMesh(space_, FlowCase::interface);
    load_.emplace(space_, kernel_, std::vector<std::string>{FlowCase::interface});
    if (case_.fluid.moving) deformation_.emplace(space_, interface_, FlowCase::interface);
  }
  for (const auto& names : case_.forces) measured_.emplace_back(space_, kernel_, names);
  flows_.levels.fill(displacement_);
  displacements_ = flows_;
  last_stage_ = stage_ = displacement_;
  last_load_.setZero(interface_.size());
  equations_ = make_equations(true);
}

template <int dim>
std::unique_ptr<FlowEquations<dim>> Flow<dim>::make_equations(
    bool with_pressure, std::optional<typename FlowEquations<dim>::Robin> robin) const {
  const FluidSettings& fluid = case_.fluid;
  auto equations = std::make_unique<FlowEquations<dim>>(
      typename FlowEquations<dim>::Parts{space_, kernel_, conditions_, fluid.solver.tolerance},
      with_pressure, std::move(robin));
  FlowFrame& frame = equations->frame;
  frame.density = fluid.density;
  frame.viscosity = fluid.viscosity;
  frame.rheology = fluid.rheology;
  frame.grad_div = fluid.grad_div;
  frame.convection = fluid.convects() ? 1 : 0;
  return equations;
}

template <int dim>
void Flow<dim>::use_robin(const SparseMatrix& mapping, const SparseMatrix& coefficient) {
  if (rule_.weight() < 1)
    throw InputError(
        "this fluid takes no Robin condition under Crank-Nicolson. Use time.scheme = \"bdf2\".");
  wall_velocity_.setZero(mapping.cols());
  equations_ = make_equations(true, {{interface_, *load_, mapping, coefficient, wall_velocity_}});
}

template <int dim>
void Flow<dim>::use_projection() {
  projection_ = std::exchange(equations_, make_equations(false));
  FlowFrame& frame = projection_->frame;
  frame.viscosity = frame.grad_div = frame.convection = 0;
  frame.rheology = {};
}

template <int dim>
void Flow<dim>::use_steps(const std::array<double, 3>& steps) {
  rule_ = rule_.for_steps(steps);
  conditions_.use_rule(rule_);
  equations_->newton().renew_next();
}

template <int dim>
void Flow<dim>::move_wall(const Vector& displacement) {
  Vector moved = deformation_->follow(displacement);
  // The deformation sees only the vertices.
  Vector place = Vector::Constant(dim, INFINITY);
  if (const int cell = kernel_.inverted_cell(moved, load_->cells()); cell >= 0) {
    const int node = space_.nodes.of_cell(0, cell);
    place = space_.nodes.points[node] + moved(Eigen::seqN(node, dim, space_.nodes.size()));
  }
  ranks::min(place);
  if (place.allFinite()) throw inverted_cell_failure(place_text(place));
  displacement_ = std::move(moved);
  has_frame_ = false;
}

template <int dim>
void Flow<dim>::start_mesh(const Vector& now, const Vector& before) {
  for (const Vector* shape : {&before, &now}) {
    move_wall(*shape);
    displacements_.push(displacement_);
  }
  deformation_->accept_step();
  conditions_.move_to(displacement_);
}

template <int dim>
void Flow<dim>::start_from_solve() {
  flows_.levels.fill(last_stage_ = stage_);
  last_load_ = stage_load_;
}

template <int dim>
void Flow<dim>::begin_step(double time) {
  conditions_.begin_step(time);
  has_frame_ = false;
  viscous_.resize(0);
  equations_->newton().forget();
  equations_->frame.rate = rule_.rate();
  if (case_.step == 0) return void(stage_ = flows_.latest());
  equations_->frame.memory = rule_.memory(flows_);
  stage_ = rule_.extrapolate(flows_);
  stage_.tail(space_.pressure.size()) = last_stage_.tail(space_.pressure.size());
  if (!projection_) predictor_.improve(stage_, true);
}

template <int dim>
void Flow<dim>::prepare_stage(const Vector& wall_velocity) {
  if (!std::exchange(has_frame_, true)) {
    FlowFrame& frame = equations_->frame;
    frame.displacement = rule_.stage(displacements_.latest(), displacement_);
    if (case_.step > 0 && deformation_)
      frame.mesh_velocity = rule_.rate() * frame.displacement - rule_.memory(displacements_);
    conditions_.move_to(frame.displacement);
    ranks::together([&] { given_ = conditions_.prescribed(); });
  }
  interface_.set(wall_velocity, given_);
  conditions_.freedoms().impose(rule_.weight() < 1 ? rule_.stage(flows_.latest(), given_) : given_,
                                stage_);
}

template <int dim>
void Flow<dim>::solve_stage(FlowEquations<dim>& equations, Vector& x) {
  if (!equations.newton().solve(x)) fail(equations.newton());
  equations.level(x);
}

template <int dim>
Vector Flow<dim>::solve(const Vector& wall_velocity) {
  if (projection_ && viscous_.size() == 0) {
    prepare_stage(interface_.values_of(2 * flows_.levels[0] - flows_.levels[1]));
    solve_stage(*equations_, stage_);
    viscous_ = stage_;
  }
  prepare_stage(wall_velocity);
  if (projection_)
    project();
  else if (case_.step == 0)
    settle();
  else
    solve_stage(*equations_, stage_);
  return load();
}

/// Solves for the velocity and the pressure's change, by inertia alone.
template <int dim>
void Flow<dim>::project() {
  FlowFrame& frame = projection_->frame;
  frame.rate = rule_.rate();
  frame.displacement = equations_->frame.displacement;
  frame.memory = frame.rate * viscous_;
  projection_->known.setZero(space_.size());
  conditions_.add_pressures(viscous_, projection_->known);
  projection_->known *= -1;
  const Index pressures = space_.pressure.size();
  Vector change = stage_;
  change.tail(pressures) -= viscous_.tail(pressures);
  solve_stage(*projection_, change);
  stage_ = change;
  stage_.tail(pressures) += viscous_.tail(pressures);
}

template <int dim>
void Flow<dim>::settle() {
  const bool convects = case_.fluid.convects();
  const auto attempt = [&](double share) {
    equations_->frame.convection = convects ? share : 0;
    equations_->newton().forget();
    return equations_->newton().solve(stage_);
  };
  // From rest, Stokes's flow is the best start. A flow that has settled once starts from itself.
  if (share_ < 1 || !attempt(1)) {
    if (!attempt(0)) fail(equations_->newton());
    share_ = convects ? continuation(0, attempt) : 1;
  }
  equations_->frame.convection = convects ? share_ : 0;
  equations_->level(stage_);
  if (share_ < 1)
    throw SimulationFailure(
        SimulationFailure::Kind::not_converged,
        fmt::format(
            "a steady flow is found only up to {:.3g} % of the Reynolds number, which is the "
            "flow that the results hold. Refine the mesh, or set time.steady = false.",
            100 * share_));
}

template <int dim>
auto Flow<dim>::solve_robin(const Vector& data) -> RobinSolution {
  auto& robin = *equations_->robin;
  if (latest_velocity_.size() == 0) latest_velocity_ = wall_velocity_;
  robin.data = data;
  prepare_stage(robin.mapping * latest_velocity_);
  Vector x(stage_.size() + data.size());
  x << stage_, latest_velocity_;
  solve_stage(*equations_, x);
  stage_ = x.head(space_.size());
  latest_velocity_ = robin.owned.cwiseProduct(x.tail(data.size()));
  ranks::sum(latest_velocity_);
  return {latest_velocity_, load()};
}

template <int dim>
Vector Flow<dim>::at_nodes(const BoundaryForce<dim>& force) const {
  if (!projection_) return force.at_nodes(equations_->frame, stage_);
  Vector change = stage_;
  change.tail(space_.pressure.size()) -= viscous_.tail(space_.pressure.size());
  // A light wall is stable only if it feels the viscous stress of its departure from the
  // velocity that the viscous step assumed.
  FlowFrame friction = equations_->frame;
  friction.rate = friction.convection = friction.grad_div = 0;
  friction.memory.setZero();
  Vector departure = Vector::Zero(space_.size());
  interface_.set(interface_.values_of(stage_ - viscous_), departure);
  return force.at_nodes(equations_->frame, viscous_) + force.at_nodes(projection_->frame, change) +
         force.at_nodes(friction, departure);
}

template <int dim>
Vector Flow<dim>::load() {
  if (!load_) return {};
  stage_load_ = interface_.forces_of(at_nodes(*load_));
  return stage_load_ + rule_.onward() * (stage_load_ - last_load_);
}

template <int dim>
void Flow<dim>::accept_step() {
  Matrix forces(3, measured_.size());
  for (Index k = 0; const auto& force : measured_) forces.col(k++) = force.total(at_nodes(force));
  forces_ = forces + rule_.onward() * (forces - last_forces_);
  last_forces_ = forces;
  if (stage_load_.size() > 0) last_load_ = stage_load_;

  const Index pressures = space_.pressure.size();
  Vector end = rule_.end_value(flows_.latest(), stage_);
  end.tail(pressures) = (stage_ + rule_.onward() * (stage_ - last_stage_)).tail(pressures);
  last_stage_ = stage_;
  conditions_.accept_step(stage_, end);
  flows_.push(std::move(end));
  displacements_.push(displacement_);
  if (latest_velocity_.size() > 0) wall_velocity_ = std::exchange(latest_velocity_, Vector());
  if (deformation_) deformation_->accept_step();
  if (case_.step == 0) return;
  predictor_.record(stage_);
  equations_->newton().end_step();
  if (projection_) projection_->newton().end_step();
}

template <int dim>
void Flow<dim>::fail(const Newton& newton) const {
  throw SimulationFailure(
      SimulationFailure::Kind::not_converged,
      fmt::format("the fluid's iteration did not converge: after {} iterations it still changes by "
                  "{:.2g}. {}",
                  newton.log().size(), newton.log().back(),
                  case_.step > 0 ? "Try a shorter time.step, or a finer mesh."
                                 : "Try a finer mesh, or a greater solver.tolerance."));
}

template <int dim>
void Flow<dim>::checkpoint(State& state) {
  const auto keep = [&](const std::string& name, Vector& field) {
    space_.keep(state, name, field);
  };
  for (int level = 0; level < 2; ++level) {
    keep(fmt::format("flow.{}", level), flows_.levels[level]);
    if (deformation_)
      keep(fmt::format("flow.displacement.{}", level), displacements_.levels[level]);
  }
  keep("flow.stage", last_stage_);
  predictor_.checkpoint(state, "flow.past", "flow.past.count", keep);
  state.keep("flow.load", last_load_);
  state.keep("flow.wall_velocity", wall_velocity_);
  state.keep("flow.forces", forces_);
  state.keep("flow.stage_forces", last_forces_);
  state.keep("flow.reynolds_share", share_);
  conditions_.checkpoint(state);
  equations_->checkpoint(state, "flow.solver");
  if (projection_) projection_->checkpoint(state, "flow.projection");
  if (deformation_) deformation_->checkpoint(state);
  if (!state.restoring()) return;
  displacement_ = displacements_.latest();
  latest_velocity_.resize(0);
  conditions_.move_to(rule_.stage(displacements_.levels[1], displacement_));
}

template class Flow<2>;
template class Flow<3>;

}  // namespace intima
