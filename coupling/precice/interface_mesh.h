#pragma once

#include <optional>

#include "intima/core/numerics/curve.h"
#include "intima/core/numerics/face_mesh.h"
#include "intima/coupling/precice/config.h"
#include "intima/linalg/cholesky.h"
#include "intima/meshes/surface.h"

namespace intima::precice {

/// The wall at rest as preCICE sees it: points, the cells between them, and vectors in space.
class InterfaceMesh {
 public:
  /// With one component, a participant's entries are along the normal.
  InterfaceMesh(const Curve& curve, int components);
  explicit InterfaceMesh(const Surface& surface);
  /// `outwards` tells whether the faces' normals point out of the fluid.
  InterfaceMesh(const FaceMesh& faces, bool outwards);

  int dimension() const { return static_cast<int>(points_.rows()); }
  const Matrix& points() const { return points_; }
  /// The corners of each edge or triangle.
  const std::vector<int>& cells() const { return cells_; }
  /// From a participant's entries to vectors in space. Its transpose leads back.
  const SparseMatrix& axes() const { return axes_; }

  /// The forces on the nodes that a load's values stand for.
  Vector forces_of(Datum load, const Vector& values) const;
  /// The values whose forces come nearest to these.
  Vector values_of(Datum load, const Vector& forces) const;
  /// A column for each node: the pressure, and then the components of the stress along the wall.
  /// A mapping knows nothing of elements, and loads their inner nodes unevenly. So these are
  /// fitted with one degree less.
  Matrix tractions(Vector forces) const;

 private:
  const SparseMatrix& integrals(Datum load) const {
    return load == Datum::stress ? stressing_ : pressing_;
  }

  Matrix points_;
  Matrix normals_;
  std::vector<int> cells_;
  SparseMatrix axes_;
  Vector areas_;  ///< In 3D, for each entry.
  SparseMatrix stressing_;
  SparseMatrix pressing_;
  /// On a curve of higher degree: from values of one degree less, and their mass.
  SparseMatrix refining_;
  Cholesky coarse_mass_;
  mutable std::map<Datum, Cholesky> fits_;
};

}  // namespace intima::precice
