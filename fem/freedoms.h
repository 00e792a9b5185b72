#pragma once

#include <optional>

#include "intima/fem/space.h"

namespace intima {

/// Of a boundary that is plane, its outward normal. Every rank must call it.
template <int dim>
std::optional<PointIn<dim>> plane_normal(const Space<dim>& space, const std::string& name);

/// The directions in which each node of a vector field may move. Where boundaries meet, all of
/// their conditions hold. Every rank must make every call.
template <int dim>
class Freedoms {
 public:
  using Projector = Eigen::Matrix<double, dim, dim>;

  /// The space must outlive it.
  explicit Freedoms(const Space<dim>& space)
      : space_(&space), allowed_(space.nodes.size(), Projector::Identity()) {}

  /// Takes away the directions that the columns span.
  void hold(const std::vector<int>& nodes, const Projector& directions = Projector::Identity());
  void hold(const std::string& name, const Projector& directions = Projector::Identity());
  /// The normals of boundaries of any shape. At an edge or a corner, that of each side counts.
  void hold_normals(const std::vector<std::string>& names);
  /// The normals of all of a boundary's faces. So a node can slide only where that is flat.
  void hold_along_flat_parts(const std::string& name);

  const Projector& allowed(int node) const { return allowed_[node]; }
  /// From the unknowns to a local vector; its columns are orthonormal. For each unknown, `entries`
  /// gets the entry of a local vector whose number and owner it takes.
  SparseMatrix columns(std::vector<int>& entries) const;
  /// Gives the held directions of a local vector these values.
  void impose(const Vector& values, Vector& field) const;

 private:
  const Space<dim>* space_;
  std::vector<Projector> allowed_;
  std::vector<int> held_;  ///< The nodes that lack a direction.
};

}  // namespace intima
