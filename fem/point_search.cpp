#include "intima/fem/point_search.h"

#include <Eigen/LU>

#include <optional>

#include "intima/core/numerics/communicator.h"

namespace intima {
namespace {

/// Inverts a cell's map by Newton's method. `relative` are its nodes, seen from the point. Returns
/// the point on the reference cell, if it is inside.
template <int dim>
std::optional<PointIn<dim>> locate(const Space<dim>& space,
                                   const Eigen::Matrix<double, dim, Eigen::Dynamic>& relative,
                                   double slack) {
  PointIn<dim> unit = PointIn<dim>::Constant(space.simplices ? 1.0 / (dim + 1) : 0.5);
  for (int iteration = 0; iteration < 25; ++iteration) {
    const Eigen::Matrix<double, dim, dim + 1> map = relative.lazyProduct(space.nodes.shapes(unit));
    const PointIn<dim> change = map.template rightCols<dim>().inverse() * map.col(0);
    if (change.norm() < 1e-11) {
      const double farthest = space.simplices ? unit.sum() : unit.maxCoeff();
      if (unit.minCoeff() < -slack || farthest > 1 + slack) return {};
      return unit;
    }
    const PointIn<dim> next = (unit - change).cwiseMax(-0.25).cwiseMin(1.25);
    if ((next - unit).norm() < 1e-11) return {};  // It is held at the bounds.
    unit = next;
  }
  return {};
}

}  // namespace

template <int dim>
PointValues<dim>::PointValues(const Space<dim>& space, const std::vector<PointIn<dim>>& points,
                              double slack, const Vector& displacement) {
  std::multimap<double, int> by_x;
  for (int i = 0; i < std::ssize(points); ++i) by_x.emplace(points[i].x(), i);

  std::array<Triplets, dim + 1> of_nodes;  // The values, and then each derivative.
  Triplets of_pressure;
  Vector hits = Vector::Zero(std::ssize(points));
  for (int cell = 0; cell < space.n_cells(); ++cell) {
    auto corners = space.points_of(cell);
    for (Index k = 0; k < corners.size() && displacement.size() > 0; ++k)
      corners(k) += displacement[k % dim * space.nodes.size() + space.nodes.of_cell(k / dim, cell)];
    const PointIn<dim> margin =
        (0.1 + slack) * (corners.rowwise().maxCoeff() - corners.rowwise().minCoeff());
    const PointIn<dim> low = corners.rowwise().minCoeff() - margin;
    const PointIn<dim> high = corners.rowwise().maxCoeff() + margin;
    for (auto it = by_x.lower_bound(low.x()); it != by_x.end() && it->first <= high.x(); ++it) {
      const int row = it->second;
      if ((points[row] - low).minCoeff() < 0 || (high - points[row]).minCoeff() < 0) continue;
      const auto unit = locate<dim>(space, corners.colwise() - points[row], slack);
      if (!unit) continue;
      ++hits[row];
      Matrix shapes = space.nodes.shapes(*unit);
      const Eigen::Matrix<double, dim, dim> jacobian = corners.lazyProduct(shapes.rightCols(dim));
      shapes.rightCols(dim) = shapes.rightCols(dim).lazyProduct(jacobian.inverse()).eval();
      for (Index k = 0; k < shapes.size(); ++k)
        of_nodes[k / shapes.rows()].emplace_back(row, space.nodes.of_cell(k % shapes.rows(), cell),
                                                 shapes(k));
      if (!space.pressure.shapes) continue;
      shapes = space.pressure.shapes(*unit);
      for (Index i = 0; i < shapes.rows(); ++i)
        of_pressure.emplace_back(row, space.pressure.of_cell(i, cell), shapes(i, 0));
    }
  }
  ranks::sum(hits);

  const auto matrix = [&](Triplets entries, int offset) {
    for (auto& e : entries) e = {e.row(), e.col() + offset, e.value() / hits[e.row()]};
    return sparse_matrix(hits.size(), space.size(), entries);
  };
  for (int i = 0; i < dim; ++i) {
    components[i] = matrix(of_nodes[0], i * space.nodes.size());
    for (int j = 0; j < dim; ++j) gradient[i][j] = matrix(of_nodes[1 + j], i * space.nodes.size());
  }
  pressure = matrix(of_pressure, space.vector_size());
  found = hits.cwiseMin(1);
}

template struct PointValues<2>;
template struct PointValues<3>;

Vector evaluate(const SparseMatrix& matrix, const Vector& solution) {
  Vector values = matrix * solution.head(matrix.cols());
  ranks::sum(values);
  return values;
}

}  // namespace intima
