#include "intima/fluid/taylor_hood/constrained_system.h"

#include <fmt/format.h>

#include "intima/core/numerics/communicator.h"
#include "intima/fluid/taylor_hood/flow_forms.h"

namespace intima {
namespace {

/// The Robin coefficient at its place among the unknowns, on the rank that owns them.
SparseMatrix robin_block(const std::optional<RobinCondition>& robin, int start, Index size) {
  Triplets entries;
  if (robin && ranks::is_first()) {
    const SparseMatrix& coefficient = robin->coefficient;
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

}  // namespace

template <int dim>
ConstrainedSystem::ConstrainedSystem(const Definition<dim>& definition, SolveCounts& counts)
    : counts_(counts),
      wall_restriction_(definition.boundaries.wall_motion.transpose()),
      sliding_restriction_(definition.boundaries.wall_sliding.transpose()) {
  const Space<dim>& space = definition.space;
  LinearSystem system = choose_unknowns(definition);
  {
    SparseMatrix matrix = FlowForms{space}.stokes_matrix(
        definition.inertia, definition.part == Part::projection ? 0 : definition.settings.viscosity,
        definition.part == Part::momentum ? 0 : definition.settings.grad_div);
    if (definition.convection != nullptr)
      matrix += for_each_component(space, *definition.convection);
    if (definition.jacobian != nullptr) matrix += *definition.jacobian;
    system.symmetric = definition.convection == nullptr && definition.jacobian == nullptr;
    boundary_columns_ =
        SparseMatrix(matrix * diagonal_matrix(definition.boundaries.given)).transpose();
    wall_rows_ = wall_restriction_ * matrix;
    sliding_rows_ = sliding_restriction_ * matrix;
    SparseMatrix reduced =
        reduce(matrix, expansion_, robin_block(definition.robin, robin_start_, expansion_.cols()));
    system.matrix.swap(reduced);
  }
  system.rough = definition.rough;
  const double tolerance = definition.approximate ? definition.settings.solver.tolerance : 0;
  if (definition.approximate) {
    Approximations near = definition.approximate(definition);
    system.velocity_approximation =
        reduce(for_each_component(space, near.velocity), expansion_.leftCols(system.n_velocities),
               robin_block(definition.robin, robin_start_, system.n_velocities));
    system.pressure_laplacian.swap(near.pressure_laplacian);
    system.pressure_mass.swap(near.pressure_mass);
  }
  const auto make = [&] {
    return definition.approximate ? make_krylov_solver(system, tolerance)
                                  : make_direct_solver(system);
  };
  if (definition.cache != nullptr && system.symmetric)
    solver_ = definition.cache->get(system, fmt::format("{}", tolerance), make);
  else
    solver_ = make();
  ++counts_.factorisations;

  // Each resistance adds a term of rank one, which Sherman and Morrison's formula takes care of.
  for (const auto& [flux, resistance] : definition.resistances) {
    if (!(resistance > 0)) continue;
    const Vector unit = solve({-*flux, Vector::Zero(space.size()), Vector::Zero(robin_size_)});
    const double flow = ranks::sum(flux->dot(unit.head(space.size())));
    responses_.push_back({*flux, resistance / (1 - resistance * flow) * unit});
    ++counts_.setup;
  }
}

template <int dim>
LinearSystem ConstrainedSystem::choose_unknowns(const Definition<dim>& definition) {
  const Space<dim>& space = definition.space;
  LinearSystem system;
  Triplets entries;
  std::vector<double> owned;
  const auto add_unknown = [&](int id, double is_owned) {
    system.ids.push_back(id);
    owned.push_back(is_owned);
    return static_cast<int>(owned.size()) - 1;
  };
  const auto add_columns = [&](const SparseMatrix& columns) {
    for (int row = 0; row < columns.rows(); ++row)
      for (SparseMatrix::InnerIterator entry(columns, row); entry; ++entry)
        entries.emplace_back(row, owned.size() + entry.index(), entry.value());
  };
  add_columns(definition.boundaries.freedoms);
  for (const int entry : definition.boundaries.entry_of_unknown)
    add_unknown(space.ids[entry], space.owned[entry]);
  robin_start_ = static_cast<int>(owned.size());
  if (definition.robin) {
    const SparseMatrix motion = definition.boundaries.wall_motion * definition.robin->mapping;
    robin_size_ = static_cast<int>(motion.cols());
    add_columns(motion);
    for (int i = 0; i < robin_size_; ++i)
      add_unknown(space.global_size + i, ranks::is_first() ? 1 : 0);
  }
  system.n_velocities = static_cast<int>(owned.size());
  if (definition.part != Part::momentum)
    for (int entry = space.vector_size(); entry < space.size(); ++entry)
      entries.emplace_back(entry, add_unknown(space.ids[entry], space.owned[entry]), 1);
  system.owned = to_vector(owned);
  expansion_ = sparse_matrix(space.size(), system.owned.size(), entries);
  return system;
}

template ConstrainedSystem::ConstrainedSystem(const Definition<2>&, SolveCounts&);
template ConstrainedSystem::ConstrainedSystem(const Definition<3>&, SolveCounts&);

Vector ConstrainedSystem::solve(const Data& data) const {
  Vector force = data.force;
  force.noalias() -= boundary_columns_.transpose() * data.prescribed;
  Vector right_side = expansion_.transpose() * force;
  if (ranks::is_first()) right_side.segment(robin_start_, robin_size_) += data.robin;
  const Vector unknowns = solver_->solve(right_side, counts_.krylov_iterations);
  ++counts_.linear;
  Vector solution(force.size() + robin_size_);
  solution << expansion_ * unknowns + data.prescribed, unknowns.segment(robin_start_, robin_size_);
  for (const auto& [flux, response] : responses_)
    solution += ranks::sum(flux.dot(solution.head(flux.size()))) * response;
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

/// Each Krylov vector holds the whole local solution, so the entries that other ranks own are
/// weighted to nothing in the inner products and carried along.
GmresResult solve_preconditioned(const LinearMap& map, const Vector& owned, const Vector& guess,
                                 const Vector& image, const Vector& weights,
                                 GmresSettings settings) {
  Vector all = Vector::Constant(guess.size(), ranks::is_first() ? 1 : 1e-100);
  all.head(owned.size()) = weights.array() * owned.array().max(1e-100);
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
    const ConstrainedSystem& system, const Vector& owned,
    const std::function<ConstrainedSystem::Data(const Vector&)>& feedback, const Vector& guess,
    const Vector& image, const Vector& weights, GmresSettings settings) {
  return solve_preconditioned(
      [&](const Vector& x) -> Vector { return x - system.solve(feedback(x)); }, owned, guess, image,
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
