#include "intima/coupling/mappings/face_mapping.h"

#include <map>

#include "intima/linalg/cholesky.h"
#include "intima/meshes/volumes/point_search.h"

namespace intima {
namespace {

PointSearch::Box box_of(const FaceMesh& mesh, int face) {
  PointSearch::Box box;
  for (const int node : mesh.nodes_of(face)) box.extend(Point3(mesh.points().col(node)));
  return box;
}

class FaceFinder {
 public:
  explicit FaceFinder(const FaceMesh& mesh)
      : mesh_(mesh), tree_(mesh.n_faces(), [&](int face) { return box_of(mesh, face); }) {}

  /// Among the faces that do not point the same way, and so are not a thin body's other side.
  FaceMesh::Sample nearest(const Point3& target, const Point3& normal) const {
    FaceMesh::Sample best;
    double least = INFINITY;
    tree_.search(target, least, [&](int face) {
      const PointSearch::Box box = box_of(mesh_, face);
      if (box.exteriorDistance(target) > least) return;
      FaceMesh::Sample found = mesh_.nearest(face, target);
      const double gap = (found.point - target).norm() +
                         (found.normal.dot(normal) > 0.3 ? box.diagonal().norm() : 0);
      if (!(gap < least)) return;
      least = gap;
      best = std::move(found);
    });
    return best;
  }

 private:
  const FaceMesh& mesh_;
  PointSearch tree_;
};

/// Whether each row holds a single 1.
bool only_picks(const SparseMatrix& matrix) {
  return matrix.nonZeros() == matrix.rows() && matrix.rows() == matrix.cols();
}

}  // namespace

SparseMatrix face_interpolation(const FaceMesh& from, const FaceMesh& to) {
  const FaceFinder finder(from);
  const Points normals = to.normals();
  Triplets entries;
  for (int node = 0; node < to.size(); ++node) {
    const FaceMesh::Sample at = finder.nearest(to.points().col(node), normals.col(node));
    const Vector values = (at.values.array().abs() > 1e-8).select(at.values, 0);
    for (Index i = 0; i < values.size(); ++i)
      if (values[i] != 0)
        entries.emplace_back(node, from.nodes_of(at.face)[i], values[i] / values.sum());
  }
  return sparse_matrix(to.size(), from.size(), entries);
}

SparseMatrix face_projection(const FaceMesh& from, const FaceMesh& to) {
  if (from.size() == to.size())
    if (SparseMatrix same = face_interpolation(from, to); only_picks(same)) return same;
  const FaceFinder finder(from);
  Triplets entries;
  Vector areas = Vector::Zero(to.size());
  for (int face = 0; face < to.n_faces(); ++face) {
    const auto nodes = to.nodes_of(face);
    const FaceMesh::Sample middle = to.nearest(face, box_of(to, face).center());
    const double ratio =
        box_of(to, face).diagonal().norm() /
        box_of(from, finder.nearest(middle.point, middle.normal).face).diagonal().norm();
    const auto pieces = static_cast<int>(std::min(ratio * (to.dimension() == 2 ? 8 : 4), 30.0));
    Matrix mass = Matrix::Zero(nodes.size(), nodes.size());
    std::map<int, Vector> mixed;
    for (const FaceMesh::Sample& here : to.quadrature(face, pieces + 1)) {
      mass += here.measure * here.values.lazyProduct(here.values.transpose());
      const FaceMesh::Sample there = finder.nearest(here.point, here.normal);
      for (Index j = 0; const int node : from.nodes_of(there.face))
        mixed.try_emplace(node, Vector::Zero(nodes.size())).first->second +=
            here.measure * there.values[j++] * here.values;
    }
    const Matrix inverse = mass.sum() * symmetric_inverse(mass);
    areas(nodes).array() += mass.sum();
    for (const auto& [column, integrals] : mixed)
      for (Index i = 0; i < nodes.size(); ++i)
        entries.emplace_back(nodes[i], column, inverse.row(i).dot(integrals));
  }
  return diagonal_matrix(areas.cwiseInverse()) * sparse_matrix(to.size(), from.size(), entries);
}

}  // namespace intima
