#include "intima/fluid/section/constrained_system.h"

#include <fmt/format.h>

#include "intima/core/numerics/communicator.h"
#include "intima/fluid/flow_forms.h"
#include "intima/fluid/section/low_order.h"
#include "intima/fluid/section/section_values.h"
#include "intima/linalg/cholesky.h"

namespace intima {
namespace {

using Definition = ConstrainedSystem::Definition;

/// The directions in which a node's velocity is unknown: all, one, or none.
struct Freedom {
  int count = 2;
  Point direction = Point::Zero();
};

std::vector<Freedom> node_freedoms(const Definition& definition) {
  std::vector<Freedom> freedoms(definition.space.nodes.size());
  const auto restrict_to = [&](const Trace& trace, const Point& direction) {
    for (const int node : trace.nodes()) {
      if (node < 0) continue;
      Freedom& freedom = freedoms[node];
      const bool fits =
          freedom.count == 2 ||
          (freedom.count == 1 && std::abs(left_of(direction).dot(freedom.direction)) < 1e-6);
      freedom = {fits && !direction.isZero() ? 1 : 0, direction};
    }
  };
  const Boundaries& boundaries = definition.boundaries;
  const bool open_inlet = definition.settings.inlet.type == InletSettings::Type::pressure;
  restrict_to(boundaries.inlet, open_inlet ? boundaries.inlet_normal : Point::Zero());
  restrict_to(boundaries.outlet, boundaries.outlet_normal);
  restrict_to(boundaries.axis, Point(definition.settings.no_slip_axis ? 0 : 1, 0));
  restrict_to(boundaries.wall, Point::Zero());
  return freedoms;
}

/// The Robin coefficient at its place among the unknowns, on the rank that owns them.
SparseMatrix robin_block(const Definition& definition, int start, Index size) {
  Triplets entries;
  if (definition.robin && ranks::is_first()) {
    const SparseMatrix& coefficient = definition.robin->coefficient;
    for (int row = 0; row < coefficient.rows(); ++row)
      for (SparseMatrix::InnerIterator entry(coefficient, row); entry; ++entry)
        entries.emplace_back(start + row, start + entry.index(), entry.value());
  }
  return sparse_matrix(size, size, entries);
}

/// expansion^T * matrix * expansion + extra, some rows at a time to keep the peak memory low.
SparseMatrix reduce(const SparseMatrix& matrix, const SparseMatrix& expansion,
                    const SparseMatrix& extra) {
  constexpr Index batch = 200000;
  const SparseMatrix transposed = expansion.transpose();
  SparseMatrix reduced(extra.rows(), extra.cols());
  reduced.reserve(matrix.nonZeros() + extra.nonZeros());
  for (Index first = 0; first < reduced.rows(); first += batch) {
    const Index count = std::min(batch, reduced.rows() - first);
    const SparseMatrix half = transposed.middleRows(first, count) * matrix;
    const SparseMatrix rows = SparseMatrix(half * expansion) + extra.middleRows(first, count);
    for (Index row = 0; row < count; ++row) {
      reduced.startVec(first + row);
      for (SparseMatrix::InnerIterator entry(rows, row); entry; ++entry)
        reduced.insertBack(first + row, entry.index()) = entry.value();
    }
  }
  reduced.finalize();
  return reduced;
}

Vector left_over(const SparseMatrix& restriction, const SparseMatrix& rows, const Vector& solution,
                 const Vector& force) {
  Vector forces = restriction * force - rows * solution.head(force.size());
  ranks::sum(forces);
  return forces;
}

std::unique_ptr<LinearSolver> make_solver(LinearSystem& system, const SolverSettings& settings) {
  if (settings.method == SolverSettings::Method::krylov)
    return make_krylov_solver(system, settings.tolerance);
  return make_direct_solver(system);
}

}  // namespace

ConstrainedSystem::ConstrainedSystem(const Definition& definition, SolveCounts& counts)
    : counts_(counts),
      wall_restriction_(definition.boundaries.wall_motion.transpose()),
      sliding_restriction_(definition.boundaries.wall_sliding.transpose()),
      outlet_flux_(definition.boundaries.outlet_flux),
      has_resistance_(definition.outlet_resistance > 0) {
  const Space<2>& space = definition.space;
  LinearSystem system = choose_unknowns(definition);
  {
    SparseMatrix matrix = FlowForms{space}.stokes_matrix(
        definition.inertia, definition.part == Part::projection ? 0 : definition.settings.viscosity,
        definition.part == Part::momentum ? 0 : definition.settings.grad_div);
    if (definition.convection != nullptr)
      matrix += for_each_component(space, *definition.convection);
    if (definition.jacobian != nullptr) matrix += *definition.jacobian;
    system.symmetric = definition.convection == nullptr && definition.jacobian == nullptr;
    const Vector prescribable =
        definition.boundaries.wall.entries().cwiseMax(definition.boundaries.inlet.entries());
    boundary_columns_ = SparseMatrix(matrix * diagonal_matrix(prescribable)).transpose();
    wall_rows_ = wall_restriction_ * matrix;
    sliding_rows_ = sliding_restriction_ * matrix;
    SparseMatrix reduced =
        reduce(matrix, expansion_, robin_block(definition, robin_start_, expansion_.cols()));
    system.matrix.swap(reduced);
  }
  system.rough = definition.rough;
  const SolverSettings& method = definition.settings.solver;
  const bool krylov = method.method == SolverSettings::Method::krylov;
  if (krylov) add_preconditioner(definition, system);
  const auto make = [&] { return make_solver(system, method); };
  if (definition.cache != nullptr && system.symmetric)
    solver_ = definition.cache->get(system, fmt::format("{}", krylov ? method.tolerance : 0), make);
  else
    solver_ = make();
  ++counts_.factorisations;

  // The resistance adds a term of rank one, which Sherman and Morrison's formula takes care of.
  if (has_resistance_) {
    const double resistance = definition.outlet_resistance;
    const Vector unit = solve_without_resistance(
        {-outlet_flux_, Vector::Zero(space.size()), Vector::Zero(robin_size_)});
    const double flow = ranks::sum(outlet_flux_.dot(unit.head(space.size())));
    outlet_response_ = resistance / (1 - resistance * flow) * unit;
    ++counts_.setup;
  }
}

LinearSystem ConstrainedSystem::choose_unknowns(const Definition& definition) {
  const Space<2>& space = definition.space;
  const int n = space.nodes.size();
  LinearSystem system;
  Triplets entries;
  std::vector<double> owned;
  const auto add_unknown = [&](int id, double is_owned) {
    system.ids.push_back(id);
    owned.push_back(is_owned);
    return static_cast<int>(owned.size()) - 1;
  };
  const auto copy_entry = [&](int entry) {
    entries.emplace_back(entry, add_unknown(space.ids[entry], space.owned[entry]), 1);
  };
  const std::vector<Freedom> freedoms = node_freedoms(definition);
  for (int node = 0; node < n; ++node) {
    const auto& [count, direction] = freedoms[node];
    if (count == 2) copy_entry(node);
    if (count != 1) continue;
    const int unknown = add_unknown(space.ids[node], space.owned[node]);
    for (int d = 0; d < 2; ++d)
      if (std::abs(direction[d]) > 1e-12)
        entries.emplace_back(d * n + node, unknown, direction[d] * (direction.x() < 0 ? -1 : 1));
  }
  for (int node = 0; node < n; ++node)
    if (freedoms[node].count == 2) copy_entry(n + node);
  robin_start_ = static_cast<int>(owned.size());
  if (definition.robin) {
    const SparseMatrix motion = definition.boundaries.wall_motion * definition.robin->mapping;
    robin_size_ = static_cast<int>(motion.cols());
    for (int i = 0; i < robin_size_; ++i)
      add_unknown(space.global_size + i, ranks::is_first() ? 1 : 0);
    for (int row = 0; row < motion.rows(); ++row)
      for (SparseMatrix::InnerIterator entry(motion, row); entry; ++entry)
        entries.emplace_back(row, robin_start_ + entry.index(), entry.value());
  }
  system.n_velocities = static_cast<int>(owned.size());
  if (definition.part != Part::momentum)
    for (int entry = 2 * n; entry < space.size(); ++entry) copy_entry(entry);
  system.owned = to_vector(owned);
  expansion_ = sparse_matrix(space.size(), system.owned.size(), entries);
  return system;
}

void ConstrainedSystem::add_preconditioner(const Definition& definition,
                                           LinearSystem& system) const {
  const Space<2>& space = definition.space;
  const Boundaries& boundaries = definition.boundaries;
  const double viscosity = definition.settings.viscosity;
  const LowOrderOperators u = low_order_operators(space.nodes, space.axisymmetric);
  Vector reaction = definition.inertia * u.mass;
  const SparseMatrix scalar = viscosity * u.laplacian + diagonal_matrix(reaction);
  system.velocity_approximation =
      reduce(for_each_component(space, scalar), expansion_.leftCols(system.n_velocities),
             robin_block(definition, robin_start_, system.n_velocities));

  // In the pressure's Laplacian, a boundary that yields to pressure adds area^2 / inertia there.
  const LowOrderOperators p = low_order_operators(space.pressure, space.axisymmetric);
  const auto spread = [&](const Trace& trace, const Vector& values) -> Vector {
    const SparseMatrix at_nodes =
        PointValues(definition.rest != nullptr ? *definition.rest : space, trace.curve().points())
            .pressure;
    return (at_nodes.transpose() * values).tail(space.pressure.size());
  };
  const auto open_end = [&](const Trace& trace) {
    const SparseMatrix to_nodes = trace.embedding(Point(1, 0)).topRows(u.mass.size()).transpose();
    return spread(trace, trace.areas().cwiseAbs2().cwiseQuotient(evaluate(to_nodes, reaction)));
  };
  Vector yielding = open_end(boundaries.outlet);
  if (definition.settings.inlet.type == InletSettings::Type::pressure)
    yielding += open_end(boundaries.inlet);
  if (definition.robin) {
    const auto& [mapping, coefficient] = *definition.robin;
    const Vector velocity = boundaries.normal_part(
        mapping * Cholesky(coefficient).solve(mapping.transpose() * boundaries.wall_flux));
    yielding += spread(boundaries.wall, boundaries.wall.areas().cwiseProduct(velocity.cwiseMax(0)));
  }
  system.pressure_laplacian =
      p.laplacian / definition.inertia + diagonal_matrix(yielding.cwiseMax(0));
  system.pressure_mass = p.mass / (2 * viscosity + definition.settings.grad_div);
}

Vector ConstrainedSystem::solve_without_resistance(const Data& data) const {
  Vector force = data.force;
  force.noalias() -= boundary_columns_.transpose() * data.prescribed;
  Vector right_side = expansion_.transpose() * force;
  if (ranks::is_first()) right_side.segment(robin_start_, robin_size_) += data.robin;
  const Vector unknowns = solver_->solve(right_side, counts_.krylov_iterations);
  ++counts_.linear;
  Vector solution(force.size() + robin_size_);
  solution << expansion_ * unknowns + data.prescribed, unknowns.segment(robin_start_, robin_size_);
  return solution;
}

Vector ConstrainedSystem::solve(const Data& data) const {
  Vector solution = solve_without_resistance(data);
  if (has_resistance_)
    solution += ranks::sum(outlet_flux_.dot(solution.head(outlet_flux_.size()))) * outlet_response_;
  return solution;
}

Vector ConstrainedSystem::admissible(const Vector& guess, const Vector& prescribed) const {
  Vector unknowns = expansion_.transpose() * guess.head(prescribed.size());
  unknowns.segment(robin_start_, robin_size_) = guess.tail(robin_size_);
  Vector solution = guess;
  solution.head(prescribed.size()) = expansion_ * unknowns + prescribed;
  return solution;
}

Vector ConstrainedSystem::traction(const Vector& solution, const Vector& force) const {
  return left_over(wall_restriction_, wall_rows_, solution, force);
}

Vector ConstrainedSystem::friction(const Vector& solution, const Vector& force) const {
  return left_over(sliding_restriction_, sliding_rows_, solution, force);
}

Vector norm_weights(const ConstrainedSystem::Definition& definition) {
  Vector weights = Vector::Ones(definition.space.size());
  weights.tail(definition.space.pressure.size()) /=
      definition.inertia * definition.boundaries.wall.curve().breaks().back();
  return weights;
}

/// Each Krylov vector holds the whole local solution, so the entries that other ranks own are
/// weighted to nothing in the inner products and carried along.
GmresResult solve_preconditioned(const LinearMap& map, const Space<2>& space, const Vector& guess,
                                 const Vector& image, const Vector& weights,
                                 GmresSettings settings) {
  Vector all = Vector::Constant(guess.size(), ranks::is_first() ? 1 : 1e-100);
  all.head(space.size()) = weights.array() * space.owned.array().max(1e-100);
  const double scale = std::sqrt(ranks::sum(all.cwiseProduct(image).squaredNorm()));
  const auto weighted_map = [&](const Vector& weighted) -> Vector {
    return all.cwiseProduct(map(weighted.cwiseQuotient(all)));
  };
  settings.tolerance *= scale;
  settings.ends_with_substitution = true;
  settings.reduce = [](Vector& parts) { ranks::sum(parts); };
  GmresResult result = gmres(weighted_map, all.cwiseProduct(image - guess), settings);
  result.solution = result.iterations == 0 ? image : guess + result.solution.cwiseQuotient(all);
  result.residual /= scale;
  return result;
}

GmresResult solve_with_feedback(
    const ConstrainedSystem& system, const Space<2>& space,
    const std::function<ConstrainedSystem::Data(const Vector&)>& feedback, const Vector& guess,
    const Vector& image, const Vector& weights, GmresSettings settings) {
  return solve_preconditioned(
      [&](const Vector& x) -> Vector { return x - system.solve(feedback(x)); }, space, guess, image,
      weights, std::move(settings));
}

void check_converged(const GmresResult& result, const char* further_advice) {
  if (result.converged || !std::isfinite(result.residual)) return;
  throw SimulationFailure(
      SimulationFailure::Kind::not_converged,
      fmt::format("the fluid's inner iteration reached a relative residual of {:.2g} in {} "
                  "iterations. Try a shorter time.step{}.",
                  result.residual, result.iterations, further_advice));
}

}  // namespace intima
