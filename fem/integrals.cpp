#include "intima/fem/integrals.h"

#include <Eigen/LU>

#include <numbers>

#include "intima/core/numerics/communicator.h"

namespace intima {
namespace {

/// One component of a local vector at the nodes of every cell.
template <int dim>
Matrix by_cell(const Space<dim>& space, const Vector& field, int component) {
  const double* values = field.data() + Index{component} * space.nodes.size();
  return space.nodes.of_cell.unaryExpr([values](int node) { return values[node]; });
}

}  // namespace

template <int dim>
QuadratureField<dim> values_of(const Space<dim>& space, const Vector& field) {
  QuadratureField<dim> values;
  for (int i = 0; i < dim; ++i) values[i] = space.nodes.values * by_cell(space, field, i);
  return values;
}

template <int dim>
std::array<QuadratureField<dim>, dim> gradients_of(const Space<dim>& space, const Vector& field) {
  std::array<QuadratureField<dim>, dim> gradients;
  for (int i = 0; i < dim; ++i) {
    const Matrix nodal = by_cell(space, field, i);
    for (int k = 0; k < dim; ++k) {
      const Matrix along = space.nodes.slopes[k] * nodal;
      for (int j = 0; j < dim; ++j) {
        if (k == 0)
          gradients[i][j] = space.inverse_jacobian[k][j].array() * along.array();
        else
          gradients[i][j] += space.inverse_jacobian[k][j].array() * along.array();
      }
    }
  }
  return gradients;
}

template <int dim>
Vector integrate(const Space<dim>& space, const QuadratureField<dim>& field) {
  Vector force = Vector::Zero(space.size());
  for (int i = 0; i < dim; ++i) {
    const Matrix nodal =
        space.nodes.values.transpose() * space.weights.cwiseProduct(field[i].matrix());
    for (Index k = 0; k < nodal.size(); ++k)
      force[i * space.nodes.size() + space.nodes.of_cell(k)] += nodal(k);
  }
  return force;
}

template <int dim>
Vector body_force(const Space<dim>& space, const typename Mesh<dim>::Map& field) {
  QuadratureField<dim> values = values_of(space, Vector(space.places().reshaped()));
  for (Index k = 0; k < space.weights.size(); ++k) {
    const PointIn<dim> value =
        field(PointIn<dim>::NullaryExpr([&](Index d) { return values[d](k); }));
    for (int d = 0; d < dim; ++d) values[d](k) = value[d];
  }
  return integrate<dim>(space, values);
}

template <int dim>
SparseMatrix mass_matrix(const Space<dim>& space) {
  const NodeSet<dim>& nodes = space.nodes;
  return assemble(
      nodes.size(), nodes.of_cell, nodes.size(), nodes.of_cell, [&](int cell) -> Matrix {
        return nodes.values.transpose() * space.weights.col(cell).asDiagonal() * nodes.values;
      });
}

template <int dim>
NodePairs node_pairs(const Space<dim>& space) {
  const NodeSet<dim>& nodes = space.nodes;
  const Index n = nodes.of_cell.rows();
  NodePairs pairs{assemble(nodes.size(), nodes.of_cell, nodes.size(), nodes.of_cell,
                           [n](int) -> Matrix { return Matrix::Ones(n, n); }),
                  Eigen::MatrixXi(n * n, space.n_cells())};
  pairs.zeros *= 0;
  for (int cell = 0; cell < space.n_cells(); ++cell)
    for (Index k = 0; k < n * n; ++k)
      pairs.places(k, cell) = static_cast<int>(
          &pairs.zeros.coeffRef(nodes.of_cell(k % n, cell), nodes.of_cell(k / n, cell)) -
          pairs.zeros.valuePtr());
  return pairs;
}

template <int dim>
SparseMatrix for_each_component(const Space<dim>& space, const SparseMatrix& scalar) {
  SparseMatrix matrix(space.size(), space.size());
  matrix.reserve(dim * scalar.nonZeros());
  for (int row = 0; row < space.size(); ++row) {
    matrix.startVec(row);
    if (row >= space.vector_size()) continue;
    const int offset = row - row % space.nodes.size();
    for (SparseMatrix::InnerIterator entry(scalar, row - offset); entry; ++entry)
      matrix.insertBack(row, entry.col() + offset) = entry.value();
  }
  matrix.finalize();
  return matrix;
}

template <int dim>
PointIn<dim> BoundaryPoint<dim>::value_of(const Space<dim>& space, const Vector& field) const {
  PointIn<dim> sum = PointIn<dim>::Zero();
  for (Index i = 0; i < values.size(); ++i)
    for (int d = 0; d < dim; ++d)
      sum[d] += values[i] * field[d * space.nodes.size() + space.nodes.of_cell(i, cell)];
  return sum;
}

template <int dim>
double BoundaryPoint<dim>::pressure_of(const Space<dim>& space, const Vector& field) const {
  double sum = 0;
  for (Index k = 0; k < pressure_values.size(); ++k)
    sum += pressure_values[k] * field[space.vector_size() + space.pressure.of_cell(k, cell)];
  return sum;
}

template <int dim>
Eigen::Matrix3d BoundaryPoint<dim>::gradient_of(const Space<dim>& space,
                                                const Vector& field) const {
  Eigen::Matrix3d sum = Eigen::Matrix3d::Zero();
  for (Index i = 0; i < values.size(); ++i)
    for (int d = 0; d < dim; ++d)
      for (int j = 0; j < dim; ++j)
        sum(d, j) += slopes(i, j) * field[d * space.nodes.size() + space.nodes.of_cell(i, cell)];
  if (space.axisymmetric && point.y() > 0) sum(2, 2) = value_of(space, field).y() / point.y();
  return sum;
}

template <int dim>
PointIn<dim> BoundaryPoint<dim>::area_after(const Space<dim>& space,
                                            const Vector& displacement) const {
  const Eigen::Matrix3d f = Eigen::Matrix3d::Identity() + gradient_of(space, displacement);
  return (weight * f.determinant() * f.inverse().transpose() * in_space(normal)).head(dim);
}

template <int dim>
void BoundaryPoint<dim>::add_force(const Space<dim>& space, const PointIn<dim>& force,
                                   Vector& local) const {
  for (Index i = 0; i < values.size(); ++i)
    for (int d = 0; d < dim; ++d)
      local[d * space.nodes.size() + space.nodes.of_cell(i, cell)] += values[i] * force[d];
}

template <int dim>
std::vector<BoundaryPoint<dim>> boundary_quadrature(const Space<dim>& space,
                                                    const std::string& name) {
  std::vector<std::vector<Matrix>> shapes_on_sides;
  std::vector<std::vector<Vector>> pressures_on_sides;
  for (const ReferenceRule<dim>& rule : space.side_rules) {
    auto& on_side = shapes_on_sides.emplace_back();
    auto& pressures = pressures_on_sides.emplace_back();
    for (const PointIn<dim>& point : rule.points) {
      on_side.push_back(space.nodes.shapes(point));
      pressures.push_back(space.pressure.shapes ? space.pressure.shapes(point).col(0) : Vector());
    }
  }
  std::vector<BoundaryPoint<dim>> all;
  for (const auto [cell, side] : space.boundaries.at(name)) {
    const ReferenceRule<dim>& rule = space.side_rules[side];
    const auto points = space.points_of(cell);
    for (Index q = 0; q < rule.weights.size(); ++q) {
      const Matrix& shapes = shapes_on_sides[side][q];
      const Eigen::Matrix<double, dim, dim> jacobian = points.lazyProduct(shapes.rightCols(dim));
      // Nanson's formula.
      const PointIn<dim> area =
          jacobian.determinant() * jacobian.inverse().transpose() * rule.normal;
      const PointIn<dim> point = points.lazyProduct(shapes.col(0));
      all.push_back({cell, (shapes.col(0).array().abs() > 1e-12).select(shapes.col(0), 0), point,
                     area.normalized(),
                     rule.weights[q] * area.norm() *
                         (space.axisymmetric ? 2 * std::numbers::pi * point.y() : 1),
                     shapes.rightCols(dim).lazyProduct(jacobian.inverse()),
                     pressures_on_sides[side][q], side});
    }
  }
  return all;
}

template <int dim>
std::vector<int> boundary_nodes(const Space<dim>& space, const std::string& name) {
  // A rank may have a node of the boundary, and none of the faces at that node.
  Vector marks = Vector::Zero(space.global_size);
  for (const BoundaryPoint<dim>& at : boundary_quadrature(space, name))
    for (Index i = 0; i < at.values.size(); ++i)
      if (at.values[i] != 0) marks[space.ids[space.nodes.of_cell(i, at.cell)]] = 1;
  ranks::sum(marks);
  std::vector<int> nodes;
  for (int node = 0; node < space.nodes.size(); ++node)
    if (marks[space.ids[node]] > 0) nodes.push_back(node);
  return nodes;
}

template <int dim>
Vector boundary_flux(const Space<dim>& space, const std::string& name) {
  Vector flux = Vector::Zero(space.size());
  for (const BoundaryPoint<dim>& at : boundary_quadrature(space, name))
    at.add_force(space, at.weight * at.normal, flux);
  return flux;
}

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a number.
#define INTIMA_INSTANTIATE(dim)                                                       \
  template QuadratureField<dim> values_of<dim>(const Space<dim>&, const Vector&);     \
  template std::array<QuadratureField<dim>, dim> gradients_of<dim>(const Space<dim>&, \
                                                                   const Vector&);    \
  template Vector integrate<dim>(const Space<dim>&, const QuadratureField<dim>&);     \
  template Vector body_force(const Space<dim>&, const Mesh<dim>::Map&);               \
  template SparseMatrix mass_matrix(const Space<dim>&);                               \
  template NodePairs node_pairs(const Space<dim>&);                                   \
  template SparseMatrix for_each_component(const Space<dim>&, const SparseMatrix&);   \
  template std::vector<BoundaryPoint<dim>> boundary_quadrature(const Space<dim>&,     \
                                                               const std::string&);   \
  template struct BoundaryPoint<dim>;                                                 \
  template Vector boundary_flux(const Space<dim>&, const std::string&);               \
  template std::vector<int> boundary_nodes(const Space<dim>&, const std::string&);
INTIMA_INSTANTIATE(2)
INTIMA_INSTANTIATE(3)
#undef INTIMA_INSTANTIATE
// NOLINTEND(bugprone-macro-parentheses)

}  // namespace intima
