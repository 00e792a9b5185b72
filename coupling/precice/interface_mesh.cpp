#include "intima/coupling/precice/interface_mesh.h"

#include "intima/core/interface_layout.h"

namespace intima::precice {

InterfaceMesh::InterfaceMesh(const Curve& curve, int components)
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
  if (curve.degree() == 1) return;
  refining_ = InterfaceLayout(curve, 2).for_each_component(
      curve.remeshed(curve.degree() - 1).interpolation(curve.parameters()));
  coarse_mass_ =
      Cholesky(SparseMatrix(refining_.transpose()) * SparseMatrix(stressing_ * refining_));
}

InterfaceMesh::InterfaceMesh(const Surface& surface)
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

InterfaceMesh::InterfaceMesh(const FaceMesh& faces, bool outwards)
    : points_(faces.points().topRows(faces.dimension())),
      normals_((outwards ? 1 : -1) * faces.normals().topRows(faces.dimension())),
      cells_(faces.simplices()),
      axes_(diagonal_matrix(Vector::Ones(points_.size()))),
      stressing_(InterfaceLayout(faces).for_each_component(faces.mass_matrix())) {
  Triplets entries;
  for (Index k = 0; k < normals_.size(); ++k) entries.emplace_back(k, k / dimension(), normals_(k));
  pressing_ = sparse_matrix(points_.size(), faces.size(), entries) * faces.mass_matrix();
}

Vector InterfaceMesh::forces_of(Datum load, const Vector& values) const {
  return load == Datum::force ? values : integrals(load) * values;
}

Vector InterfaceMesh::values_of(Datum load, const Vector& forces) const {
  if (load == Datum::force) return forces;
  const SparseMatrix& matrix = integrals(load);
  if (!fits_.contains(load)) fits_[load] = Cholesky(SparseMatrix(matrix.transpose()) * matrix);
  return fits_[load].solve(matrix.transpose() * forces);
}

Matrix InterfaceMesh::tractions(Vector forces) const {
  if (refining_.size() > 0)
    forces = stressing_ * Vector(refining_ * coarse_mass_.solve(refining_.transpose() * forces));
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
