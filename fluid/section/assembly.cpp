#include "intima/fluid/section/assembly.h"

#include <Eigen/LU>

#include <cmath>
#include <numbers>

namespace intima {
namespace {

using Eigen::MatrixXi;
using Eigen::VectorXi;

/// Adds up cell matrices in place, which takes half the memory of a list of entries.
template <typename CellMatrix>
SparseMatrix assemble(Index n_rows, const MatrixXi& rows, Index n_columns, const MatrixXi& columns,
                      CellMatrix cell_matrix) {
  SparseMatrix matrix(n_rows, n_columns);
  if (n_rows == 0) return matrix;
  if (static_cast<double>(rows.size() * columns.rows()) > most_matrix_entries)
    throw std::length_error("a matrix has too many entries for one rank. Take more ranks.");
  VectorXi room = VectorXi::Zero(n_rows);
  for (const int row : rows.reshaped()) room[row] += static_cast<int>(columns.rows());
  matrix.reserve(room);
  for (int cell = 0; cell < rows.cols(); ++cell) {
    const Matrix local = cell_matrix(cell);
    for (Index i = 0; i < local.rows(); ++i)
      for (Index j = 0; j < local.cols(); ++j)
        if (local(i, j) != 0) matrix.coeffRef(rows(i, cell), columns(j, cell)) += local(i, j);
  }
  matrix.makeCompressed();
  return matrix;
}

MatrixXi velocity_entries(const Space& space) {
  const MatrixXi& nodes = space.velocity.of_cell;
  MatrixXi entries(2 * nodes.rows(), nodes.cols());
  entries << nodes, nodes.array() + space.velocity.size();
  return entries;
}

Matrix cell_divergence(const Space& space, int cell) {
  const Matrix& values = space.velocity.values;
  Matrix divergence(values.rows(), 2 * values.cols());
  divergence << derivatives(space, cell, 0),
      derivatives(space, cell, 1) + space.inverse_radius.col(cell).asDiagonal() * values;
  return space.pressure.values.transpose() * space.weights.col(cell).asDiagonal() * divergence;
}

/// One component of a local vector at the nodes of every cell.
Matrix by_cell(const Space& space, const Vector& flow, int component) {
  const double* values = flow.data() + Index{component} * space.velocity.size();
  return space.velocity.of_cell.unaryExpr([values](int node) { return values[node]; });
}

/// A velocity at all quadrature points.
struct FlowValues {
  FlowValues(const Space& space, const Vector& flow) {
    const auto& inverse = space.inverse_jacobian;
    for (int i = 0; i < 2; ++i) {
      const Matrix nodal = by_cell(space, flow, i);
      const Matrix first = space.velocity.slopes[0] * nodal;
      const Matrix second = space.velocity.slopes[1] * nodal;
      value[i] = space.velocity.values * nodal;
      for (int j = 0; j < 2; ++j)
        gradient[i][j] = inverse[0][j].cwiseProduct(first) + inverse[1][j].cwiseProduct(second);
    }
  }

