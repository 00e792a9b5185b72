#include "intima/fluid/any_shape/boundary_force.h"

#include <Eigen/LU>

#include <set>

#include "intima/core/numerics/communicator.h"

namespace intima {

template <int dim>
BoundaryForce<dim>::BoundaryForce(const Space<dim>& space, const FlowKernel<dim>& kernel,
                                  const std::vector<std::string>& names)
    : space_(space), kernel_(kernel), marks_(Vector::Zero(space.size())) {
  std::set<std::pair<int, int>> seen;
  for (const std::string& name : names) {
    for (const int node : boundary_nodes(space, name))
      marks_(Eigen::seqN(node, dim, space.nodes.size())).setOnes();
    for (const auto [cell, side] : space.boundaries.at(name)) seen.emplace(cell, side);
  }
  const auto marks_of = [&](int cell) -> Vector { return marks_(space.nodes.of_cell.col(cell)); };
  for (int cell = 0; cell < space.n_cells(); ++cell)
    if (!marks_of(cell).isZero(0)) cells_.push_back(cell);
  for (const auto& [name, faces] : space.boundaries) {
    for (BoundaryPoint<dim>& at : boundary_quadrature(space, name))
      if (!seen.contains({at.cell, at.side}) && at.values.cwiseAbs().dot(marks_of(at.cell)) > 0)
        beside_.push_back(std::move(at));
    for (const auto [cell, side] : faces) seen.emplace(cell, side);
  }
}

template <int dim>
Vector BoundaryForce<dim>::at_nodes(const FlowFrame& frame, const Vector& flow) const {
  Vector forces = kernel_.forces(frame, flow, cells_).head(space_.size());
  for (const BoundaryPoint<dim>& at : beside_) {
    const Eigen::Matrix3d gradient =
        at.gradient_of(space_, flow) *
        (Eigen::Matrix3d::Identity() + at.gradient_of(space_, frame.displacement)).inverse();
    const Eigen::Matrix3d rate = gradient + gradient.transpose();
    const double viscosity =
        frame.viscosity +
        (frame.rheology.thins() ? frame.rheology.excess(rate.norm() / std::sqrt(2)) : 0);
    const double pressure = at.pressure_of(space_, flow);
    const PointIn<dim> area = at.area_after(space_, frame.displacement);
    at.add_force(space_, viscosity * rate.topLeftCorner<dim, dim>() * area - pressure * area,
                 forces);
  }
  return forces.cwiseProduct(marks_);
}

template <int dim>
Point3 BoundaryForce<dim>::total(const Vector& forces) const {
  Vector sum = Vector::Zero(3);
  // Round an axis, the radial forces cancel.
  for (int d = 0; d < (space_.axisymmetric ? 1 : dim); ++d)
    sum[d] = forces.segment(d * space_.nodes.size(), space_.nodes.size()).sum();
  ranks::sum(sum);
  return sum;
}

template class BoundaryForce<2>;
template class BoundaryForce<3>;

}  // namespace intima
