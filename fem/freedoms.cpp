#include "intima/fem/freedoms.h"

#include <Eigen/Eigenvalues>

#include "intima/core/numerics/communicator.h"
#include "intima/fem/integrals.h"
#include "intima/linalg/shared_entries.h"

namespace intima {
namespace {

/// Directions that differ by less count as the same.
constexpr double least_angle = 1e-6;
/// The same for the normals of a curved boundary, which its faces only approximate.
constexpr double least_kink = 0.25;

template <int dim>
void forbid(const PointIn<dim>& direction, double least,
            typename Freedoms<dim>::Projector& allowed) {
  const PointIn<dim> part = allowed * direction;
  if (part.norm() > least) allowed -= part * part.transpose() / part.squaredNorm();
}

/// For each node a row with the sums over its faces of n, of n n^T, and of the area.
template <int dim>
Matrix normal_sums(const Space<dim>& space, const std::vector<std::string>& names) {
  Matrix sums = Matrix::Zero(space.nodes.size(), dim + dim * dim + 1);
  for (const std::string& name : names) {
    for (const BoundaryPoint<dim>& at : boundary_quadrature(space, name)) {
      Vector row(sums.cols());
      row << at.normal, (at.normal * at.normal.transpose()).reshaped(), 1;
      for (Index i = 0; i < at.values.size(); ++i)
        sums.row(space.nodes.of_cell(i, at.cell)) += at.weight * std::pow(at.values[i], 2) * row;
    }
  }
  const SharedEntries shared({space.ids.begin(), space.ids.begin() + space.nodes.size()});
  for (Index k = 0; k < sums.cols(); ++k) shared.add_up(sums.col(k));
  return sums;
}

}  // namespace

template <int dim>
std::optional<PointIn<dim>> plane_normal(const Space<dim>& space, const std::string& name) {
  Vector sums = Vector::Zero(dim + 1);
  for (const BoundaryPoint<dim>& at : boundary_quadrature(space, name)) {
    sums.head(dim) += at.normal;
    ++sums[dim];
  }
  ranks::sum(sums);
  if (sums.head(dim).norm() < (1 - least_angle) * sums[dim]) return {};
  return sums.head(dim).normalized();
}

template <int dim>
void Freedoms<dim>::hold(const std::vector<int>& nodes, const Projector& directions) {
  for (const int node : nodes) {
    const bool was_free = allowed_[node].isIdentity(0);
    for (int d = 0; d < dim; ++d) forbid<dim>(directions.col(d), least_angle, allowed_[node]);
    if (allowed_[node].trace() < 0.5) allowed_[node].setZero();
    if (was_free && !allowed_[node].isIdentity(0)) held_.push_back(node);
  }
}

template <int dim>
void Freedoms<dim>::hold(const std::string& name, const Projector& directions) {
  hold(boundary_nodes(*space_, name), directions);
}

template <int dim>
void Freedoms<dim>::hold_normals(const std::vector<std::string>& names) {
  std::vector<std::string> curved;
  for (const std::string& name : names) {
    if (const auto normal = plane_normal(*space_, name))
      hold(name, *normal * normal->transpose());
    else
      curved.push_back(name);
  }
  if (curved.empty()) return;
  const Matrix sums = normal_sums(*space_, curved);
  for (int node = 0; node < sums.rows(); ++node) {
    const double area = sums(node, sums.cols() - 1);
    if (area == 0) continue;
    const PointIn<dim> mean = sums.row(node).head(dim) / area;
    const Eigen::SelfAdjointEigenSolver<Projector> spread(
        Projector(sums.row(node).segment(dim, dim * dim).reshaped(dim, dim) / area));
    // Two sides that face each other at a sharp edge have a small spread, and a short mean.
    const bool kinked = spread.eigenvalues()[dim - 2] > 0.04 || mean.norm() < 0.9;
    for (int k = 0; k < (kinked ? dim : 1); ++k) {
      const PointIn<dim> normal =
          kinked ? spread.eigenvectors().col(dim - 1 - k) : mean.normalized();
      if (k == 2 && spread.eigenvalues()[0] < 0.02) continue;
      if ((allowed_[node] * normal).norm() > least_kink)
        hold(std::vector{node}, normal * normal.transpose());
    }
  }
}

template <int dim>
void Freedoms<dim>::hold_along_flat_parts(const std::string& name) {
  const Matrix sums = normal_sums(*space_, {name});
  for (int node = 0; node < sums.rows(); ++node) {
    const double area = sums(node, sums.cols() - 1);
    if (area == 0) continue;
    const Eigen::SelfAdjointEigenSolver<Projector> spread(
        Projector(sums.row(node).segment(dim, dim * dim).reshaped(dim, dim) / area));
    hold(std::vector{node},
         spread.eigenvectors() *
             (spread.eigenvalues().array() > 1e-9).matrix().template cast<double>().asDiagonal());
  }
}

template <int dim>
SparseMatrix Freedoms<dim>::columns(std::vector<int>& entries) const {
  const int n = space_->nodes.size();
  // Each unknown of a node stands in for the axis that its direction is nearest to.
  std::vector<Projector> directions(n, Projector::Zero());
  for (int node = 0; node < n; ++node) {
    for (Projector left = allowed_[node]; left.trace() > 0.5;) {
      Index axis = 0;
      (left.diagonal() - least_angle * PointIn<dim>::LinSpaced(0, 1)).maxCoeff(&axis);
      directions[node].col(axis) = left.col(axis).normalized();
      forbid<dim>(directions[node].col(axis), least_angle, left);
    }
  }
  Triplets values;
  for (int entry = 0; entry < dim * n; ++entry) {
    const PointIn<dim> direction = directions[entry % n].col(entry / n);
    if (direction.isZero()) continue;
    for (int d = 0; d < dim; ++d)
      if (std::abs(direction[d]) > 1e-12)
        values.emplace_back(d * n + entry % n, entries.size(), direction[d]);
    entries.push_back(entry);
  }
  return sparse_matrix(space_->size(), std::ssize(entries), values);
}

template <int dim>
void Freedoms<dim>::impose(const Vector& values, Vector& field) const {
  for (const int node : held_) {
    const auto entries = Eigen::seqN(node, Eigen::fix<dim>, space_->nodes.size());
    const PointIn<dim> given = values(entries);
    field(entries) = given + allowed_[node] * PointIn<dim>(field(entries) - given);
  }
}

template std::optional<Point> plane_normal(const Space<2>&, const std::string&);
template std::optional<Point3> plane_normal(const Space<3>&, const std::string&);
template class Freedoms<2>;
template class Freedoms<3>;

}  // namespace intima
