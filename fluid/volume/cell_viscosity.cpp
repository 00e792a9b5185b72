#include "intima/fluid/volume/cell_viscosity.h"

namespace intima {

NodeValues thin_by_shear(const Rheology& rheology, const NodeValues& velocity, FlowSystem& system) {
  const MeshPart& part = system.part;
  const auto slopes = [&](std::size_t cell) {
    return Eigen::Matrix4d::Map(part.elements[cell].gradients[0].data()).topRows<3>();
  };
  // Row i holds the derivatives along axis i.
  const auto gradient = [&](std::size_t cell) -> Eigen::Matrix3d {
    Eigen::Matrix3d sum = Eigen::Matrix3d::Zero();
    for (int i = 0; i < 4; ++i)
      sum += slopes(cell).col(i) * velocity.col(part.cells[cell][i]).head<3>().transpose();
    return sum;
  };
  const auto share = [&](std::size_t cell, int node) {
    return node < part.owned ? part.elements[cell].volume / 4 / system.volumes[node] : 0;
  };
  system.viscosities.resize(std::ssize(part.cells));
  Vector at_nodes = Vector::Zero(part.size());
  for (std::size_t cell = 0; cell < part.cells.size(); ++cell) {
    const Eigen::Matrix3d derivatives = gradient(cell);
    const double excess =
        rheology.excess(std::sqrt((derivatives + derivatives.transpose()).squaredNorm() / 2));
    system.viscosities[static_cast<Index>(cell)] = system.terms.viscosity + excess;
    for (const int node : part.cells[cell]) at_nodes[node] += share(cell, node) * excess;
  }
  part.update_ghosts(at_nodes.data(), 1);
  NodeValues force = NodeValues::Zero(4, part.size());
  for (std::size_t cell = 0; cell < part.cells.size(); ++cell) {
    const Point3 rest = gradient(cell) *
                        (slopes(cell) * Eigen::Vector4d(at_nodes(part.cells[cell]))) /
                        system.terms.density;
    for (const int node : part.cells[cell]) force.col(node).head<3>() += share(cell, node) * rest;
  }
  part.update_ghosts(force.data(), 4);
  return force;
}

}  // namespace intima
