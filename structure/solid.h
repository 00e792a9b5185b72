#pragma once

#include "intima/core/space.h"
#include "intima/structure/newmark.h"
#include "intima/structure/wall_settings.h"

namespace intima {

/// A thick wall, in plane strain or axisymmetric. Its vectors hold x and y of each node, those of
/// the interface first. As an ElasticLaw it is St Venant and Kirchhoff's material, and at rest that
/// is the linear one.
///
/// The energy is  mu E:E + lambda (P tr E)^2 / 2,  where P projects on polynomials of one degree
/// less in each cell. That is a mixed element with its pressure condensed, so it does not lock.
class Solid : public ElasticLaw {
 public:
  /// `space` has all cells of the mesh, with one quadrature point for each node. Throws InputError,
  /// without a place, if the wall's ends cannot be as the settings say.
  Solid(const SolidMesh& mesh, Space space, const WallSettings& settings);

  const Curve& interface() const { return interface_; }
  /// Of small motions.
  const Oscillator& system() const { return system_; }

  Vector force(const Vector& displacement) const override;
  SparseMatrix tangent(const Vector& displacement, const Vector& change) const override;
  double energy(const Vector& displacement) const override;
  double safe_share(const Vector& displacement, const Vector& change) const override;

  const Space& space() const { return space_; }
  const std::vector<int>& layer_of_cell() const { return layer_of_cell_; }
  // These have a column for each node of each cell.
  Matrix by_cell(const Vector& motion) const;
  /// Cauchy's stress: xx, yy, out of the plane, and xy.
  Matrix stresses(const Vector& displacement) const;

 private:
  /// A row for each quadrature point.
  struct Cell {
    Eigen::VectorXi entries;  ///< Of x at each node. That of y follows it.
    Matrix slopes;            ///< The shape functions' d/dx, then d/dy, then their values over y.
    Vector shear;             ///< 2 mu, times the weight.
    Matrix bulk;              ///< From tr E to lambda P tr E, times the weight.
  };
  struct Strain;

  void add_cell(int cell, const WallMaterial& material, const Matrix& polynomials, Triplets& mass);
  void add_boundaries(const SolidMesh& mesh, const WallSettings& settings);
  static Strain strain_of(const Cell& cell, const Vector& displacement, bool large);
  static Matrix cell_tangent(const Cell& cell, const Vector& displacement, const Vector& change);

  Space space_;
  Curve interface_;
  bool large_;
  std::vector<int> layer_of_cell_;
  std::vector<int> entry_of_node_;
  std::vector<Cell> cells_;
  SparseMatrix support_;
  Oscillator system_;
};

}  // namespace intima