  std::array<Eigen::ArrayXXd, 2> value;
  std::array<std::array<Eigen::ArrayXXd, 2>, 2> gradient;
};

/// The rates at which the flow crosses a cell along its two axes, at all quadrature points.
std::array<Eigen::ArrayXXd, 2> reference_speeds(const Space& space, const Vector& flow) {
  const Eigen::ArrayXXd u = space.velocity.values * by_cell(space, flow, 0);
  const Eigen::ArrayXXd v = space.velocity.values * by_cell(space, flow, 1);
  const auto& inverse = space.inverse_jacobian;
  return {inverse[0][0].array() * u + inverse[0][1].array() * v,
          inverse[1][0].array() * u + inverse[1][1].array() * v};
}

Vector integrate(const Space& space, const std::array<Eigen::ArrayXXd, 2>& field) {
  Vector force = Vector::Zero(space.size());
  for (int i = 0; i < 2; ++i) {
    const Matrix nodal =
        space.velocity.values.transpose() * space.weights.cwiseProduct(field[i].matrix());
    for (Index k = 0; k < nodal.size(); ++k)
      force[i * space.velocity.size() + space.velocity.of_cell(k)] += nodal(k);
  }
  return force;
}

}  // namespace

SparseMatrix mass_matrix(const Space& space) {
  const NodeSet& nodes = space.velocity;
  return assemble(
      nodes.size(), nodes.of_cell, nodes.size(), nodes.of_cell, [&](int cell) -> Matrix {
        return nodes.values.transpose() * space.weights.col(cell).asDiagonal() * nodes.values;
      });
}

SparseMatrix stokes_matrix(const Space& space, double inertia, double viscosity, double grad_div) {
  const Matrix& values = space.velocity.values;
  const Index n = values.cols();
  const Index m = space.pressure.values.cols();
  MatrixXi entries(2 * n + m, space.n_cells());
  entries << velocity_entries(space), space.pressure.of_cell.array() + space.velocity_size();
  return assemble(space.size(), entries, space.size(), entries, [&](int cell) {
    const auto integral = [&](const Matrix& test, const Matrix& trial) -> Matrix {
      return test.transpose() * (space.weights.col(cell).asDiagonal() * trial);
    };
    const Matrix dx = derivatives(space, cell, 0);
    const Matrix dy = derivatives(space, cell, 1);
    const Matrix hoop = space.inverse_radius.col(cell).asDiagonal() * values;
    const Matrix mass = inertia * integral(values, values);
    const Matrix xx = viscosity * integral(dx, dx);
    const Matrix yy = viscosity * integral(dy, dy);
    Matrix local = Matrix::Zero(2 * n + m, 2 * n + m);
    local.block(0, 0, n, n) = mass + 2 * xx + yy;
    local.block(n, n, n, n) = mass + xx + 2 * yy + 2 * viscosity * integral(hoop, hoop);
    local.block(n, 0, n, n) = viscosity * integral(dx, dy);
    if (grad_div > 0) {
      Matrix divergence(dx.rows(), 2 * n);
      divergence << dx, dy + hoop;
      local.topLeftCorner(2 * n, 2 * n) += grad_div * integral(divergence, divergence);
    }
    local.bottomLeftCorner(m, 2 * n) = -cell_divergence(space, cell);
    return Matrix(local.selfadjointView<Eigen::Lower>());
  });
}

SparseMatrix diffusion_matrix(const Space& space, double along) {
  const NodeSet& nodes = space.velocity;
  return assemble(nodes.size(), nodes.of_cell, nodes.size(), nodes.of_cell,
                  [&](int cell) -> Matrix {
                    Vector weights = space.weights.col(cell);
                    if (space.axisymmetric)
                      weights.array() *= space.inverse_radius.col(cell).array();
                    const Matrix dx = derivatives(space, cell, 0);
                    const Matrix dy = derivatives(space, cell, 1);
                    return along * dx.transpose() * (weights.asDiagonal() * dx) +
                           dy.transpose() * (weights.asDiagonal() * dy);
                  });
}

SparseMatrix divergence_matrix(const Space& space) {
  return assemble(space.pressure.size(), space.pressure.of_cell, space.size(),
                  velocity_entries(space), [&](int cell) { return cell_divergence(space, cell); });
}

NodePairs node_pairs(const Space& space) {
  const NodeSet& nodes = space.velocity;
  const Index n = nodes.of_cell.rows();
  NodePairs pairs{assemble(nodes.size(), nodes.of_cell, nodes.size(), nodes.of_cell,
                           [n](int) -> Matrix { return Matrix::Ones(n, n); }),
                  MatrixXi(n * n, space.n_cells())};
  pairs.zeros *= 0;
  for (int cell = 0; cell < space.n_cells(); ++cell)
    for (Index k = 0; k < n * n; ++k)
      pairs.places(k, cell) = static_cast<int>(
          &pairs.zeros.coeffRef(nodes.of_cell(k % n, cell), nodes.of_cell(k / n, cell)) -
          pairs.zeros.valuePtr());
  return pairs;
}

/// A cell's matrix is linear in the flow's speed along the two reference axes at the quadrature
/// points, so one product of matrices gives those of many cells.
SparseMatrix convection_matrix(const Space& space, const Vector& flow) {
  const NodePairs own = space.pairs.zeros.rows() > 0 ? NodePairs() : node_pairs(space);
  const NodePairs& pairs = space.pairs.zeros.rows() > 0 ? space.pairs : own;
  const NodeSet& nodes = space.velocity;
  const Index points = nodes.values.rows();
  Matrix table(pairs.places.rows(), 2 * points);
  Matrix speeds(2 * points, space.n_cells());
  const std::array<Eigen::ArrayXXd, 2> along = reference_speeds(space, flow);
  for (int d = 0; d < 2; ++d) {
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

SparseMatrix stretching_matrix(const Space& space, const Vector& flow) {
  const Matrix& values = space.velocity.values;
  const Index n = values.cols();
  const FlowValues w(space, flow);
  const MatrixXi entries = velocity_entries(space);
  return assemble(space.size(), entries, space.size(), entries, [&](int cell) {
    Matrix local(2 * n, 2 * n);
    for (int i = 0; i < 2; ++i)
      for (int j = 0; j < 2; ++j)
        local.block(i * n, j * n, n, n).noalias() =
            values.transpose() * (space.weights.col(cell)
                                      .cwiseProduct(w.gradient[i][j].col(cell).matrix())
                                      .asDiagonal() *
                                  values);
    return local;
  });
}

Vector convection_force(const Space& space, const Vector& flow) {
  const FlowValues w(space, flow);
  std::array<Eigen::ArrayXXd, 2> carried;
  for (int i = 0; i < 2; ++i)
    carried[i] = w.value[0] * w.gradient[i][0] + w.value[1] * w.gradient[i][1];
  return integrate(space, carried);
}

Matrix shear_rates(const Space& space, const Vector& flow) {
  const FlowValues w(space, flow);
  const auto& g = w.gradient;
  return (2 * (g[0][0].square() + g[1][1].square() +
               (w.value[1] * space.inverse_radius.array()).square()) +
          (g[0][1] + g[1][0]).square())
      .sqrt();
}

double crossing_rate(const Space& space, const Vector& flow) {
  if (space.n_cells() == 0) return 0;
  const std::array<Eigen::ArrayXXd, 2> along = reference_speeds(space, flow);
  return (along[0].abs() + along[1].abs()).maxCoeff();
}

Vector body_force(const Space& space, const std::function<Point(const Point&)>& field) {
  std::array<Eigen::ArrayXXd, 2> values = {space.weights, space.weights};
  for (int cell = 0; cell < space.n_cells(); ++cell) {
    for (Index q = 0; q < space.weights.rows(); ++q) {
      Point point = Point::Zero();
      for (Index i = 0; i < space.velocity.values.cols(); ++i)
        point +=
            space.velocity.values(q, i) * space.velocity.points[space.velocity.of_cell(i, cell)];
      const Point value = field(point);
      for (int i = 0; i < 2; ++i) values[i](q, cell) = value[i];
    }
  }
  return integrate(space, values);
}

SparseMatrix for_both_components(const Space& space, const SparseMatrix& scalar) {
  SparseMatrix matrix(space.size(), space.size());
  matrix.reserve(2 * scalar.nonZeros());
  for (int row = 0; row < space.size(); ++row) {
    matrix.startVec(row);
    if (row >= space.velocity_size()) continue;
    const int offset = row < space.velocity.size() ? 0 : space.velocity.size();
    for (SparseMatrix::InnerIterator entry(scalar, row - offset); entry; ++entry)
      matrix.insertBack(row, entry.col() + offset) = entry.value();
  }
  matrix.finalize();
  return matrix;
}

LowOrderOperators low_order_operators(const NodeSet& nodes, bool axisymmetric) {
  const int side = static_cast<int>(std::lround(std::sqrt(nodes.of_cell.rows())));
  MatrixXi quads(4, nodes.of_cell.cols() * (side - 1) * (side - 1));
  Index count = 0;
  for (const auto& cell : nodes.of_cell.colwise())
    for (int k = 0; k < side * (side - 1); ++k)
      if (k % side != side - 1)
        quads.col(count++) << cell[k], cell[k + 1], cell[k + side + 1], cell[k + side];
  Vector mass = Vector::Zero(nodes.size());
  const auto quad_matrix = [&](int quad) {
    const auto at = [&](int corner) { return nodes.points[quads(corner % 4, quad)]; };
    const double around =
        axisymmetric ? std::numbers::pi * (at(0) + at(1) + at(2) + at(3)).y() / 2 : 1;
    Eigen::Matrix4d local = Eigen::Matrix4d::Zero();
    for (int corner = 0; corner < 4; ++corner) {
      Eigen::Matrix2d jacobian;
      jacobian << at(corner + 1) - at(corner), at(corner + 3) - at(corner);
      Eigen::Matrix<double, 4, 2> slopes = Eigen::Matrix<double, 4, 2>::Zero();
      slopes.row(corner).setConstant(-1);
      slopes((corner + 1) % 4, 0) = slopes((corner + 3) % 4, 1) = 1;
      slopes *= jacobian.inverse();
      const double weight = around * std::abs(jacobian.determinant()) / 4;
      local += weight * slopes * slopes.transpose();
      mass[quads(corner, quad)] += weight;
    }
    const double negligible = 1e-11 * local.diagonal().maxCoeff();
    return Matrix((local.array().abs() > negligible).select(local, 0));
  };
  SparseMatrix laplacian = assemble(nodes.size(), quads, nodes.size(), quads, quad_matrix);
  return {laplacian, mass};
}

}  // namespace intima
