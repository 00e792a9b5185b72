#pragma once

#include <functional>

#include "intima/core/numerics/algebra.h"
#include "intima/core/settings/settings.h"

namespace intima {

/// What the meshes of a fluid and a solid call the boundary where they meet.
constexpr const char* interface_boundary = "the interface";

/// A vector that may depend on the place at rest, and on time.
using BoundaryValue = std::function<Point3(const Point3& place, double t)>;

/// The condition on a named boundary of a fluid or a solid.
struct BoundarySettings {
  enum class Type {
    held,      ///< The velocity of a fluid, or the displacement of a solid, is given.
    sliding,   ///< Nothing moves along the normal.
    pressure,  ///< It follows the surface. Its value is the first component.
    traction   ///< A force per area at rest.
  };

  std::string name;
  Type type = Type::held;
  BoundaryValue value;  ///< Empty for zero.
  /// Of a given displacement: 1 for the components that are given, and 0 for the free ones.
  Point3 given = Point3::Ones();
};

/// The keys of [boundary.NAME].
Keys boundary_keys();
/// Reads [boundary.NAME], for a fluid or for a solid. Throws InputError.
BoundarySettings read_boundary(const Settings& settings, const std::string& name, int dimension,
                               bool of_fluid);

/// The variables of an expression for a BoundaryValue.
const std::vector<std::string>& place_and_time();
/// Reads a key of `count` numbers, quantities or expressions. Throws InputError.
BoundaryValue read_boundary_value(const Settings& settings, const std::string& key, int count,
                                  Dimension dimension);
/// Whether any item of the key is an expression that names this variable.
bool depends_on(const Settings& settings, const std::string& key, const std::string& variable);

}  // namespace intima
