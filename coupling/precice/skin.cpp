#include "intima/coupling/precice/skin.h"

#include "intima/core/interface_layout.h"

namespace intima::precice {
namespace {

/// preCICE joins the nodes by lines. So its forces are the stress against the hat functions of
/// those lines, and not against the elements' own, which would load the nodes unevenly.
SparseMatrix against_hats(const Curve& curve) {
  const std::vector<double> nodes = curve.parameters();
  const Quadrature rule = gauss_quadrature(curve.degree() + 1);
  Triplets entries;
  for (int node = 0; node + 1 < curve.size(); ++node) {
    const double length = nodes[node + 1] - nodes[node];
    for (Index q = 0; q < rule.points.size(); ++q) {
      const Curve::Sample at = curve.at(nodes[node] + rule.points[q] * length);
      for (int j = 0; j <= curve.degree(); ++j) {
        const double share = rule.weights[q] * length * at.measure * at.values[j];
        entries.emplace_back(node, at.first_node + j, (1 - rule.points[q]) * share);
        entries.emplace_back(node + 1, at.first_node + j, rule.points[q] * share);
      }
    }
  }
  return sparse_matrix(curve.size(), curve.size(), entries);
}

}  // namespace

Skin::Skin(const Curve& curve, int components)
    : points_(2, curve.size()), normals_(2, curve.size()) {
  Triplets along_normals;
  int node = 0;
  for (const Point& normal : curve.normals()) {
    points_.col(node) = curve.points()[node];
    normals_.col(node) = normal;
    for (int d = 0; d < 2; ++d) along_normals.emplace_back(2 * node + d, node, normal[d]);
    if (++node < curve.size()) cells_.insert(cells_.end(), {node - 1, node});
  }
  const SparseMatrix normals = sparse_matrix(points_.size(), curve.size(), along_normals);
  const SparseMatrix mass = curve.mass_matrix();
  axes_ = components == 1 ? normals : diagonal_matrix(Vector::Ones(points_.size()));
  stressing_ = InterfaceLayout(curve, 2).for_each_component(mass);
  pressing_ = normals * mass;
  if (curve.degree() > 1)
    on_edges_ = InterfaceLayout(curve, 2).for_each_component(against_hats(curve));
}

Skin::Skin(const Surface& surface)
    : points_(surface.points),
      normals_(surface.fluxes.colwise().normalized()),
      axes_(diagonal_matrix(Vector::Ones(points_.size()))),
      areas_(surface.areas.transpose().replicate(3, 1).reshaped()),
      stressing_(InterfaceLayout(surface.size(), 3).for_each_component(surface.mass_matrix())) {
  Triplets entries;
  for (const Triangle& triangle : surface.triangles) {
    cells_.insert(cells_.end(), triangle.begin(), triangle.end());
    const Point3 twelfth = surface.area_vector(triangle) / 12;
    for (const int i : triangle)
      for (const int j : triangle)
        for (int d = 0; d < 3; ++d)
          entries.emplace_back(3 * i + d, j, (i == j ? 2 : 1) * twelfth[d]);
  }
  pressing_ = sparse_matrix(points_.size(), surface.size(), entries);
}

const SparseMatrix& Skin::integrals(Datum load) const {
  if (load == Datum::force) return on_edges_;
  return load == Datum::stress ? stressing_ : pressing_;
}

Vector Skin::fit(Datum load, const Vector& forces) const {
  const SparseMatrix& matrix = integrals(load);
  if (!fits_.contains(load)) fits_[load] = Cholesky(SparseMatrix(matrix.transpose()) * matrix);
  return fits_[load].solve(matrix.transpose() * forces);
}

Vector Skin::forces_of(Datum load, const Vector& values) const {
  if (load != Datum::force) return integrals(load) * values;
  return on_edges_.size() == 0 ? values : stressing_ * fit(load, values);
}

Vector Skin::values_of(Datum load, const Vector& forces) const {
  if (load != Datum::force) return fit(load, forces);
  return on_edges_.size() == 0 ? forces : on_edges_ * fit(Datum::stress, forces);
}

Matrix Skin::tractions(const Vector& forces) const {
  const Vector pressure = values_of(Datum::pressure, forces);
  Vector rest = forces - pressing_ * pressure;
  // On triangles a mean round each node is smoother than the fit.
  rest = dimension() == 2 ? values_of(Datum::stress, rest) : rest.cwiseQuotient(areas_);
  Matrix tractions(1 + dimension(), points_.cols());
  for (Index node = 0; node < points_.cols(); ++node) {
    const Vector stress = rest.segment(dimension() * node, dimension());
    tractions.col(node) << pressure[node],
        stress - stress.dot(normals_.col(node)) * normals_.col(node);
  }
  return tractions;
}

}  // namespace intima::precice
