#include "intima/fluid/volume/volume_fluid.h"

#include "intima/core/numerics/communicator.h"
#include "intima/fluid/volume/cell_viscosity.h"
#include "intima/linalg/least_squares.h"

namespace intima {
namespace {

constexpr int differences_kept = 7;

FlowTerms terms_of(const VolumeSettings& settings, const TimeRule& rule) {
  return {settings.fluid.density,
          settings.fluid.viscosity,
          rule.rate(),
          {rule.memory(History<double>{{1, 0, 0}}), rule.memory(History<double>{{0, 1, 0}})},
          settings.stabilisation_time > 0 ? 1 / settings.stabilisation_time : 0};
}

}  // namespace

VolumeFluid::VolumeFluid(const MeshPart& part, const VolumeBoundary& boundary,
                         VolumeSettings settings, double step)
    : rest_(part),
      rest_wall_(boundary.wall),
      moved_(settings.fluid.moving ? std::make_unique<MovedGeometry>(MovedGeometry{part, boundary})
                                   : nullptr),
      boundary_(moved_ ? moved_->boundary : boundary),
      settings_(std::move(settings)),
      rule_(settings_.fluid.scheme, step),
      system_(moved_ ? moved_->part : part, terms_of(settings_, rule_)),
      mesh_(moved_ ? std::make_unique<MovingMesh>(part, boundary, *moved_, system_) : nullptr),
      wall_(boundary.wall, part),
      inner_(Vector::Ones(part.size())),
      on_wall_(NodeValues::Zero(4, boundary.wall.size())),
      at_caps_(Matrix::Zero(std::ssize(boundary.caps), 2)) {
  for (const InletSettings& inlet : boundary.inlets)
    caps_.emplace_back(boundary_.caps[caps_.size()], boundary.axis(caps_.size()), inlet,
                       settings_.fluid, rule_, system_);
  for (const OutletSettings& outlet : boundary.outlets)
    caps_.emplace_back(boundary_.caps[caps_.size()], boundary.axis(caps_.size()), outlet,
                       settings_.fluid, rule_, system_);
  inner_(wall_.nodes).setZero();
  for (const Surface& cap : boundary.caps) inner_(SurfaceInPart(cap, part).nodes).setZero();
  const Vector inside = boundary.wall.inside();
  for (const Triangle& triangle : boundary.wall.triangles)
    for (const int node : triangle)
      for (const int other : triangle)
        if (inside[node] < inside[other]) beside_rim_[node].push_back(other);
  differences_.assign(differences_kept, Vector::Zero(system_.state_size()));
}

/// By the recurrence that would have served the last step best, at a sample of the nodes.
Vector VolumeFluid::guess() const {
  constexpr int orders = differences_kept - 1;
  Vector state = differences_[0];
  if (scales_.velocity == 0) return state;
  const Eigen::Vector4d weights(1, 1, 1, scales_.velocity / scales_.pressure);
  Eigen::Matrix<double, orders, orders> products = Matrix::Zero(orders, orders);
  Eigen::Matrix<double, 4, orders> at_node;
  for (Index node = 0; node < system_.part.owned; node += 5) {
    for (int d = 0; d < orders; ++d)
      at_node.col(d) = weights.cwiseProduct(differences_[d + 1].segment<4>(4 * node));
    products += at_node.transpose().lazyProduct(at_node);
  }
  ranks::sum(products.data(), products.size());
  const Vector shares = recurrence_weights(products / (scales_.velocity * scales_.velocity));
  for (int d = 1; d < orders; ++d) state += shares[d - 1] * differences_[d];
  return state;
}

void VolumeFluid::remember(Vector state) {
  for (Vector& difference : differences_) {
    difference.swap(state);
    state = difference - state;
  }
}

void VolumeFluid::take_shape() {
  if (!mesh_) return;
  at_rest_.take_shape(rest_wall_, boundary_.wall);
  for (Cap& cap : caps_) cap.take_shape();
}

void VolumeFluid::assemble(double time, const NodeValues& velocity, const NodeValues& memory) {
  take_shape();
  const bool convects = settings_.fluid.convection != FluidSettings::Convection::none;
  const NodeValues still = NodeValues::Zero(4, convects ? 0 : velocity.cols());
  NodeValues forced;
  if (settings_.fluid.rheology.thins())
    forced = memory + thin_by_shear(settings_.fluid.rheology, velocity, system_);
  if (settings_.body_force) {
    if (forced.size() == 0) forced = memory;
    for (Index node = 0; node < forced.cols(); ++node)
      forced.col(node).head<3>() +=
          settings_.body_force(system_.part.points.col(node), time) / settings_.fluid.density;
  }
  system_.take_viscous_force(velocity, inner_);
  system_.assemble(convects ? velocity : still, forced.size() > 0 ? forced : memory,
                   mesh_ ? mesh_->velocity() : NodeValues());
  for (Cap& cap : caps_) cap.begin_step(time, convects ? velocity : still, trial_);
  for (int node = 0; pseudo_rate_ > 0 && node < system_.part.owned; ++node)
    system_.add_drag(node, settings_.fluid.density * pseudo_rate_ * system_.volumes[node],
                     velocity.col(node).head<3>());
  solver_->refresh();
  assembled_ = true;
}

void VolumeFluid::forget_solves() {
  trial_scales_ = scales_;
  solves_in_step_ = 0;
  first_residual_.resize(0);
}

/// On the mesh at rest, so that a resumed run has the same preconditioner.
void VolumeFluid::set_up_solver(bool with_robin) {
  const Points moved = mesh_ ? mesh_->shape().wall : Points();
  if (mesh_) mesh_->move_to(Points::Zero(3, wall_.size));
  take_shape();
  std::vector<bool> held(system_.part.size());
  for (const int node : wall_.nodes) held[node] = true;
  for (const Cap& cap : caps_) cap.hold(held);
  if (with_robin && !robin_) {
    system_.viscosities = {};
    // The fluid at a node of the wall, at rest and with its neighbours held.
    const NodeValues still = NodeValues::Zero(4, system_.part.size());
    system_.assemble(still, still);
    Vector fluid = Vector::Zero(wall_.size);
    for (std::size_t i = 0; i < wall_.owned.size(); ++i)
      fluid[wall_.places[i]] = system_.values[system_.diagonal[wall_.owned[i]]].numbers[7];
    ranks::sum(fluid);
    robin_.emplace(from_wall_, robin_coefficient_, fluid);
    robin_coefficient_ = {};
  }
  solver_rate_ = rule_.rate();
  solver_.emplace(system_, boundary_.wall, wall_, held, with_robin ? &*robin_ : nullptr, at_rest_,
                  rule_.rate() + pseudo_rate_);
  if (mesh_) mesh_->move_to(moved);
}

void VolumeFluid::use_steps(const std::array<double, 3>& steps) {
  rule_ = rule_.for_steps(steps);
  system_.terms = terms_of(settings_, rule_);
  for (Cap& cap : caps_) cap.use_rule(rule_);
  // Under a like step its preconditioner still serves.
  if (std::abs(std::log(rule_.rate() / solver_rate_)) > 0.4) solver_.reset();
}

void VolumeFluid::begin_step(double time) {
  if (!solver_) set_up_solver(from_wall_.size() > 0);
  if (!tried_) trial_ = guess();
  time_ = time;
  assembled_ = false;
  forget_solves();
}

void VolumeFluid::move_wall(const Vector& displacement) {
  if (!mesh_) throw std::logic_error("move_wall() needs FluidSettings::moving");
  mesh_->move_to(displacement.reshaped(3, wall_.size));
  assembled_ = false;
}

void VolumeFluid::start_wall(const Vector& now, const Vector& before) {
  if (!mesh_) return;
  mesh_->start_from(now.reshaped(3, wall_.size), before.reshaped(3, wall_.size));
  take_shape();
}

void VolumeFluid::hold_wall(const Points& velocity) {
  for (std::size_t i = 0; i < wall_.nodes.size(); ++i)
    trial_.segment<3>(4L * wall_.nodes[i]) = velocity.col(wall_.places[i]);
}

void VolumeFluid::iterate(const Points& data, const FlowSolver::Goal& goal) {
  iterations_ += solver_->solve(trial_, data, first_residual_, goal, trial_scales_);
  ++solves_;
  ++solves_in_step_;
  trial_on_wall_ = read_wall(trial_);
}

/// A later solve of a step keeps the first one's error, and finds its own change to a few digits.
/// So the coupling sees one affine map, and not the solver's noise.
FlowSolver::Goal VolumeFluid::begin_solve() {
  if (solves_in_step_ == 1) first_residual_ = solver_->residual(trial_, data_);
  if (!assembled_) {
    History<NodeValues> past;
    past.levels[0] = at_nodes();
    past.levels[1] = past.levels[0] - system_.at_nodes(differences_[1]);
    assemble(time_, rule_.extrapolate(past), rule_.memory(past));
  }
  return {settings_.fluid.solver.tolerance, solves_in_step_ == 0 ? 1 : 1e-3};
}

Vector VolumeFluid::solve(const Vector& wall_velocity) {
  const FlowSolver::Goal goal = begin_solve();
  hold_wall(wall_velocity.reshaped(3, wall_.size));
  iterate({}, goal);
  return taken_load(trial_on_wall_);
}

void VolumeFluid::use_robin(const SparseMatrix& mapping, const SparseMatrix& coefficient) {
  if (settings_.fluid.pressure_load)
    throw std::logic_error("a Robin condition in three dimensions takes the whole traction");
  from_wall_ = mapping;
  robin_coefficient_ = coefficient;
  solver_.reset();
  robin_.reset();
}

void VolumeFluid::retune(const std::vector<Retuned>& outlets) {
  for (std::size_t cap = boundary_.inlets.size(); const Retuned& outlet : outlets)
    caps_[cap++].retune(outlet);
  solver_.reset();
}

void VolumeFluid::hold_ends(const Vector& values) {
  for (Index cap = 0; cap < values.size(); ++cap) caps_[cap].hold_at(values[cap]);
}

Vector VolumeFluid::answer_at_ends() {
  tried_ = true;
  const Matrix read = read_caps(trial_);
  Vector answer = read.col(0);
  answer[0] = read(0, 1) + settings_.fluid.reference_pressure;
  return answer;
}

RobinFluid::RobinSolution VolumeFluid::solve_robin(const Vector& data) {
  const FlowSolver::Goal goal = begin_solve();
  if (solves_in_step_ == 0) {
    Points velocity = solver_->wall_velocity(trial_);
    robin_->project(velocity);
    hold_wall(velocity);
  }
  data_ = Vector(from_wall_ * data).reshaped(3, wall_.size);
  iterate(data_, goal);
  return {from_wall_.transpose() * Vector(solver_->wall_velocity(trial_).reshaped()),
          taken_load(trial_on_wall_)};
}

void VolumeFluid::accept_step() {
  tried_ = false;
  at_caps_ = read_caps(trial_);
  for (Index k = 0; k < at_caps_.rows(); ++k) caps_[k].accept_step(at_caps_(k, 0));
  on_wall_ = trial_on_wall_;
  scales_ = trial_scales_;
  system_.accept(trial_);
  remember(trial_);
  if (!mesh_) return;
  mesh_->accept_step();
  const Vector untaken = load_of(on_wall_).reshaped() - taken_load(on_wall_);
  const double power = untaken.dot(solver_->wall_velocity(trial_).reshaped());
  add_rescaling_work(power, rule_.step());
}

void VolumeFluid::start_from(const std::function<Eigen::Vector4d(const Point3&, double)>& field) {
  for (int n = 1 - differences_kept; n <= 0; ++n) {
    Points points = system_.part.points;
    if (mesh_) points += n * mesh_->last_move().topRows<3>();
    Vector state = Vector::Zero(system_.state_size());
    for (int node = 0; node < system_.part.size(); ++node)
      state.segment<4>(4L * node) = field(points.col(node), n * rule_.step());
    remember(state);
  }
}

void VolumeFluid::start_from_caps() {
  set_up_solver(false);
  // The first step sets the fluid moving at a stroke. The others let that pressure go.
  for (int step = 0; step < 4; ++step) {
    begin_step(0);
    solve(Vector::Zero(3 * wall_.size));
    differences_[0] = trial_;
  }
  on_wall_ = trial_on_wall_;
  at_caps_ = read_caps(trial_);
  solves_ = iterations_ = 0;
  if (from_wall_.size() > 0) solver_.reset();
}

void VolumeFluid::checkpoint(State& state) {
  const MeshPart& part = system_.part;
  const std::vector<int> nodes(part.nodes.begin(),
                               part.nodes.begin() + (state.restoring() ? part.size() : part.owned));
  for (int d = 0; d < differences_kept; ++d) {
    const std::string name = "fluid.difference." + std::to_string(d);
    auto values = system_.at_nodes(differences_[d]).leftCols(std::ssize(nodes));
    Matrix records = values;
    state.keep_by_cell(name, nodes, records);
    values = records;
    Vector ports = differences_[d].tail(std::ssize(system_.ports));
    state.keep(name + ".ports", ports);
    differences_[d].tail(ports.size()) = ports;
  }
  std::vector<int> cells;
  for (int cell = 0; cell < std::ssize(part.cells); ++cell)
    if (state.restoring() || part.own_cells[cell]) cells.push_back(cell);
  std::vector<int> numbers = cells;
  for (int& number : numbers) number = part.cell_numbers[number];
  for (int level = 0; level < 2; ++level) {
    Matrix records = system_.subscales[level](Eigen::seqN(0, 3), cells);
    state.keep_by_cell("fluid.subscale." + std::to_string(level), numbers, records);
    system_.subscales[level](Eigen::seqN(0, 3), cells) = records;
  }
  Vector on_wall = on_wall_.reshaped();
  state.keep("fluid.on_wall", on_wall);
  on_wall_.reshaped() = on_wall;
  for (std::size_t k = 0; k < caps_.size(); ++k)
    caps_[k].checkpoint(state, "cap." + std::to_string(k));
  state.keep("fluid.velocity_scale", scales_.velocity);
  state.keep("fluid.pressure_scale", scales_.pressure);
  state.keep("fluid.solves", solves_);
  state.keep("fluid.krylov_iterations", iterations_);
  state.keep("fluid.pseudo_rate", pseudo_rate_);
  if (mesh_) {
    mesh_->checkpoint(state);
    if (state.restoring()) take_shape();
    keep_rescaling_work(state);
  }
  if (state.restoring()) at_caps_ = read_caps(differences_[0]);
}

}  // namespace intima
