#include "intima/fluid/section/trace.h"

#include <algorithm>
#include <map>

namespace intima {
namespace {

std::vector<int> find_nodes(const std::vector<Point>& wanted, const std::vector<Point>& points) {
  double gap = std::numeric_limits<double>::infinity();
  for (std::size_t i = 1; i < wanted.size(); ++i)
    gap = std::min(gap, (wanted[i] - wanted[i - 1]).norm());
  const double slack = 1e-12 * (wanted.front().norm() + wanted.back().norm()) + 1e-8 * gap;
  const Point slant(0.8, 0.6);
  std::multimap<double, int> sorted;
  for (int i = 0; i < std::ssize(wanted); ++i) sorted.emplace(slant.dot(wanted[i]), i);
  std::vector<int> nodes(wanted.size(), -1);
  for (int node = 0; node < std::ssize(points); ++node) {
    const double key = slant.dot(points[node]);
    for (auto i = sorted.lower_bound(key - slack); i != sorted.end() && i->first < key + slack; ++i)
      if ((wanted[i->second] - points[node]).norm() < slack) nodes[i->second] = node;
  }
  return nodes;
}

/// At its two corners the wall slides along the end, so that its motion adds no flow there.
std::vector<Point> directions_of(const Trace& wall, const Trace& inlet, const Trace& outlet) {
  std::vector<Point> normals(wall.curve().size(), Point::Zero());
  for (const auto& sample : wall.curve().quadrature())
    for (int i = 0; i < sample.values.size(); ++i)
      normals[sample.first_node + i] += sample.measure * sample.values[i] * left_of(sample.tangent);
  std::vector<Point> directions = normals;
  directions.front() = inlet.direction();
  directions.back() = outlet.direction();
  for (int i = 0; i < wall.curve().size(); ++i)
    directions[i] *= wall.areas()[i] / directions[i].dot(normals[i]);
  return directions;
}

std::vector<Point> turned_right(std::vector<Point> directions) {
  for (Point& direction : directions) direction = -left_of(direction);
  return directions;
}

}  // namespace

Trace::Trace(const VesselMesh& mesh, Boundary boundary, const Space& space)
    : curve_(mesh.curve(boundary, space.degree)),
      nodes_(find_nodes(curve_.points(), space.velocity.points)),
      areas_(curve_.areas()),
      n_velocity_(space.velocity.size()),
      local_size_(space.size()) {}

Point Trace::direction() const {
  return (curve_.points().back() - curve_.points().front()).normalized();
}

SparseMatrix Trace::embedding(const std::vector<Point>& directions) const {
  Triplets entries;
  for (int i = 0; i < curve_.size(); ++i)
    for (int d = 0; d < 2 && nodes_[i] >= 0; ++d)
      if (std::abs(directions[i][d]) > 1e-12)
        entries.emplace_back(d * n_velocity_ + nodes_[i], i, directions[i][d]);
  return sparse_matrix(local_size_, curve_.size(), entries);
}

SparseMatrix Trace::embedding(const Point& direction) const {
  return embedding(std::vector<Point>(curve_.size(), direction));
}

Boundaries::Boundaries(const VesselMesh& mesh, const Space& space)
    : inlet(mesh, Boundary::inlet, space),
      outlet(mesh, Boundary::outlet, space),
      wall(mesh, Boundary::wall, space),
      axis(mesh, Boundary::axis, space),
      inlet_normal(left_of(inlet.direction())),
      outlet_normal(-left_of(outlet.direction())),
      wall_directions(directions_of(wall, inlet, outlet)),
      wall_motion(wall.embedding(wall_directions)),
      wall_sliding(wall.embedding(turned_right(wall_directions))),
      inlet_flux(space.owned.cwiseProduct(inlet.embedding(inlet_normal) * inlet.areas())),
      outlet_flux(space.owned.cwiseProduct(outlet.embedding(outlet_normal) * outlet.areas())) {}

}  // namespace intima
