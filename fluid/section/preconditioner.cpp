#include "intima/fluid/section/preconditioner.h"

#include <Eigen/LU>

#include <numbers>

#include "intima/fem/integrals.h"
#include "intima/fluid/section/section_values.h"
#include "intima/linalg/cholesky.h"

namespace intima {
namespace {

/// Bilinear elements between neighbouring nodes, integrated at their corners. These have few
/// entries and the right signs for algebraic multigrid, whatever the degree.
struct LowOrderOperators {
  SparseMatrix laplacian;
  Vector mass;
};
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

}  // namespace

ConstrainedSystem::Approximations vessel_approximations(
    const ConstrainedSystem::Definition<2>& definition, const Boundaries& boundaries,
    const Space<2>& rest) {
  const Space<2>& space = definition.space;
  const double viscosity = definition.settings.viscosity;
  const LowOrderOperators u = low_order_operators(space.nodes, space.axisymmetric);
  Vector reaction = definition.inertia * u.mass;

  // In the pressure's Laplacian, a boundary that yields to pressure adds area^2 / inertia there.
  const LowOrderOperators p = low_order_operators(space.pressure, space.axisymmetric);
  const auto spread = [&](const Trace& trace, const Vector& values) -> Vector {
    const SparseMatrix at_nodes = PointValues(rest, trace.curve().points()).pressure;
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
  return {viscosity * u.laplacian + diagonal_matrix(reaction),
          p.laplacian / definition.inertia + diagonal_matrix(yielding.cwiseMax(0)),
          p.mass / (2 * viscosity + definition.settings.grad_div)};
}

}  // namespace intima
