#pragma once

#include "intima/core/numerics/face_mesh.h"
#include "intima/fem/space.h"

namespace intima {

/// A boundary's faces, whole on every rank and in the same order under any partition. A vector on
/// it holds the components of one node after another. Every rank must make every call.
class BoundaryMesh {
 public:
  BoundaryMesh() = default;
  template <int dim>
  BoundaryMesh(const Space<dim>& space, const std::string& name);

  const FaceMesh& faces() const { return faces_; }
  /// The space's node at each of its own, or -1 if this rank lacks that.
  const std::vector<int>& nodes() const { return nodes_; }
  Index size() const { return Index{faces_.dimension()} * faces_.size(); }

  /// From a local solution.
  Vector values_of(const Vector& local) const { return gathered(local, owned_); }
  /// From the ranks' parts of a force.
  Vector forces_of(const Vector& local) const { return gathered(local, present_); }
  void set(const Vector& values, Vector& local) const;
  /// Adds this rank's part of the forces.
  void add_forces(const Vector& forces, Vector& local) const;
  /// A column for each node.
  Points in_space(const Vector& values) const;

 private:
  Vector gathered(const Vector& local, const std::vector<int>& nodes) const;

  FaceMesh faces_;
  std::vector<int> nodes_;
  Index stride_ = 0;  ///< Between the components of a local vector.
  // Among its own nodes.
  std::vector<int> present_;
  std::vector<int> owned_;
};

}  // namespace intima
