#include "intima/fluid/any_shape/mesh_deformation.h"

#include <Eigen/LU>
#include <fmt/format.h>

#include "intima/core/error.h"
#include "intima/core/numerics/communicator.h"
#include "intima/fem/integrals.h"
#include "intima/meshes/volumes/point_search.h"

namespace intima {
namespace {

/// The energy is  |F|^2 / 2 - ln J + bulk (J + 1 / J),  whose stress is zero at rest.
constexpr double mesh_bulk = 1;

}  // namespace

template <int dim>
MeshDeformation<dim>::MeshDeformation(const Space<dim>& space, const BoundaryMesh& moving,
                                      const std::string& name)
    : space_(space), moving_(moving), extent_(space.extent()) {
  const Matrix shapes = space.corner_shapes();
  std::vector<int> vertex_at(space.nodes.size(), -1);
  entries_.resize(dim * shapes.rows(), space.n_cells());
  const Eigen::MatrixXi corners = space.corner_nodes();
  for (Index k = 0; k < corners.size(); ++k) {
    const int node = corners(k);
    if (vertex_at[node] < 0) {
      vertex_at[node] = static_cast<int>(in_space_.size()) / dim;
      for (int d = 0; d < dim; ++d) in_space_.push_back(d * space.nodes.size() + node);
    }
    for (int d = 0; d < dim; ++d) entries_(dim * k + d) = dim * vertex_at[node] + d;
  }
  Triplets shares;
  std::vector<bool> done(space.nodes.size());
  for (int cell = 0; cell < space.n_cells(); ++cell) {
    for (Index i = 0; i < shapes.cols(); ++i) {
      const int node = space.nodes.of_cell(i, cell);
      for (Index k = 0; k < entries_.rows() && !done[node]; ++k)
        if (shapes(k / dim, i) > 1e-12)
          shares.emplace_back(k % dim * space.nodes.size() + node, entries_(k, cell),
                              shapes(k / dim, i));
      done[node] = true;
    }
  }
  spreading_ = sparse_matrix(space.size(), std::ssize(in_space_), shares);
  owned_ = space.owned(in_space_);
  add_corners();
  newton_.emplace(*this, unknowns(name), true, 1e-6);
  std::vector<int> ids;
  for (const int entry : in_space_) ids.push_back(space.ids[entry]);
  predictor_.emplace(ids, owned_, owned_.size());
  accepted_ = linearised_ = Vector::Zero(owned_.size());
}

template <int dim>
void MeshDeformation<dim>::add_corners() {
  for (int first = 0; first < (space_.simplices ? 1 : 1 << dim); ++first) {
    auto& corners = corners_of_cell_.emplace_back();
    corners[0] = first;
    for (int d = 0; d < dim; ++d) corners[1 + d] = space_.simplices ? 1 + d : first ^ 1 << d;
  }
  const Points& boundary = moving_.faces().points();
  const PointSearch search(boundary);
  for (int cell = 0; cell < space_.n_cells(); ++cell) {
    for (const auto& among : corners_of_cell_) {
      Corner& corner = corners_.emplace_back();
      Eigen::Matrix<double, dim, dim + 1> points;
      for (int k = 0; k <= dim; ++k) {
        corner.vertices[k] = entries_(dim * among[k], cell) / dim;
        points.col(k) = space_.nodes.points[in_space_[dim * corner.vertices[k]]];
      }
      const Square edges = points.template rightCols<dim>().colwise() - points.col(0);
      corner.inverse = edges.inverse();
      const double volume = std::abs(edges.determinant());
      const Point3 centre = in_space(points.rowwise().mean().eval());
      const double distance =
          (boundary.col(search.nearest(centre)) - centre).norm() + std::pow(volume, 1.0 / dim);
      corner.stiffness = volume * std::pow(extent_ / distance, 1.5);
    }
  }
}

template <int dim>
Unknowns MeshDeformation<dim>::unknowns(const std::string& name) const {
  Freedoms<dim> freedoms(space_);
  std::vector<bool> moves(space_.nodes.size());
  for (const int node : boundary_nodes(space_, name)) moves[node] = true;
  freedoms.hold(name);
  for (const auto& [other, faces] : space_.boundaries) {
    const std::vector<int> nodes = boundary_nodes(space_, other);
    const auto count = std::ranges::count_if(nodes, [&](int node) { return moves[node]; });
    if (ranks::max(static_cast<double>(count)) > 0)
      freedoms.hold_along_flat_parts(other);
    else
      freedoms.hold(nodes);
  }
  std::vector<int> entries;
  const SparseMatrix columns = freedoms.columns(entries).transpose();
  std::vector<int> own_entry(space_.size(), -1);
  for (int k = 0; const int entry : in_space_) own_entry[entry] = k++;
  Unknowns all{entries_};
  Triplets terms;
  for (int column = 0; column < columns.rows(); ++column) {
    if (own_entry[entries[column]] < 0) continue;
    for (SparseMatrix::InnerIterator term(columns, column); term; ++term)
      terms.emplace_back(own_entry[term.col()], all.pattern.ids.size(), term.value());
    all.pattern.ids.push_back(space_.ids[entries[column]]);
    all.pattern.nodes.push_back(own_entry[entries[column]] / dim);
  }
  all.expansion = sparse_matrix(owned_.size(), std::ssize(all.pattern.ids), terms);
  all.pattern.multipliers.resize(all.pattern.ids.size());
  all.pattern.last = all.pattern.multipliers;
  return all;
}

template <int dim>
auto MeshDeformation<dim>::deformation(const Corner& corner, const Vector& x) const -> Square {
  Square edges;
  for (int k = 0; k < dim; ++k)
    edges.col(k) =
        x.segment<dim>(dim * corner.vertices[1 + k]) - x.segment<dim>(dim * corner.vertices[0]);
  return Square::Identity() + edges * corner.inverse;
}

template <int dim>
Vector MeshDeformation<dim>::residual(const Vector& x) const {
  Vector forces = Vector::Zero(x.size());
  for (const Corner& corner : corners_) {
    const Square f = deformation(corner, x);
    const double j = f.determinant();
    const Square stress = f + (mesh_bulk * (j - 1 / j) - 1) * f.inverse().transpose();
    const Square on_edges = corner.stiffness * stress * corner.inverse.transpose();
    for (int k = 0; k < dim; ++k)
      forces.segment<dim>(dim * corner.vertices[1 + k]) -= on_edges.col(k);
    forces.segment<dim>(dim * corner.vertices[0]) += on_edges.rowwise().sum();
  }
  return forces;
}

template <int dim>
FrontalFactors::Pivots MeshDeformation<dim>::factor(CellSystem& system) const {
  return system.factor([&](int cell, Matrix& local) {
    for (std::size_t k = 0; const auto& among : corners_of_cell_) {
      const Corner& corner = corners_[cell * corners_of_cell_.size() + k++];
      const Square f = deformation(corner, linearised_);
      const double j = f.determinant();
      Eigen::Matrix<double, dim, dim + 1> at_rest;
      at_rest << -corner.inverse.transpose().rowwise().sum(), corner.inverse.transpose();
      const Eigen::Matrix<double, dim, dim + 1> now = f.inverse().transpose() * at_rest;
      for (int b = 0; b <= dim; ++b)
        for (int a = 0; a <= dim; ++a)
          local.block<dim, dim>(dim * among[a], dim * among[b]) +=
              corner.stiffness *
              (at_rest.col(a).dot(at_rest.col(b)) * Square::Identity() +
               mesh_bulk * (j + 1 / j) * now.col(a) * now.col(b).transpose() -
               (mesh_bulk * (j - 1 / j) - 1) * now.col(b) * now.col(a).transpose());
    }
  });
}

template <int dim>
Vector MeshDeformation<dim>::weights(const Vector& x) const {
  return owned_ / (ranks::max(x.cwiseAbs().maxCoeff()) + 1e-7 * extent_);
}

/// No cell may lose over three quarters of its volume at once.
template <int dim>
double MeshDeformation<dim>::safe_share(const Vector& x, const Vector& change) const {
  double share = 1;
  for (const Corner& corner : corners_) {
    const Square f = deformation(corner, x);
    const Square step = deformation(corner, change) - Square::Identity();
    const double volume = f.determinant();
    if (!(volume > 0)) share = 0;
    while (share > 1e-6 && !((f + share * step).determinant() > volume / 4)) share *= 0.7;
  }
  return -ranks::max(-share);
}

template <int dim>
Vector MeshDeformation<dim>::follow(const Vector& of_boundary) {
  const auto jump_from = [&](const Vector& x) -> Vector {
    Vector target = Vector::Zero(space_.size());
    target(in_space_) = x;
    moving_.set(of_boundary, target);
    return target(in_space_) - x;
  };
  Vector x = latest_;
  if (x.size() == 0) {
    x = accepted_;
    predictor_->improve(x);
  }
  if (safe_share(x, 0 * x) == 0 || !newton_->solve_after(jump_from(x), x)) {
    x = accepted_;
    const Vector jump = jump_from(x);
    double done = 0;
    const double reached = continuation(0, [&](double share) {
      newton_->forget();
      const bool met = newton_->solve_after((share - done) * jump, x);
      if (met) done = share;
      return met;
    });
    if (reached < 1) throw inverted_cell_failure(worst_place(x));
  }
  latest_ = x;
  Vector displacement = spreading_ * x;
  moving_.set(of_boundary, displacement);
  return displacement;
}

template <int dim>
std::string MeshDeformation<dim>::worst_place(const Vector& x) const {
  const auto volume = [&](const Corner& corner) { return deformation(corner, x).determinant(); };
  const Corner& worst = *std::ranges::min_element(corners_, {}, volume);
  const int vertex = worst.vertices[0];
  return place_of_least(
      volume(worst), space_.nodes.points[in_space_[dim * vertex]] + x.segment<dim>(dim * vertex));
}

template <int dim>
void MeshDeformation<dim>::accept_step() {
  if (latest_.size() > 0) accepted_ = std::exchange(latest_, Vector());
  predictor_->record(accepted_);
  newton_->end_step();
}

template <int dim>
void MeshDeformation<dim>::checkpoint(State& state) {
  const auto keep = [&](const std::string& name, Vector& field) {
    keep_by_cells(state, name, space_.cells, entries_, field);
  };
  keep("mesh.accepted", accepted_);
  keep("mesh.linearised", linearised_);
  predictor_->checkpoint(state, "mesh.past", "mesh.past.count", keep);
  newton_->checkpoint(state, "mesh");
  if (state.restoring()) latest_.resize(0);
}

SimulationFailure inverted_cell_failure(const std::string& place) {
  return {SimulationFailure::Kind::not_converged,
          fmt::format("a cell of the fluid's mesh turns inside out at {}, where the mesh cannot "
                      "follow the solid. If the solid closes a gap there, widen that or lower the "
                      "load: contact is not modelled. Otherwise shorten time.step, or mesh that "
                      "place with cells of more even shape.",
                      place)};
}

template class MeshDeformation<2>;
template class MeshDeformation<3>;

}  // namespace intima
