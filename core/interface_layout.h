#pragma once

#include <memory>
#include <string>
#include <vector>

#include "intima/core/numerics/curve.h"
#include "intima/core/numerics/face_mesh.h"
#include "intima/core/state.h"

namespace intima {

/// How a participant holds a vector on the interface: node after node, each with its components.
/// Either every rank has all of it, or it is spread, and each rank has the part on its own nodes.
/// Then every rank must make every call.
class InterfaceLayout {
 public:
  /// For whole vectors, whatever their size.
  InterfaceLayout() = default;
  /// The curve must outlive the layout.
  explicit InterfaceLayout(const Curve& curve, int components = 1);
  /// With a component for each dimension. The faces must outlive the layout.
  explicit InterfaceLayout(const FaceMesh& faces);
  /// Nodes that have no place which the coupling needs, such as the ends of a vessel.
  InterfaceLayout(Index nodes, int components);
  /// The ranks' nodes together are the numbers from 0, each once. Checkpoints go by those numbers,
  /// so they open under any other partition. Throws std::invalid_argument.
  static InterfaceLayout spread(std::vector<int> own_nodes, int components);

  /// Null if the nodes are not those of a curve.
  const Curve* curve() const { return curve_; }
  /// The same for faces of any shape.
  const FaceMesh* faces() const { return faces_; }
  int components() const { return components_; }
  bool is_spread() const { return own_ != nullptr; }
  /// Of this rank's part.
  Index size() const { return components_ * (own_ ? std::ssize(*own_) : nodes_); }
  bool has_nodes_of(const InterfaceLayout& other) const;
  /// Applies a matrix on the nodes to each component.
  SparseMatrix for_each_component(const SparseMatrix& on_nodes) const;

  // Over all ranks.
  /// Adds up what each rank has found on its part.
  void add_up(Vector& parts) const;
  bool everywhere(bool holds) const;
  /// The number of entries in the whole of a vector.
  Index whole_size(const Vector& part) const { return own_ ? components_ * nodes_ : part.size(); }
  double dot(const Vector& a, const Vector& b) const;
  double norm(const Vector& vector) const { return std::sqrt(dot(vector, vector)); }
  // These two neither overflow nor underflow, and are infinite if an entry is not finite.
  double stable_norm(const Vector& vector) const;
  double largest(const Vector& vector) const;

  Vector whole(const Vector& part) const;
  Vector part(const Vector& whole) const;
  LinearMap on_whole_vectors(LinearMap on_parts) const;

  // As State::keep(), for vectors of this layout and for matrices with such columns.
  void keep(State& state, const std::string& name, Vector& vector) const;
  void keep(State& state, const std::string& name, std::vector<Vector>& vectors) const;
  void keep(State& state, const std::string& name, Matrix& columns) const;

 private:
  const Curve* curve_ = nullptr;
  const FaceMesh* faces_ = nullptr;
  Index nodes_ = 0;  ///< On all ranks together.
  int components_ = 1;
  std::shared_ptr<const std::vector<int>> own_;
};

}  // namespace intima
