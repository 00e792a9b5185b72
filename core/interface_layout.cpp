#include "intima/core/interface_layout.h"

#include <cmath>
#include <stdexcept>

#include "intima/core/numerics/communicator.h"

namespace intima {

InterfaceLayout::InterfaceLayout(const Curve& curve, int components)
    : InterfaceLayout(curve.size(), components) {
  curve_ = &curve;
}

InterfaceLayout::InterfaceLayout(const FaceMesh& faces)
    : InterfaceLayout(faces.size(), faces.dimension()) {
  faces_ = &faces;
}

InterfaceLayout::InterfaceLayout(Index nodes, int components)
    : nodes_(nodes), components_(components) {
  if (nodes < 0 || components < 1)
    throw std::invalid_argument("an interface needs a number of nodes, and a component or more");
}

InterfaceLayout InterfaceLayout::spread(std::vector<int> own_nodes, int components) {
  InterfaceLayout layout(std::lround(ranks::sum(static_cast<double>(own_nodes.size()))),
                         components);
  Vector owners = Vector::Zero(layout.nodes_);
  for (const int node : own_nodes)
    if (node >= 0 && node < layout.nodes_) ++owners[node];
  ranks::sum(owners);
  if (!owners.isOnes(0))
    throw std::invalid_argument(
        "the nodes of a spread interface must be numbered from 0, each on exactly one rank");
  layout.own_ = std::make_shared<std::vector<int>>(std::move(own_nodes));
  return layout;
}

bool InterfaceLayout::has_nodes_of(const InterfaceLayout& other) const {
  return nodes_ == other.nodes_ && is_spread() == other.is_spread() &&
         everywhere(!own_ || *own_ == *other.own_);
}

SparseMatrix InterfaceLayout::for_each_component(const SparseMatrix& on_nodes) const {
  const Index n = components_;
  Triplets entries;
  for (Index row = 0; row < on_nodes.rows(); ++row)
    for (SparseMatrix::InnerIterator entry(on_nodes, row); entry; ++entry)
      for (Index c = 0; c < n; ++c)
        entries.emplace_back(n * row + c, n * entry.col() + c, entry.value());
  return sparse_matrix(n * on_nodes.rows(), n * on_nodes.cols(), entries);
}

void InterfaceLayout::add_up(Vector& parts) const {
  if (own_) ranks::sum(parts);
}

bool InterfaceLayout::everywhere(bool holds) const {
  return own_ ? ranks::max(holds ? 0 : 1) == 0 : holds;
}

double InterfaceLayout::dot(const Vector& a, const Vector& b) const {
  return own_ ? ranks::sum(a.dot(b)) : a.dot(b);
}

double InterfaceLayout::largest(const Vector& vector) const {
  const double here = vector.allFinite() ? vector.lpNorm<Eigen::Infinity>() : INFINITY;
  return own_ ? ranks::max(here) : here;
}

double InterfaceLayout::stable_norm(const Vector& vector) const {
  const double scale = largest(vector);
  if (scale == 0 || std::isinf(scale)) return scale;
  return own_ ? scale * norm(vector / scale) : vector.stableNorm();
}

Vector InterfaceLayout::whole(const Vector& part) const {
  if (!own_) return part;
  Vector whole = Vector::Zero(whole_size(part));
  for (Index i = 0; i < size(); ++i)
    whole[Index{(*own_)[i / components_]} * components_ + i % components_] = part[i];
  ranks::sum(whole);
  return whole;
}

Vector InterfaceLayout::part(const Vector& whole) const {
  if (!own_) return whole;
  Vector part(size());
  for (Index i = 0; i < size(); ++i)
    part[i] = whole[Index{(*own_)[i / components_]} * components_ + i % components_];
  return part;
}

LinearMap InterfaceLayout::on_whole_vectors(LinearMap on_parts) const {
  return
      [*this, map = std::move(on_parts)](const Vector& vector) { return whole(map(part(vector))); };
}

void InterfaceLayout::keep(State& state, const std::string& name, Vector& vector) const {
  if (!own_) return state.keep(name, vector);
  if (state.restoring()) vector.resize(size());
  if (vector.size() != size()) throw std::invalid_argument(name + " is no vector on the interface");
  Matrix records = Eigen::Map<Matrix>(vector.data(), components_, std::ssize(*own_));
  state.keep_by_cell(name, *own_, records);
  vector = Eigen::Map<Vector>(records.data(), size());
}

void InterfaceLayout::keep(State& state, const std::string& name,
                           std::vector<Vector>& vectors) const {
  if (!own_) return state.keep(name, vectors);
  int count = static_cast<int>(vectors.size());
  state.keep(name + ".count", count);
  vectors.resize(std::max(count, 0));
  for (int i = 0; i < count; ++i) keep(state, name + "." + std::to_string(i), vectors[i]);
}

void InterfaceLayout::keep(State& state, const std::string& name, Matrix& columns) const {
  if (!own_) return state.keep(name, columns);
  std::vector<Vector> vectors(columns.cols());
  for (Index j = 0; j < columns.cols(); ++j) vectors[j] = columns.col(j);
  keep(state, name, vectors);
  columns.resize(size(), std::ssize(vectors));
  for (Index j = 0; j < columns.cols(); ++j) columns.col(j) = vectors[j];
}

}  // namespace intima
