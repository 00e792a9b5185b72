#include "intima/fluid/moving/wall_surface.h"

#include <numbers>

#include "intima/core/numerics/communicator.h"

namespace intima {

WallSurface::WallSurface(const Boundaries& boundaries) : boundaries_(boundaries) {
  const Curve& curve = boundaries.wall.curve();
  Triplets values;
  Triplets slopes;
  std::vector<double> lengths;
  for (const Curve::Sample& sample : curve.quadrature()) {
    for (int i = 0; i <= curve.degree(); ++i) {
      values.emplace_back(lengths.size(), sample.first_node + i, sample.values[i]);
      slopes.emplace_back(lengths.size(), sample.first_node + i, sample.slopes[i]);
    }
    lengths.push_back(sample.measure / curve.circumference(sample.point));
  }
  lengths_ = to_vector(lengths);
  values_ = sparse_matrix(lengths_.size(), curve.size(), values);
  slopes_ = sparse_matrix(lengths_.size(), curve.size(), slopes);
  rest_points_ = Matrix::NullaryExpr(curve.size(), 2,
                                     [&](Index node, Index d) { return curve.points()[node][d]; });
  move(Vector::Zero(rest_points_.size()));
}

void WallSurface::move(const Vector& displacement) {
  const Index n = rest_points_.rows();
  const Vector x = rest_points_.col(0) + displacement.reshaped(2, n).row(0).transpose();
  const Vector y = rest_points_.col(1) + displacement.reshaped(2, n).row(1).transpose();
  Vector measures = lengths_;
  if (boundaries_.wall.curve().axisymmetric())
    measures.array() *= 2 * std::numbers::pi * (values_ * y).array();
  normals_.resize(measures.size(), 2);
  normals_ << -measures.cwiseProduct(slopes_ * y), measures.cwiseProduct(slopes_ * x);
  vector_areas_ = pressure_forces(Vector::Ones(n));
  flux_ = boundaries_.wall_axes.transpose() * vector_areas_;
  rescaling_.setOnes(flux_.size());
  if (flux_.size() == n) rescaling_ = boundaries_.wall.areas().cwiseQuotient(flux_);
}

Vector WallSurface::at_nodes(const Vector& forces) const {
  Vector nodal = boundaries_.wall_nodes.transpose() * forces;
  ranks::sum(nodal);
  return nodal;
}

Vector WallSurface::pressure_forces(const Vector& pressure) const {
  const Vector at_points = values_ * pressure;
  Vector forces(2 * pressure.size());
  for (int d = 0; d < 2; ++d)
    forces.reshaped(2, pressure.size()).row(d) =
        Vector(values_.transpose() * at_points.cwiseProduct(normals_.col(d)));
  return forces;
}

Vector WallSurface::friction(const Vector& forces, const Vector& pressure) const {
  const Vector viscous = at_nodes(forces) - pressure_forces(pressure);
  return Vector::NullaryExpr(pressure.size(), [&](Index i) {
    const Point area = vector_areas_.segment<2>(2 * i);
    return boundaries_.wall.areas()[i] * cross(viscous.segment<2>(2 * i), area) /
           area.squaredNorm();
  });
}

}  // namespace intima
