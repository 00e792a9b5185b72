#include "intima/fluid/section/fluid.h"

#include "intima/core/numerics/communicator.h"
#include "intima/fluid/section/preconditioner.h"
#include "intima/fluid/taylor_hood/flow_forms.h"

namespace intima {
namespace {

/// Enough to integrate the mass, or the convection, exactly on a straight cell.
int quadrature_points(const FluidSettings& settings) {
  return settings.convects() || settings.moving ? (3 * settings.degree + 3) / 2
                                                : settings.degree + 1;
}

Space<2> space_for(const VesselMesh& mesh, const FluidSettings& settings) {
  Space<2> space(mesh.general(), {settings.degree, quadrature_points(settings)});
  if (settings.convects()) space.pairs = node_pairs(space);
  return space;
}

}  // namespace

Fluid::Fluid(const VesselMesh& mesh, FluidSettings settings, double step, SolverCache* cache)
    : settings_(std::move(settings)),
      rule_(settings_.scheme, step),
      space_(space_for(mesh, settings_)),
      boundaries_(mesh, space_, settings_),
      domain_(settings_.moving ? std::make_unique<MovingDomain>(space_, boundaries_, rule_)
                               : nullptr),
      mass_(settings_.density * mass_matrix(space_)),
      at_wall_(PointValues(space_, boundaries_.wall.curve().points())),
      wall_shear_(boundaries_),
      inlet_end_(boundaries_.inlet, boundaries_.inlet_normal, space_, settings_, rule_),
      outlet_end_(boundaries_.outlet, boundaries_.outlet_normal, space_, settings_, rule_),
      outlet_(settings_.outlet, rule_, settings_.reference_pressure),
      solver_(system_definition(cache), boundaries_, open_ends(), at_wall_.pressure),
      old_stage_(Vector::Zero(space_.size())),
      old_wall_velocity_(Vector::Zero(boundaries_.wall_flux.size())),
      old_load_(old_wall_velocity_),
      shear_(Vector::Zero(boundaries_.wall.curve().size())),
      stage_shear_(shear_) {
  past_.levels.fill(old_stage_);
  momentum_ = past_;
  if (rule_.weight() < 1 && !domain_) divergence_ = FlowForms{space_}.divergence_matrix();
  if (domain_) {
    make_operator_steps();
    take_divergence(old_stage_);
  }
  if (settings_.scheme == TimeScheme::steady)
    steady_ = std::make_unique<SteadySolver>(solver_, open_ends());
}

ConstrainedSystem::Definition<2> Fluid::system_definition(SolverCache* cache) const {
  ConstrainedSystem::Definition<2> definition{domain_ ? domain_->space() : space_, boundaries_,
                                              settings_, robin_};
  definition.inertia = settings_.density * rule_.rate();
  definition.resistances = {{&boundaries_.outlet_flux, outlet_.resistance()}};
  if (settings_.solver.method == SolverSettings::Method::krylov)
    definition.approximate = [this](const ConstrainedSystem::Definition<2>& system) {
      return vessel_approximations(system, boundaries_, space_);
    };
  if (!domain_) definition.cache = cache;
  return definition;
}

std::vector<const VesselEnd*> Fluid::open_ends() const {
  if (settings_.inlet.type == InletSettings::Type::pressure) return {&inlet_end_, &outlet_end_};
  return {&outlet_end_};
}

void Fluid::make_operator_steps() {
  if (!steps_)
    steps_ = std::make_unique<OperatorSteps>(solver_, open_ends(), domain_.get(), at_wall_.pressure,
                                             rule_);
}

Vector Fluid::momentum_of(const Vector& solution) const {
  if (steps_) return steps_->momentum_of(solution);
  Vector momentum = Vector::Zero(space_.size());
  const Index n = space_.nodes.size();
  for (const Index first : {Index{0}, n})
    momentum.segment(first, n).noalias() += mass_ * solution.segment(first, n);
  return momentum;
}

void Fluid::retune(const Retuned& outlet) {
  settings_.outlet = outlet.settings;
  outlet_.retune(outlet);
  solver_.change_resistance(outlet_.resistance());
  if (steps_) steps_->drop_factors();
}

void Fluid::use_steps(const std::array<double, 3>& steps) {
  rule_ = rule_.for_steps(steps);
  for (VesselEnd* end : {&inlet_end_, &outlet_end_}) end->developed().use_rule(rule_);
  outlet_.use_rule(rule_);
  solver_.change_step(settings_.density * rule_.rate(), outlet_.resistance());
  if (domain_) domain_->use_rule(rule_);
  if (steps_) steps_->use_rule(rule_);
}

Vector Fluid::latest_shear_stress() const {
  const Vector shear = shear_of(friction_, stage_.head(space_.size()));
  return shear + rule_.onward() * (shear - stage_shear_);
}

void Fluid::hold_ends(const Vector& values) {
  settings_.inlet.signal = Signal::constant(values[0]);
  outlet_.hold_at(values[1]);
}

Vector Fluid::answer_at_ends() {
  tried_ = true;
  if (!at_inlet_) at_inlet_ = PointValues(space_, boundaries_.inlet.curve().points());
  const Vector stage = stage_.head(space_.size());
  const Vector& areas = inlet_end_.areas();
  return Point(
      areas.dot(evaluate(at_inlet_->pressure, stage)) / areas.sum() + settings_.reference_pressure,
      ranks::sum(boundaries_.outlet_flux.dot(stage)));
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

void Fluid::use_projection() {
  if (settings_.solver.method == SolverSettings::Method::krylov)
    throw InputError(
        "the projection scheme factors both of its steps. Set solver.method = \"direct\".");
  make_operator_steps();
  steps_->use_projection();
}

void Fluid::take_geometry() {
  steps_->take_geometry();
  inlet_end_.widen(domain_->widening(domain_->step_end(), Boundary::inlet));
  outlet_end_.widen(domain_->widening(domain_->step_end(), Boundary::outlet));
  if (!steady_) return;
  solver_.take_geometry();
  steady_->take_geometry();
}

void Fluid::move_wall(const Vector& displacement) {
  if (!domain_) throw std::logic_error("move_wall() needs FluidSettings::moving");
  domain_->step_to(boundaries_.wall_axes * displacement);
  if (steady_) domain_->accept_step();
  take_geometry();
  prepared_ = false;
}

/// Of the inlet's and the outlet's pressure.
Vector Fluid::end_forces(const Point& pressures) const {
  Vector force = -pressures[1] * boundaries_.outlet_flux;
  if (settings_.inlet.type == InletSettings::Type::pressure)
    force -= pressures[0] * boundaries_.inlet_flux;
  return force;
}

void Fluid::set_boundary_data() {
  const double old_time = std::max(time_ - rule_.step(), 0.0);
  const double stage_time = rule_.stage(old_time, time_);
  const InletSettings& inlet = settings_.inlet;
  outlet_.begin_step(time_);
  end_pressures_ = {0, outlet_.base_pressure() - settings_.reference_pressure};
  data_.prescribed = boundaries_.wall_motion * ((1 - rule_.weight()) * old_wall_velocity_);
  if (inlet.type == InletSettings::Type::pressure) {
    end_pressures_[0] =
        rule_.stage(inlet.signal(old_time), inlet.signal(time_)) - settings_.reference_pressure;
  } else {
    Vector velocity = rule_.stage(inlet_end_.velocity(solution()), inlet_end_.inflow(inlet, time_));
    velocity[velocity.size() - 1] = 0;  // The corner belongs to the wall.
    inlet_end_.add_to(data_.prescribed, velocity);
  }
  data_.force = end_forces(end_pressures_);
  if (!steps_) data_.force += rule_.memory(momentum_);
  // It is the new velocity that must be free of divergence, not the mean of the old and the new.
  if (rule_.weight() < 1)
    data_.force.tail(space_.pressure.size()) -=
        (1 - rule_.weight()) * (domain_ ? old_divergence_ : divergence_ * solution());
  if (settings_.body_force)
    data_.force += body_force(solver_.definition().space, [&](const Point& point) {
      return settings_.body_force(point, stage_time);
    });
  if (settings_.end_conditions) add_end_conditions(stage_time);
}

void Fluid::add_end_conditions(double time) {
  const Space<2>& now = solver_.definition().space;
  for (const Trace* end : {&boundaries_.inlet, &boundaries_.outlet}) {
    for (const int node : end->nodes()) {
      if (node < 0) continue;
      const Eigen::Vector3d given = settings_.end_conditions(now.nodes.points[node], time);
      const int d = node == end->nodes().back() ? 0 : 1;
      data_.prescribed[d * now.nodes.size() + node] = given[d];
      data_.force[node] -= given[2] * boundaries_.outlet_flux[node];
    }
  }
}

void Fluid::settle(const std::function<void(const Vector& load)>& follow) {
  if (!steady_) throw std::logic_error("settle() needs TimeScheme::steady");
  set_boundary_data();
  const auto on_wall = [](const SparseMatrix& directions, const Vector& forces) {
    return evaluate(directions.transpose(), forces);
  };
  const auto load_wall = [&](const Vector& flow, const Vector& forces) {
    if (steps_) return follow(steps_->wall().as_taken(steps_->load_of(flow, forces)));
    follow(settings_.pressure_load ? boundaries_.pressure_load() * evaluate(at_wall_.pressure, flow)
                                   : on_wall(boundaries_.wall_motion, forces));
  };
  Vector& flow = past_.levels[0];
  const auto accept = [&] {
    const Vector forces = steady_->unbalanced(data_.force, flow, steady_->share());
    load_wall(flow, forces);
    const Vector pressure = evaluate(at_wall_.pressure, flow);
    shear_ = shear_of(steps_ ? steps_->wall().friction(forces, pressure)
                             : on_wall(boundaries_.wall_sliding, forces),
                      flow);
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

/// A WallSurface's friction is without the pressure's part already.
Vector Fluid::shear_of(const Vector& friction, const Vector& flow) const {
  return wall_shear_.from_forces(
      friction, steps_ ? Vector::Zero(friction.size()) : evaluate(at_wall_.pressure, flow));
}

void Fluid::begin_step(double time) {
  if (steady_) throw std::logic_error("a steady fluid takes settle()");
  time_ = time;
  const Vector tried = tried_ ? stage_ : Vector();
  stage_.setZero(space_.size() + (robin_ ? robin_->coefficient.rows() : 0));
  stage_.head(space_.size()) = rule_.extrapolate_stably(past_);
  if (steps_) {
    start_iteration(tried, true);
    prepared_ = false;
    return;
  }
  prepare();
  if (settings_.convects()) {
    ConvectionTerms convection = convection_terms(space_, settings_, rule_, past_, open_ends());
    data_.force += convection.force;
    solver_.begin_step(std::move(convection.matrix), stage_.head(space_.size()));
  }
  if (solver_.thinning()) solver_.thin_by(rule_.extrapolate(past_));
  if (solver_.iterates()) start_iteration(tried, false);
}

void Fluid::start_iteration(const Vector& tried, bool moving) {
  if (tried.size() > 0)
    stage_ = tried;
  else
    predictor_.improve(stage_, moving);
}

/// All of a step that depends on its geometry, and not on the wall's velocity.
void Fluid::prepare() {
  prepared_ = true;
  set_boundary_data();
  if (!steps_) return;
  steps_->prepare(past_, data_.force);
  if (!steps_->projects()) return;
  // The incremental form: viscosity sees the last pressure, also at the ends.
  data_.force +=
      steps_->viscous_force(data_.force + end_forces(old_end_pressures_ - end_pressures_),
                            old_stage_, rule_.extrapolate(past_));
}

Vector Fluid::solve_stage(const ConstrainedSystem::Data& data) {
  StepSolver::Result result = steps_ ? steps_->solve(data, stage_) : solver_.solve(data, stage_);
  stage_.swap(result.solution);
  friction_.swap(result.friction);
  if (domain_) {
    const Vector taken = steps_->wall().as_taken(result.load);
    untaken_load_ = result.load - taken;
    result.load = taken;
  }
  load_ = rule_.end_value(old_load_, result.load);
  return load_;
}

Vector Fluid::solve(const Vector& wall_velocity) {
  if (robin_) throw std::logic_error("a fluid with a Robin condition takes solve_robin()");
  if (!prepared_) prepare();
  wall_velocity_ = wall_velocity;
  return solve_stage({data_.force,
                      data_.prescribed + boundaries_.wall_motion * (rule_.weight() * wall_velocity),
                      {}});
}

/// The stage's unknown is weight * v, and its load is weight * new + (1 - weight) * old.
RobinFluid::RobinSolution Fluid::solve_robin(const Vector& data) {
  if (!robin_) throw std::logic_error("solve_robin() needs use_robin() first");
  if (!prepared_) prepare();
  const double weight = rule_.weight();
  data_.robin = weight * data - (1 - weight) * (robin_->mapping.transpose() * old_load_);
  const Vector load = solve_stage(data_);
  const Vector velocity = stage_.tail(data.size()) / weight;
  wall_velocity_ = robin_->mapping * velocity;
  return {velocity, load};
}

void Fluid::accept_geometry(const Vector& solution) {
  domain_->accept_step();
  if (rule_.weight() < 1) take_divergence(solution);
  const double power = untaken_load_.dot(rule_.stage(old_wall_velocity_, wall_velocity_));
  rescaling_work_ += rule_.step() * (rule_.weight() < 1 ? power : (power + rescaling_power_) / 2);
  rescaling_power_ = power;
}

void Fluid::take_divergence(const Vector& solution) {
  steps_->take_geometry();
  old_divergence_ = -steps_->constraint_of(solution).tail(space_.pressure.size());
}

void Fluid::accept_step() {
  tried_ = false;
  const Vector stage = stage_.head(space_.size());
  Vector solution = rule_.end_value(past_.latest(), stage);
  // A pressure or a stress has no time derivative to anchor it, so its value at the step's end is
  // extrapolated from the stages. The rule for the velocity would let an error alternate for ever.
  const Index n = space_.pressure.size();
  solution.tail(n) = stage.tail(n) + rule_.onward() * (stage.tail(n) - old_stage_.tail(n));
  const Vector shear = shear_of(friction_, stage);
  const double stage_outflow = ranks::sum(boundaries_.outlet_flux.dot(stage));
  if (domain_) accept_geometry(solution);  // The last that can fail.
  if (steps_) steps_->end_step();
  shear_ = shear + rule_.onward() * (shear - stage_shear_);
  stage_shear_ = shear;
  old_end_pressures_ = end_pressures_ + Point(0, outlet_.resistance() * stage_outflow);
  outlet_.accept_step(stage_outflow);
  momentum_.push(momentum_of(solution));
  past_.push(std::move(solution));
  inlet_end_.accept_step(inflow());
  outlet_end_.accept_step(-outflow());
  steps_ || solver_.iterates() ? predictor_.record(stage) : predictor_.clear();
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

Vector Fluid::wall_flux() const {
  if (domain_) return steps_->wall().flux();
  if (!solver_.slip()) return boundaries_.wall_flux;
  return boundaries_.wall_flux.cwiseProduct(
      solver_.slip()->widening().transpose().replicate(settings_.wall_components, 1).reshaped());
}

double Fluid::kinetic_energy() const {
  return ranks::sum(momentum_.latest().dot(solution())) / 2;
}

}  // namespace intima
