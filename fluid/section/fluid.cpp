#include "intima/fluid/section/fluid.h"

#include "intima/core/numerics/communicator.h"
#include "intima/fluid/section/assembly.h"

namespace intima {
namespace {

bool has_convection(const FluidSettings& settings) {
  return settings.convection != FluidSettings::Convection::none;
}

/// Enough to integrate the mass, or the convection, exactly on a straight cell.
int quadrature_points(const FluidSettings& settings) {
  return has_convection(settings) ? (3 * settings.degree + 3) / 2 : settings.degree + 1;
}

Space space_for(const VesselMesh& mesh, const FluidSettings& settings) {
  Space space = make_space(mesh, settings.degree, quadrature_points(settings));
  if (has_convection(settings)) space.pairs = node_pairs(space);
  return space;
}

}  // namespace

Fluid::Fluid(const VesselMesh& mesh, FluidSettings settings, double step, SolverCache* cache)
    : settings_(std::move(settings)),
      rule_(settings_.scheme, step),
      space_(space_for(mesh, settings_)),
      boundaries_(mesh, space_),
      mass_(settings_.density * mass_matrix(space_)),
      at_wall_(point_values(space_, boundaries_.wall.curve().points())),
      wall_shear_(boundaries_),
      inlet_end_(boundaries_.inlet, boundaries_.inlet_normal, space_, settings_, rule_),
      outlet_end_(boundaries_.outlet, boundaries_.outlet_normal, space_, settings_, rule_),
      outlet_(settings_.outlet, rule_, settings_.reference_pressure),
      solver_({space_, boundaries_, settings_, robin_, settings_.density * rule_.rate(),
               outlet_.resistance(), nullptr, cache},
              open_ends(), at_wall_.pressure),
      old_stage_(Vector::Zero(space_.size())),
      old_wall_velocity_(Vector::Zero(boundaries_.wall.curve().size())),
      old_load_(old_wall_velocity_),
      shear_(old_wall_velocity_),
      stage_shear_(old_wall_velocity_) {
  past_.levels.fill(old_stage_);
  momentum_ = past_;
  if (rule_.weight() < 1) divergence_ = divergence_matrix(space_);
  if (settings_.scheme == TimeScheme::steady)
    steady_ = std::make_unique<SteadySolver>(solver_, open_ends());
}

std::vector<const VesselEnd*> Fluid::open_ends() const {
  if (settings_.inlet.type == InletSettings::Type::pressure) return {&inlet_end_, &outlet_end_};
  return {&outlet_end_};
}

Vector Fluid::momentum_of(const Vector& solution) const {
  Vector momentum = Vector::Zero(space_.size());
  const Index n = space_.velocity.size();
  for (const Index first : {Index{0}, n})
    momentum.segment(first, n).noalias() += mass_ * solution.segment(first, n);
  return momentum;
}

void Fluid::start_from(const Start& start) {
  const int n = space_.velocity.size();
  for (int node = 0; node < n; ++node) {
    for (int level = 0; level < 3; ++level) {
      const Eigen::Vector3d value =
          start.field(space_.velocity.points[node], -level * rule_.step());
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
  for (int i = 0; i < interface().size(); ++i)
    old_wall_velocity_[i] = normals[i].dot(start.field(interface().points()[i], 0).head<2>());
  old_load_ = interface().mass_matrix() * evaluate(at_wall_.pressure, solution());
  guess_shear_from_gradient();
  if (start.stored_pressure) outlet_.start_from(start.stored_pressure, start.outflow);
}

void Fluid::retune(const Retuned& outlet) {
  settings_.outlet = outlet.settings;
  outlet_.retune(outlet);
  solver_.change_resistance(outlet_.resistance());
}

/// For a state that no step has led to, and so has no residual.
void Fluid::guess_shear_from_gradient() {
  const SparseMatrix rows = wall_shear(at_wall_, interface(), settings_.viscosity);
  shear_ = wall_shear_.smoothed(evaluate(rows, solution()));
  stage_shear_ = wall_shear_.smoothed(evaluate(rows, rule_.stage(past_.levels[1], solution())));
}

void Fluid::use_robin(const SparseMatrix& mapping, const SparseMatrix& coefficient) {
  if (counts().factorisations > 0)
    throw std::logic_error("the Robin condition must be given before the first solve");
  robin_ = RobinCondition{mapping, coefficient};
}

void Fluid::use_transpiration(Transpiration order, const Vector& displacement) {
  // The displacement is for the end of the step; the condition holds at the stage.
  solver_.use_transpiration(
      order, displacement - (1 - rule_.weight()) * rule_.step() * old_wall_velocity_);
}

void Fluid::set_boundary_data(double time) {
  const double old_time = std::max(time - rule_.step(), 0.0);
  const double reference = settings_.reference_pressure;
  outlet_.begin_step(time);
  data_.force =
      rule_.memory(momentum_) - (outlet_.base_pressure() - reference) * boundaries_.outlet_flux;
  data_.prescribed = boundaries_.wall_motion * ((1 - rule_.weight()) * old_wall_velocity_);
  const InletSettings& inlet = settings_.inlet;
  if (inlet.type == InletSettings::Type::pressure) {
    const double pressure = rule_.stage(inlet.signal(old_time), inlet.signal(time));
    data_.force -= (pressure - reference) * boundaries_.inlet_flux;
  } else {
    Vector velocity = rule_.stage(inlet_end_.velocity(solution()), inlet_end_.inflow(inlet, time));
    velocity[velocity.size() - 1] = 0;  // The corner belongs to the wall.
    inlet_end_.add_to(data_.prescribed, velocity);
  }
  // It is the new velocity that must be free of divergence, not the mean of the old and the new.
  if (rule_.weight() < 1)
    data_.force.tail(space_.pressure.size()) -= (1 - rule_.weight()) * (divergence_ * solution());
  if (settings_.body_force)
    data_.force += body_force(space_, [&](const Point& point) {
      return settings_.body_force(point, rule_.stage(old_time, time));
    });
}

void Fluid::settle(const std::function<void(const Vector& load)>& follow) {
  if (!steady_) throw std::logic_error("settle() needs TimeScheme::steady");
  set_boundary_data(0);
  const auto on_wall = [](const SparseMatrix& directions, const Vector& forces) {
    return evaluate(directions.transpose(), forces);
  };
  const auto load_wall = [&](const Vector& flow, const Vector& forces) {
    follow(settings_.pressure_load ? interface().mass_matrix() * evaluate(at_wall_.pressure, flow)
                                   : on_wall(boundaries_.wall_motion, forces));
  };
  Vector& flow = past_.levels[0];
  const auto accept = [&] {
    const Vector forces = steady_->unbalanced(data_.force, flow, steady_->share());
    load_wall(flow, forces);
    shear_ = wall_shear_.from_forces(on_wall(boundaries_.wall_sliding, forces),
                                     evaluate(at_wall_.pressure, flow));
    momentum_.levels[0] = momentum_of(flow);
  };
  try {
    steady_->advance(data_, flow, load_wall);
  } catch (const SimulationFailure&) {
    accept();  // Takes the wall back to where the last flow holds it.
    throw;
  }
  accept();
}

void Fluid::begin_step(double time) {
  if (steady_) throw std::logic_error("a steady fluid takes settle()");
  set_boundary_data(time);
  stage_.setZero(space_.size() + (robin_ ? robin_->coefficient.rows() : 0));
  stage_.head(space_.size()) = rule_.extrapolate_stably(past_);
  if (has_convection(settings_)) {
    ConvectionTerms convection = convection_terms(space_, settings_, rule_, past_, open_ends());
    data_.force += convection.force;
    solver_.begin_step(std::move(convection.matrix), stage_.head(space_.size()));
  }
  if (solver_.thinning()) solver_.thin_by(rule_.extrapolate(past_));
  if (solver_.iterates()) predictor_.improve(stage_);
}

Vector Fluid::solve_stage(const ConstrainedSystem::Data& data) {
  StepSolver::Result result = solver_.solve(data, stage_);
  stage_.swap(result.solution);
  friction_.swap(result.friction);
  load_ = rule_.end_value(old_load_, result.load);
  return load_;
}

Vector Fluid::solve(const Vector& wall_velocity) {
  if (robin_) throw std::logic_error("a fluid with a Robin condition takes solve_robin()");
  wall_velocity_ = wall_velocity;
  return solve_stage({data_.force,
                      data_.prescribed + boundaries_.wall_motion * (rule_.weight() * wall_velocity),
                      {}});
}

/// The stage's unknown is weight * v, and its load is weight * new + (1 - weight) * old.
FluidParticipant::RobinSolution Fluid::solve_robin(const Vector& data) {
  if (!robin_) throw std::logic_error("solve_robin() needs use_robin() first");
  const double weight = rule_.weight();
  data_.robin = weight * data - (1 - weight) * (robin_->mapping.transpose() * old_load_);
  const Vector load = solve_stage(data_);
  const Vector velocity = stage_.tail(data.size()) / weight;
  wall_velocity_ = robin_->mapping * velocity;
  return {velocity, load};
}

void Fluid::accept_step() {
  const Vector stage = stage_.head(space_.size());
  Vector solution = rule_.end_value(past_.latest(), stage);
  // A pressure or a stress has no time derivative to anchor it, so its value at the step's end is
  // extrapolated from the stages. The rule for the velocity would let an error alternate for ever.
  const Index n = space_.pressure.size();
  solution.tail(n) = stage.tail(n) + (1 - rule_.weight()) * (stage.tail(n) - old_stage_.tail(n));
  const Vector shear = wall_shear_.from_forces(friction_, evaluate(at_wall_.pressure, stage));
  shear_ = shear + (1 - rule_.weight()) * (shear - stage_shear_);
  stage_shear_ = shear;
  outlet_.accept_step(ranks::sum(boundaries_.outlet_flux.dot(stage)));
  momentum_.push(momentum_of(solution));
  past_.push(std::move(solution));
  inlet_end_.developed().accept_step(inflow());
  outlet_end_.developed().accept_step(-outflow());
  solver_.iterates() ? predictor_.record(stage) : predictor_.clear();
  old_stage_ = stage;
  old_wall_velocity_ = wall_velocity_;
  old_load_ = load_;
}

Vector Fluid::wall_pressure() const {
  return evaluate(at_wall_.pressure, solution()).array() + settings_.reference_pressure;
}

double Fluid::inflow() const {
  return 0 - ranks::sum(boundaries_.inlet_flux.dot(solution()));
}

double Fluid::outflow() const {
  return ranks::sum(boundaries_.outlet_flux.dot(solution()));
}

double Fluid::kinetic_energy() const {
  return ranks::sum(momentum_.latest().dot(solution())) / 2;
}

void Fluid::keep_field(State& state, const std::string& name, Vector& field) const {
  const auto& nodes = space_.velocity.of_cell;
  Eigen::MatrixXi entries(2 * nodes.rows() + space_.pressure.of_cell.rows(), space_.n_cells());
  entries << nodes, nodes.array() + space_.velocity.size(),
      space_.pressure.of_cell.array() + space_.velocity_size();
  Matrix records = entries.unaryExpr([&](int entry) { return field[entry]; });
  state.keep_by_cell(name, space_.cells, records);
  for (Index k = 0; k < entries.size(); ++k) field[entries(k)] = records(k);
}

void Fluid::keep_predictor(State& state) {
  int count = static_cast<int>(predictor_.flows().size());
  state.keep("fluid.predicted_from", count);
  for (int k = count - 1; k >= 0; --k) {
    Vector flow = state.restoring() ? Vector::Zero(space_.size()) : predictor_.flows()[k];
    keep_field(state, "fluid.predictor." + std::to_string(k), flow);
    if (state.restoring()) predictor_.record(flow);
  }
}

void Fluid::checkpoint(State& state) {
  for (int level = 0; level < 3; ++level) {
    keep_field(state, "fluid.solution." + std::to_string(level), past_.levels[level]);
    if (state.restoring()) momentum_.levels[level] = momentum_of(past_.levels[level]);
  }
  if (rule_.weight() < 1) keep_field(state, "fluid.stage", old_stage_);
  if (has_convection(settings_)) keep_field(state, "fluid.lagged_flow", solver_.lagged_flow());
  state.keep("fluid.wall_velocity", old_wall_velocity_);
  state.keep("fluid.load", old_load_);
  if (state.predates("fluid.shear")) {
    guess_shear_from_gradient();
  } else {
    state.keep("fluid.shear", shear_);
    state.keep("fluid.stage_shear", stage_shear_);
  }
  if (!state.predates("fluid.predicted_from")) keep_predictor(state);
  if (steady_) {
    keep_field(state, "steady.earlier_flow", steady_->earlier_flow());
    steady_->checkpoint(state);
  }
  inlet_end_.developed().checkpoint(state, "fluid.inlet_profile");
  outlet_end_.developed().checkpoint(state, "fluid.outlet_profile");
  outlet_.checkpoint(state);
  solver_.checkpoint(state);
}

}  // namespace intima
