#pragma once

#include "intima/fem/integrals.h"
#include "intima/structure/elastic_law.h"
#include "intima/structure/materials/material.h"

namespace intima {

/// A hyperelastic body in 3D, in plane strain or axisymmetric. Its vectors hold the components of
/// one node after another.
///
/// In the energy, a material's dilatation is projected on polynomials of lower degree in each cell.
/// That is a mixed element with its pressure condensed, so it does not lock.
template <int dim>
class Solid : public ElasticLaw {
 public:
  using Tensor = Material::Tensor;
  struct Properties {
    std::unique_ptr<const Material> material;
    double density = 1;
  };
  template <typename Value>
  using ByRegion = std::function<Value(int region, const PointIn<dim>&)>;

  /// `space` has all cells of the mesh. The `first_nodes` come first in its vectors.
  Solid(Space<dim> space, const ByRegion<Properties>& properties,
        const std::vector<int>& first_nodes = {});

  const Space<dim>& space() const { return space_; }
  /// Of a node's first component.
  int entry_of(int node) const { return entry_of_node_[node]; }
  const SparseMatrix& mass() const { return mass_; }
  /// The integrals of coefficient * phi_i . phi_j over a boundary.
  SparseMatrix boundary_matrix(const std::string& name, const ByRegion<double>& coefficient) const;
  /// Adds springs, whose force is linear in the displacement.
  void add_support(const SparseMatrix& springs) { support_ += springs; }

  Vector force(const Vector& displacement) const override;
  SparseMatrix tangent(const Vector& displacement, const Vector& change) const override;
  double energy(const Vector& displacement) const override;
  double safe_share(const Vector& displacement, const Vector& change) const override;

  /// Cauchy's stress at each node of each cell, as columns of its nine entries. Unless the strain
  /// is `large`, it is that of linear elasticity.
  Matrix stresses(const Vector& displacement, bool large) const;

 private:
  /// A row for each quadrature point.
  struct Cell {
    Eigen::VectorXi entries;
    /// The shape functions' derivatives along each axis, one below the other. In 2D the third are
    /// their values over the radius, which give the hoop strain.
    Matrix slopes;
    Vector weights;
    Matrix bulk;  ///< From the dilatation to the pressure, times the weight.
    std::vector<std::unique_ptr<const Material>> materials;
  };
  /// At one quadrature point.
  struct Strain {
    Tensor deformation;
    Tensor green;
    Material::Dilatation dilatation;
  };

  void add_cell(int number, const ByRegion<Properties>& properties, const Matrix& polynomials,
                Triplets& mass);
  void add_scalar(const Matrix& local, const Eigen::VectorXi& entries, Triplets& matrix) const;
  static std::vector<Tensor> gradients(const Cell& cell, const Vector& displacement);
  static std::vector<Strain> strains(const Cell& cell, const Vector& displacement,
                                     bool large = true);
  static Vector dilatations(const std::vector<Strain>& strains);
  /// The second Piola-Kirchhoff stress, times the weight.
  static Tensor weighted_stress(const Cell& cell, Index point, const Strain& strain,
                                double pressure);
  static Matrix cell_tangent(const Cell& cell, const Vector& displacement, const Vector& change);

  Space<dim> space_;
  std::vector<int> entry_of_node_;
  std::vector<Cell> cells_;
  SparseMatrix mass_;
  SparseMatrix support_;
};

}  // namespace intima
