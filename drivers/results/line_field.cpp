#include "intima/drivers/results/line_field.h"

namespace intima {

Field line_field(const Curve& curve, const Table& table) {
  const int per_cell = curve.degree() + 1;
  const int count = curve.cells() * per_cell;
  const std::vector<Point> normals = curve.normals();
  Field field{"wall", 1, curve.degree(), false, Eigen::Matrix3Xd(3, count), {}};
  for (std::size_t column = 1; column < table.columns.size(); ++column)
    field.quantities.push_back({table.columns[column].name, Matrix(column <= 2 ? 3 : 1, count)});
  for (int k = 0; k < count; ++k) {
    const int node = k - k / per_cell;
    field.points.col(k) << curve.points()[node], 0;
    for (std::size_t q = 0; q < field.quantities.size(); ++q) {
      const double value = table.rows[node][q + 1];
      Matrix& values = field.quantities[q].values;
      if (values.rows() == 3)
        values.col(k) << value * normals[node], 0;
      else
        values(0, k) = value;
    }
  }
  return field;
}

void add_quantities(const Table& table, Field& field) {
  field.name = table.name;
  for (std::size_t i = 0; i < table.columns.size(); ++i)
    field.quantities.push_back({table.columns[i].name, table.column(i).transpose()});
}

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
