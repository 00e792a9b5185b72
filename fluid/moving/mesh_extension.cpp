#include "intima/fluid/moving/mesh_extension.h"

#include "intima/fem/integrals.h"

namespace intima {
namespace {

/// d/dy of a scalar squared, and `along` times the same of d/dx, integrated over the plane.
SparseMatrix diffusion_matrix(const Space<2>& space, double along) {
  const NodeSet<2>& nodes = space.nodes;
  return assemble(nodes.size(), nodes.of_cell, nodes.size(), nodes.of_cell,
                  [&](int cell) -> Matrix {
                    Vector weights = space.weights.col(cell);
                    if (space.axisymmetric)
                      weights.array() *= space.inverse_radius.col(cell).array();
                    const Matrix dx = space.derivatives(cell, 0);
                    const Matrix dy = space.derivatives(cell, 1);
                    return along * dx.transpose() * (weights.asDiagonal() * dx) +
                           dy.transpose() * (weights.asDiagonal() * dy);
                  });
}

}  // namespace

MeshExtension::MeshExtension(const Space<2>& space, const Boundaries& boundaries)
    : size_(space.size()) {
  const int n = space.nodes.size();
  const Curve& wall = boundaries.wall.curve();
  Triplets entries;
  for (int i = 0; i < wall.size(); ++i)
    if (const int node = boundaries.wall.nodes()[i]; node >= 0) entries.emplace_back(node, i, 1);
  for (const auto& [end, corner] :
       {std::pair(&boundaries.inlet, 0), {&boundaries.outlet, wall.size() - 1}}) {
    const std::vector<Point>& points = end->curve().points();
    for (std::size_t i = 0; i + 1 < points.size(); ++i)
      if (end->nodes()[i] >= 0)
        entries.emplace_back(end->nodes()[i], corner, points[i].y() / points.back().y());
  }
  boundary_ = sparse_matrix(n, wall.size(), entries);

  const Vector given = boundaries.wall.entries() + boundaries.inlet.entries() +
                       boundaries.outlet.entries() + boundaries.axis.entries();
  LinearSystem system;
  std::vector<double> owned;
  entries.clear();
  for (int node = 0; node < n; ++node) {
    if (given[node] != 0) continue;
    entries.emplace_back(node, system.n_velocities++, 1);
    system.ids.push_back(space.ids[node]);
    owned.push_back(space.owned[node]);
  }
  system.owned = to_vector(owned);
  inner_ = sparse_matrix(n, system.n_velocities, entries);

  double along = 1e-4;
  for (const Point& normal : wall.normals()) along = std::max(along, std::pow(normal.x(), 4));
  const SparseMatrix rows = SparseMatrix(inner_.transpose()) * diffusion_matrix(space, along);
  sources_ = rows * boundary_;
  system.matrix = rows * inner_;
  solver_ = make_direct_solver(system);
}

Vector MeshExtension::operator()(const Vector& on_wall) const {
  Vector local = Vector::Zero(size_);
  double iterations = 0;
  for (int d = 0; d < 2; ++d) {
    const Vector part = on_wall.reshaped(2, boundary_.cols()).row(d);
    if (!part.isZero(0))
      local.segment(d * boundary_.rows(), boundary_.rows()) =
          boundary_ * part - inner_ * solver_->solve(sources_ * part, iterations);
  }
  return local;
}

}  // namespace intima
