#include "intima/fluid/volume/flow_solver.h"

#include <fmt/format.h>

#include "intima/core/error.h"
#include "intima/core/numerics/communicator.h"
#include "intima/linalg/gmres.h"
#include "intima/linalg/lanes.h"

namespace intima {
namespace {

constexpr int most_iterations = 2000;
constexpr int restart = 60;
/// What single precision can be trusted to gain before the residual is taken anew.
constexpr double gain_of_a_cycle = 1e-4;

Vector wall_compliance(const MeshPart& part, const Surface& surface, const SurfaceInPart& wall,
                       const RobinWall* robin) {
  Vector compliance = Vector::Zero(part.owned);
  if (robin == nullptr) return compliance;
  const Points velocity = robin->answer(surface.fluxes);
  for (std::size_t i = 0; i < wall.owned.size(); ++i)
    compliance[wall.owned[i]] =
        std::max(velocity.col(wall.places[i]).dot(surface.fluxes.col(wall.places[i])), 0.0);
  return compliance;
}

}  // namespace

FlowSolver::FlowSolver(const FlowSystem& system, const Surface& surface, const SurfaceInPart& wall,
                       const std::vector<bool>& held, const RobinWall* robin,
                       const LoadAtRest& at_rest, double rate)
    : system_(system),
      wall_(wall),
      robin_(robin),
      at_rest_(at_rest),
      smoother_(system, held),
      pressure_model_(system, rate, wall.owned, wall_compliance(system.part, surface, wall, robin)),
      velocity_per_pressure_(
          pressure_model_.mobility() /
          (surface.points.rowwise().maxCoeff() - surface.points.rowwise().minCoeff()).norm()),
      x_(Singles::Zero(4, system.part.size())),
      work_(4, system.part.owned),
      pressure_(system.part.size()) {}

void FlowSolver::precondition(Vector& ports) {
  const MeshPart& part = system_.part;
  Vector sources(part.owned + ports.size());
  sources << work_.row(3).transpose().cast<double>(), ports;
  const Vector pressures = pressure_model_.answer(sources);
  pressure_.head(part.owned) = pressures.head(part.owned).cast<float>();
  part.update_ghosts(pressure_.data(), 1);
  smoother_.subtract_pressure(pressure_, work_);
  for (Index k = 0; k < ports.size(); ++k) {
    const Port& port = system_.ports[k];
    ports[k] = port.resistance > 0 ? pressures[part.owned + k] : 0;
    for (Index i = 0; i < std::ssize(port.nodes); ++i)
      work_.col(port.nodes[i]).head<3>() -= (ports[k] * port.fluxes.col(i)).cast<float>();
  }
  if (robin_ != nullptr) {
    // The wall's factors hold the coefficient and part of the fluid's diagonal, so the wall's share
    // of x passes through them unchanged, and is never multiplied by the stiff coefficient.
    Points force = Points::Zero(3, wall_.size);
    for (std::size_t i = 0; i < wall_.owned.size(); ++i)
      force.col(wall_.places[i]) = work_.col(wall_.owned[i]).head<3>().cast<double>();
    at_rest_.apply(force);
    for (std::size_t i = 0; i < wall_.owned.size(); ++i)
      force.col(wall_.places[i]) -=
          robin_->fluid()[wall_.places[i]] * x_.col(wall_.owned[i]).head<3>().cast<double>();
    ranks::sum(force.data(), force.size());
    const Points velocity = robin_->answer(std::move(force));
    for (std::size_t i = 0; i < wall_.nodes.size(); ++i)
      x_.col(wall_.nodes[i]).head<3>() += velocity.col(wall_.places[i]).cast<float>();
    smoother_.subtract_held(x_, work_);
  }
  smoother_.solve(work_);
  work_.row(3) += pressure_.head(part.owned);
  if (robin_ == nullptr) return;
  for (const int node : wall_.owned) work_.col(node).head<3>() = x_.col(node).head<3>();
}

double FlowSolver::port_weight() const {
  return weight_ / std::sqrt(ranks::size());  // Every rank counts the ports.
}

Vector FlowSolver::packed(const Vector& ports) const {
  Vector vector(work_.size() + ports.size());
  NodeValues::Map(vector.data(), 4, work_.cols()).noalias() =
      Eigen::Vector4d(1, 1, 1, weight_).asDiagonal() * work_.cast<double>();
  vector.tail(ports.size()) = port_weight() * ports;
  return vector;
}

Vector FlowSolver::apply(const Vector& direction) {
  const MeshPart& part = system_.part;
  x_.leftCols(part.owned).noalias() = (Eigen::Vector4d(1, 1, 1, 1 / weight_).asDiagonal() *
                                       NodeValues::Map(direction.data(), 4, part.owned))
                                          .cast<float>();
  part.update_ghosts(x_.data(), 4);
  smoother_.multiply(x_, work_);
  const Vector pressures = direction.tail(std::ssize(system_.ports)) / port_weight();
  Vector ports = Vector::Zero(pressures.size());
  for (Index k = 0; k < ports.size(); ++k) {
    const Port& port = system_.ports[k];
    for (Index i = 0; i < std::ssize(port.nodes); ++i) {
      work_.col(port.nodes[i]).head<3>() += (pressures[k] * port.fluxes.col(i)).cast<float>();
      ports[k] -= x_.col(port.nodes[i]).head<3>().cast<double>().dot(port.fluxes.col(i));
    }
  }
  ranks::sum(ports);
  for (Index k = 0; k < ports.size(); ++k) {
    const double resistance = system_.ports[k].resistance;
    ports[k] = resistance > 0 ? ports[k] + pressures[k] / resistance : 0;
  }
  precondition(ports);
  return packed(ports);
}

Points FlowSolver::wall_velocity(const Vector& state) const {
  Points velocity = Points::Zero(3, wall_.size);
  for (std::size_t i = 0; i < wall_.owned.size(); ++i)
    velocity.col(wall_.places[i]) = state.segment<3>(4L * wall_.owned[i]);
  ranks::sum(velocity.data(), velocity.size());
  return velocity;
}

Vector FlowSolver::residual(const Vector& state, const Points& data) const {
  Vector residual = system_.residual(state);
  if (robin_ == nullptr) return residual;
  const Vector velocity = wall_velocity(state).reshaped();
  Points forces = Points::Zero(3, wall_.size);
  for (std::size_t i = 0; i < wall_.owned.size(); ++i)
    forces.col(wall_.places[i]) = residual.segment<3>(4L * wall_.owned[i]);
  at_rest_.apply(forces);
  for (std::size_t i = 0; i < wall_.owned.size(); ++i)
    for (Index row = 3L * wall_.places[i]; row < 3L * wall_.places[i] + 3; ++row)
      forces(row) += data(row) - robin_->coefficient().row(row).dot(velocity);
  robin_->project(forces);
  at_rest_.undo(forces);
  for (std::size_t i = 0; i < wall_.owned.size(); ++i)
    residual.segment<3>(4L * wall_.owned[i]) = forces.col(wall_.places[i]);
  return residual;
}

Vector FlowSolver::first_correction(const Vector& state, const Points& data,
                                    const Vector& accepted) {
  Vector residual = this->residual(state, data);
  if (accepted.size() > 0) residual -= accepted;
  const double size = ranks::max(residual.lpNorm<Eigen::Infinity>());
  if (!std::isfinite(ranks::sum(residual.sum())))
    throw SimulationFailure(
        SimulationFailure::Kind::diverged,
        "the flow is not finite. Check the case's units, and try a shorter time.step.");
  if (size == 0) return residual;
  residual *= 1 / size;
  work_ = NodeValues::Map(residual.data(), 4, work_.cols()).cast<float>();
  x_.setZero();
  Vector ports = residual.tail(std::ssize(system_.ports));
  precondition(ports);
  return size * packed(ports);
}

Eigen::Array2d FlowSolver::root_mean_squares(const Vector& state) const {
  Eigen::Array4d squares = Eigen::Array4d::Zero();
  for (Index node = 0; node < work_.cols(); ++node)
    squares += state.segment<4>(4 * node).array().square();
  Vector sums = Eigen::Vector2d(squares.head<3>().sum(), squares[3]);
  ranks::sum(sums);
  return (sums / static_cast<double>(system_.part.all_nodes)).array().sqrt();
}

void FlowSolver::widen(const Vector& state, Scales& scales) const {
  const Eigen::Array2d sizes = root_mean_squares(state);
  // Where one of the two is nothing but round-off, the other gives it a scale.
  constexpr double floor = 1e-4;
  scales = {std::max({scales.velocity, sizes[0], floor * sizes[1] * velocity_per_pressure_}),
            std::max({scales.pressure, sizes[1], floor * sizes[0] / velocity_per_pressure_})};
}

double FlowSolver::size_of(const Vector& change, const Scales& scales) const {
  if (scales.velocity == 0) return 0;
  return (root_mean_squares(change) / Eigen::Array2d(scales.velocity, scales.pressure))
      .matrix()
      .norm();
}

int FlowSolver::solve(Vector& state, const Points& data, const Vector& accepted, const Goal& goal,
                      Scales& scales) {
  [[maybe_unused]] const FlushToZero no_denormals;
  const Index ports = std::ssize(system_.ports);
  const auto correct = [&](Vector& values, const Vector& correction) {
    NodeValues::Map(values.data(), 4, work_.cols()).noalias() +=
        Eigen::Vector4d(1, 1, 1, 1 / weight_).asDiagonal() *
        NodeValues::Map(correction.data(), 4, work_.cols());
    values.tail(ports) += correction.tail(ports) / port_weight();
    system_.part.update_ghosts(values.data(), 4);
  };
  int iterations = 0;
  double first = 0;
  double error = INFINITY;
  for (int stalls = 0; iterations < most_iterations && stalls < 5;) {
    widen(state, scales);
    const bool at_rest = scales.velocity == 0;
    weight_ = at_rest ? velocity_per_pressure_ : scales.velocity / scales.pressure;
    const Vector correction = first_correction(state, data, accepted);
    const double size = std::sqrt(ranks::sum(correction.squaredNorm()));
    ++iterations;
    if (size == 0) return iterations;
    const double unit = scales.velocity * std::sqrt(system_.part.all_nodes);
    const double last = std::exchange(error, at_rest ? 1 : size / unit);
    if (first == 0) first = error;
    if (error > 0.9 * last) ++stalls;
    const double target =
        std::clamp(goal.reduction * first, std::min(goal.enough, goal.tolerance), goal.tolerance);
    if (error <= target) return iterations;
    const double gain = std::max(target / error, gain_of_a_cycle);
    const GmresResult result =
        gmres([this](const Vector& direction) { return apply(direction); }, correction,
              {gain * size, restart, restart, [](Vector& parts) { ranks::sum(parts); }});
    iterations += result.iterations;
    correct(state, result.solution);
    if (result.converged && gain > gain_of_a_cycle) return iterations;
  }
  throw SimulationFailure(
      SimulationFailure::Kind::not_converged,
      fmt::format("the fluid's Krylov solver reached a relative error of {:.2g} in {} iterations; "
                  "solver.tolerance is {:g}. Check the case's units; or try a shorter time.step, a "
                  "larger tolerance, or a mesh with better cells.",
                  error, iterations, goal.tolerance));
}

}  // namespace intima
