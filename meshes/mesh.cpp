#include "intima/meshes/mesh.h"

#include <fmt/format.h>

namespace intima {

std::string place_text(const Vector& point) {
  const Vector rounded = (point.array().abs() > 1e-9 * point.norm()).select(point, 0);
  return fmt::format("({:.4g})", fmt::join(to_list(rounded), ", "));
}

}  // namespace intima
