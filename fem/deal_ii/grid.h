#pragma once

#include <deal.II/fe/mapping.h>
#include <deal.II/grid/tria.h>

#include <memory>

#include "intima/meshes/mesh.h"

namespace intima {

/// deal.II's view of a mesh: all of it, or this rank's cells and those that touch them.
template <int dim>
class Grid {
 public:
  using Cell = typename dealii::Triangulation<dim>::cell_iterator;

  /// The mesh must outlive it. Curved cells are polynomials of the given degree.
  Grid(const Mesh<dim>& mesh, bool distributed, int degree);

  const dealii::Triangulation<dim>& triangulation() const { return *triangulation_; }
  const dealii::Mapping<dim>& mapping() const { return *mapping_; }
  /// The mesh's number for a cell, and for a vertex.
  static int number_of(const Cell& cell) {
    return static_cast<int>(cell->id().get_coarse_cell_id());
  }
  int vertex(unsigned index) const { return vertices_[index]; }

 private:
  std::unique_ptr<dealii::Triangulation<dim>> triangulation_;
  std::unique_ptr<dealii::Mapping<dim>> mapping_;
  std::vector<int> vertices_;
};

template <int dim>
PointIn<dim> from_deal_ii(const dealii::Tensor<1, dim>& point) {
  return PointIn<dim>::NullaryExpr([&](Index d) { return point[d]; });
}

template <int dim>
dealii::Point<dim> to_deal_ii(const PointIn<dim>& point) {
  dealii::Point<dim> converted;
  for (int d = 0; d < dim; ++d) converted[d] = point[d];
  return converted;
}

}  // namespace intima
