#include "intima/fluid/section/wall_slip.h"

#include <algorithm>

#include "intima/fluid/section/section_values.h"

namespace intima {

WallSlip::WallSlip(const Space<2>& space, const Trace& wall, Transpiration order, bool holds_inlet)
    : order_(order),
      axisymmetric_(space.axisymmetric),
      holds_inlet_(holds_inlet),
      normals_(wall.curve().normals()),
      vector_areas_(wall.curve().vector_areas()),
      radii_(wall.curve().size()),
      widening_(Vector::Ones(radii_.size())),
      depths_({0, 1e-3, 3e-3, 0.01, 0.02, 0.04, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4, 0.55, 0.75}),
      embeddings_({wall.embedding(Point(1, 0)), wall.embedding(Point(0, 1))}) {
  const int n = wall.curve().size();
  const auto& on_wall = wall.curve().points();
  for (int i = 0; i < n; ++i) radii_[i] = on_wall[i].y();
  const PointValues<2> surface = PointValues(space, on_wall);
  on_wall_ = surface.components;
  reach_.setZero(n);
  for (auto& slopes : slopes_) slopes.resize(n * std::ssize(depths_), space.size());
  for (int d = 0; d < 2; ++d)
    slopes_[d].topRows(n) = component_matrix(normals_, 0) * surface.gradient[d][0] +
                            component_matrix(normals_, 1) * surface.gradient[d][1];
  for (Index k = 1; k < std::ssize(depths_); ++k) {
    std::vector<Point> points = on_wall;
    for (int i = 0; i < n; ++i) {
      points[i] -= depths_[k] * radii_[i] * normals_[i];
      points[i].x() = std::clamp(points[i].x(), on_wall.front().x(), on_wall.back().x());
    }
    const PointValues<2> inside = PointValues(space, points);
    for (int i = 0; i < n; ++i)
      if (inside.found[i] != 0 && reach_[i] == static_cast<double>(k - 1)) ++reach_[i];
    for (int d = 0; d < 2; ++d)
      slopes_[d].middleRows(k * n, n) = diagonal_matrix((depths_[k] * radii_).cwiseInverse()) *
                                        SparseMatrix(surface.components[d] - inside.components[d]);
  }
}

void WallSlip::set_displacement(const Vector& displacement) {
  const int n = static_cast<int>(radii_.size());
  Triplets weights;
  for (int i = 0; i < n; ++i) {
    const int reach = static_cast<int>(reach_[i]);
    const double eta = std::max(displacement[i], -depths_[reach] * radii_[i] / 1.5);
    if (axisymmetric_) widening_[i] = 1 + eta * normals_[i].y() / radii_[i];
    const double depth = std::clamp(-3 * eta / radii_[i], 0.0, depths_[reach]);
    int k = 0;
    while (k + 2 < std::ssize(depths_) && depths_[k + 1] < depth) ++k;
    // Between two depths, blend the differences in proportion to what each spans.
    const double share =
        depth > 0 ? (depth - depths_[k]) / (depths_[k + 1] - depths_[k]) * depths_[k + 1] / depth
                  : 0;
    weights.emplace_back(i, k * n + i, -eta * (1 - share));
    weights.emplace_back(i, (k + 1) * n + i, -eta * share);
  }
  const SparseMatrix blend = sparse_matrix(n, slopes_[0].rows(), weights);
  for (int d = 0; d < 2; ++d) terms_[d] = blend * slopes_[d];
}

Vector WallSlip::velocity(const Vector& solution) const {
  std::array<Vector, 2> slip = {evaluate(terms_[0], solution), evaluate(terms_[1], solution)};
  if (order_ == Transpiration::first_order_normal) {
    for (Index i = 0; i < radii_.size(); ++i) {
      const double normal = normals_[i].dot(Point(slip[0][i], slip[1][i]));
      for (int d = 0; d < 2; ++d) slip[d][i] = normal * normals_[i][d];
    }
  } else {
    const std::array<Vector, 2> u = {evaluate(on_wall_[0], solution),
                                     evaluate(on_wall_[1], solution)};
    for (Index i = 0; i < radii_.size(); ++i) {
      const Point normal = vector_areas_[i].normalized();
      const Point tangent = i == 0 && holds_inlet_ ? Point(0, 0) : left_of(normal);
      const Point sum = tangent * tangent.dot(Point(slip[0][i], slip[1][i])) +
                        (1 - 1 / widening_[i]) * normal * normal.dot(Point(u[0][i], u[1][i]));
      for (int d = 0; d < 2; ++d) slip[d][i] = sum[d];
    }
  }
  return embeddings_[0] * slip[0] + embeddings_[1] * slip[1];
}

}  // namespace intima
