#pragma once

#include "intima/core/ring.h"
#include "intima/meshes/surface.h"
#include "intima/structure/newmark_wall.h"

namespace intima {

struct MembraneSettings {
  /// Of one triangle. Mass, damping and support are per area.
  struct Material {
    double mass = 1;
    double stiffness = 1;  ///< Young's modulus times the thickness.
    double poisson_ratio = 0.5;
    double damping = 0;
    double support = 0;
    double tethering = 0;        ///< A spring along the wall, over the hoop stiffness.
    double stiffness_index = 1;  ///< Of the exponential law, and 1 under any other.

    /// The tension per strain in a long tube.
    double plane_stiffness() const { return stiffness / (1 - poisson_ratio * poisson_ratio); }
    /// The pressure per displacement in a long tube.
    double hoop(double radius) const { return plane_stiffness() / (radius * radius) + support; }
  };
  /// Where the wall meets a cap. The first end also holds what nothing else does.
  struct End {
    const Surface* cap = nullptr;
    bool clamped = true;
  };

  std::vector<Material> materials;  ///< Empty for a rigid wall.
  Vector radii;                     ///< The vessel's, at each node.
  std::vector<End> ends;
  NewmarkParameters newmark;
  WallLaw law = WallLaw::linear;
  double fluid_density = 0;  ///< For the mass that sways with the wall.
};

/// The wall of Figueroa, Vignon-Clementel, Jansen, Hughes and Taylor, "A coupled momentum method
/// for modeling blood flow in three-dimensional deformable arteries": three displacements a node,
/// in plane stress with transverse shear. Every rank has its vectors whole.
class Membrane : public NewmarkWall {
 public:
  /// The surface must outlive it.
  Membrane(const MembraneSettings& settings, const Surface& surface, double step);

  InterfaceLayout interface_layout() const override { return {surface_.size(), 3}; }
  /// The nodes of a free end have their own, of which the first is across the cap.
  SparseMatrix axes() const override { return axes_; }
  SparseMatrix interface_mass() const override;

  /// The x, y and z of one of its vectors, at each node.
  Points in_space(const Vector& entries) const {
    return Vector(axes_ * entries).reshaped(3, surface_.size());
  }

  /// The load of a pressure of 1.
  Vector unit_load() const { return axes_.transpose() * Vector(surface_.fluxes.reshaped()); }

  struct Holding;

 private:
  Membrane(const MembraneSettings& settings, const Surface& surface, double step,
           const Holding& holding);

  const Surface& surface_;
  SparseMatrix axes_;
};

}  // namespace intima
