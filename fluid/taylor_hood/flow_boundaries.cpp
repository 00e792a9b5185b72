#include "intima/fluid/taylor_hood/flow_boundaries.h"

#include "intima/core/error.h"
#include "intima/core/numerics/communicator.h"
#include "intima/fem/freedoms.h"
#include "intima/fem/integrals.h"

namespace intima {

template <int dim>
FlowBoundaries::FlowBoundaries(const Space<dim>& space,
                               const std::map<std::string, Condition>& conditions)
    : given(Vector::Zero(space.size())),
      wall_motion(space.size(), 0),
      wall_sliding(space.size(), 0) {
  Freedoms<dim> held(space);
  for (const auto& [name, condition] : conditions) {
    if (!space.boundaries.contains(name))
      throw InputError("the mesh has no boundary \"" + name + "\".");
    const std::vector<int> nodes = boundary_nodes(space, name);
    if (condition == Condition::velocity) {
      held.hold(nodes);
      given.head(space.vector_size()).reshaped(Eigen::AutoSize, dim)(nodes, Eigen::all).setOnes();
      continue;
    }
    const auto normal = plane_normal(space, name);
    if (!normal) throw InputError("the boundary \"" + name + "\" must be plane for its condition.");
    const typename Freedoms<dim>::Projector across = *normal * normal->transpose();
    held.hold(nodes, condition == Condition::slip ? across : across.Identity() - across);
  }
  freedoms = held.columns(entry_of_unknown);
}

template FlowBoundaries::FlowBoundaries(const Space<2>&, const std::map<std::string, Condition>&);
template FlowBoundaries::FlowBoundaries(const Space<3>&, const std::map<std::string, Condition>&);

void add_resistances(const std::vector<Resistance>& resistances, const Vector& solution,
                     Vector& force) {
  for (const auto& [flux, value] : resistances)
    if (value > 0) force -= value * ranks::sum(flux->dot(solution.head(flux->size()))) * *flux;
}

}  // namespace intima
