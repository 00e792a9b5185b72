#pragma once

#include <span>

#include "intima/fem/space.h"
#include "intima/fluid/rheology.h"

namespace intima {

/// All that the Navier-Stokes equations of one step depend on, besides the flow:
///
///     density (rate u - memory + (convection u - w) . grad u) = div(stress),   div u = 0.
///
/// Its vectors are local ones of the space.
struct FlowFrame {
  double density = 1;
  double viscosity = 0;
  Rheology rheology;
  double grad_div = 0;
  double rate = 0;
  double convection = 1;
  Vector displacement;  ///< Of the mesh.
  Vector mesh_velocity;
  Vector memory;
};

/// Those equations on Taylor-Hood elements of any shape. It computes the geometry as it goes, so
/// the space stays at rest while the mesh moves.
template <int dim>
class FlowKernel {
 public:
  /// The space must outlive it.
  explicit FlowKernel(const Space<dim>& space);

  /// What these cells leave over in each equation. On a boundary that is the flow's force on it.
  Vector forces(const FlowFrame& frame, const Vector& flow, std::span<const int> cells) const;
  Vector forces(const FlowFrame& frame, const Vector& flow) const {
    return forces(frame, flow, all_);
  }
  /// Adds minus their derivative, for a viscosity that stays as it is. A matrix without room for
  /// the pressure gets the velocity's block.
  void add_cell_matrix(const FlowFrame& frame, const Vector& flow, int cell, Matrix& local) const;
  /// The first of these cells that the displacement turns inside out, or -1.
  int inverted_cell(const Vector& displacement, std::span<const int> cells) const;

  struct Tables {
    const Space<dim>& space;
    Vector places;  ///< A local vector.
    /// For each quadrature point and then each shape function: its value and its derivatives.
    Matrix shapes;
  };

 private:
  Tables tables_;
  std::vector<int> all_;
};

}  // namespace intima
