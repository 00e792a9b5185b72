#include "intima/structure/body/body.h"

#include <Eigen/Cholesky>
#include <fmt/format.h>

#include "intima/core/error.h"
#include "intima/core/numerics/communicator.h"

namespace intima {
namespace {

/// The operator on a solid's interface is dense.
constexpr Index most_operator_entries = 4000;

template <int dim>
Solid<dim> solid_on(const Mesh<dim>& mesh, const BodyCase& description) {
  const auto properties = [&](int region, const PointIn<dim>& point) {
    const auto [material, density, large] = description.regions[region].properties(in_space(point));
    return typename Solid<dim>::Properties{material, density, large};
  };
  bool stiff = false;
  for (Index cell = 0; cell < mesh.cells.cols() && !stiff; ++cell) {
    const auto material =
        properties(mesh.region_of_cell.empty() ? 0 : mesh.region_of_cell[cell],
                   mesh.vertices(Eigen::all, mesh.cells.col(cell)).rowwise().mean())
            .material;
    stiff = material->volume_stiffness() > Solid<dim>::mild_bulk * material->shear_modulus();
  }
  Space<dim> space(mesh, {.degree = description.degree,
                          .quadrature_points = description.degree + 1,
                          .has_pressure = stiff,
                          .pressure_by_region = true});
  std::optional<Solid<dim>> solid;
  ranks::together([&] { solid.emplace(std::move(space), properties); });
  return std::move(*solid);
}

}  // namespace

template <int dim>
Body<dim>::Body(const Mesh<dim>& mesh, BodyCase description)
    : case_(std::move(description)),
      solid_(solid_on(mesh, case_)),
      conditions_(solid_, case_),
      equations_(solid_, conditions_, case_.step > 0, case_.tolerance),
      predictor_(space()),
      motion_(Motion::rest(space().size())),
      latest_(motion_.displacement) {
  check_held(mesh, space(), conditions_.freedoms(), case_);
  if (space().boundaries.contains(BodyCase::interface))
    interface_ = BoundaryMesh(space(), BodyCase::interface);
  Vector clamped = Vector::Zero(space().size());
  for (const BoundarySettings& boundary : case_.boundaries)
    if (boundary.type == BoundarySettings::Type::held && !boundary.value)
      for (const int node : boundary_nodes(space(), boundary.name))
        clamped(Eigen::seqN(node, dim, space().nodes.size())).setOnes();
  mobility_ = 1 - interface_.values_of(clamped).array();
  read_interface();
  internal_force_ = load_ = wet_drift_ = wet_velocity_;
  if (case_.step > 0) wet_mass_ = mass_of_interface_nodes();
}

template <int dim>
void Body<dim>::read_interface() {
  wet_displacement_ = interface_.values_of(motion_.displacement);
  wet_velocity_ = interface_.values_of(motion_.velocity);
}

template <int dim>
void Body<dim>::begin_step(double time) {
  ranks::together([&] {
    own_loading_ = {conditions_.dead_loads(time), conditions_.pressures(time), time, 1,
                    conditions_.prescribed(time)};
  });
  estimated_ = false;
  latest_ = motion_.displacement;
  const double step = case_.step;
  if (step == 0) return;
  // A load may start at once. A step of constant acceleration needs none from before it.
  newmark_ =
      knows_acceleration_ != 0 ? case_.newmark : NewmarkParameters{1, velocity_weight() / step};
  if (knows_acceleration_ == 0) motion_.acceleration.setZero();
  coasting_ = newmark_.coasting(motion_, step);
  drift_ = newmark_.drift(motion_, step);
  wet_drift_ = interface_.values_of(drift_);
  const double inertia_time = newmark_.inertia_time(step);
  equations_.set_inertia(1 / (inertia_time * velocity_weight()),
                         drift_ + velocity_weight() * (coasting_ + inertia_time * newmark_.alpha *
                                                                       motion_.acceleration));
  latest_ += step * motion_.velocity;
  predictor_.improve(latest_, true);
}

template <int dim>
auto Body<dim>::with_load(const Vector& load) const -> Loading {
  Loading loading = own_loading_;
  interface_.add_forces(load, loading.forces);
  return loading;
}

template <int dim>
Vector Body<dim>::answer_from(const Vector& displacement) const {
  const Vector wet = interface_.values_of(displacement);
  return case_.step > 0 ? (wet - wet_drift_) / velocity_weight() : wet;
}

template <int dim>
Vector Body<dim>::solve(const Vector& load) {
  load_ = load;
  const Loading loading = with_load(load);
  if (!equations_.solve(loading, latest_)) solve_in_steps(loading);
  share_ = 1;
  estimated_ = false;
  return answer_from(latest_);
}

/// From rest, or from the forces that would keep it where the last step left it.
template <int dim>
void Body<dim>::solve_in_steps(const Loading& loading) {
  latest_ = case_.step > 0 ? motion_.displacement : Vector::Zero(space().size());
  const Loading start = case_.step > 0
                            ? equations_.balancing(loading, latest_)
                            : Loading{latest_, 0 * loading.pressures, loading.time, 0, latest_};
  share_ = continuation(0, [&](double share) {
    equations_.newton().forget();
    return equations_.solve(start.towards(loading, share), latest_);
  });
  if (share_ == 1) return;

  const auto [volume, cell] = solid_.least_volume(latest_);
  const double least = -ranks::max(-volume);
  const std::string place = place_of_least(volume, space().points_of(cell).rowwise().mean());
  throw SimulationFailure(
      SimulationFailure::Kind::not_converged,
      fmt::format(
          "the solid finds no balance beyond {:.3g} % of {}. {}", 100 * share_,
          case_.step > 0 ? "this step's load"
                         : "its load, which is the state that the results hold",
          least < 0.3
              ? fmt::format("A cell at {} is about to turn inside out, with {:.2g} of its volume "
                            "left. Lower the load, or take a law that resists compression, such as "
                            "\"neo-hookean\" with a greater poisson_ratio.",
                            place, least)
              : fmt::format("It may buckle or burst there. Lower the load, check it against the "
                            "stiffness, or {}.",
                            case_.step > 0 ? "shorten time.step" : "set time.steady = false")));
}

template <int dim>
Vector Body<dim>::estimate(const Vector& load) {
  // A load near the last one is no wild guess.
  if (!estimated_ && (load - load_).norm() <= 0.1 * load_.norm()) return solve(load);
  const Vector change = equations_.first_change(with_load(load), latest_);
  Vector estimate = answer_from(latest_ + change);
  const bool near = equations_.safe_share(latest_, 4 * change) == 1 ||
                    (estimated_ && (estimate - last_estimate_).norm() < 0.01 * estimate.norm());
  if (near) return solve(load);
  estimated_ = true;
  return last_estimate_ = std::move(estimate);
}

template <int dim>
void Body<dim>::accept_step(const Vector& velocity) {
  if (case_.step == 0) {
    motion_.displacement = latest_;
    return read_interface();
  }
  predictor_.record(latest_);
  Vector speed = (latest_ - drift_) / velocity_weight();
  if (velocity.size() > 0) {
    // The coupling may accept a velocity that differs by its tolerance.
    Vector change = Vector::Zero(speed.size());
    interface_.set(velocity - interface_.values_of(speed), change);
    conditions_.freedoms().impose(0 * change, change);
    speed += change;
    latest_ += velocity_weight() * change;
    internal_force_ = load_ - wet_mass_ * (velocity - wet_velocity_) / case_.step;
  }
  speed.tail(space().pressure.size()).setZero();
  motion_ = {latest_, speed, (speed - coasting_) / (newmark_.theta * case_.step)};
  knows_acceleration_ = 1;
  equations_.newton().end_step();
  read_interface();
}

template <int dim>
SparseMatrix Body<dim>::interface_mass() const {
  return interface_layout().for_each_component(interface_.faces().mass_matrix());
}

/// Each node's own entry of the mass matrix, scaled so that those of all nodes add up to the mass.
template <int dim>
SparseMatrix Body<dim>::mass_of_interface_nodes() const {
  const SparseMatrix& mass = equations_.mass();
  const Vector own = mass.diagonal();
  Vector forces = Vector::Zero(space().size());
  forces.head(space().vector_size()) =
      ranks::sum(mass.sum()) / ranks::sum(own.sum()) * own.replicate(dim, 1);
  return diagonal_matrix(interface_.forces_of(forces));
}

/// The inverse of the interface's answers to a force at each of its entries, at rest.
template <int dim>
SparseMatrix Body<dim>::step_operator() const {
  const Index size = interface_.size();
  if (size > most_operator_entries)
    throw InputError(fmt::format(
        "a solid's operator on its interface is dense, and limited to {} nodes; this one has {}. "
        "Use coupling.robin = \"wall-mass\", or coupling.scheme = \"dirichlet-neumann\".",
        most_operator_entries / dim, size / dim));
  CellSystem system(Unknowns::of(space(), conditions_.freedoms(), true), true);
  system.factors().use(FrontalFactors::Precision::full);
  const Vector rest = Vector::Zero(space().size());
  const double inertia = 1 / (case_.newmark.inertia_time(case_.step) * velocity_weight());
  system.factor(
      [&](int cell, Matrix& local) { equations_.add_cell_matrix(cell, rest, inertia, local); });
  Matrix answers(size, size);
  for (Index j = 0; j < size; ++j) {
    Vector force = rest;
    interface_.add_forces(Vector::Unit(size, j), force);
    answers.col(j) = interface_.values_of(system.solve(force)) / velocity_weight();
  }
  // The directions that are held become very stiff.
  answers.diagonal().array() += 1e-8 * answers.diagonal().mean();
  const Matrix inverse = answers.llt().solve(Matrix::Identity(size, size));
  return Matrix((inverse + inverse.transpose()) / 2).sparseView();
}

template <int dim>
SparseMatrix Body<dim>::robin_operator(Operator which) const {
  if (which == Operator::step) return step_operator();
  return wet_mass_ /
         (which == Operator::local ? case_.newmark.inertia_time(case_.step) : case_.step);
}

template <int dim>
void Body<dim>::checkpoint(State& state) {
  const auto keep = [&](const std::string& name, Vector& field) {
    space().keep(state, name, field);
  };
  keep("solid.displacement", motion_.displacement);
  keep("solid.velocity", motion_.velocity);
  keep("solid.acceleration", motion_.acceleration);
  predictor_.checkpoint(state, "solid.past", "solid.past.count", keep);
  state.keep("solid.knows_acceleration", knows_acceleration_);
  state.keep("solid.load", load_);
  state.keep("solid.internal_force", internal_force_);
  state.keep("solid.load_share", share_);
  equations_.checkpoint(state);
  read_interface();
}

template class Body<2>;
template class Body<3>;

}  // namespace intima
