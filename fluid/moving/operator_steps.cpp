#include "intima/fluid/moving/operator_steps.h"

#include "intima/core/numerics/communicator.h"
#include "intima/fluid/section/section_values.h"
#include "intima/fluid/taylor_hood/flow_forms.h"

namespace intima {

OperatorSteps::Stage::Stage(OperatorSteps& steps, Part solved)
    : part(solved),
      factors([&steps, this] { return steps.factor(*this); }, steps.definition_.space.owned,
              steps.fixed_.norm_weights(), steps.definition_.settings.solver.tolerance) {}

OperatorSteps::OperatorSteps(StepSolver& fixed, std::vector<const VesselEnd*> open_ends,
                             MovingDomain* domain, const SparseMatrix& wall_pressure,
                             const TimeRule& rule)
    : definition_(fixed.definition()),
      fixed_(fixed),
      counts_(fixed.counts()),
      damped_ends_(std::move(open_ends)),
      domain_(domain),
      wall_pressure_(wall_pressure),
      rule_(rule),
      operator_(definition_.space),
      wall_(fixed_.boundaries()),
      terms_{definition_.inertia, definition_.settings.viscosity, definition_.settings.grad_div,
             true},
      main_(*this, Part::whole) {
  if (!definition_.settings.convects()) damped_ends_.clear();
}

void OperatorSteps::use_projection() {
  main_.part = Part::projection;
  terms_.grad_div = 0;
  terms_.pressure = false;
  wall_entries_ = fixed_.boundaries().wall.entries();
  viscous_ = std::make_unique<Stage>(*this, Part::momentum);
}

void OperatorSteps::use_rule(const TimeRule& rule) {
  rule_ = rule;
  // Under a like step they still serve as a preconditioner.
  if (projects() || std::abs(std::log(definition_.inertia / terms_.inertia)) > 0.5) drop_factors();
  terms_.inertia = definition_.inertia;
}

void OperatorSteps::take_geometry() {
  operator_.take_geometry();
  wall_.move(domain_->shape().wall);
}

Vector OperatorSteps::momentum_of(const Vector& flow) const {
  return operator_.apply({.inertia = definition_.settings.density}, flow);
}

void OperatorSteps::prepare(const History<Vector>& past, Vector& force) {
  const Space<2>& space = definition_.space;
  const FluidSettings& settings = definition_.settings;
  force += momentum_of(rule_.memory(past));
  if (settings.rheology.thins())
    terms_.thinning =
        FlowForms{space}.shear_rates(rule_.extrapolate(past)).unaryExpr([&](double rate) {
          return settings.rheology.excess(rate);
        });
  terms_.carrier.resize(0);
  backflow_.clear();
  if (!settings.convects() && domain_ == nullptr) return;
  // Stokes flow does not carry itself, but the mesh still moves through it.
  const double share = settings.convects() ? 1 : 0;
  const Vector mesh = domain_ != nullptr ? domain_->velocity() : Vector::Zero(space.size());
  // The choice stands for the whole step, since an iteration could not settle across a change.
  if (!implicit_)
    implicit_ = needs_implicit_convection(space, settings, rule_, share * past.latest() - mesh);
  const ConvectionPlan plan = plan_convection(settings, rule_, past, *implicit_, damped_ends_);
  force += plan.end_force;
  Vector carrier = settings.density * (share * plan.flow - mesh);
  if (!*implicit_) {
    force -= operator_.apply({.carrier = std::move(carrier)}, plan.flow);
    return;
  }
  terms_.carrier = std::move(carrier);
  for (const VesselEnd* end : damped_ends_)
    backflow_.push_back(backflow_friction(*end, settings, end->velocity(plan.flow)));
}

std::unique_ptr<ConstrainedSystem> OperatorSteps::factor(Stage& stage) {
  ConstrainedSystem::Definition<2> definition = definition_;
  definition.part = stage.part;
  definition.cache = nullptr;
  definition.rough = !is_constant(stage.part);
  if (stage.part == Part::momentum) definition.resistances.clear();
  if (domain_ != nullptr) stage.wall = domain_->shape().wall;
  stage.carrier.setZero(definition.space.size());
  if (stage.part != Part::projection && terms_.carrier.size() > 0) stage.carrier = terms_.carrier;
  SparseMatrix convection;
  if (ranks::max(stage.carrier.lpNorm<Eigen::Infinity>()) > 0) {
    convection = oseen_matrix(definition.space, definition.settings,
                              stage.carrier / definition.settings.density, {});
    definition.convection = &convection;
  }
  return std::make_unique<ConstrainedSystem>(definition, counts_);
}

/// Without the outlet's resistance, which does not act on the wall.
Vector OperatorSteps::unbalanced(const Vector& solution, Part part) const {
  if (part == Part::projection)
    return -operator_.apply(
        {.inertia = terms_.inertia, .grad_div = definition_.settings.grad_div, .pressure = true},
        solution);
  Vector forces = -operator_.apply(terms_, solution);
  for (std::size_t i = 0; i < backflow_.size(); ++i)
    damped_ends_[i]->add_force(forces,
                               -backflow_[i].cwiseProduct(damped_ends_[i]->velocity(solution)));
  return forces;
}

Vector OperatorSteps::load_of(const Vector& solution, const Vector& forces) const {
  return definition_.settings.pressure_load
             ? wall_.pressure_load(evaluate(wall_pressure_, solution))
             : wall_.traction(forces);
}

/// The factors balance the wall against the whole traction. This is what its load differs by, less
/// its own force.
Vector OperatorSteps::robin_feedback(const Vector& solution, const Vector& forces) const {
  if (!definition_.robin) return {};
  const auto& [mapping, coefficient] = *definition_.robin;
  return mapping.transpose() *
             (wall_.as_taken(load_of(solution, forces)) - wall_.traction(forces)) -
         coefficient * solution.tail(coefficient.rows());
}

Vector OperatorSteps::solve_stage(Stage& stage, const Data& data, const Vector& guess) {
  const auto equations = [&](const Vector& solution) {
    Data left{unbalanced(solution, stage.part), Vector::Zero(definition_.space.size()), {}};
    left.robin = robin_feedback(solution, left.force);
    if (stage.part != Part::momentum)
      add_resistances(definition_.resistances, solution, left.force);
    return left;
  };
  Data known = data;
  if (definition_.robin) known.robin += robin_feedback(Vector::Zero(guess.size()), data.force);
  return stage.factors.solve(equations, known, guess, is_constant(stage.part));
}

Vector OperatorSteps::viscous_force(const Vector& force, const Vector& old_stage,
                                    const Vector& guess) {
  const Vector& given = fixed_.boundaries().given;
  const Vector pushed =
      force -
      operator_.apply({.grad_div = definition_.settings.grad_div, .pressure = true}, old_stage);
  viscous_flow_ = solve_stage(*viscous_, {pushed, given.cwiseProduct(guess), {}}, guess);
  return unbalanced(viscous_flow_, Part::momentum) +
         operator_.apply({.inertia = terms_.inertia}, viscous_flow_);
}

/// An extrapolated viscous stress would make a light wall unstable. So, much as in Astorino, Chouly
/// and Fernandez, "Robin based semi-implicit coupling in fluid-structure interaction", the wall
/// also feels the stress of its own departure from the extrapolation, which is of second order.
Vector OperatorSteps::wall_drag(const Vector& solution) const {
  const FlowOperator::Terms viscous{.viscosity = terms_.viscosity, .thinning = terms_.thinning};
  return operator_.apply(viscous, wall_entries_.cwiseProduct(viscous_flow_ - solution));
}

StepSolver::Result OperatorSteps::solve(const Data& data, const Vector& guess) {
  StepSolver::Result result{solve_stage(main_, data, guess)};
  const Vector forces = data.force + unbalanced(result.solution, main_.part);
  result.load = load_of(result.solution, projects() ? forces + wall_drag(result.solution) : forces);
  result.friction = wall_.friction(forces, evaluate(wall_pressure_, result.solution));
  return result;
}

void OperatorSteps::end_step() {
  implicit_.reset();
  main_.factors.end_step();
  if (viscous_) viscous_->factors.end_step();
}

/// A resumed run makes the same factors again, so that it takes the same iterations.
void OperatorSteps::keep(State& state, const std::string& name, Stage& stage) {
  int factored = stage.factors.has_factors() ? 1 : 0;
  state.keep(name + ".factored", factored);
  if (factored == 0) return;
  stage.carrier.conservativeResizeLike(Vector::Zero(definition_.space.size()));
  definition_.space.keep(state, name + ".carrier", stage.carrier);
  if (domain_ != nullptr) state.keep(name + ".wall", stage.wall);
  if (state.restoring()) {
    const SolveCounts before = counts_;
    if (domain_ != nullptr) domain_->take(domain_->shape_for(stage.wall));
    terms_.carrier = stage.carrier;
    stage.factors.renew();
    if (domain_ != nullptr) domain_->take(domain_->accepted());
    counts_ = before;
  }
  stage.factors.checkpoint(state, name);
}

void OperatorSteps::checkpoint(State& state) {
  keep(state, "fluid.factors", main_);
  if (viscous_) keep(state, "fluid.viscous_factors", *viscous_);
}

}  // namespace intima
