#include "intima/waves/schemes/wave_interface.h"

#include "intima/core/numerics/lagrange.h"

namespace intima {
namespace {

int degree_of(const TraceSpace& space) {
  return space.nodes.empty() ? 1 : static_cast<int>(space.nodes[0].size()) - 1;
}

std::function<Vector(double)> basis_of(const TraceSpace& space) {
  if (degree_of(space) == 0) return [](double) -> Vector { return Vector::Ones(1); };
  return [basis = LagrangeBasis(degree_of(space))](double t) { return basis.values(t); };
}

SparseMatrix integrate(const TraceSpace& fluid, const TraceSpace& solid) {
  const Quadrature rule = gauss_quadrature((degree_of(fluid) + degree_of(solid)) / 2 + 3);
  const auto fluid_basis = basis_of(fluid);
  const auto solid_basis = basis_of(solid);
  Triplets entries;
  for (const auto& [f, s, from, to] : overlaps(fluid.edges, solid.edges)) {
    std::array<Matrix, 2> sums;
    sums.fill(Matrix::Zero(degree_of(fluid) + 1, degree_of(solid) + 1));
    for (Index q = 0; q < rule.points.size(); ++q) {
      const double t = from + rule.points[q] * (to - from);
      const Point tangent = rule.weights[q] * (to - from) * solid.edges[s].tangent(t);
      const Matrix products =
          fluid_basis(fluid.edges[f].nearest(solid.edges[s].point(t))) * solid_basis(t).transpose();
      sums[0] += (solid.components == 1 ? tangent.norm() : tangent.y()) * products;
      sums[1] -= tangent.x() * products;
    }
    for (int c = 0; c < solid.components; ++c)
      for (Index k = 0; k < sums[c].size() && sums[c].norm() > 1e-10 * sums[1 - c].norm(); ++k)
        entries.emplace_back(fluid.nodes[f][k % sums[c].rows()],
                             solid.nodes[s][k / sums[c].rows()] * solid.components + c, sums[c](k));
  }
  return sparse_matrix(fluid.n_nodes, Index{solid.n_nodes} * solid.components, entries);
}

/// The functions along the extrusion, as traces on a line that runs up or down.
TraceSpace along_extrusion(const TraceSpace& space, bool up) {
  const int degree = degree_of(space);
  TraceSpace line{{}, {}, degree * (static_cast<int>(space.levels.size()) - 1) + 1};
  for (int level = 0; level + 1 < std::ssize(space.levels); ++level) {
    line.edges.push_back(
        {[from = space.levels[up ? level : level + 1], to = space.levels[up ? level + 1 : level]](
             double t) { return Point(0, from + t * (to - from)); }});
    line.nodes.emplace_back();
    for (int k = 0; k <= degree; ++k)
      line.nodes.back().push_back(level * degree + (up ? k : degree - k));
  }
  return line;
}

}  // namespace

WaveInterface::WaveInterface(const TraceSpace& fluid, const TraceSpace& solid)
    : section_(integrate(fluid, solid)),
      extrusion_(fluid.levels.empty()
                     ? diagonal_matrix(Vector::Ones(1))
                     : integrate(along_extrusion(fluid, true), along_extrusion(solid, false))) {}

Vector WaveInterface::force_on_fluid(const Vector& solid_trace) const {
  const Matrix half =
      section_ * Eigen::Map<const Matrix>(solid_trace.data(), section_.cols(), extrusion_.cols());
  return Matrix(half * extrusion_.transpose()).reshaped();
}

Vector WaveInterface::force_on_solid(const Vector& fluid_trace) const {
  const Matrix half =
      Eigen::Map<const Matrix>(fluid_trace.data(), section_.rows(), extrusion_.rows()) * extrusion_;
  return -Matrix(section_.transpose() * half).reshaped();
}

}  // namespace intima
