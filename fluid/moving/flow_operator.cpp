#include "intima/fluid/moving/flow_operator.h"

#include "intima/linalg/lanes.h"

namespace intima {
namespace {

/// From tables with a row for each quadrature point, to a column for each four points: those of the
/// first table, of the next and so on, for one column after another.
Matrix in_fours(const std::vector<const Matrix*>& tables) {
  const Index points = tables[0]->rows();
  Matrix packed = Matrix::Zero(4 * std::ssize(tables) * tables[0]->cols(), (points + 3) / 4);
  for (Index column = 0, row = 0; column < tables[0]->cols(); ++column)
    for (const Matrix* table : tables) {
      for (Index q = 0; q < points; ++q) packed(row + q % 4, q / 4) = (*table)(q, column);
      row += 4;
    }
  return packed;
}

struct CellTables {
  const Matrix& shapes;
  const Matrix& pressure_shapes;
  const Matrix& geometry;
};

/// For `n` nodes of the velocity and `m` of the pressure. `sums` is room for four numbers at each
/// of a cell's unknowns.
void apply_to_cells(auto n, auto m, const Space<2>& space, const CellTables& tables,
                    const FlowOperator::Terms& terms, const double* solution,
                    double* __restrict sums, double* __restrict result) {
  const Index size = space.nodes.size();
  const double* carrier = terms.carrier.size() > 0 ? terms.carrier.data() : nullptr;
  Double4* sum = fours(sums);
  for (Index cell = 0; cell < space.n_cells(); ++cell) {
    const int* nodes = &space.nodes.of_cell(0, cell);
    const int* pressure_nodes = &space.pressure.of_cell(0, cell);
    for (Index i = 0; i < 2 * n + m; ++i) sum[i] = Double4{};
    for (Index four = 0; four < tables.shapes.cols(); ++four) {
      const Double4* shape = fours(&tables.shapes(0, four));
      const Double4* pressure_shape = fours(&tables.pressure_shapes(0, four));
      const Double4* place = fours(&tables.geometry(24 * cell, four));
      const Double4 &weight = place[0], &inverse_radius = place[1], *inverse = place + 2;

      // The value of u and of v, and their slopes on the reference cell.
      Double4 u{}, u0{}, u1{}, v{}, v0{}, v1{}, p{}, cx{}, cy{};
      for (Index i = 0; i < n; ++i) {
        const double x = solution[nodes[i]];
        const double y = solution[size + nodes[i]];
        u += x * shape[3 * i], u0 += x * shape[3 * i + 1], u1 += x * shape[3 * i + 2];
        v += y * shape[3 * i], v0 += y * shape[3 * i + 1], v1 += y * shape[3 * i + 2];
      }
      for (Index i = 0; i < m; ++i) p += solution[2 * size + pressure_nodes[i]] * pressure_shape[i];
      for (Index i = 0; i < n && carrier != nullptr; ++i)
        cx += carrier[nodes[i]] * shape[3 * i], cy += carrier[size + nodes[i]] * shape[3 * i];
      Double4 viscosity = Double4{} + terms.viscosity;
      for (Index q = 4 * four; q < std::min(4 * four + 4, terms.thinning.rows()); ++q)
        viscosity[q % 4] += terms.thinning(q, cell);

      const Double4 ux = inverse[0] * u0 + inverse[2] * u1;
      const Double4 uy = inverse[1] * u0 + inverse[3] * u1;
      const Double4 vx = inverse[0] * v0 + inverse[2] * v1;
      const Double4 vy = inverse[1] * v0 + inverse[3] * v1;
      const Double4 divergence = weight * (ux + vy + inverse_radius * v);
      const Double4 normal = terms.grad_div * divergence - weight * p;
      viscosity *= weight;
      const Double4 xx = 2 * viscosity * ux + normal;
      const Double4 yy = 2 * viscosity * vy + normal;
      const Double4 xy = viscosity * (uy + vx);
      const Double4 hoop = 2 * viscosity * inverse_radius * v + normal;
      u = weight * (terms.inertia * u + cx * ux + cy * uy);
      v = weight * (terms.inertia * v + cx * vx + cy * vy) + inverse_radius * hoop;
      u0 = inverse[0] * xx + inverse[1] * xy, u1 = inverse[2] * xx + inverse[3] * xy;
      v0 = inverse[0] * xy + inverse[1] * yy, v1 = inverse[2] * xy + inverse[3] * yy;

      for (Index i = 0; i < n; ++i) {
        const Double4 value = shape[3 * i], first = shape[3 * i + 1], second = shape[3 * i + 2];
        sum[i] += u * value + u0 * first + u1 * second;
        sum[n + i] += v * value + v0 * first + v1 * second;
      }
      for (Index i = 0; i < m; ++i) sum[2 * n + i] -= divergence * pressure_shape[i];
    }
    const auto total = [&](Index i) { return (sum[i][0] + sum[i][1]) + (sum[i][2] + sum[i][3]); };
    for (Index i = 0; i < n; ++i) {
      result[nodes[i]] += total(i);
      result[size + nodes[i]] += total(n + i);
    }
    for (Index i = 0; i < m; ++i) result[2 * size + pressure_nodes[i]] += total(2 * n + i);
  }
}

/// The usual degree gets loops of a known length.
INTIMA_KERNEL void apply_at_degree(const Space<2>& space, const CellTables& tables,
                                   const FlowOperator::Terms& terms, const double* solution,
                                   double* sums, double* result) {
  const Index m = terms.pressure ? space.pressure.of_cell.rows() : 0;
  if (space.degree == 2 && m > 0)
    apply_to_cells(std::integral_constant<Index, 9>(), std::integral_constant<Index, 4>(), space,
                   tables, terms, solution, sums, result);
  else
    apply_to_cells(space.nodes.of_cell.rows(), m, space, tables, terms, solution, sums, result);
}

}  // namespace

FlowOperator::FlowOperator(const Space<2>& space)
    : space_(space),
      shapes_(in_fours({&space.nodes.values, &space.nodes.slopes[0], &space.nodes.slopes[1]})),
      pressure_shapes_(in_fours({&space.pressure.values})) {
  take_geometry();
}

void FlowOperator::take_geometry() {
  const auto& inverse = space_.inverse_jacobian;
  geometry_ = in_fours({&space_.weights, &space_.inverse_radius, &inverse[0][0], &inverse[0][1],
                        &inverse[1][0], &inverse[1][1]});
}

Vector FlowOperator::apply(const Terms& terms, const Vector& solution) const {
  Vector result = Vector::Zero(space_.size());
  Vector sums(4 * (2 * space_.nodes.of_cell.rows() + space_.pressure.of_cell.rows()));
  apply_at_degree(space_, {shapes_, pressure_shapes_, geometry_}, terms, solution.data(),
                  sums.data(), result.data());
  return result;
}

}  // namespace intima
