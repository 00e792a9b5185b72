#pragma once

#include "intima/core/ends/boundary_settings.h"
#include "intima/structure/newmark.h"
#include "intima/structure/solid.h"

namespace intima {

/// Solids of any shape. The names are those of their mesh's boundaries.
struct BodyCase {
  /// The boundary that a fluid loads. It may be missing.
  static constexpr const char* interface = interface_boundary;

  struct Region {
    /// By the place at rest.
    std::function<Solid<3>::Properties(const Point3&)> properties;
    Point3 gravity = Point3::Zero();
    bool may_float = false;  ///< Whether it is meant that nothing holds it.
  };

  std::vector<Region> regions;  ///< As the mesh's.
  std::vector<BoundarySettings> boundaries;
  int degree = 2;
  double step = 0;  ///< 0 for a body at rest.
  NewmarkParameters newmark;
  double tolerance = 1e-9;  ///< Relative to the largest displacement.
};

/// The keys of [solid] and [solid.NAME].
Keys solid_keys();
/// Whether the case makes that region `rigid`.
bool is_rigid(const Settings& settings, const std::string& region);
/// All but the boundaries and the tolerance. Throws InputError.
BodyCase read_body(const Settings& settings, const std::vector<std::string>& regions, int dimension,
                   double step, bool dissipative);

}  // namespace intima
