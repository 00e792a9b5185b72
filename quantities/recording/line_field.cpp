#include "intima/quantities/recording/line_field.h"

namespace intima {

Field line_field(const std::string& name, const Curve& curve) {
  Field field{name, 1, curve.degree(), false, Points(3, curve.cells() * (curve.degree() + 1))};
  Points nodes = Points::Zero(3, curve.size());
  for (Index node = 0; const Point& point : curve.points()) nodes.col(node++).head<2>() = point;
  field.points = on_line_field(field, nodes);
  return field;
}

Matrix on_line_field(const Field& field, const Matrix& on_nodes) {
  return Matrix::NullaryExpr(on_nodes.rows(), field.points.cols(), [&](Index row, Index k) {
    return on_nodes(row, k - k / (field.subdivisions + 1));
  });
}

}  // namespace intima
