#pragma once

#include "intima/core/error.h"
#include "intima/fem/boundary_mesh.h"
#include "intima/fem/solving/field_predictor.h"
#include "intima/fem/solving/newton.h"

namespace intima {

/// Moves a mesh with one of its boundaries, as a compressible neo-Hookean body on its vertices that
/// is stiffest near that boundary. Its shape depends on the boundary's alone, so it never drifts. A
/// turn costs it no energy, and a cell that flattens infinitely much.
///
/// The mesh slides along the flat parts of the boundaries that touch the moving one. All other
/// boundaries hold it.
template <int dim>
class MeshDeformation : public Newton::Equations {
 public:
  /// `moving` is the boundary of that name. Both must outlive it.
  MeshDeformation(const Space<dim>& space, const BoundaryMesh& moving, const std::string& name);

  /// The displacement of every node, as a local vector. Throws SimulationFailure.
  Vector follow(const Vector& of_boundary);
  void accept_step();
  const Newton& newton() const { return *newton_; }
  void checkpoint(State& state);

 private:
  using Square = Eigen::Matrix<double, dim, dim>;

  /// A simplex, or a corner of a quadrilateral or a hexahedron with its neighbours.
  struct Corner {
    std::array<int, dim + 1> vertices;
    Square inverse;  ///< Of its edges at rest.
    double stiffness;
  };

  void add_corners();
  Unknowns unknowns(const std::string& name) const;
  Square deformation(const Corner& corner, const Vector& x) const;
  /// Where the cells are squeezed most.
  std::string worst_place(const Vector& x) const;

  Vector residual(const Vector& x) const override;
  void linearise_at(const Vector& x) override { linearised_ = x; }
  FrontalFactors::Pivots factor(CellSystem& system) const override;
  Vector weights(const Vector& x) const override;
  double safe_share(const Vector& x, const Vector& change) const override;

  const Space<dim>& space_;
  const BoundaryMesh& moving_;
  // Its own vectors hold the components of one vertex after another.
  std::vector<int> in_space_;  ///< The entry of a local vector for each of those.
  Eigen::MatrixXi entries_;    ///< Of each cell.
  Vector owned_;
  SparseMatrix spreading_;  ///< To a local vector.
  std::vector<std::array<int, dim + 1>> corners_of_cell_;
  std::vector<Corner> corners_;
  double extent_;

  std::optional<Newton> newton_;
  std::optional<FieldPredictor> predictor_;
  Vector accepted_;
  Vector latest_;  ///< Empty until the step's first.
  Vector linearised_;
};

SimulationFailure inverted_cell_failure(const std::string& place);

}  // namespace intima
