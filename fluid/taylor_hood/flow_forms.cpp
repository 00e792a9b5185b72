#include "intima/fluid/taylor_hood/flow_forms.h"

namespace intima {
namespace {

/// Of each shape function of each component, at the quadrature points of a cell.
template <int dim>
Matrix cell_divergence(const Space<dim>& space, int cell) {
  const Matrix& values = space.nodes.values;
  const Index n = values.cols();
  Matrix divergence(values.rows(), dim * n);
  for (int d = 0; d < dim; ++d) divergence.middleCols(d * n, n) = space.derivatives(cell, d);
  divergence.middleCols(n, n) += space.inverse_radius.col(cell).asDiagonal() * values;
  return divergence;
}

/// The integrals over a cell of the products of two sets of functions.
template <int dim>
Matrix products(const Space<dim>& space, int cell, const Matrix& test, const Matrix& trial) {
  return test.transpose() * Matrix(space.weights.col(cell).asDiagonal() * trial);
}

/// The rates at which the flow crosses a cell along its axes, at all quadrature points.
template <int dim>
QuadratureField<dim> reference_speeds(const Space<dim>& space, const Vector& flow) {
  const QuadratureField<dim> velocity = values_of(space, flow);
  QuadratureField<dim> speeds;
  for (int i = 0; i < dim; ++i) {
    speeds[i] = space.inverse_jacobian[i][0].array() * velocity[0];
    for (int j = 1; j < dim; ++j) speeds[i] += space.inverse_jacobian[i][j].array() * velocity[j];
  }
  return speeds;
}

}  // namespace

template <int dim>
SparseMatrix FlowForms<dim>::stokes_matrix(double inertia, double viscosity,
                                           double grad_div) const {
  const Matrix& values = space.nodes.values;
  const Index n = values.cols();
  const Eigen::MatrixXi entries = space.entries(true);
  return assemble(space.size(), entries, space.size(), entries, [&](int cell) {
    std::array<Matrix, dim> slopes;
    for (int d = 0; d < dim; ++d) slopes[d] = space.derivatives(cell, d);
    Matrix local = Matrix::Zero(entries.rows(), entries.rows());
    Matrix scalar = inertia * products(space, cell, values, values);
    for (int i = 0; i < dim; ++i) {
      for (int j = 0; j <= i; ++j)
        local.block(i * n, j * n, n, n) = viscosity * products(space, cell, slopes[j], slopes[i]);
      scalar += local.block(i * n, i * n, n, n);
    }
    for (int i = 0; i < dim; ++i) local.block(i * n, i * n, n, n) += scalar;
    const Matrix hoop = space.inverse_radius.col(cell).asDiagonal() * values;
    local.block(n, n, n, n) += 2 * viscosity * products(space, cell, hoop, hoop);
    const Matrix divergence = cell_divergence(space, cell);
    if (grad_div > 0)
      local.topLeftCorner(dim * n, dim * n) +=
          grad_div * products(space, cell, divergence, divergence);
    local.bottomLeftCorner(entries.rows() - dim * n, dim * n) =
        -products(space, cell, space.pressure.values, divergence);
    return Matrix(local.selfadjointView<Eigen::Lower>());
  });
}

template <int dim>
SparseMatrix FlowForms<dim>::divergence_matrix() const {
  return assemble(space.pressure.size(), space.pressure.of_cell, space.size(), space.entries(false),
                  [&](int cell) {
                    return products(space, cell, space.pressure.values,
                                    cell_divergence(space, cell));
                  });
}

/// A cell's matrix is linear in the flow's speed along the reference axes at the quadrature
/// points, so one product of matrices gives those of many cells.
template <int dim>
SparseMatrix FlowForms<dim>::convection_matrix(const Vector& flow) const {
  const NodePairs own = space.pairs.zeros.rows() > 0 ? NodePairs() : node_pairs(space);
  const NodePairs& pairs = space.pairs.zeros.rows() > 0 ? space.pairs : own;
  const NodeSet<dim>& nodes = space.nodes;
  const Index points = nodes.values.rows();
  Matrix table(pairs.places.rows(), dim * points);
  Matrix speeds(dim * points, space.n_cells());
  const QuadratureField<dim> along = reference_speeds(space, flow);
  for (int d = 0; d < dim; ++d) {
    speeds.middleRows(d * points, points) = space.weights.array() * along[d];
    for (Index q = 0; q < points; ++q)
      table.col(d * points + q) =
          (nodes.values.row(q).transpose() * nodes.slopes[d].row(q)).reshaped();
  }
  SparseMatrix matrix = pairs.zeros;
  constexpr Index batch = 128;
  for (Index first = 0; first < speeds.cols(); first += batch) {
    const Matrix local = table * speeds.middleCols(first, std::min(batch, speeds.cols() - first));
    for (Index k = 0; k < local.size(); ++k)
      matrix.valuePtr()[pairs.places(first * local.rows() + k)] += local(k);
  }
  return matrix;
}

template <int dim>
SparseMatrix FlowForms<dim>::stretching_matrix(const Vector& flow) const {
  const Matrix& values = space.nodes.values;
  const Index n = values.cols();
  const auto gradients = gradients_of(space, flow);
  const Eigen::MatrixXi entries = space.entries(false);
  return assemble(space.size(), entries, space.size(), entries, [&](int cell) {
    Matrix local(dim * n, dim * n);
    for (int i = 0; i < dim; ++i)
      for (int j = 0; j < dim; ++j)
        local.block(i * n, j * n, n, n) =
            products(space, cell, values, gradients[i][j].col(cell).matrix().asDiagonal() * values);
    return local;
  });
}

template <int dim>
Vector FlowForms<dim>::convection_force(const Vector& flow) const {
  const QuadratureField<dim> velocity = values_of(space, flow);
  const auto gradients = gradients_of(space, flow);
  QuadratureField<dim> carried;
  for (int i = 0; i < dim; ++i) {
    carried[i] = velocity[0] * gradients[i][0];
    for (int j = 1; j < dim; ++j) carried[i] += velocity[j] * gradients[i][j];
  }
  return integrate<dim>(space, carried);
}

template <int dim>
Matrix FlowForms<dim>::shear_rates(const Vector& flow) const {
  const auto g = gradients_of(space, flow);
  Eigen::ArrayXXd squares = 2 * (values_of(space, flow)[1] * space.inverse_radius.array()).square();
  for (int i = 0; i < dim; ++i) {
    squares += 2 * g[i][i].square();
    for (int j = 0; j < i; ++j) squares += (g[i][j] + g[j][i]).square();
  }
  return squares.sqrt();
}

template <int dim>
double FlowForms<dim>::crossing_rate(const Vector& flow) const {
  if (space.n_cells() == 0) return 0;
  const QuadratureField<dim> along = reference_speeds(space, flow);
  Eigen::ArrayXXd sum = along[0].abs();
  for (int d = 1; d < dim; ++d) sum += along[d].abs();
  return sum.maxCoeff();
}

template struct FlowForms<2>;
template struct FlowForms<3>;

}  // namespace intima
