// What is measured of a VolumeFluid.
#include "intima/core/numerics/communicator.h"
#include "intima/fluid/volume/volume_fluid.h"

namespace intima {

NodeValues VolumeFluid::read_wall(const Vector& state) const {
  const NodeValues forces = system_.residual_at(wall_.owned, state);
  NodeValues on_wall = NodeValues::Zero(4, wall_.size);
  for (Index i = 0; i < forces.cols(); ++i)
    on_wall.col(wall_.places[i]) << forces.col(i).head<3>(), state[4L * wall_.owned[i] + 3];
  for (const Cap& cap : caps_) cap.unload_rim(boundary_.wall, state, on_wall);
  ranks::sum(on_wall.data(), on_wall.size());
  return on_wall;
}

Matrix VolumeFluid::read_caps(const Vector& state) const {
  Matrix readings(caps_.size(), 2);
  for (Index k = 0; k < readings.rows(); ++k) readings.row(k) = caps_[k].measure(state);
  ranks::sum(readings.data(), readings.size());
  return readings;
}

Points VolumeFluid::pressure_force(const NodeValues& on_wall) const {
  Points force = Points::Zero(3, wall_.size);
  for (const Triangle& triangle : boundary_.wall.triangles) {
    const Point3 twelfth = boundary_.wall.area_vector(triangle) / 12;
    const double sum = on_wall(3, triangle[0]) + on_wall(3, triangle[1]) + on_wall(3, triangle[2]);
    for (const int node : triangle) force.col(node) += (sum + on_wall(3, node)) * twelfth;
  }
  return force;
}

Points VolumeFluid::load_of(const NodeValues& on_wall) const {
  return settings_.fluid.pressure_load ? pressure_force(on_wall) : on_wall.topRows<3>();
}

Vector VolumeFluid::taken_load(const NodeValues& on_wall) const {
  Points load = load_of(on_wall);
  at_rest_.apply(load);
  return Vector::Map(load.data(), load.size());
}

Points VolumeFluid::wall_shear_stress() const {
  const Surface& wall = boundary_.wall;
  Points stress = on_wall_.topRows<3>() - pressure_force(on_wall_);
  for (Index node = 0; node < wall.size(); ++node) {
    const Point3 normal = wall.fluxes.col(node);
    const Point3 force = stress.col(node);
    stress.col(node) =
        (force - force.dot(normal) / normal.squaredNorm() * normal) / wall.areas[node];
  }
  for (const auto& [node, others] : beside_rim_)
    stress.col(node) = stress(Eigen::all, others).rowwise().mean();
  return stress;
}

double VolumeFluid::kinetic_energy() const {
  double sum = 0;
  for (Index node = 0; node < system_.part.owned; ++node)
    sum += system_.volumes[node] * differences_[0].segment<3>(4 * node).squaredNorm();
  return settings_.fluid.density / 2 * ranks::sum(sum);
}

double VolumeFluid::flow_through(const std::vector<int>& cells, const Point3& position,
                                 const Point3& normal) const {
  const MeshPart& part = system_.part;
  double flow = 0;
  for (const int cell : cells) {
    Point3 velocity = system_.subscales[0].col(cell).head<3>();
    Point3 across = Point3::Zero();
    for (int i = 0; i < 4; ++i) {
      const int node = part.cells[cell][i];
      velocity += differences_[0].segment<3>(4L * node) / 4;
      if (normal.dot(rest_.points.col(node) - position) > 0)
        across += Point3::Map(part.elements[cell].gradients[i].data());
    }
    flow += part.elements[cell].volume * across.dot(velocity);
  }
  return flow;
}

std::function<Eigen::Vector2d()> VolumeFluid::gauge(const CrossSection& section) const {
  std::vector<std::pair<int, double>> weights;
  for (const auto& [node, weight] : section.over_area)
    if (const int own = rest_.find(node); own >= 0 && own < rest_.owned)
      weights.emplace_back(own, weight);
  std::vector<int> cells;
  for (const int number : section.cells) {
    const auto [found, end] =
        std::equal_range(rest_.cell_numbers.begin(), rest_.cell_numbers.end(), number);
    const auto cell = static_cast<int>(found - rest_.cell_numbers.begin());
    if (found != end && rest_.own_cells[cell]) cells.push_back(cell);
  }
  return [this, weights, cells, &section] {
    Eigen::Vector2d sums(flow_through(cells, section.position, section.normal), 0);
    for (const auto& [node, weight] : weights) sums[1] += weight * at_nodes()(3, node);
    return sums;
  };
}

}  // namespace intima
