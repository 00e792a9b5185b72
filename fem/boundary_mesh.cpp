#include "intima/fem/boundary_mesh.h"

#include <Eigen/Geometry>

#include <numeric>

#include "intima/core/numerics/communicator.h"

namespace intima {
namespace {

/// The nodes of a cell that lie on one side.
struct SideNodes {
  std::vector<int> nodes;
  Eigen::Matrix2Xd units;
  double sign = 1;
};

template <int dim>
SideNodes nodes_on_side(const Space<dim>& space, int side) {
  const ReferenceRule<dim>& rule = space.side_rules[side];
  const Matrix shapes = space.corner_shapes();
  std::vector<int> nodes;
  std::vector<Point3> corners;
  for (int i = 0; i < shapes.cols(); ++i) {
    if (std::abs(rule.normal.dot(space.nodes.units[i] - rule.points[0])) > 1e-9) continue;
    nodes.push_back(i);
    if (shapes.col(i).maxCoeff() > 1 - 1e-9) corners.push_back(in_space(space.nodes.units[i]));
  }
  Eigen::Matrix3d axes;
  axes << corners[1] - corners[0], dim == 3 ? Point3(corners[2] - corners[0]) : Point3::UnitZ(),
      in_space(rule.normal);
  const auto unit_of = [&](int i) -> Point {
    return (axes.inverse() * (in_space(space.nodes.units[i]) - corners[0])).template head<2>();
  };
  const Point by_rows(1, 1e3);
  std::sort(nodes.begin(), nodes.end(),
            [&](int a, int b) { return unit_of(a).dot(by_rows) < unit_of(b).dot(by_rows); });
  SideNodes found{nodes, Eigen::Matrix2Xd(2, nodes.size()), axes.determinant() > 0 ? 1.0 : -1.0};
  for (Index k = 0; k < found.units.cols(); ++k) found.units.col(k) = unit_of(nodes[k]);
  return found;
}

/// The columns of all ranks, side by side.
Matrix joined(const Matrix& own) {
  Vector counts = Vector::Unit(ranks::size(), ranks::rank()) * own.cols();
  ranks::sum(counts);
  Matrix all = Matrix::Zero(own.rows(), std::lround(counts.sum()));
  all.middleCols(std::lround(counts.head(ranks::rank()).sum()), own.cols()) = own;
  ranks::sum(all.data(), all.size());
  return all;
}

}  // namespace

template <int dim>
BoundaryMesh::BoundaryMesh(const Space<dim>& space, const std::string& name)
    : stride_(space.nodes.size()) {
  std::vector<SideNodes> sides;
  sides.reserve(space.side_rules.size());
  for (int side = 0; side < std::ssize(space.side_rules); ++side)
    sides.push_back(nodes_on_side(space, side));
  const Index n = sides[0].units.cols();

  // For each face its place in the mesh and its sign, and then each node's number and point.
  Matrix faces(2 + 4 * n, space.boundaries.at(name).size());
  for (Index k = 0; const auto [cell, side] : space.boundaries.at(name)) {
    faces.col(k).head(2) << 8.0 * space.cells[cell] + side, sides[side].sign;
    for (Index i = 0; i < n; ++i) {
      const int node = space.nodes.of_cell(sides[side].nodes[i], cell);
      faces.col(k).segment(2 + 4 * i, 4) << space.ids[node],
          intima::in_space(space.nodes.points[node]);
    }
    ++k;
  }
  faces = joined(faces);
  std::map<double, Index> in_order;
  for (Index k = 0; k < faces.cols(); ++k) in_order.emplace(faces(0, k), k);

  using enum FaceMesh::Shape;
  FaceMesh::Parts parts{dim == 2          ? edge
                        : space.simplices ? triangle
                                          : quadrilateral,
                        space.axisymmetric,
                        Points(3, n * faces.cols()),
                        Eigen::MatrixXi(n, in_order.size()),
                        sides[0].units,
                        Vector(in_order.size())};
  std::map<int, int> by_id;
  for (Index face = 0; const auto& [place, k] : in_order) {
    for (Index i = 0; i < n; ++i) {
      const int id = static_cast<int>(faces(2 + 4 * i, k));
      parts.faces(i, face) = by_id.try_emplace(id, by_id.size()).first->second;
      parts.points.col(parts.faces(i, face)) = faces.col(k).segment(3 + 4 * i, 3);
    }
    parts.signs[face++] = faces(1, k);
  }
  parts.points.conservativeResize(3, std::ssize(by_id));
  faces_ = FaceMesh(std::move(parts));

  nodes_.assign(by_id.size(), -1);
  for (int node = 0; node < space.nodes.size(); ++node) {
    const auto found = by_id.find(space.ids[node]);
    if (found == by_id.end()) continue;
    nodes_[found->second] = node;
    present_.push_back(found->second);
    if (space.owned[node] != 0) owned_.push_back(found->second);
  }
}

template BoundaryMesh::BoundaryMesh(const Space<2>&, const std::string&);
template BoundaryMesh::BoundaryMesh(const Space<3>&, const std::string&);

Vector BoundaryMesh::gathered(const Vector& local, const std::vector<int>& nodes) const {
  const int dim = faces_.dimension();
  Vector values = Vector::Zero(size());
  for (const int i : nodes)
    for (int d = 0; d < dim; ++d) values[dim * i + d] = local[d * stride_ + nodes_[i]];
  ranks::sum(values);
  return values;
}

void BoundaryMesh::set(const Vector& values, Vector& local) const {
  const int dim = faces_.dimension();
  for (const int i : present_)
    for (int d = 0; d < dim; ++d) local[d * stride_ + nodes_[i]] = values[dim * i + d];
}

void BoundaryMesh::add_forces(const Vector& forces, Vector& local) const {
  const int dim = faces_.dimension();
  for (const int i : owned_)
    for (int d = 0; d < dim; ++d) local[d * stride_ + nodes_[i]] += forces[dim * i + d];
}

Points BoundaryMesh::in_space(const Vector& values) const {
  Points vectors = Points::Zero(3, faces_.size());
  vectors.topRows(faces_.dimension()) = values.reshaped(faces_.dimension(), faces_.size());
  return vectors;
}

}  // namespace intima
