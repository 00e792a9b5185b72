#include "intima/fluid/section/step_solver.h"

#include <utility>

#include "intima/core/numerics/communicator.h"
#include "intima/fluid/section/section_values.h"
#include "intima/linalg/gmres.h"

namespace intima {
namespace {

/// What a solve needs even with fresh factors a few steps old.
constexpr int expected_iterations = 4;

}  // namespace

StepSolver::StepSolver(const ConstrainedSystem::Definition<2>& definition,
                       const Boundaries& boundaries, std::vector<const VesselEnd*> open_ends,
                       const SparseMatrix& wall_pressure)
    : definition_(definition),
      boundaries_(boundaries),
      open_ends_(std::move(open_ends)),
      pressure_load_(boundaries_.pressure_load() * wall_pressure),
      norm_weights_(norm_weights()),
      lagged_flow_(Vector::Zero(definition.space.size())) {
  take_geometry();
}

Vector StepSolver::norm_weights() const {
  Vector weights = Vector::Ones(definition_.space.size());
  weights.tail(definition_.space.pressure.size()) /=
      definition_.inertia * boundaries_.wall.curve().breaks().back();
  return weights;
}

void StepSolver::take_geometry() {
  if (definition_.settings.rheology.thins())
    thinning_.emplace(definition_.space, definition_.settings.rheology);
}

void StepSolver::change_resistance(double resistance) {
  definition_.resistances[0].value = resistance;
  stokes_.reset();
  oseen_.reset();
  spare_.reset();
  uncounted_systems_ = 0;
}

void StepSolver::change_step(double inertia, double resistance) {
  if (inertia == definition_.inertia) return;
  auto latest = std::move(stokes_);
  auto fitting = inertia == spare_inertia_ ? std::move(spare_) : nullptr;
  change_resistance(resistance);
  stokes_ = std::move(fitting);
  spare_ = std::move(latest);
  spare_inertia_ = std::exchange(definition_.inertia, inertia);
  definition_.cache = nullptr;
  norm_weights_ = norm_weights();
}

void StepSolver::use_transpiration(Transpiration order, const Vector& displacement) {
  if (order == Transpiration::zeroth_order) return slip_.reset();
  if (!slip_)
    slip_.emplace(definition_.space, boundaries_.wall, order,
                  definition_.settings.inlet.type != InletSettings::Type::pressure);
  slip_->set_displacement(boundaries_.normal_part(displacement));
}

void StepSolver::begin_step(std::optional<SparseMatrix> convection, const Vector& flow) {
  unfactored_convection_.reset();
  if (!convection) return;
  unfactored_convection_.emplace().swap(*convection);
  if (wasted_iterations_ > factorisation_cost) {
    lagged_flow_ = flow;
    has_lagged_flow_ = 1;
    wasted_iterations_ = 0;
    oseen_.reset();
    uncounted_systems_ &= ~2;
  }
  if (has_lagged_flow_ == 0) return;
  if (!oseen_)
    lagged_convection_ =
        oseen_matrix(definition_.space, definition_.settings, lagged_flow_, open_ends_);
  unfactored_convection_->coeffs() -= lagged_convection_.coeffs();
}

const ConstrainedSystem& StepSolver::system() {
  const bool lagged = unfactored_convection_ && has_lagged_flow_ != 0;
  auto& system = lagged ? oseen_ : stokes_;
  if (system) return *system;
  ConstrainedSystem::Definition<2> definition = definition_;
  if (lagged) definition.convection = &lagged_convection_;
  const SolveCounts before = counts_;
  system = std::make_unique<ConstrainedSystem>(definition, counts_);
  if ((uncounted_systems_ & (lagged ? 2 : 1)) != 0) counts_ = before;
  return *system;
}

Vector StepSolver::unfactored_force(const Vector& solution) const {
  Vector force = thinning_ ? thinning_->force(thinning_weights_, solution)
                           : Vector::Zero(definition_.space.size());
  if (!unfactored_convection_) return force;
  const Index n = definition_.space.nodes.size();
  // One pass over the matrix serves both components.
  for (Index row = 0; row < n; ++row) {
    Point sum = Point::Zero();
    for (SparseMatrix::InnerIterator entry(*unfactored_convection_, row); entry; ++entry)
      sum -= entry.value() * Point(solution[entry.index()], solution[n + entry.index()]);
    force[row] += sum.x();
    force[n + row] += sum.y();
  }
  return force;
}

Vector StepSolver::pressure_load(const Vector& solution) const {
  return evaluate(pressure_load_, solution);
}

ConstrainedSystem::Data StepSolver::feedback(const Vector& solution,
                                             const ConstrainedSystem& system) const {
  const Index size = definition_.space.size();
  ConstrainedSystem::Data data{unfactored_force(solution),
                               slip_ ? slip_->velocity(solution) : Vector::Zero(size),
                               Vector::Zero(solution.size() - size)};
  if (definition_.robin && definition_.settings.pressure_load)
    data.robin = definition_.robin->mapping.transpose() *
                 (pressure_load(solution) - system.traction(solution, data.force));
  return data;
}

Vector StepSolver::iterate(const ConstrainedSystem::Data& data, Vector guess) {
  const ConstrainedSystem& factored = system();
  const Index size = definition_.space.size();
  const bool pressure_feeds_back = definition_.robin && definition_.settings.pressure_load;
  ConstrainedSystem::Data first = feedback(guess, factored);
  first.force += data.force;
  first.prescribed += data.prescribed;
  first.robin += data.robin;
  if (pressure_feeds_back)
    first.robin -=
        definition_.robin->mapping.transpose() * factored.traction(Vector::Zero(size), data.force);
  const Vector image = factored.solve(first);
  // What does not feed back needs no guess, and a poor one would cost an iteration.
  const Index passive =
      guess.size() - (pressure_feeds_back ? size : definition_.space.vector_size());
  guess.tail(passive) = image.tail(passive);
  const auto result = solve_with_feedback(
      factored, definition_.space.owned, [&](const Vector& x) { return feedback(x, factored); },
      guess, image, norm_weights_, {definition_.settings.solver.tolerance, 600, 150});
  if (unfactored_convection_)
    wasted_iterations_ +=
        std::max(result.iterations - expected_iterations * (slip_ || thinning_ ? 7 : 1), 0);
  check_converged(result, slip_ ? ", or coupling.transpiration = \"zeroth-order\"" : "");
  return result.solution;
}

bool StepSolver::iterates() const {
  return unfactored_convection_ || slip_ || thinning_ ||
         (definition_.robin && definition_.settings.pressure_load);
}

StepSolver::Result StepSolver::solve(const ConstrainedSystem::Data& data, const Vector& guess) {
  const bool by_pressure = definition_.settings.pressure_load;
  Result result{iterates() ? iterate(data, guess) : system().solve(data), {}};
  Vector carried;
  if (unfactored_convection_ || thinning_) carried = data.force + unfactored_force(result.solution);
  const Vector& force = carried.size() > 0 ? carried : data.force;
  result.load =
      by_pressure ? pressure_load(result.solution) : system().traction(result.solution, force);
  result.friction = system().friction(result.solution, force);
  return result;
}

void StepSolver::checkpoint(State& state) {
  // A resumed run factors these again, and must not count them twice.
  int systems = uncounted_systems_ | (stokes_ ? 1 : 0) | (oseen_ ? 2 : 0);
  state.keep("fluid.factored_systems", systems);
  if (state.restoring()) uncounted_systems_ = systems;
  state.keep("fluid.has_lagged_flow", has_lagged_flow_);
  state.keep("fluid.wasted_iterations", wasted_iterations_);
  state.keep("fluid.setup_solves", counts_.setup);
  state.keep("fluid.linear_solves", counts_.linear);
  state.keep("fluid.krylov_iterations", counts_.krylov_iterations);
  state.keep("fluid.factorisations", counts_.factorisations);
}

}  // namespace intima
