#include "intima/fluid/section/trace.h"

namespace intima {
namespace {

/// At its two corners the wall slides along the end, so that its motion adds no flow there.
std::vector<Point> directions_of(const Trace& wall, const Trace& inlet, const Trace& outlet) {
  const std::vector<Point> normals = wall.curve().vector_areas();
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

SparseMatrix axes_of(const std::vector<Point>& directions, int components) {
  const Index n = std::ssize(directions);
  Triplets entries;
  for (Index node = 0; node < n; ++node) {
    const Point unit = directions[node].normalized();
    Eigen::Matrix2d axes = Eigen::Matrix2d::Identity();
    if (node == 0 || node == n - 1) axes = unit * unit.transpose();
    if (components == 1) axes.col(0) = directions[node];
    for (int c = 0; c < components; ++c)
      for (int d = 0; d < 2; ++d)
        if (std::abs(axes(d, c)) > 1e-12)
          entries.emplace_back(2 * node + d, components * node + c, axes(d, c));
  }
  return sparse_matrix(2 * n, components * n, entries);
}

SparseMatrix both_components_of(const Trace& trace, const Space<2>& space) {
  Triplets entries;
  for (int i = 0; i < trace.curve().size(); ++i)
    for (int d = 0; d < 2 && trace.nodes()[i] >= 0; ++d)
      entries.emplace_back(d * space.nodes.size() + trace.nodes()[i], 2 * i + d, 1);
  return sparse_matrix(space.size(), 2 * trace.curve().size(), entries);
}

std::map<std::string, FlowBoundaries::Condition> conditions_of(const FluidSettings& settings) {
  using enum FlowBoundaries::Condition;
  return {{"inlet", settings.inlet.type == InletSettings::Type::pressure ? normal_flow : velocity},
          {"outlet", normal_flow},
          {"axis", settings.no_slip_axis ? velocity : slip},
          {"wall", velocity}};
}

}  // namespace

Trace::Trace(const VesselMesh& mesh, Boundary boundary, const Space<2>& space)
    : curve_(mesh.curve(boundary, space.degree)),
      nodes_(find_nodes(curve_, space.nodes)),
      areas_(curve_.areas()),
      n_velocity_(space.nodes.size()),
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

Boundaries::Boundaries(const VesselMesh& mesh, const Space<2>& space, const FluidSettings& settings)
    : FlowBoundaries(space, conditions_of(settings)),
      inlet(mesh, Boundary::inlet, space),
      outlet(mesh, Boundary::outlet, space),
      wall(mesh, Boundary::wall, space),
      axis(mesh, Boundary::axis, space),
      inlet_normal(left_of(inlet.direction())),
      outlet_normal(-left_of(outlet.direction())),
      wall_directions(directions_of(wall, inlet, outlet)),
      wall_axes(axes_of(wall_directions, settings.wall_components)),
      wall_nodes(both_components_of(wall, space)),
      inlet_flux(space.owned.cwiseProduct(inlet.embedding(inlet_normal) * inlet.areas())),
      outlet_flux(space.owned.cwiseProduct(outlet.embedding(outlet_normal) * outlet.areas())),
      wall_flux(pressure_load() * Vector::Ones(wall.curve().size())) {
  wall_motion = wall_nodes * wall_axes;
  wall_sliding = wall.embedding(turned_right(wall_directions));
}

Vector Boundaries::normal_part(const Vector& motion) const {
  const Index n = wall.curve().size();
  if (motion.size() == n) return motion;
  return wall_flux.cwiseProduct(motion).reshaped(2, n).colwise().sum().transpose().cwiseQuotient(
      wall.areas());
}

SparseMatrix Boundaries::pressure_load() const {
  const Curve& curve = wall.curve();
  if (wall_axes.cols() == curve.size()) return curve.mass_matrix();
  Triplets entries;
  for (const Curve::Sample& sample : curve.quadrature())
    for (int i = 0; i <= curve.degree(); ++i)
      for (int j = 0; j <= curve.degree(); ++j)
        for (int d = 0; d < 2; ++d)
          entries.emplace_back(
              2 * (sample.first_node + i) + d, sample.first_node + j,
              sample.measure * sample.values[i] * sample.values[j] * left_of(sample.tangent)[d]);
  return SparseMatrix(wall_axes.transpose()) *
         sparse_matrix(wall_axes.rows(), curve.size(), entries);
}

}  // namespace intima
