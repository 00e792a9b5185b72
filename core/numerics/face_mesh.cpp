#include "intima/core/numerics/face_mesh.h"

#include <Eigen/Geometry>
#include <Eigen/LU>

#include <numbers>

#include "intima/core/numerics/lagrange.h"

namespace intima {

FaceMesh::FaceMesh(Parts parts)
    : parts_(std::move(parts)),
      degree_(static_cast<int>((parts_.units.row(1).array() < 1e-9).count()) - 1) {
  Matrix values(parts_.units.cols(), parts_.units.cols());
  for (Index i = 0; i < values.cols(); ++i) values.col(i) = monomials(parts_.units.col(i)).col(0);
  coefficients_ = values.inverse();
}

Matrix FaceMesh::monomials(const Point& unit) const {
  const auto power = [&](int axis, int exponent) {
    double value = 1;
    for (int k = 0; k < exponent; ++k) value *= 2 * unit[axis] - 1;
    return value;
  };
  Matrix table(parts_.units.cols(), 3);
  for (int j = 0, row = 0; row < table.rows(); ++j)
    for (int i = 0; i <= degree_ - (parts_.shape == Shape::triangle ? j : 0); ++i)
      table.row(row++) << power(0, i) * power(1, j), 2 * i * power(0, i - 1) * power(1, j),
          2 * j * power(0, i) * power(1, j - 1);
  return table;
}

FaceMesh FaceMesh::moved_by(const Points& displacement) const {
  FaceMesh moved = *this;
  moved.parts_.points += displacement;
  return moved;
}

FaceMesh::Sample FaceMesh::at(int face, const Point& unit) const {
  const Matrix shapes = coefficients_.lazyProduct(monomials(unit));
  Eigen::Matrix3d map = Eigen::Matrix3d::Zero();
  for (Index i = 0; i < shapes.rows(); ++i)
    map += parts_.points.col(parts_.faces(i, face)) * shapes.row(i).head<3>();
  if (parts_.shape == Shape::edge) map.col(2) = Point3::UnitZ();
  const Point3 area = map.col(1).cross(map.col(2));
  // The duals of the two tangents.
  Eigen::Matrix<double, 3, 2> duals;
  duals << map.col(2).cross(area), area.cross(map.col(1));
  return {face,
          shapes.col(0),
          duals.lazyProduct(shapes.rightCols(2).transpose()) / area.squaredNorm(),
          map.col(0),
          parts_.signs[face] * area.normalized(),
          area.norm() * (parts_.axisymmetric ? 2 * std::numbers::pi * map(1, 0) : 1)};
}

FaceMesh::Sample FaceMesh::nearest(int face, const Point3& target) const {
  Point unit = parts_.units.rowwise().mean();
  for (int iteration = 0;; ++iteration) {
    Sample here = at(face, unit);
    Point next = unit + parts_.units * (here.slopes.transpose() * (target - here.point));
    if (parts_.shape == Shape::triangle && next.sum() > 1) next.array() -= (next.sum() - 1) / 2;
    next = next.cwiseMax(0).cwiseMin(1);
    if ((next - unit).norm() < 1e-13 || iteration == 12) return here;
    unit = next;
  }
}

/// A triangle is a square with one side collapsed.
std::vector<FaceMesh::Sample> FaceMesh::quadrature(int face, int pieces) const {
  const Quadrature rule = gauss_quadrature(degree_ + 2);
  const Index n = rule.points.size();
  const bool edge = parts_.shape == Shape::edge;
  std::vector<Sample> samples;
  for (Index j = 0; j < (edge ? 1 : n * pieces); ++j) {
    const double y = edge ? 0 : (std::floor(1.0 * j / n) + rule.points[j % n]) / pieces;
    const double width = parts_.shape == Shape::triangle ? 1 - y : 1;
    for (Index i = 0; i < n * pieces; ++i) {
      samples.push_back(
          at(face, {width * (std::floor(1.0 * i / n) + rule.points[i % n]) / pieces, y}));
      samples.back().measure *=
          width * rule.weights[i % n] / pieces * (edge ? 1 : rule.weights[j % n] / pieces);
    }
  }
  return samples;
}

std::vector<FaceMesh::Sample> FaceMesh::quadrature() const {
  std::vector<Sample> all;
  for (int face = 0; face < n_faces(); ++face)
    for (Sample& sample : quadrature(face)) all.push_back(std::move(sample));
  return all;
}

SparseMatrix FaceMesh::mass_matrix() const {
  Triplets entries;
  for (int face = 0; face < n_faces(); ++face) {
    const Index n = parts_.faces.rows();
    Matrix local = Matrix::Zero(n, n);
    for (const Sample& at : quadrature(face))
      local += at.measure * at.values.lazyProduct(at.values.transpose());
    for (Index k = 0; k < n * n; ++k)
      entries.emplace_back(parts_.faces(k % n, face), parts_.faces(k / n, face), local(k));
  }
  return sparse_matrix(size(), size(), entries);
}

Points FaceMesh::fluxes() const {
  Points sums = Points::Zero(3, size());
  for (const Sample& at : quadrature())
    for (Index i = 0; i < at.values.size(); ++i)
      sums.col(parts_.faces(i, at.face)) += at.measure * at.values[i] * at.normal;
  return sums;
}

Points FaceMesh::normals() const {
  Points sums = Points::Zero(3, size());
  for (int face = 0; face < n_faces(); ++face)
    for (Index i = 0; i < parts_.faces.rows(); ++i)
      sums.col(parts_.faces(i, face)) += at(face, parts_.units.col(i)).normal;
  for (auto sum : sums.colwise()) sum.normalize();
  return sums;
}

std::vector<int> FaceMesh::simplices() const {
  std::vector<int> pattern;
  const bool triangle = parts_.shape == Shape::triangle;
  for (int j = 0, row = 0; j < (dimension() == 2 ? 1 : degree_); ++j) {
    const int length = degree_ + 1 - (triangle ? j : 0);
    for (int i = row; i + 1 < row + length; ++i) {
      pattern.insert(pattern.end(), {i, i + 1});
      if (dimension() == 2) continue;
      pattern.push_back(i + length);
      if (!triangle || i + 2 < row + length)
        pattern.insert(pattern.end(), {i + 1, i + length + 1, i + length});
    }
    row += length;
  }
  std::vector<int> corners;
  for (int face = 0; face < n_faces(); ++face)
    for (const int i : pattern) corners.push_back(parts_.faces(i, face));
  return corners;
}

}  // namespace intima
