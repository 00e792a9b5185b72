#include "intima/fluid/section/low_order.h"

#include <Eigen/LU>

#include <numbers>

#include "intima/fem/integrals.h"

namespace intima {

LowOrderOperators low_order_operators(const NodeSet<2>& nodes, bool axisymmetric) {
  const int side = static_cast<int>(std::lround(std::sqrt(nodes.of_cell.rows())));
  Eigen::MatrixXi quads(4, nodes.of_cell.cols() * (side - 1) * (side - 1));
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
