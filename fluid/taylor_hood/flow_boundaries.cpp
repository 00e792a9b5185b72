#include "intima/fluid/taylor_hood/flow_boundaries.h"

#include "intima/core/error.h"
#include "intima/core/numerics/communicator.h"
#include "intima/fem/integrals.h"

namespace intima {
namespace {

/// Directions that differ by less count as the same.
constexpr double least_angle = 1e-6;

template <int dim>
using Projector = Eigen::Matrix<double, dim, dim>;

template <int dim>
PointIn<dim> plane_normal(const Space<dim>& space, const std::string& name) {
  Vector sums = Vector::Zero(dim + 1);
  for (const BoundaryPoint<dim>& at : boundary_quadrature(space, name)) {
    sums.head(dim) += at.normal;
    ++sums[dim];
  }
  ranks::sum(sums);
  if (sums.head(dim).norm() < (1 - least_angle) * sums[dim])
    throw InputError("the boundary \"" + name + "\" must be plane for its condition.");
  return sums.head(dim).normalized();
}

/// Takes a direction out of those in which a node may move.
template <int dim>
void forbid(const PointIn<dim>& direction, Projector<dim>& allowed) {
  const PointIn<dim> part = allowed * direction;
  if (part.norm() > least_angle) allowed -= part * part.transpose() / part.squaredNorm();
}

}  // namespace

template <int dim>
FlowBoundaries::FlowBoundaries(const Space<dim>& space,
                               const std::map<std::string, Condition>& conditions)
    : given(Vector::Zero(space.size())),
      wall_motion(space.size(), 0),
      wall_sliding(space.size(), 0) {
  const int n = space.nodes.size();
  std::vector<Projector<dim>> allowed(n, Projector<dim>::Identity());
  for (const auto& [name, condition] : conditions) {
    if (!space.boundaries.contains(name))
      throw InputError("the mesh has no boundary \"" + name + "\".");
    Projector<dim> forbidden = Projector<dim>::Identity();
    if (condition != Condition::velocity) {
      const PointIn<dim> normal = plane_normal(space, name);
      const Projector<dim> across = normal * normal.transpose();
      forbidden = condition == Condition::slip ? across : Projector<dim>(forbidden - across);
    }
    for (const int node : boundary_nodes(space, name)) {
      for (int d = 0; d < dim; ++d) {
        forbid<dim>(forbidden.col(d), allowed[node]);
        if (condition == Condition::velocity) given[d * n + node] = 1;
      }
    }
  }

  // Each unknown of a node stands in for the axis that its direction is nearest to.
  std::vector<Projector<dim>> directions(n, Projector<dim>::Zero());
  for (int node = 0; node < n; ++node) {
    while (allowed[node].trace() > 0.5) {
      Index axis = 0;
      (allowed[node].diagonal() - least_angle * PointIn<dim>::LinSpaced(0, 1)).maxCoeff(&axis);
      directions[node].col(axis) = allowed[node].col(axis).normalized();
      forbid<dim>(directions[node].col(axis), allowed[node]);
    }
  }
  Triplets entries;
  for (int entry = 0; entry < dim * n; ++entry) {
    const PointIn<dim> direction = directions[entry % n].col(entry / n);
    if (direction.isZero()) continue;
    for (int d = 0; d < dim; ++d)
      if (std::abs(direction[d]) > 1e-12)
        entries.emplace_back(d * n + entry % n, entry_of_unknown.size(), direction[d]);
    entry_of_unknown.push_back(entry);
  }
  freedoms = sparse_matrix(space.size(), std::ssize(entry_of_unknown), entries);
}

template FlowBoundaries::FlowBoundaries(const Space<2>&, const std::map<std::string, Condition>&);
template FlowBoundaries::FlowBoundaries(const Space<3>&, const std::map<std::string, Condition>&);

void add_resistances(const std::vector<Resistance>& resistances, const Vector& solution,
                     Vector& force) {
  for (const auto& [flux, value] : resistances)
    if (value > 0) force -= value * ranks::sum(flux->dot(solution.head(flux->size()))) * *flux;
}

}  // namespace intima
