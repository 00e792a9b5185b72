#include "intima/drivers/results/line_outcome.h"

namespace intima {

Outcome line_outcome(const Curve& curve, const Vector& displacement) {
  Vector x(curve.size());
  for (int i = 0; i < curve.size(); ++i) x[i] = curve.points()[i].x();
  return {{"x", dimension::length},
          {"wall displacement", dimension::length},
          x,
          displacement,
          curve.areas()};
}

}  // namespace intima
