#pragma once

#include <memory>

#include "intima/fem/space.h"
#include "intima/structure/elastic_law.h"
#include "intima/structure/materials/material.h"

namespace intima {

/// A hyperelastic body in 3D, in plane strain or axisymmetric, on this rank's cells.
///
/// So that it does not lock, the stiff part of a material's dilatation acts only through a pressure
/// of lower degree. On a space with a pressure that is an unknown, which gives Taylor-Hood
/// elements. Otherwise it may be a polynomial in each cell, and is then condensed.
template <int dim>
class Solid : public ElasticLaw {
 public:
  using Tensor = Material::Tensor;

  struct Properties {
    std::shared_ptr<const Material> material;
    double density = 1;
    bool large = true;  ///< If not, the strain is that of linear elasticity.
  };
  template <typename Value>
  using ByRegion = std::function<Value(int region, const PointIn<dim>&)>;

  /// A material whose volume is no stiffer than this many shear moduli needs no pressure.
  static constexpr double mild_bulk = 10;

  /// Its vectors are the space's local ones, and nothing is condensed.
  Solid(Space<dim> space, const ByRegion<Properties>& properties);
  /// With a condensed pressure, on all cells of the mesh. Its vectors hold the components of one
  /// node after another, beginning with the `first_nodes`.
  Solid(Space<dim> space, const ByRegion<Properties>& properties,
        const std::vector<int>& first_nodes);

  const Space<dim>& space() const { return space_; }
  /// Of a node's first component.
  int entry_of(int node) const { return entry_of_node_[node]; }
  bool is_large(int cell) const { return cells_[cell].large; }
  /// For one component.
  Matrix cell_mass(int cell) const;
  SparseMatrix mass() const;
  /// The integrals of coefficient * phi_i . phi_j over a boundary.
  SparseMatrix boundary_matrix(const std::string& name, const ByRegion<double>& coefficient) const;
  /// Adds springs, whose force is linear in the displacement.
  void add_support(const SparseMatrix& springs) { support_ += springs; }

  Vector force(const Vector& displacement) const override;
  SparseMatrix tangent(const Vector& displacement, const Vector& change) const override;
  double energy(const Vector& displacement) const override;
  double safe_share(const Vector& displacement, const Vector& change) const override;

  /// The force's derivative in a cell, over its entries of a local vector. Only a condensed
  /// pressure needs the last `change`.
  void add_cell_tangent(int number, const Vector& displacement, const Vector& change,
                        Matrix& local) const;
  /// The least ratio of a volume to that at rest, and its cell.
  std::pair<double, int> least_volume(const Vector& displacement) const;
  /// Cauchy's stress at each node of each cell, as columns of its nine entries. Unless the strain
  /// is `large`, it is that of linear elasticity.
  Matrix stresses(const Vector& displacement, bool large) const;

 private:
  /// A vector at each node of a cell: of up to degree 8 in 2D, and 6 in 3D.
  using Nodal = Eigen::Matrix<double, dim, Eigen::Dynamic, 0, dim, 343>;
  /// At one quadrature point.
  struct Sample {
    std::shared_ptr<const Material> material;
    double weight = 0;
    double mass = 0;
    double bulk = 0;        ///< The stiffness of the dilatation there, times the weight.
    double compliance = 0;  ///< Of the rest, which a pressure takes.
    double curvature = 0;   ///< 1 over the radius, or 0.
  };
  struct Cell {
    Eigen::VectorXi entries;
    /// The shape functions' derivatives, for one quadrature point after another.
    Eigen::Matrix<double, dim, Eigen::Dynamic> slopes;
    std::vector<Sample> samples;
    Matrix bulk;  ///< Condensed: from the dilatations to the pressures, times the weights.
    bool large = true;
  };
  struct Strain {
    Tensor deformation;
    Tensor green;
    Material::Dilatation dilatation;
    double unknown = 0;   ///< The pressure that is one; it is positive in tension.
    double pressure = 0;  ///< All of it, times the weight.
  };

  void add_cells(const ByRegion<Properties>& properties, bool condensed);
  void add_scalar(const Matrix& local, const Eigen::VectorXi& entries, Triplets& matrix) const;
  void gather(const Cell& cell, const Vector& field, Nodal& nodal) const;
  Tensor gradient(const Cell& cell, Index point, const Nodal& nodal) const;
  void find_strains(int number, const Vector& displacement, bool large,
                    std::vector<Strain>& strains) const;
  void lag_pressures(const Cell& cell, const Vector& change, std::vector<Strain>& strains) const;
  /// The second Piola-Kirchhoff stress, times the weight.
  static Tensor weighted_stress(const Sample& sample, const Strain& strain);

  Space<dim> space_;
  std::vector<int> entry_of_node_;
  int stride_ = 1;  ///< From one component to the next.
  std::vector<Cell> cells_;
  SparseMatrix support_;
};

}  // namespace intima
