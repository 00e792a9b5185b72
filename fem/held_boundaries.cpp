#include "intima/fem/held_boundaries.h"

#include "intima/fem/integrals.h"

namespace intima {

template <int dim>
void HeldBoundaries<dim>::add(const BoundarySettings& boundary, Freedoms<dim>& freedoms) {
  freedoms.hold(held_.emplace_back(&boundary, boundary_nodes(space_, boundary.name)).second,
                boundary.given.head<dim>().asDiagonal());
  std::stable_partition(held_.begin(), held_.end(),
                        [](auto& held) { return bool(held.first->value); });
}

template <int dim>
void HeldBoundaries<dim>::set(double time, Vector& field) const {
  for (const auto& [settings, nodes] : held_) {
    for (const int node : nodes) {
      const Point3 value = settings->value
                               ? settings->value(in_space(space_.nodes.points[node]), time)
                               : Point3::Zero();
      for (int d = 0; d < dim; ++d)
        if (settings->given[d] != 0) field[d * space_.nodes.size() + node] = value[d];
    }
  }
}

template class HeldBoundaries<2>;
template class HeldBoundaries<3>;

}  // namespace intima
