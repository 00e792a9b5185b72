#pragma once

#include "intima/structure/newmark_wall.h"
#include "intima/structure/wall_settings.h"

namespace intima {

template <int dim>
class Solid;
struct ThickWall;

/// The wall of a plane or axisymmetric vessel.
class Wall : public NewmarkWall {
 public:
  /// A generalised string that moves along its normal. The height of the curve above y = 0 is the
  /// radius in the hoop stiffness.
  Wall(const WallSettings& settings, Curve curve, double step);
  /// A solid, whose interface moves along x and y. Throws InputError, without a place, if its ends
  /// cannot be as the settings say.
  Wall(const WallSettings& settings, const SolidMesh& mesh, int degree, double step);

  const Curve& interface() const override { return curve_; }
  InterfaceLayout interface_layout() const override {
    return InterfaceLayout(curve_, solid_ ? 2 : 1);
  }
  /// Null for a string.
  const Solid<2>* solid() const { return solid_.get(); }

  // At each node, of a vector on the interface.
  Vector normal_part(const Vector& motion) const;
  /// x and y, as two rows.
  Matrix in_plane(const Vector& motion) const;
  /// The load of a pressure on the wall at rest.
  Vector load_of(const Curve::Coefficient& pressure) const;

 private:
  Wall(const WallSettings& settings, ThickWall thick, double step);

  Curve curve_;
  Matrix normals_;
  std::shared_ptr<const Solid<2>> solid_;
};

}  // namespace intima
