#include "intima/fem/solving/cell_system.h"

#include "intima/core/numerics/communicator.h"

namespace intima {

template <int dim>
Unknowns Unknowns::of(const Space<dim>& space, const Freedoms<dim>& freedoms, bool with_pressure) {
  std::vector<int> entries;
  Unknowns unknowns{space.entries(with_pressure), freedoms.columns(entries)};
  MatrixPattern& pattern = unknowns.pattern;
  for (const int entry : entries) {
    pattern.ids.push_back(space.ids[entry]);
    pattern.nodes.push_back(entry % space.nodes.size());
  }
  pattern.multipliers.resize(entries.size());
  if (const int count = with_pressure ? space.pressure.size() : 0; count > 0) {
    // A pressure goes with the nearest node of one of its cells.
    pattern.nodes.resize(entries.size() + count);
    for (Index i = 0; const PointIn<dim>& unit : space.pressure.units) {
      const auto nearest = std::ranges::min_element(
          space.nodes.units, {}, [&](const PointIn<dim>& other) { return (other - unit).norm(); });
      for (int cell = 0; cell < space.n_cells(); ++cell)
        pattern.nodes[entries.size() + space.pressure.of_cell(i, cell)] =
            space.nodes.of_cell(nearest - space.nodes.units.begin(), cell);
      ++i;
    }
    pattern.ids.insert(pattern.ids.end(), space.ids.end() - count, space.ids.end());
    pattern.multipliers.resize(pattern.ids.size(), true);
    Triplets ones;
    for (int k = 0; k < count; ++k)
      ones.emplace_back(space.vector_size() + k, entries.size() + k, 1);
    unknowns.expansion.conservativeResize(space.size(), std::ssize(pattern.ids));
    unknowns.expansion += sparse_matrix(space.size(), std::ssize(pattern.ids), ones);
  }
  pattern.last.resize(pattern.ids.size());
  return unknowns;
}

template Unknowns Unknowns::of(const Space<2>&, const Freedoms<2>&, bool);
template Unknowns Unknowns::of(const Space<3>&, const Freedoms<3>&, bool);

CellSystem::CellSystem(Unknowns unknowns, bool symmetric)
    : entries_(std::move(unknowns.entries)),
      expansion_(unknowns.expansion),
      restriction_(expansion_.transpose()),
      further_(unknowns.pattern.further),
      multipliers_(unknowns.pattern.multipliers),
      shared_(unknowns.pattern.ids),
      size_(ranks::sum(shared_.owned().sum())),
      trial_(expansion_.cols()),
      places_(expansion_.cols(), -1) {
  for (Index i = 0; i < trial_.size(); ++i)
    trial_[i] = std::sin(1e3 * std::sqrt(unknowns.pattern.ids[i] + 2));
  for (int cell = 0; cell < entries_.cols(); ++cell) {
    for (const int entry : entries_.col(cell))
      for (SparseMatrix::InnerIterator term(expansion_, entry); term; ++term)
        if (std::exchange(places_[term.col()], cell) != cell) cells_.items.push_back(term.index());
    cells_.start.push_back(static_cast<int>(cells_.items.size()));
  }
  unknowns.pattern.cells = cells_;
  factors_.emplace(std::move(unknowns.pattern), symmetric, FrontalFactors::Precision::single);
}

const Matrix& CellSystem::restricted(int cell, const CellMatrix& cell_matrix) {
  local_.setZero(entries_.rows(), entries_.rows());
  cell_matrix(cell, local_);
  const Index size = std::ssize(cells_[cell]);
  for (int i = 0; const int unknown : cells_[cell]) places_[unknown] = i++;
  terms_.clear();
  bool plain = size == entries_.rows();
  for (int i = 0; i < entries_.rows(); ++i) {
    for (SparseMatrix::InnerIterator term(expansion_, entries_(i, cell)); term; ++term) {
      terms_.emplace_back(i, places_[term.col()], term.value());
      plain = plain && term.value() == 1 && places_[term.col()] == i;
    }
  }
  if (plain) return local_;
  restricted_.setZero(size, size);
  for (const auto& trial : terms_)
    for (const auto& test : terms_)
      restricted_(test.col(), trial.col()) +=
          test.value() * local_(test.row(), trial.row()) * trial.value();
  return restricted_;
}

/// A multiplier's pivot is about that of the Schur complement of the others' diagonal.
Vector CellSystem::equilibration(const CellMatrix& cell_matrix) {
  Vector pivots =
      further_.rows() > 0 ? Vector(further_.diagonal()) : Vector::Zero(expansion_.cols());
  for (int cell = 0; cell < cells_.size(); ++cell) {
    const Matrix& local = restricted(cell, cell_matrix);
    const std::span<const int> unknowns = cells_[cell];
    for (Index j = 0; j < local.cols(); ++j) {
      pivots[unknowns[j]] += std::abs(local(j, j));
      for (Index i = 0; i < local.rows() && multipliers_[unknowns[j]]; ++i)
        if (!multipliers_[unknowns[i]] && local(i, i) != 0)
          pivots[unknowns[j]] += std::abs(local(i, j) * local(j, i) / local(i, i));
    }
  }
  shared_.add_up(pivots);
  // Powers of two leave the rounding as it is.
  return pivots.unaryExpr(
      [](double pivot) { return pivot > 0 ? std::ldexp(1.0, -std::ilogb(pivot) / 2) : 1; });
}

FrontalFactors::Pivots CellSystem::factor(const CellMatrix& cell_matrix) {
  responses_.clear();
  if (scale_.size() == 0) scale_ = equilibration(cell_matrix);
  // A solution that is known, to try the factors on.
  const Vector known = scale_.cwiseProduct(trial_);
  Vector force = further_.rows() > 0 ? Vector(further_ * known) : Vector::Zero(known.size());
  const auto pivots = factors_->factor(
      [&](int cell) -> const Matrix& {
        const Matrix& local = restricted(cell, cell_matrix);
        const std::span<const int> unknowns = cells_[cell];
        for (Index j = 0; j < local.cols(); ++j)
          for (Index i = 0; i < local.rows(); ++i)
            force[unknowns[i]] += local(i, j) * known[unknowns[j]];
        return local;
      },
      scale_);
  if (factors_->precision() == FrontalFactors::Precision::full) return pivots;
  const double error =
      ranks::sum((factors_->solve(force) - known).cwiseQuotient(scale_).squaredNorm());
  if (error < 1e-4 * ranks::sum(trial_.squaredNorm())) return pivots;
  factors_->use(FrontalFactors::Precision::full);
  return factor(cell_matrix);
}

/// By Sherman and Morrison's formula.
void CellSystem::add_rank_one(const Vector& part, double value) {
  const Vector unit = solve(part);
  responses_.push_back({part, -value / (1 + value * ranks::sum(part.dot(unit))) * unit});
}

Vector CellSystem::solve(const Vector& force) const {
  Vector solution = expansion_ * factors_->solve(restriction_ * force);
  for (const auto& [part, response] : responses_)
    solution += ranks::sum(part.dot(solution)) * response;
  return solution;
}

}  // namespace intima
