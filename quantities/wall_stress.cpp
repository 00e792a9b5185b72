#include "intima/quantities/quantity.h"

namespace intima {
namespace {

Vector hoop_stress(const SolidState& solid) {
  return solid.has_hoop ? Vector(solid.stress.row(8)) : Vector();
}

Vector von_mises_stress(const SolidState& solid) {
  return Vector::NullaryExpr(solid.stress.cols(), [&](Index point) {
    const Eigen::Matrix3d stress = Eigen::Matrix3d::Map(&solid.stress(0, point));
    return std::sqrt(1.5) * (stress - stress.trace() / 3 * Eigen::Matrix3d::Identity()).norm();
  });
}

const bool has_wall_stress = add_quantity<SolidState>({.name = "hoop_stress",
                                                       .dimension = dimension::pressure,
                                                       .measure = hoop_stress,
                                                       .position = 30}) &&
                             add_quantity<SolidState>({.name = "von_mises_stress",
                                                       .dimension = dimension::pressure,
                                                       .measure = von_mises_stress,
                                                       .position = 40});

}  // namespace

}  // namespace intima
