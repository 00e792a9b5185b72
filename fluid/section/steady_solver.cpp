#include "intima/fluid/section/steady_solver.h"

#include <fmt/format.h>

#include <utility>

#include "intima/core/numerics/communicator.h"
#include "intima/fluid/taylor_hood/flow_forms.h"

namespace intima {
namespace {

/// A flow on the way only has to be near enough for the next one to start from.
constexpr double tolerance_on_the_way = 0.02;
constexpr double shortest_stride = 1e-3;  // Relative to the share reached.
constexpr int most_iterations = 100;

double largest_speed(const Space<2>& space, const Vector& flow) {
  if (ranks::max(flow.allFinite() ? 0 : 1) > 0) return NAN;
  return ranks::max(flow.head(space.vector_size()).lpNorm<Eigen::Infinity>());
}

}  // namespace

SteadySolver::SteadySolver(StepSolver& steps, std::vector<const VesselEnd*> open_ends)
    : steps_(steps),
      definition_(steps.definition()),
      open_ends_(std::move(open_ends)),
      earlier_flow_(Vector::Zero(definition_.space.size())) {
  take_geometry();
}

void SteadySolver::take_geometry() {
  const FluidSettings& settings = definition_.settings;
  stokes_ = FlowForms{definition_.space}.stokes_matrix(0, settings.viscosity, settings.grad_div);
}

Vector SteadySolver::unbalanced(const Vector& force, const Vector& flow, double share) const {
  Vector forces = force - stokes_ * flow;
  add_resistances(definition_.resistances, flow, forces);
  if (const auto& thinning = steps_.thinning())
    forces += share * thinning->force(thinning->weights(flow), flow);
  if (share == 0 || !convects()) return forces;
  forces -=
      share * definition_.settings.density * FlowForms{definition_.space}.convection_force(flow);
  for (const VesselEnd* end : open_ends_) {
    const Vector velocity = end->velocity(flow);
    end->add_force(forces, share * backflow_friction(*end, definition_.settings, velocity)
                                       .cwiseProduct(end->settled_of(velocity) - velocity));
  }
  return forces;
}

/// All of the derivative of inertia, but for the backflow's dependence on the whole flow rate.
SparseMatrix SteadySolver::jacobian(const Vector& flow, double share) const {
  const Space<2>& space = definition_.space;
  const FluidSettings& settings = definition_.settings;
  if (share == 0) return {space.size(), space.size()};
  const SparseMatrix thinning = steps_.thinning() ? steps_.thinning()->tangent(flow)
                                                  : SparseMatrix(space.size(), space.size());
  if (!convects()) return share * thinning;
  SparseMatrix carried = oseen_matrix(space, settings, flow, open_ends_);
  for (const VesselEnd* end : open_ends_) {
    const Vector velocity = end->velocity(flow);
    end->add_diagonal(carried, backflow_friction(*end, settings, velocity.cwiseSign())
                                   .cwiseProduct(velocity - end->settled_of(velocity)));
  }
  return share * (for_each_component(space, carried) +
                  settings.density * FlowForms{space}.stretching_matrix(flow) + thinning);
}

/// The factors of an earlier Jacobian precondition GMRES for as long as that is quick.
Vector SteadySolver::correction(const ConstrainedSystem::Data& data, const Vector& flow,
                                double share) {
  const Space<2>& space = definition_.space;
  const auto slip = [&](const Vector& solution) -> Vector {
    return steps_.slip() ? steps_.slip()->velocity(solution) : Vector::Zero(space.size());
  };
  const ConstrainedSystem::Data residual{
      unbalanced(data.force, flow, share),
      definition_.boundaries.given.cwiseProduct(data.prescribed + slip(flow) - flow),
      {}};
  const SparseMatrix exact = jacobian(flow, share);
  Vector weights = Vector::Constant(space.size(), 1e-100);
  weights.head(space.vector_size()).setOnes();
  while (true) {
    const bool fresh = !factors_;
    if (fresh) {
      factored_jacobian_ = exact;
      ConstrainedSystem::Definition<2> definition = definition_;
      if (share > 0) definition.jacobian = &factored_jacobian_;
      factors_ = std::make_unique<ConstrainedSystem>(definition, steps_.counts());
    }
    const SparseMatrix lag = factored_jacobian_ - exact;
    const auto feedback = [&](const Vector& change) {
      ConstrainedSystem::Data more{lag * change, slip(change), {}};
      for (const VesselEnd* end : open_ends_)
        end->add_force(more.force,
                       (convects() ? share : 0) *
                           backflow_friction(*end, definition_.settings, end->velocity(flow))
                               .cwiseProduct(end->parabola_of(end->velocity(change))));
      return more;
    };
    const int budget = fresh || steps_.slip() ? 300 : 30;
    const GmresResult result =
        solve_with_feedback(*factors_, space.owned, feedback, Vector::Zero(space.size()),
                            factors_->solve(residual), weights, {1e-4, budget, budget});
    if (result.converged) return result.solution;
    if (fresh) return Vector::Constant(space.size(), NAN);
    factors_.reset();
  }
}

bool SteadySolver::converge(const ConstrainedSystem::Data& data, Vector& flow, double share,
                            const Observer& observer) {
  const FluidSettings& settings = definition_.settings;
  const bool last = share == 1 || is_linear();
  const double tolerance = last ? settings.solver.tolerance : tolerance_on_the_way;
  factors_.reset();
  double before = INFINITY;
  for (int iteration = 1; iteration <= most_iterations; ++iteration) {
    if (observer) observer(flow, unbalanced(data.force, flow, share));
    const Vector change = correction(data, flow, share);
    flow += change;
    ++iterations_;
    // A fluid at rest under pressure moves by round-off, at some 1e-16 of this speed.
    const double driven =
        ranks::max(flow.tail(definition_.space.pressure.size()).lpNorm<Eigen::Infinity>()) *
        steps_.boundaries().inlet.curve().breaks().back() / settings.viscosity;
    const double speed = std::max({largest_speed(definition_.space, flow), 1e-7 * driven, 1e-300});
    const double size = largest_speed(definition_.space, change) / speed;
    log_.push_back({size, last ? 1 : share});
    if (size <= tolerance) return true;
    const bool starting = (share_ < 0 || is_linear()) && iteration <= 2;
    if (!(size < (starting ? INFINITY : std::min(before, 0.7)))) return false;
    before = size;
  }
  return false;
}

void SteadySolver::advance(const ConstrainedSystem::Data& data, Vector& flow,
                           const Observer& observer) {
  log_.clear();
  for (; stride_ > shortest_stride * std::max(share_, 1e-4); stride_ /= 3) {
    const double share = share_ < 0 ? 0 : std::min(share_ + stride_, 1.0);
    Vector trial = flow;
    if (share > share_ && share_ > 0)
      trial += (share - share_) / (share_ - earlier_share_) * (flow - earlier_flow_);
    const std::size_t earlier_iterations = log_.size();
    if (!converge(data, trial, share, observer)) {
      if (share_ < 0 || done()) break;
      stride_ = share - share_;
      continue;
    }
    if (share_ >= 0) stride_ *= log_.size() - earlier_iterations <= 3 ? 2 : 1.2;
    earlier_flow_ = std::exchange(flow, trial);
    earlier_share_ = share_;
    share_ = is_linear() ? 1 : share;
    factors_.reset();
    return;
  }
  stride_ = 1;
  throw SimulationFailure(
      SimulationFailure::Kind::not_converged,
      fmt::format("Newton's method finds no steady flow{}; its last change was {:.2g}, and "
                  "solver.tolerance is {:g}. {}",
                  share_ < 0 ? ""
                             : fmt::format(" beyond {:.3g} % of the Reynolds number, which is the "
                                           "flow that the results hold",
                                           100 * share_),
                  log_.empty() ? NAN : log_.back().change, definition_.settings.solver.tolerance,
                  steps_.slip() ? "The wall may move too far for first-order transpiration: try "
                                  "coupling.transpiration = \"zeroth-order\"."
                                : "Refine the mesh, and move the outlet beyond any recirculation. "
                                  "If the flow is unsteady, set time.steady = false."));
}

void SteadySolver::checkpoint(State& state) {
  state.keep("steady.share", share_);
  state.keep("steady.earlier_share", earlier_share_);
  state.keep("steady.stride", stride_);
  state.keep("steady.iterations", iterations_);
}

}  // namespace intima
